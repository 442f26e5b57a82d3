// The local solver for large sparse programs: a barrier method with exact Hessians, which turns to the
// problem of least violation whenever it is stuck.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "interval/interval.hpp"
#include "maingo/nlp_solver.hpp"
#include "nlp/barrier_method.hpp"
#include "nlp/restoration.hpp"

namespace maingo::detail {

struct BarrierSettings {
  // The first barrier parameter. A small one keeps the search near a start that is nearly optimal.
  double first_barrier = 0.1;
  // If given, one per constraint, from the solution of a like program.
  std::span<const double> multipliers{};
  // The error that may be left in the objective, relative to its size, and in the optimality conditions.
  double accuracy = 1e-7;
  // A convex program needs no care for the basin that the search ends in, and so takes longer steps.
  bool is_convex = false;
  std::int64_t max_work = std::numeric_limits<std::int64_t>::max();  // in the units of the counter
};

enum class BarrierEnd : std::uint8_t {
  converged,
  failed,      // at a limit, or at a local minimum of the infeasibility
  undefined,   // at the start
  degenerate,  // the multipliers grow without bound, and with them the curvature
  too_dense,   // so that it has not begun
};

class InteriorPoint {
 public:
  explicit InteriorPoint(WorkCounter& counter)
      : counter_(counter),
        kkt_(counter),
        form_(counter),
        regular_(form_, kkt_, counter),
        restoration_(form_, kkt_, counter) {}

  // The start lies in the bounds, and no variable is fixed. A search that does not converge gives its best
  // feasible point, or else its last.
  BarrierEnd solve(NonlinearProgram& nlp, std::span<const double> start, const NlpLimits& limits,
                   const BarrierSettings& settings, NlpSolution& solution);

  bool has_feasible_point() const { return best_objective_ < kInfinity; }

  double last_violation() const { return regular_.point().worst_violation; }

  // After solving a convex program: the solution, or else the iterate that promises the best bound. It is
  // empty if there was none.
  struct DualIterate {
    std::vector<double> x;
    std::vector<double> multipliers;
    double bound = -kInfinity;
    double gap = kInfinity;  // relative, between that and its objective
  };
  const DualIterate& dual_iterate() const { return dual_; }

 private:
  bool begin(std::span<const double> start);
  void start_multipliers();
  BarrierEnd iterate();
  bool is_optimal(double accuracy) const;
  double min_barrier() const;
  bool may_go_on();
  bool restore(double share);
  std::vector<double> present_point() const;
  std::vector<double> present_multipliers() const;
  bool has_bound_stalled();
  void keep_if_best(const SlackPoint& point);

  WorkCounter& counter_;
  KktSystem kkt_;
  SlackForm form_;
  BarrierMethod regular_;
  Restoration restoration_;

  NonlinearProgram* nlp_ = nullptr;
  NlpLimits limits_;
  BarrierSettings settings_;
  std::int64_t iterations_ = 0;
  std::int64_t first_work_ = 0;
  DualIterate dual_;
  int steps_without_gain_ = 0;  // of its bound
  std::vector<double> best_;    // among the feasible iterates
  double best_objective_ = 0;
};

}  // namespace maingo::detail
