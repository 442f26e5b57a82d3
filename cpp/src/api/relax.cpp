#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "api/model_state.hpp"
#include "api/text.hpp"
#include "maingo/errors.hpp"
#include "maingo/model.hpp"
#include "model/expr_access.hpp"
#include "relax/relax_at.hpp"

namespace maingo {
namespace {

using detail::format_number;
using detail::Interval;

// The value for a variable that the expression uses.
double checked_value(const std::string& name, Interval range, std::optional<double> value) {
  const std::string variable = "variable " + detail::in_quotes(name);
  const std::string ends = detail::format_range(range.lower, range.upper);
  if (range.is_empty()) {
    throw ModelError("the box gives " + variable + " the range " + ends +
                     "; write (lower, upper), without NaN");
  }
  if (!value) throw ModelError("the point has no value for " + variable + ", which the expression uses");
  if (!std::isfinite(*value) || !range.contains(*value)) {
    throw ModelError("the point has " + format_number(*value) + " for " + variable +
                     "; give a finite number within " + ends);
  }
  return *value;
}

}  // namespace

Relaxation Model::relax(const Expr& expr, const std::vector<std::pair<Variable, Range>>& box,
                        const std::vector<std::pair<Variable, double>>& point) const {
  detail::ModelState& state = *detail::ModelAccess::state(*this);
  detail::Problem problem = state.problem();  // a plain number needs a node, and this call changes nothing
  const detail::NodeId root =
      expr.is_number() ? detail::ExprAccess::node_in(problem.graph, expr) : state.node_of(expr);

  const std::size_t count = problem.variables.size();
  std::vector<Interval> given_ranges(count);
  std::vector<std::optional<double>> given_values(count);
  std::ranges::transform(problem.variables, given_ranges.begin(), &detail::VariableInfo::bounds);
  for (const auto& [variable, range] : box)
    given_ranges[state.index_of(variable)] = {range.lower, range.upper};
  for (const auto& [variable, value] : point) given_values[state.index_of(variable)] = value;

  std::vector<Interval> ranges(count);  // unused variables are fixed at 0
  std::vector<double> values(count);
  for (const detail::NodeId id : problem.graph.reachable_from({&root, 1})) {
    if (problem.graph[id].op != detail::Op::variable) continue;
    const std::size_t j = problem.graph[id].index;
    ranges[j] = given_ranges[j];
    values[j] = checked_value(problem.variables[j].name, ranges[j], given_values[j]);
  }

  detail::RelaxationAtPoint found = detail::relax_at(problem, root, ranges, values);
  if (found.range.is_empty()) {
    throw ModelError("the expression is undefined on the whole box; choose a box that meets its domain");
  }
  return {found.range.lower,
          found.range.upper,
          found.convex,
          found.concave,
          std::move(found.convex_subgradient),
          std::move(found.concave_subgradient)};
}

}  // namespace maingo
