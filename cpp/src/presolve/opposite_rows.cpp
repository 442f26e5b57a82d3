#include "presolve/opposite_rows.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "presolve/widening.hpp"

namespace maingo::detail {
namespace {

// A row is compared with at most so many earlier ones of the same terms.
constexpr std::size_t kMaxPartners = 16;

struct FlatRow {
  std::size_t position;
  AffineForm sum;
};

// The range that the second row leaves to the terms of the first, and the ratio of their weights. What the
// weights lack of being proportional is bounded by the terms' ranges.
std::pair<Interval, double> room_left_by(const AffineForm& first, const AffineForm& second, Interval bounds,
                                         std::span<const Interval> ranges) {
  const double ratio = second.terms[0].weight.midpoint() / first.terms[0].weight.midpoint();
  if (!std::isnormal(ratio)) return {Interval::entire(), 1};
  Interval room = bounds - second.offset;
  for (std::size_t k = 0; k < first.terms.size(); ++k) {
    const Interval excess = second.terms[k].weight - tight_product(ratio, first.terms[k].weight);
    if (excess != Interval(0)) room -= excess * ranges[first.terms[k].entry];
  }
  if (std::abs(ratio) == 1) return {ratio > 0 ? room : -room, ratio};  // which is exact
  return {room / Interval(ratio), ratio};
}

std::optional<TapeConstraint> equality_of(const Tape& tape, const FlatRow& first, const FlatRow& second,
                                          std::span<const Interval> ranges, TapeCopy& copy) {
  const TapeConstraint& a = tape.constraints[first.position];
  const TapeConstraint& b = tape.constraints[second.position];
  const auto [room, ratio] = room_left_by(first.sum, second.sum, b.bounds, ranges);
  const Interval own = a.bounds - first.sum.offset;
  const double lower = std::max(own.lower, room.lower);
  const double upper = std::min(own.upper, room.upper);
  const double tolerance = std::min(a.tolerance, b.tolerance / std::abs(ratio));
  if (!(std::abs(upper - lower) <= kThinWidening * tolerance)) return std::nullopt;
  AffineForm form = AffineForm::constant({-std::max(lower, upper), -std::min(lower, upper)});
  for (const auto& [entry, weight] : first.sum.terms) copy.add_built(form, copy.entry(entry), weight);
  return TapeConstraint{copy.builder().linear(std::move(form)), 0, tolerance, false};
}

}  // namespace

void join_opposite_rows(const Tape& tape, std::span<const Interval> ranges, TapeCopy& copy,
                        std::vector<bool>& is_dropped) {
  std::map<std::vector<Index>, std::vector<FlatRow>> unmatched;  // by their terms
  for (std::size_t k = 0; k < tape.constraints.size(); ++k) {
    const TapeConstraint& constraint = tape.constraints[k];
    if (is_dropped[k] || constraint.relaxation_only || constraint.bounds.is_point() ||
        constraint.bounds.is_empty())
      continue;
    FlatRow row{k, flat_terms_of(tape, constraint.entry, copy.counter())};
    if (row.sum.terms.empty()) continue;
    std::vector<Index> terms(row.sum.terms.size());
    std::ranges::transform(row.sum.terms, terms.begin(), &AffineForm::Term::entry);
    std::vector<FlatRow>& partners = unmatched[std::move(terms)];
    for (auto partner = partners.begin(); partner != partners.end(); ++partner) {
      const auto equality = equality_of(tape, *partner, row, ranges, copy);
      if (!equality) continue;
      copy.replace_constraint(partner->position, *equality);
      is_dropped[k] = true;
      partners.erase(partner);
      break;
    }
    if (!is_dropped[k] && partners.size() < kMaxPartners) partners.push_back(std::move(row));
  }
}

}  // namespace maingo::detail
