// The one judge of candidate points. It evaluates the model as written, apart from every solver.
#pragma once

#include <span>

#include "model/graph_enclosure.hpp"
#include "model/graph_evaluator.hpp"
#include "model/problem.hpp"

namespace maingo::detail {

class Checker {
 public:
  Checker(const Problem& problem, double feasibility_tolerance);

  // The objective in the model's own sense if the point is feasible, else NaN. Bounds, integrality and
  // domains must hold exactly, and constraints within their tolerance, both as evaluated in doubles and in
  // exact
  // arithmetic: a search is good at finding the points where rounding hides a violation or fakes a gain.
  double objective_if_feasible(std::span<const double> point);

 private:
  bool holds_exactly(double objective);
  const Problem& problem_;
  double feasibility_tolerance_;
  GraphEvaluator values_;
  GraphEnclosure exact_;
};

}  // namespace maingo::detail
