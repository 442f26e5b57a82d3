// McCormick relaxations of one expression, as a tool for users.
#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace maingo::detail {

struct RelaxationAtPoint {
  Interval range;  // empty if the expression is undefined on the whole box; the rest is then NaN
  double convex = kNaN;
  double concave = kNaN;
  std::vector<double> convex_subgradient;  // per variable of the model
  std::vector<double> concave_subgradient;
};

// The box has a non-empty range for each variable of the model, and the point a finite value within it.
// Constraints and integrality play no part.
RelaxationAtPoint relax_at(const Problem& problem, NodeId expression, std::span<const Interval> box,
                           std::span<const double> point);

}  // namespace maingo::detail
