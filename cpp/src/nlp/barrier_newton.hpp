// Newton steps on the primal-dual equations of a SlackForm. With y the multipliers of the rows, z those of
// the bounds and d the distances from them, these are
//   gradient + Jacobian' y - signs' z = 0,   residuals = 0,   d z = target.
#pragma once

#include <span>
#include <vector>

#include "nlp/kkt_system.hpp"
#include "nlp/slack_form.hpp"

namespace maingo::detail {

struct PrimalDualStep {
  std::vector<double> variables;
  std::vector<double> row_multipliers;
  std::vector<double> bound_multipliers;
  // The longest lengths that keep every distance and every bound's multiplier at zero or above.
  double primal_reach = 0;
  double dual_reach = 0;
};

struct PrimalDualPoint : SlackPoint {
  std::vector<double> row_multipliers;
  std::vector<double> bound_multipliers;

  // Takes the step, but keeps each product with a distance within a wide range around the barrier parameter.
  void move_bound_multipliers(const PrimalDualStep& step, double length, double barrier);
};

// The largest violation of each of the equations. The first and the last are divided by a factor that grows
// with very large multipliers.
struct KktErrors {
  double dual = 0;
  double primal = 0;
  double complementarity = 0;

  double worst() const { return std::max({dual, primal, complementarity}); }
};

class BarrierNewton {
 public:
  // The point is the one at which all steps start, whenever it is read.
  BarrierNewton(SlackForm& form, KktSystem& kkt, const PrimalDualPoint& point)
      : form_(form), kkt_(kkt), point_(point) {}

  // Each of these needs the ones before it. They return false where the program is undefined.
  bool linearize();
  KktErrors errors(double target) const;
  bool factor();

  // In place of factor(), at a point without row multipliers: the steps then ignore the objective. They
  // minimise the squares of the linearised residuals over their variances, and of their own elements times
  // the damping.
  bool factor_least_squares(std::span<const double> damping, std::span<const double> variances);

  // The step that aims at these targets, one per bound, and removes these residuals.
  void find_step(std::span<const double> targets, std::span<const double> residuals, PrimalDualStep& step);

  // After linearize(), and in place of factor(): the row multipliers that leave the least dual error.
  bool estimate_multipliers(std::vector<double>& multipliers);

  // After linearize(): the least value of the linearised Lagrangian within the bounds, in the objective's
  // scale. It bounds a convex program, but for rounding and for the stand-ins of missing bounds.
  double lagrangian_bound() const;

  double multiplier_scale() const { return multiplier_scale_; }  // that factor of the errors
  std::span<const double> jacobian() const { return jacobian_; }
  std::span<const double> gradient() const { return gradient_; }

 private:
  void add_barrier_curvatures();
  bool factor_with(std::span<const double> hessian);
  void solve(std::span<const double> residuals, std::vector<double>& variables,
             std::vector<double>& multipliers);

  SlackForm& form_;
  KktSystem& kkt_;
  const PrimalDualPoint& point_;
  std::vector<double> gradient_;
  std::vector<double> jacobian_;
  std::vector<double> hessian_;
  std::vector<double> lagrangian_gradient_;  // without the bounds
  std::vector<double> dual_residuals_;       // with them
  std::vector<double> curvatures_;           // per variable: the diagonal that is added to the Hessian
  std::vector<double> row_diagonal_;
  std::vector<double> reduced_;
  double dual_error_ = 0;
  double multiplier_scale_ = 1;
};

}  // namespace maingo::detail
