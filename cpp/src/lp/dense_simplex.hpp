// The built-in LP solver: a bounded dual simplex with Devex pricing and a bound-flipping ratio test
// (Koberstein, The dual simplex method, 2005), warm-started from whatever it solved last.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "interval/interval.hpp"
#include "lp/basis.hpp"
#include "maingo/lp_solver.hpp"

namespace maingo::detail {

class DenseSimplex final : public LpSolver {
 public:
  // The inverse takes eight times the square of this in bytes; a wider LP fails.
  static constexpr std::size_t kMostColumns = 6000;

  explicit DenseSimplex(const Kernels& kernels) : basis_(kernels) {}

  void solve(const LinearProgram& lp, const LpLimits& limits, LpSolution& solution) override;

 private:
  // An active constraint that rests between its bounds has a zero dual.
  enum class Rest : std::uint8_t { lower, upper, between, fixed };

  struct Breakpoint {
    double step;
    double size;  // of the scaled pivot
    int position;
  };

  void load(const LinearProgram& lp);
  double row_product(int row, std::span<const double> x) const;
  double far_bound(int constraint, double sign);
  void compute_duals();
  bool rest_on_dual_feasible_bounds();
  bool compute_primals();
  void update_row_values();

  LpStatus iterate(const LpLimits& limits, std::int64_t& iterations);
  int most_violated() const;
  void collect_breakpoints(int constraint, double sign);
  int ratio_test(int constraint, double violation);
  void step(int constraint, int position, double target);
  void perturb_costs();
  double objective() const;
  bool rests_on_far_bound() const;
  void report(LpStatus status, LpSolution& solution);

  Basis basis_;
  const LinearProgram* lp_ = nullptr;
  int columns_ = 0;
  std::int64_t work_ = 0;
  std::uint64_t random_ = 0;

  // Per constraint, columns first.
  std::vector<Interval> bounds_;
  std::vector<double> values_;
  std::vector<double> scales_;
  std::vector<double> tolerances_;
  std::vector<double> weights_;

  // Per position.
  std::vector<Rest> rest_;
  std::vector<double> targets_;
  std::vector<double> duals_;
  std::vector<double> expression_;
  std::vector<double> changes_;

  // Per column.
  std::vector<double> costs_;
  std::vector<double> response_;

  std::vector<Breakpoint> breakpoints_;
  std::size_t flips_ = 0;   // the breakpoints that the last ratio test passed
  double fixed_slack_ = 0;  // how far fixed constraints could still move the violated one
  int ray_constraint_ = 0;
  double ray_sign_ = 0;
};

}  // namespace maingo::detail
