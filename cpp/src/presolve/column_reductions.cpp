#include "presolve/column_reductions.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/proportion.hpp"

namespace maingo::detail {
namespace {

double end_towards(Interval range, double direction) { return direction > 0 ? range.upper : range.lower; }

// The direction in which a variable of this cost lowers the objective, or 0 if that is in doubt.
double improving_direction(Interval cost) { return cost.lower > 0 ? -1 : cost.upper < 0 ? 1 : 0; }

// A step of 1 in the variable and one of `response` in its partner leave every row as it is.
void fix_if_dominated(Tape& tape, const LinearView& view, Index variable, Index partner, Interval response) {
  const double direction =
      improving_direction(view.cost(variable) + tight_product(response, view.cost(partner)));
  const double end = end_towards(tape.known_ranges[variable], direction);
  if (direction != 0 && std::isfinite(end) && !response.contains(0.0) &&
      std::isinf(end_towards(tape.known_ranges[partner], direction * response.lower)))
    tape.known_ranges[variable] = end;
}

}  // namespace

void fix_unlocked_columns(Tape& tape, const LinearView& view) {
  for (Index j = 0; j < tape.variable_count; ++j) {
    const double direction = improving_direction(view.cost(j));
    const double end = end_towards(tape.known_ranges[j], direction);
    const auto locks = [&](const LinearView::Element& element) {
      const Interval bounds = tape.constraints[element.row].bounds;
      const Interval change = direction * element.weight;
      return (change.upper > 0 && bounds.upper < kInfinity) ||
             (change.lower < 0 && bounds.lower > -kInfinity);
    };
    if (direction != 0 && std::isfinite(end) && !view.is_hidden(j) &&
        std::ranges::none_of(view.column(j), locks))
      tape.known_ranges[j] = end;
  }
}

void fix_dominated_columns(Tape& tape, const LinearView& view) {
  std::vector<std::size_t> candidates;
  for (Index j = 0; j < tape.variable_count; ++j) {
    if (!view.is_hidden(j) && !tape.entries[j].is_integer && !view.column(j).empty()) candidates.push_back(j);
  }
  const auto column_of = [&](std::size_t j) { return view.column(static_cast<Index>(j)); };
  for_each_alike(candidates, column_of, [&](std::size_t first, std::size_t other) {
    const auto ratio = exact_ratio(column_of(first), column_of(other));
    if (!ratio) return;
    fix_if_dominated(tape, view, static_cast<Index>(other), static_cast<Index>(first), -*ratio);
    fix_if_dominated(tape, view, static_cast<Index>(first), static_cast<Index>(other),
                     tight_quotient(-1, *ratio));
  });
}

}  // namespace maingo::detail
