// Solves LPs with whichever solver the options name, and proves what it reports.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "lp/safe_bound.hpp"
#include "maingo/options.hpp"
#include "util/stop_watch.hpp"

namespace maingo::detail {

class Simplex;

class CertifiedLp {
 public:
  CertifiedLp(const Options& options, StopWatch& watch);

  // A proven lower bound on the LP: +inf if it is infeasible, -inf if nothing could be proven. The solver
  // may stop at the cut-off or the iteration limit. The LP is left as it was.
  double solve(LinearProgram& lp, double cutoff, std::int64_t iterations = LpLimits().iterations);

  // For heuristics, which need no proof: true if the solver claims an optimal point within the cut-off.
  bool finds_point(const LinearProgram& lp, double cutoff);

  // The next solve starts where the last of the other has ended, if both use the built-in simplex.
  void copy_basis(const CertifiedLp& other);

  // As in Simplex, if that is the solver.
  void suggest_solution(const LinearProgram& lp, std::span<const double> x,
                        std::span<const double> multipliers);

  // The built-in simplex stops, also within a solve, once it has done about this much more work.
  void limit_work(std::int64_t work);

  // These two are only the solver's claims. Each is empty or has finite values for the whole LP.
  std::span<const double> point() const { return solution_.x; }
  std::span<const double> multipliers() const { return solution_.multipliers; }
  bool is_point_feasible() const {
    return !solution_.x.empty() &&
           (solution_.status == LpStatus::optimal || solution_.status == LpStatus::unbounded);
  }

  // After a finite bound, with the guarantee of SafeBound::reduced_costs.
  std::span<const Interval> reduced_costs() const { return safe_bound_.reduced_costs(); }

  // As LpSolver::tableau_row, and false unless the last solve was optimal. The multipliers are finite.
  bool tableau_row(int column, std::vector<double>& multipliers);

  bool is_stopped() const { return watch_.should_stop(); }
  std::int64_t work() const { return work_; }

 private:
  void run(const LinearProgram& lp, LpSolution& solution);
  double bound_with_shifted_costs(LinearProgram& lp);

  StopWatch& watch_;
  std::unique_ptr<LpSolver> solver_;
  Simplex* simplex_ = nullptr;  // that solver, if it is the built-in one
  LpLimits limits_;
  LpSolution solution_;
  LpSolution shifted_solution_;
  std::vector<double> true_costs_;
  SafeBound safe_bound_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
