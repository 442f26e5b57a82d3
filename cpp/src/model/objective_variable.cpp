#include "model/objective_variable.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

namespace maingo::detail {
namespace {

// Where the variable is a summand of a node: node = rest + slope * variable, with a slope of 1 or -1.
struct Summand {
  NodeId rest = 0;
  int slope = 0;  // zero if the node does not hold the variable
};

// Per node. Nothing if a constraint holds the variable in another way.
std::optional<std::vector<Summand>> find_summands(Problem& problem, WorkCounter& counter) {
  Graph& graph = problem.graph;
  std::vector<NodeId> bodies;
  bodies.reserve(problem.constraints.size());
  for (const ConstraintInfo& constraint : problem.constraints) bodies.push_back(constraint.body);
  std::vector<Summand> summands(graph.size());
  summands[problem.objective] = {graph.constant(0), 1};
  for (const NodeId id : graph.reachable_from(bodies)) {
    counter.spend(WorkCounter::kTermWork);
    const auto holds = [&](NodeId argument) { return summands[argument].slope != 0; };
    const auto count = std::ranges::count_if(graph.arguments(id), holds);
    if (count == 0) continue;
    if (count > 1 || graph.arguments(id).size() != 2) return std::nullopt;
    std::array arguments{graph.arguments(id)[0], graph.arguments(id)[1]};
    const std::size_t side = holds(arguments[0]) ? 0 : 1;
    const Op op = graph[id].op;
    const Node& other = graph[arguments[1 - side]];
    int slope = summands[arguments[side]].slope;
    if (op == Op::multiply && other.op == Op::constant && std::abs(other.constant) == 1) {
      slope *= static_cast<int>(other.constant);
    } else if (op == Op::subtract && side == 1) {
      slope = -slope;
    } else if (op != Op::add && op != Op::subtract) {
      return std::nullopt;
    }
    arguments[side] = summands[arguments[side]].rest;
    summands[id] = {graph.operation(op, arguments), slope};
  }
  return summands;
}

}  // namespace

std::optional<InlinedObjective> inline_objective_variable(const Problem& problem, WorkCounter counter) {
  const Node& objective = problem.graph[problem.objective];
  if (objective.op != Op::variable || problem.variables[objective.index].is_integer ||
      problem.variables[objective.index].bounds != Interval::entire())
    return std::nullopt;
  InlinedObjective inlined{problem, objective.index};
  const auto summands = find_summands(inlined.problem, counter);
  std::vector<ConstraintInfo>& constraints = inlined.problem.constraints;
  const auto holds = [&](const ConstraintInfo& constraint) {
    return (*summands)[constraint.body].slope != 0;
  };
  if (!summands || std::ranges::count_if(constraints, holds) != 1) return std::nullopt;
  const auto defining = std::ranges::find_if(constraints, holds);
  const auto [rest, slope] = (*summands)[defining->body];
  const double level = (slope > 0) != problem.maximize ? defining->bounds.lower : defining->bounds.upper;
  if (!std::isfinite(level) || defining->bounds.is_empty() || defining->relaxation_only) return std::nullopt;
  Graph& graph = inlined.problem.graph;
  const NodeId constant = graph.constant(level);
  inlined.problem.objective =
      graph.operation(Op::subtract, slope > 0 ? std::array{constant, rest} : std::array{rest, constant});
  constraints.erase(defining);
  return inlined;
}

}  // namespace maingo::detail
