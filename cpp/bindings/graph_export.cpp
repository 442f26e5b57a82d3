// A private view of a model's graph as plain lists, with which the benchmarks hand it to other solvers.

#include <array>

#include "api/model_state.hpp"
#include "bindings.hpp"

namespace maingo::python {
namespace {

// Each node is (operation, argument nodes, numbers), after its arguments.
py::tuple export_graph(const Model& model) {
  using detail::Op;
  constexpr std::array kNames{"constant", "variable", "constant", "add",         "sub",
                              "mul",      "truediv",  "pow",      "assume_range"};
  const detail::Problem& problem = detail::ModelAccess::state(model)->problem();
  py::list nodes;
  for (detail::NodeId id = 0; id < problem.graph.size(); ++id) {
    const detail::Node& node = problem.graph[id];
    const std::vector arguments(problem.graph.arguments(id).begin(), problem.graph.arguments(id).end());
    if (node.op == Op::call) {
      nodes.append(py::make_tuple(problem.graph.function(id)->name(), arguments,
                                  problem.graph.function(id)->parameters()));
      continue;
    }
    const double number = node.op == Op::parameter  ? problem.parameters[node.index]
                          : node.op == Op::variable ? node.index
                                                    : node.constant;
    nodes.append(py::make_tuple(kNames[static_cast<std::size_t>(node.op)], arguments, std::vector{number}));
  }
  py::list variables;
  for (const detail::VariableInfo& variable : problem.variables) {
    variables.append(py::make_tuple(variable.bounds.lower, variable.bounds.upper, variable.is_integer));
  }
  py::list constraints;
  for (const detail::ConstraintInfo& constraint : problem.constraints) {
    constraints.append(py::make_tuple(constraint.bounds.lower, constraint.body, constraint.bounds.upper));
  }
  return py::make_tuple(nodes, variables, constraints, problem.objective, problem.maximize);
}

}  // namespace

void bind_graph_export(py::module_& module) { module.def("export_graph", export_graph); }

}  // namespace maingo::python
