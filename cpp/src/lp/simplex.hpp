// The built-in LP solver: a bounded simplex, mostly dual, warm-started from whatever it solved last.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "interval/interval.hpp"
#include "lp/dense_basis.hpp"
#include "lp/row_responses.hpp"
#include "maingo/lp_solver.hpp"

namespace maingo::detail {

class Simplex final : public LpSolver {
 public:
  // Up to here the explicit inverse is faster than sparse factors, on the LPs of benchmarks/node_lp.py.
  static constexpr std::size_t kMaxDenseColumns = 450;

  explicit Simplex(const Kernels& kernels, std::size_t max_dense_columns = kMaxDenseColumns)
      : max_dense_columns_(max_dense_columns), dense_basis_(kernels) {}

  void solve(const LinearProgram& lp, const LpLimits& limits, LpSolution& solution) override;

  // The next solve starts from the last vertex of another solver.
  void copy_basis(const Simplex& other);

  // The next solve starts from the constraints that bind at a solution of an interior-point method.
  void suggest_solution(const LinearProgram& lp, std::span<const double> x,
                        std::span<const double> multipliers);

  std::int64_t work() const { return work_ + basis_->work(); }  // of all solves, up to now

  // The LP of the last solve must still exist, unchanged.
  bool tableau_row(int column, std::vector<double>& multipliers) override;

 private:
  // An active constraint that rests between its bounds has a zero dual.
  enum class Rest : std::uint8_t { lower, upper, between, fixed };

  struct Breakpoint {
    double step;
    double size;   // of the scaled pivot
    int position;  // for the primal simplex, a constraint
  };

  // What to do about a dual whose sign does not suit the bound that its constraint rests on.
  enum class Repair : std::uint8_t { shift_all, shift_unbounded, far_bounds };

  // Tolerances only steer the solver: every bound is proven afterwards. They apply to scaled quantities.
  static constexpr double kDualTolerance = 1e-10;
  static constexpr double kPivotTolerance = 1e-9;
  static constexpr double kResidue = 1e-13;

  // Stands in for a missing bound during the solve. An optimum that rests on it is reported as unbounded.
  static constexpr double kFarBound = 1e9;

  bool is_sparse() const { return basis_ != &dense_basis_; }
  void choose_basis(std::size_t columns);
  void load(const LinearProgram& lp);
  void start_over(int pass, const LpLimits& limits);
  LpStatus solve_from_last_vertex(const LpLimits& limits, std::int64_t& iterations);
  double row_product(int row, std::span<const double> x) const {
    double sum = 0;
    for (int k = lp_->row_start[row]; k < lp_->row_start[row + 1]; ++k)
      sum += lp_->value[k] * x[lp_->column_index[k]];
    return sum;
  }
  double far_bound(int constraint, double sign);
  bool is_fixed(int constraint) const;
  void compute_duals();
  void shift_cost(int position, double shift);
  bool rest_on_bounds(Repair repair);
  bool compute_primals();
  void update_row_values();
  bool must_stop(const LpLimits& limits, std::int64_t iterations);
  bool exchange(int constraint, int position, double target);

  LpStatus run_dual(const LpLimits& limits, std::int64_t& iterations);
  double violation(int constraint) const {
    return std::max(bounds_[constraint].lower - values_[constraint],
                    values_[constraint] - bounds_[constraint].upper);
  }
  void note_if_violated(int constraint);
  void list_violated();
  int most_violated();
  void move_along_response(double step);
  bool is_ray(int constraint, double sign);
  void collect_breakpoints(int constraint, double sign);
  int ratio_test(int constraint, double violation);
  void update_devex_weights(int constraint, int released, double pivot);
  double measure_edge(int constraint);
  void update_steepest_edges(int constraint, int released, double pivot, double edge);
  bool dual_step(int constraint, int position, double target);
  void perturb_costs();

  LpStatus run_primal(const LpLimits& limits, std::int64_t& iterations);
  int most_improving(std::span<const double> weights) const;
  int first_blocking(int position, double sign, double& length);

  double objective() const;
  bool rests_on_far_bound() const;
  void report(LpStatus status, LpSolution& solution);

  std::size_t max_dense_columns_;
  DenseBasis dense_basis_;
  std::unique_ptr<Basis> sparse_basis_;
  Basis* basis_ = &dense_basis_;  // the one in use
  RowResponses row_responses_;
  const LinearProgram* lp_ = nullptr;
  int columns_ = 0;
  std::int64_t work_ = 0;
  std::int64_t next_poll_ = 0;
  std::uint64_t random_ = 0;
  double dual_tolerance_ = kDualTolerance;
  bool has_shifted_costs_ = false;
  bool is_perturbed_ = false;
  bool is_confirmed_ = false;

  // Per constraint, columns first.
  std::vector<Interval> bounds_;
  std::vector<double> values_;
  std::vector<double> scales_;
  std::vector<double> tolerances_;
  std::vector<double> weights_;
  std::vector<char> is_listed_;
  SparseVector response_;

  // Per position.
  std::vector<Rest> rest_;
  std::vector<double> targets_;
  std::vector<double> duals_;
  SparseVector expression_;
  SparseVector steps_;
  std::vector<double> changes_;

  // Per column.
  std::vector<double> costs_;  // shifted and perturbed
  std::vector<double> last_costs_;
  std::vector<double> residuals_;
  std::vector<int> costly_columns_;
  SparseVector overlaps_;

  std::vector<int> violated_;  // holds every violated constraint, and some that were
  std::vector<Breakpoint> breakpoints_;
  std::size_t flips_ = 0;   // the breakpoints that the last ratio test passed
  double pivot_size_ = 0;   // scaled, of the one that it chose
  double fixed_slack_ = 0;  // how far fixed constraints could still move the violated one
  int ray_constraint_ = 0;
  double ray_sign_ = 0;
};

}  // namespace maingo::detail
