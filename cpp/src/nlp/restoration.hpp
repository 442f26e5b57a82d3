// Lowers the infeasibility with no regard for the objective: Levenberg-Marquardt steps on the squares of the
// residuals, with a primal-dual barrier for the bounds. It needs no second derivatives, whose indefiniteness
// would shorten its steps, and it soon notices that it has come to a local minimum.
#pragma once

#include <vector>

#include "nlp/barrier_newton.hpp"

namespace maingo::detail {

class Restoration {
 public:
  Restoration(SlackForm& form, KktSystem& kkt, WorkCounter& counter)
      : form_(form), counter_(counter), newton_(form, kkt, point_) {}

  // Each returns false if it cannot go on.
  bool start(const SlackPoint& from);
  bool advance();

  const SlackPoint& point() const { return point_; }

 private:
  void weigh();
  double squares(const SlackPoint& point) const;
  double merit(const SlackPoint& point) const;
  double slope() const;
  double search_line();

  SlackForm& form_;
  WorkCounter& counter_;
  PrimalDualPoint point_;
  BarrierNewton newton_;
  SlackPoint trial_;
  PrimalDualStep step_;
  std::vector<double> sizes_;      // of the program's variables
  std::vector<double> variances_;  // per row, the square of its residual's unit
  std::vector<double> damping_;
  std::vector<double> targets_;
  std::vector<double> history_;  // of the squares, since they were last weighed
  double barrier_ = 0;
  double damping_factor_ = 0;
};

}  // namespace maingo::detail
