// A node as another one that has been shifted and scaled by numbers, so that a threshold on the first can be
// put on the second.
#pragma once

#include <optional>
#include <vector>

#include "maingo/expr.hpp"
#include "model/graph.hpp"

namespace maingo::detail {

class Scaling {
 public:
  Scaling(const Graph& graph, NodeId id);

  NodeId base() const { return base_; }
  bool is_increasing() const { return is_increasing_; }

  // The node's value in doubles.
  double rounded_image(double x) const;

  // The base's value at which the node has this one in exact arithmetic, if each step there gives a double.
  std::optional<double> exact_preimage(double value) const;

 private:
  struct Step {
    Op op;
    double number;
    bool is_number_first;
  };

  std::vector<Step> steps_;  // from the node down to the base
  NodeId base_;
  bool is_increasing_ = true;
};

// Compares the input's base with a number. At each double the result is >= 0 just if the input, as doubles
// evaluate it, is at most the threshold.
Expr rounded_slack(const Expr& input, double threshold);

}  // namespace maingo::detail
