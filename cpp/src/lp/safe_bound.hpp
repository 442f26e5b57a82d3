// Turns an LP solver's multipliers, which are only a claim, into bounds that hold in exact arithmetic
// (Neumaier and Shcherbina, Safe bounds in linear and mixed-integer programming, 2004).
#pragma once

#include <span>
#include <vector>

#include "interval/interval.hpp"
#include "maingo/lp_solver.hpp"

namespace maingo::detail {

class SafeBound {
 public:
  // A lower bound on cost . x over the LP, or -inf. Any multipliers will do, NaN included.
  double bound(const LinearProgram& lp, std::span<const double> multipliers);

  // True only if the LP is infeasible.
  bool proves_infeasible(const LinearProgram& lp, std::span<const double> ray);

  // After a finite bound(): cost . x >= bound + r (x[j] - x_end) at every feasible x, for some r in
  // reduced_costs()[j], where x_end is the lower bound of x[j] if r >= 0 and else its upper bound.
  std::span<const Interval> reduced_costs() const { return reduced_costs_; }

 private:
  double evaluate(const LinearProgram& lp, std::span<const double> multipliers, bool with_costs);
  double accumulate(const LinearProgram& lp, bool with_costs);
  void recompute_unbounded_columns(const LinearProgram& lp, bool with_costs);
  bool correct_multipliers(const LinearProgram& lp);
  double column_terms(const LinearProgram& lp);

  std::vector<Interval> multipliers_;
  std::vector<Interval> reduced_costs_;
  std::vector<double> sums_;
  std::vector<double> errors_;
  std::vector<int> position_;  // of a column among those whose reduced cost is pinned to zero, or -1
  std::vector<int> pinned_;
};

}  // namespace maingo::detail
