#include "presolve/product_rows.hpp"

#include <algorithm>
#include <utility>

namespace maingo::detail {
namespace {

// A missing product costs a column, so only this many are added for each that is there.
constexpr double kMissingShare = 0.25;

}  // namespace

std::vector<TapeConstraint> product_rows(const Tape& tape, std::span<const Interval> ranges, TapeCopy& copy) {
  std::vector<TapeConstraint> rows;
  std::vector<std::vector<Index>> partners(tape.variable_count);
  for (const Entry& entry : tape.entries) {
    if (entry.kind != Kind::product && entry.kind != Kind::square) continue;
    const Index a = tape.arguments(entry).front();
    const Index b = tape.arguments(entry).back();
    if (a < tape.variable_count) partners[a].push_back(b);
    if (b < tape.variable_count && b != a) partners[b].push_back(a);
  }
  std::vector<Index> counts(tape.size());
  std::vector<Index> factors;
  for (const TapeConstraint& constraint : tape.constraints) {
    const Entry& sum = tape.entries[constraint.entry];
    const auto variables = tape.arguments(sum);
    if (!constraint.bounds.is_point() || sum.kind != Kind::linear || variables.size() < 2 ||
        std::ranges::any_of(variables, [&](Index j) { return j >= tape.variable_count; })) {
      continue;
    }
    factors.clear();
    for (const Index j : variables) {
      for (const Index factor : partners[j]) {
        if (counts[factor]++ == 0) factors.push_back(factor);
      }
    }
    for (const Index factor : factors) {
      const std::size_t present = std::exchange(counts[factor], 0);

      if (present < 2 ||
          static_cast<double>(variables.size() - present) > kMissingShare * static_cast<double>(present) ||
          !ranges[factor].is_bounded() || rows.size() > 2 * std::size_t{tape.size()})
        continue;
      AffineForm form = copy.form(factor, sum.offset - constraint.bounds);
      for (std::size_t k = 0; k < variables.size(); ++k) {
        form.terms.push_back({copy.builder().product(copy.entry(variables[k]), copy.entry(factor)),
                              weight_range(sum, tape.weights(sum)[k])});
      }
      rows.push_back({copy.builder().linear(std::move(form)), 0,
                      constraint.tolerance * (1 + ranges[factor].magnitude()), true});
    }
  }
  return rows;
}

}  // namespace maingo::detail
