#include "model/graph_evaluator.hpp"

#include <cmath>

namespace maingo::detail {

double operation_value(Op op, double a, double b, bool b_has_variables) {
  switch (op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return b == 0 ? kNaN : a / b;
    case Op::power:
      // std::pow gives 1 for NaN to the power 0 and for 1 to the power NaN.
      if (std::isnan(a) || std::isnan(b) || (a == 0 && b < 0) || (b_has_variables && a <= 0)) return kNaN;
      return b == 2 ? a * a : std::pow(a, b);
    default: return a;
  }
}

GraphEvaluator::GraphEvaluator(const Graph& graph, std::span<const NodeId> roots)
    : graph_(graph), nodes_(graph.reachable_from(roots)), values_(graph.size(), kNaN) {}

void GraphEvaluator::evaluate(std::span<const double> variables, std::span<const double> parameters) {
  for (const NodeId id : nodes_) {
    const Node& node = graph_[id];
    const auto arguments = graph_.arguments(id);
    switch (node.op) {
      case Op::constant: values_[id] = node.constant; break;
      case Op::variable: values_[id] = variables[node.index]; break;
      case Op::parameter: values_[id] = parameters[node.index]; break;
      case Op::call:
        arguments_.clear();
        for (const NodeId argument : arguments) arguments_.push_back(values_[argument]);
        values_[id] = graph_.function(id)->value(arguments_);
        break;
      default:
        values_[id] = operation_value(node.op, values_[arguments[0]], values_[arguments[1]],
                                      graph_[arguments[1]].has_variables);
    }
  }
}

}  // namespace maingo::detail
