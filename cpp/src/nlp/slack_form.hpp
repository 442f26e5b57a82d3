// A nonlinear program as an interior-point method sees it: scaled, and with equalities and bounds only. Its
// variables are the program's, followed by a slack for each inequality.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "maingo/nlp_solver.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// sign * (variable - value) >= 0
struct VariableBound {
  std::int32_t variable;
  float sign;
  double value;
};

struct SlackPoint {
  std::vector<double> variables;
  // From each bound. They are carried along with the variables, since subtracting could round them to zero.
  std::vector<double> distances;
  double objective = 0;
  std::vector<double> residuals;
  double infeasibility = 0;  // the 1-norm of those

  // In the program's own terms.
  double program_objective = 0;
  std::vector<double> constraints;
  double worst_violation = 0;
};

class SlackForm {
 public:
  explicit SlackForm(WorkCounter& counter) : counter_(counter) {}

  // Scales the objective and the rows by their gradients at x. Inequalities are widened by `margin`, which
  // gives an interior to a set that has none. With `resets_slacks`, a step takes a slack along with a row
  // that has moved further inside. False if the program is undefined at x.
  bool attach(NonlinearProgram& nlp, std::span<const double> x, double margin, bool resets_slacks);

  NonlinearProgram& program() const { return *nlp_; }
  std::size_t program_size() const { return nlp_->lower().size(); }
  std::size_t size() const { return program_size() + slack_rows_.size(); }
  std::size_t rows() const { return row_scales_.size(); }
  std::span<const VariableBound> bounds() const { return bounds_; }
  std::span<const std::int32_t> slack_rows() const { return slack_rows_; }
  bool has_curved_rows() const;
  double objective_scale() const { return objective_scale_; }
  double row_scale(std::size_t row) const { return row_scales_[row]; }

  // Moves x inside its bounds by `push`, relative to their size and their distance.
  static void push_inside(const NonlinearProgram& nlp, double push, std::span<double> x);

  // Completes a point that has only the program's variables, with slacks that are as far inside.
  bool complete(SlackPoint& point, double push) const;

  // Sets `to` to the point after a step of this length. False where the program is undefined.
  bool move(const SlackPoint& from, std::span<const double> step, double length, SlackPoint& to) const;

  // The gradient of the objective in all variables, and the Jacobian in the program's.
  bool differentiate(const SlackPoint& point, std::vector<double>& gradient,
                     std::vector<double>& jacobian) const;

  // Adds the transposed Jacobian of all variables, times the multipliers.
  void add_row_gradients(std::span<const double> jacobian, std::span<const double> multipliers,
                         std::span<double> sum) const;

  // The Hessian of the Lagrangian, in the program's pattern.
  bool hessian(const SlackPoint& point, std::span<const double> multipliers, std::vector<double>& values);

 private:
  void add_bounds(std::size_t variable, double lower, double upper);
  void find_residuals(SlackPoint& point) const;
  bool evaluate(SlackPoint& point) const;
  void reset_slacks(SlackPoint& point) const;

  WorkCounter& counter_;
  NonlinearProgram* nlp_ = nullptr;
  double objective_scale_ = 1;
  std::vector<double> row_scales_;
  std::vector<VariableBound> bounds_;  // by ascending variable
  std::vector<std::int32_t> slack_rows_;
  std::size_t first_slack_bound_ = 0;
  double margin_ = 0;
  bool resets_slacks_ = false;
  std::vector<double> program_multipliers_;
};

}  // namespace maingo::detail
