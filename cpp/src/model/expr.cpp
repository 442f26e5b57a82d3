#include "maingo/expr.hpp"

#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "maingo/errors.hpp"
#include "model/expr_access.hpp"
#include "model/graph_evaluator.hpp"

namespace maingo {
namespace detail {
namespace {

std::shared_ptr<Graph> first_graph(std::span<const Expr> arguments) {
  for (const Expr& argument : arguments) {
    if (!argument.is_number()) return ExprAccess::graph(argument);
  }
  return nullptr;
}

}  // namespace

Expr ExprAccess::make(std::shared_ptr<Graph> graph, NodeId node) {
  Expr expr;
  expr.graph_ = std::move(graph);
  expr.node_ = node;
  return expr;
}

NodeId ExprAccess::node_in(Graph& graph, const Expr& expr) {
  if (expr.graph_.get() == &graph) return expr.node_;
  if (expr.graph_) {
    throw ModelError(
        "this uses a variable of another model; declare every variable on the model that uses it");
  }
  if (std::isnan(expr.number_)) {
    throw ModelError("a number in this expression is NaN; replace or drop the missing or undefined data");
  }
  if (std::isinf(expr.number_)) {
    throw ModelError("a number in this expression is infinite; write a finite number, or leave the term out");
  }
  return graph.constant(expr.number_);
}

Expr call(const FunctionPtr& function, std::span<const Expr> arguments) {
  std::shared_ptr<Graph> graph = first_graph(arguments);
  if (!graph) {
    std::vector<double> numbers;
    for (const Expr& argument : arguments) numbers.push_back(argument.number());
    return function->value(numbers);
  }
  std::vector<NodeId> nodes;
  for (const Expr& argument : arguments) nodes.push_back(ExprAccess::node_in(*graph, argument));
  const NodeId node = graph->call(function, nodes);
  return ExprAccess::make(std::move(graph), node);
}

Expr operation(Op op, const Expr& a, const Expr& b) {
  if (a.is_number() && b.is_number()) return operation_value(op, a.number(), b.number(), false);
  const std::shared_ptr<Graph>& graph = ExprAccess::graph(a.is_number() ? b : a);
  const std::array nodes{ExprAccess::node_in(*graph, a), ExprAccess::node_in(*graph, b)};
  return ExprAccess::make(graph, graph->operation(op, nodes));
}

}  // namespace detail

using detail::ExprAccess;
using detail::Op;

double Expr::number() const {
  if (graph_) throw ModelError("this expression has no value yet; read it from a result, as result[expr]");
  return number_;
}

Expr operator+(const Expr& a, const Expr& b) { return operation(Op::add, a, b); }
Expr operator-(const Expr& a, const Expr& b) { return operation(Op::subtract, a, b); }
Expr operator*(const Expr& a, const Expr& b) { return operation(Op::multiply, a, b); }
Expr operator/(const Expr& a, const Expr& b) { return operation(Op::divide, a, b); }
Expr operator-(const Expr& a) { return -1.0 * a; }
Expr pow(const Expr& base, const Expr& exponent) { return operation(Op::power, base, exponent); }

Expr assume_range(const Expr& expr, double lower, double upper) {
  if (!(lower <= upper) || lower == detail::kInfinity || upper == -detail::kInfinity) {
    throw ModelError("assume_range needs numbers with lower <= upper; use an infinity for an open end");
  }
  if (expr.is_number()) return expr;
  const std::shared_ptr<detail::Graph>& graph = ExprAccess::graph(expr);
  const std::array nodes{ExprAccess::node_in(*graph, expr), graph->constant(lower), graph->constant(upper)};
  return ExprAccess::make(graph, graph->operation(Op::assume_range, nodes));
}

}  // namespace maingo
