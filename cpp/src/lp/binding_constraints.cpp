#include "lp/binding_constraints.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "interval/interval.hpp"

namespace maingo::detail {
namespace {

// A constraint with a narrower range binds whatever its multiplier.
constexpr double kBindingWidth = 1e-7;
constexpr double kSmallestSlack = 1e-12;

// The logarithm of the multiplier over the slack.
double certainty(double multiplier, double value, Interval bounds) {
  if (bounds.width() <= kBindingWidth) return kInfinity;
  const double slack = multiplier > 0 ? value - bounds.lower : bounds.upper - value;
  return std::log(std::abs(multiplier) / std::max(slack, kSmallestSlack));
}

}  // namespace

std::vector<int> binding_constraints(const LinearProgram& lp, std::span<const double> x,
                                     std::span<const double> multipliers) {
  const auto columns = static_cast<int>(lp.columns());
  std::vector<std::pair<double, int>> ranked;
  const auto consider = [&](int constraint, double score) {
    if (score > 0) ranked.emplace_back(-score, constraint);
  };
  std::vector<double> reduced_costs = lp.cost;
  for (int i = 0; i < std::ssize(multipliers); ++i) {
    double activity = 0;
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      activity += lp.value[k] * x[lp.column_index[k]];
      reduced_costs[lp.column_index[k]] -= multipliers[i] * lp.value[k];
    }
    consider(columns + i, certainty(multipliers[i], activity, {lp.row_lower[i], lp.row_upper[i]}));
  }
  for (int j = 0; j < columns; ++j)
    consider(j, certainty(reduced_costs[j], x[j], {lp.column_lower[j], lp.column_upper[j]}));
  std::ranges::sort(ranked);
  std::vector<int> binding(std::min(ranked.size(), lp.columns()));
  for (std::size_t p = 0; p < binding.size(); ++p) binding[p] = ranked[p].second;
  return binding;
}

}  // namespace maingo::detail
