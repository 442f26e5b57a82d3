// Encloses the exact value of expressions at a point, as the user wrote them. Arithmetic is in long double,
// so an enclosure is far narrower than the error of a plain evaluation.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "model/graph_evaluator.hpp"

namespace maingo::detail {

class GraphEnclosure {
 public:
  struct Wide {
    long double lower;
    long double upper;

    bool is_empty() const { return !(lower <= upper); }
  };

  explicit GraphEnclosure(const Graph& graph) : graph_(graph) {}

  // At the point that was last evaluated.
  void evaluate(const GraphEvaluator& rounded);

  // Empty unless the expression is certainly defined.
  Wide operator[](NodeId id) const { return values_[id]; }

 private:
  Wide power(NodeId id, double rounded_exponent);
  Wide call(const Function& function, std::span<const NodeId> arguments);
  Wide range_of(const Function& function, Wide x);
  Wide range_on_box(const Function& function);

  const Graph& graph_;
  std::vector<Wide> values_;
  std::vector<Interval> box_;
  std::vector<double> corner_;
  std::unordered_map<double, FunctionPtr> powers_;
};

}  // namespace maingo::detail
