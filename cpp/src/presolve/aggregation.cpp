#include "presolve/aggregation.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

namespace maingo::detail {
namespace {

// Dividing by a weight much smaller than its neighbours would magnify their errors.
constexpr double kSmallestRelativePivot = 1e-3;

// Each candidate of a row costs a pass over it.
constexpr std::size_t kLongestDefiningRow = 100;

class Aggregator {
 public:
  Aggregator(const Tape& tape, const LinearView& view)
      : tape_(tape), view_(view), roles_(tape.variable_count) {}

  std::vector<Definition> choose() {
    std::vector<std::size_t> equalities;
    for (std::size_t k = 0; k < tape_.constraints.size(); ++k) {
      const TapeConstraint& constraint = tape_.constraints[k];
      if (constraint.bounds.is_point() && std::isfinite(constraint.bounds.lower) &&
          !constraint.relaxation_only && view_.row(k).terms.size() <= kLongestDefiningRow)
        equalities.push_back(k);
    }
    std::ranges::stable_sort(equalities, {}, [&](std::size_t k) { return view_.row(k).terms.size(); });
    std::vector<Definition> definitions;
    for (const std::size_t k : equalities) {
      const auto position = best_position(k);
      if (!position) continue;
      for (const Index j : variables_of(k)) roles_[j] = Role::defining;
      roles_[definitions.emplace_back(definition(k, *position)).variable] = Role::defined;
    }
    // An opaque term may hide a variable that a linear row defines.
    std::ranges::stable_partition(definitions,
                                  [&](const Definition& d) { return !view_.is_linear(d.constraint); });
    return definitions;
  }

 private:
  // No definition uses another, so that the fill of each is as counted.
  enum class Role : std::uint8_t { none, defining, defined };

  std::vector<Index> variables_of(std::size_t k) const {
    std::vector<Index> variables;
    for (const AffineForm::Term& term : view_.row(k).terms) {
      if (term.entry < tape_.variable_count) variables.push_back(term.entry);
    }
    return variables;
  }

  Definition definition(std::size_t k, std::size_t position) const {
    AffineForm rest = view_.row(k);
    const auto [variable, weight] = rest.terms[position];
    rest.terms.erase(rest.terms.begin() + static_cast<std::ptrdiff_t>(position));
    rest.offset -= tape_.constraints[k].bounds.lower;
    return {variable, k, weight, std::move(rest)};
  }

  // Of a pair, a variable of nonlinear terms stays if the other can go.
  std::optional<std::size_t> best_position(std::size_t k) const {
    const std::vector<Index> variables = variables_of(k);
    if (std::ranges::any_of(variables, [&](Index j) { return roles_[j] == Role::defined; }))
      return std::nullopt;
    double largest = 0;
    for (const AffineForm::Term& term : view_.row(k).terms)
      largest = std::max(largest, term.weight.magnitude());
    std::optional<std::size_t> best;
    std::pair<bool, std::int64_t> best_rank;
    for (std::size_t position = 0; position < variables.size(); ++position) {
      const auto [j, weight] = view_.row(k).terms[position];
      if (roles_[j] != Role::none || tape_.entries[j].is_integer || tape_.known_ranges[j].is_point() ||
          !(abs(weight).lower >= kSmallestRelativePivot * largest))
        continue;
      const auto added = fill(k, position);
      if (!added || *added > 0 || (best && std::pair(view_.is_hidden(j), *added) >= best_rank)) continue;
      best = position;
      best_rank = {view_.is_hidden(j), *added};
    }
    return best;
  }

  // The terms that the model gains. Nothing if a nonlinear term would get a sum for an argument, or a linear
  // row a nonlinear term.
  std::optional<std::int64_t> fill(std::size_t k, std::size_t position) const {
    const Index j = view_.row(k).terms[position].entry;
    const std::int64_t others = std::ssize(view_.row(k).terms) - 1;
    const std::int64_t uses =
        std::ssize(view_.column(j)) - 1 + static_cast<int>(view_.cost(j) != Interval(0));
    const bool is_linear = view_.is_linear(k);
    if (view_.is_hidden(j) ? !is_linear || others > 1 : !is_linear && view_.column(j).size() > 1)
      return std::nullopt;
    const bool keeps_bounds = others > 1 && !is_implied_free(k, position);
    return uses * (others - 1) + (keeps_bounds ? others : 0) - (others + 1);
  }

  bool is_implied_free(std::size_t k, std::size_t position) const {
    const Interval bounds = tape_.known_ranges[view_.row(k).terms[position].entry];
    if (bounds == Interval::entire() || !view_.is_linear(k)) return bounds == Interval::entire();
    const Definition solved = definition(k, position);
    return bounds.contains(-view_.activity(solved.rest) / solved.weight);
  }

  const Tape& tape_;
  const LinearView& view_;
  std::vector<Role> roles_;
};

}  // namespace

std::vector<Definition> definitions_without_fill(const Tape& tape, const LinearView& view) {
  return Aggregator(tape, view).choose();
}

}  // namespace maingo::detail
