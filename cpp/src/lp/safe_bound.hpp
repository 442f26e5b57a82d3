// Turns an LP solver's multipliers, which are only a claim, into bounds that hold in exact arithmetic
// (Neumaier and Shcherbina, Safe bounds in linear and mixed-integer programming, 2004).
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "interval/interval.hpp"
#include "lp/multiplier_enclosure.hpp"
#include "maingo/lp_solver.hpp"

namespace maingo::detail {

class SafeBound {
 public:
  explicit SafeBound(WorkCounter counter = {}) : enclosure_(std::move(counter)) {}

  // A lower bound on cost . x over the LP, or -inf. Any multipliers will do, NaN included.
  double bound(const LinearProgram& lp, std::span<const double> multipliers);

  // True only if the LP is infeasible.
  bool proves_infeasible(const LinearProgram& lp, std::span<const double> ray);

  // After a finite bound(), at every feasible x: cost . x >= bound + r.lower (x[j] - lower bound of x[j])
  // if r = reduced_costs()[j] is positive, and bound + r.upper (x[j] - upper bound) if it is negative.
  std::span<const Interval> reduced_costs() const { return reduced_costs_; }

 private:
  static constexpr int kUnpinned = -1;
  static constexpr int kTwinOfPinned = -2;  // so that its reduced cost is zero too

  double evaluate(const LinearProgram& lp, std::span<const double> multipliers, bool with_costs);
  double evaluate_quickly(const LinearProgram& lp, bool with_costs);
  double evaluate_carefully(const LinearProgram& lp, bool with_costs);
  bool pin_unbounded_columns(const LinearProgram& lp);
  void unpin_twins(const LinearProgram& lp, bool with_costs);
  double column_terms(const LinearProgram& lp) const;

  std::vector<double> claimed_;
  std::vector<Interval> multipliers_;
  std::vector<Interval> reduced_costs_;
  std::vector<Interval> claimed_costs_;
  std::vector<double> sums_;
  std::vector<double> errors_;
  std::vector<int> pinned_;    // the columns whose reduced cost is made exactly zero
  std::vector<int> position_;  // of each column among those, or one of the two values above
  MultiplierEnclosure enclosure_;
};

}  // namespace maingo::detail
