// Successive linear programming in a trust region, on an exact penalty function (Zhang, Kim and Lasdon,
// 1985). It needs nothing but sparse LPs, so it serves where a program is too large for the dense SQP. It
// converges fast to a vertex of the constraints, and linearly elsewhere.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lp/certified_lp.hpp"
#include "maingo/nlp_solver.hpp"
#include "nlp/nlp_point.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

class Slp {
 public:
  Slp(const Options& options, StopWatch& watch, WorkCounter& counter)
      : options_(options), watch_(watch), counter_(counter) {}

  // The start lies in the program's domain.
  void solve(NonlinearProgram& nlp, const NlpPoint& start, const NlpLimits& limits,
             std::optional<std::int64_t> work, NlpSolution& solution);

 private:
  enum class State : std::uint8_t { running, converged, failed };

  void prepare();
  State iterate(bool is_closing);
  double objective_scale() const;
  void bound_penalties();
  void load_lp(std::span<const double> constraints);
  bool solve_lp();
  void raise_penalties();
  void lower_penalties();
  double merit(const NlpPoint& point) const;
  double modelled_merit() const;
  bool try_step(double predicted);
  void adapt_radii(bool may_grow);
  void scale_radii(double factor);
  std::span<const double> step() const { return std::span(lp_point_).first(point_.x.size()); }
  std::span<const double> residuals() const { return std::span(lp_point_).subspan(point_.x.size()); }

  const Options& options_;
  StopWatch& watch_;
  WorkCounter& counter_;
  std::optional<CertifiedLp> solver_;
  NonlinearProgram* nlp_ = nullptr;
  double tolerance_ = 0;
  double first_scale_ = 0;

  NlpPoint point_;
  NlpPoint trial_;
  NlpPoint best_;  // among the feasible iterates
  std::vector<double> gradient_;
  std::vector<double> jacobian_;
  std::vector<double> radii_;
  std::vector<double> last_step_;
  std::vector<double> penalties_;      // of a unit of each row's violation
  std::vector<double> min_penalties_;  // from the slopes of the objective and of each row
  std::vector<double> multipliers_;
  std::vector<double> corrected_;
  int futile_steps_ = 0;
  double lowest_violation_ = 0;

  // Its columns are the step, then the remaining violation of each row.
  LinearProgram lp_;
  std::vector<double> lp_point_;
  std::uint64_t version_ = 0;
};

}  // namespace maingo::detail
