// Evaluates expressions at a point exactly as the user wrote them, sharing nothing with the tape.
#pragma once

#include <span>
#include <vector>

#include "model/graph.hpp"

namespace maingo::detail {

// The result of an arithmetic operation, or NaN where it is undefined.
double operation_value(Op op, double a, double b, bool b_has_variables);

class GraphEvaluator {
 public:
  GraphEvaluator(const Graph& graph, std::span<const NodeId> roots);

  void evaluate(std::span<const double> variables, std::span<const double> parameters);

  // The last value of a node that a root depends on; NaN where it is undefined.
  double operator[](NodeId id) const { return values_[id]; }
  std::span<const NodeId> nodes() const { return nodes_; }

 private:
  const Graph& graph_;
  std::vector<NodeId> nodes_;
  std::vector<double> values_;
  std::vector<double> arguments_;
};

}  // namespace maingo::detail
