#include "search/state/checker.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace maingo::detail {
namespace {

// How far the reported objective may be from the exact one, relative to 1 plus its size.
constexpr double kObjectiveAccuracy = 1e-6;

std::vector<NodeId> checked_roots(const Problem& problem) {
  std::vector<NodeId> roots{problem.objective};
  for (const ConstraintInfo& constraint : problem.constraints) {
    if (!constraint.relaxation_only) roots.push_back(constraint.body);
  }
  return roots;
}

}  // namespace

Checker::Checker(const Problem& problem, double feasibility_tolerance)
    : problem_(problem),
      feasibility_tolerance_(feasibility_tolerance),
      values_(problem.graph, checked_roots(problem)),
      exact_(problem.graph) {}

bool Checker::holds_exactly(double objective) {
  exact_.evaluate(values_);
  const auto lies_within = [&](NodeId node, Interval bounds, double tolerance) {
    const GraphEnclosure::Wide value = exact_[node];
    return !value.is_empty() && !(bounds.lower - value.lower > tolerance) &&
           !(value.upper - bounds.upper > tolerance);
  };
  return lies_within(problem_.objective, objective, kObjectiveAccuracy * (1 + std::abs(objective))) &&
         std::ranges::all_of(problem_.constraints, [&](const ConstraintInfo& constraint) {
           return constraint.relaxation_only ||
                  lies_within(constraint.body, constraint.bounds,
                              constraint.tolerance.value_or(feasibility_tolerance_));
         });
}

double Checker::objective_if_feasible(std::span<const double> point) {
  for (std::size_t j = 0; j < point.size(); ++j) {
    const VariableInfo& variable = problem_.variables[j];
    if (!std::isfinite(point[j]) || !variable.bounds.contains(point[j])) return kNaN;
    if (variable.is_integer && point[j] != std::floor(point[j])) return kNaN;
  }
  values_.evaluate(point, problem_.parameters);
  for (const ConstraintInfo& constraint : problem_.constraints) {
    if (constraint.relaxation_only) continue;
    const double tolerance = constraint.tolerance.value_or(feasibility_tolerance_);
    const double body = values_[constraint.body];
    if (std::isnan(body) || constraint.bounds.lower - body > tolerance ||
        body - constraint.bounds.upper > tolerance) {
      return kNaN;
    }
  }
  const double objective = values_[problem_.objective];
  return std::isfinite(objective) && holds_exactly(objective) ? objective : kNaN;
}

}  // namespace maingo::detail
