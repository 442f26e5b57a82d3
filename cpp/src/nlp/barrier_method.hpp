// The iterations of a primal-dual barrier method with a filter line search (Waechter and Biegler, On the
// implementation of an interior-point filter line-search algorithm for large-scale nonlinear programming,
// 2006). While it makes progress, the barrier parameter is chosen anew for each step, by Mehrotra's predictor
// and corrector. Otherwise it is held until its barrier problem is solved (Nocedal, Waechter and Waltz,
// Adaptive barrier update strategies for nonlinear interior methods, 2009).
#pragma once

#include <cstdint>
#include <vector>

#include "nlp/barrier_newton.hpp"
#include "nlp/filter.hpp"

namespace maingo::detail {

class BarrierMethod {
 public:
  BarrierMethod(SlackForm& form, KktSystem& kkt, WorkCounter& counter)
      : form_(form), kkt_(kkt), counter_(counter), newton_(form, kkt, point_) {}

  // The caller sets the whole point before start() or resume().
  PrimalDualPoint& point() { return point_; }
  const PrimalDualPoint& point() const { return point_; }

  // Each returns false if the program has no derivatives at the point.
  bool start(double barrier, bool is_adaptive);
  bool resume();

  // Replaces the row multipliers by a least-squares estimate, unless that is large.
  bool estimate_multipliers();

  // Takes one step. False if it finds none that is acceptable; the point then stays.
  bool advance(double min_barrier);

  KktErrors errors() const { return newton_.errors(0); }
  double barrier() const { return barrier_; }
  double total_complementarity() const;
  double multiplier_scale() const { return newton_.multiplier_scale(); }
  double lagrangian_bound() const { return newton_.lagrangian_bound(); }
  double last_length() const { return last_length_; }

  // For a restoration: bars the present point, and says whether another would be accepted.
  void bar_point();
  bool filter_accepts(const SlackPoint& other) const;

 private:
  // The barrier function at the present point, and its slope along the Newton step.
  struct Merit {
    double value = 0;
    double slope = 0;
  };

  void update_barrier(double min_barrier);
  void set_barrier(double barrier);
  bool has_progressed();
  bool try_predictor_corrector(double min_barrier);
  void aim_at_barrier();
  Merit merit_along(const PrimalDualStep& step) const;
  double barrier_function(const SlackPoint& point) const;
  double longest(double reach) const;
  bool search_line();
  bool try_second_order_corrections(double length, const Merit& merit);
  bool try_lower_kkt_error();
  bool is_negligible(const PrimalDualStep& step) const;
  bool move_trial(const PrimalDualStep& step, double length);
  bool accepts_trial(double length, const Merit& merit);
  bool take_trial(const PrimalDualStep& step, double length);

  SlackForm& form_;
  KktSystem& kkt_;
  WorkCounter& counter_;
  PrimalDualPoint point_;
  BarrierNewton newton_;
  SlackPoint trial_;
  PrimalDualStep step_;
  PrimalDualStep correction_;
  std::vector<double> targets_;
  std::vector<double> corrected_residuals_;

  Filter filter_;
  double barrier_ = 0;
  double max_infeasibility_ = 0;
  double small_infeasibility_ = 0;
  double last_length_ = 0;
  int steps_held_by_filter_ = 0;
  bool was_held_by_filter_ = false;
  bool was_negligible_ = false;

  bool is_adaptive_ = false;
  bool is_barrier_free_ = false;
  double max_barrier_ = 0;
  double free_boundary_fraction_ = 0;
  std::vector<double> recent_errors_;  // at the last iterates that made progress
};

}  // namespace maingo::detail
