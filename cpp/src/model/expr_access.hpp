// The library's view into Expr: how expressions become graph nodes.
#pragma once

#include <memory>
#include <span>

#include "functions/function.hpp"
#include "maingo/expr.hpp"
#include "model/graph.hpp"

namespace maingo::detail {

struct ExprAccess {
  static Expr make(std::shared_ptr<Graph> graph, NodeId node);

  // Null for a plain number.
  static const std::shared_ptr<Graph>& graph(const Expr& expr) { return expr.graph_; }

  // Throws ModelError for an expression of another model and for a number that is not finite.
  static NodeId node_in(Graph& graph, const Expr& expr);
};

// On plain numbers alone these give a plain number, NaN where it is undefined.
Expr call(const FunctionPtr& function, std::span<const Expr> arguments);
Expr operation(Op op, const Expr& a, const Expr& b);

}  // namespace maingo::detail
