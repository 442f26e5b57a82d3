#include "lp/certified_lp.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lp/guarded_solver.hpp"
#include "lp/simplex.hpp"
#include "maingo/errors.hpp"

namespace maingo::detail {
namespace {

// Well above the solvers' dual tolerance, and well below any gap.
constexpr double kCostShift = 1e-8;

// What a call into an outside solver costs before its first pivot.
constexpr std::int64_t kOutsideCallWork = 300'000;

// Null unless the options name a solver from outside.
std::unique_ptr<LpSolver> outside_solver(const Options& options) {
  if (!options.make_lp_solver && options.lp_solver != LpSolverChoice::highs) return nullptr;
  if (!options.make_lp_solver && !options.make_highs)
    throw OptionError("this build has no HiGHS; build with -DMAINGO_HIGHS=ON, or leave lp_solver unset");
  return guarded(options.make_lp_solver ? options.make_lp_solver() : options.make_highs(),
                 std::make_unique<Simplex>(kernels(options.instruction_set)), options);
}

void discard_unless_sound(std::vector<double>& values, std::size_t size) {
  if (values.size() != size || !std::ranges::all_of(values, [](double x) { return std::isfinite(x); }))
    values.clear();
}

}  // namespace

CertifiedLp::CertifiedLp(const Options& options, StopWatch& watch)
    : watch_(watch), solver_(outside_solver(options)), safe_bound_(watch.counter()) {
  limits_.should_stop = watch.poller();
  if (solver_) return;
  auto simplex = std::make_unique<Simplex>(kernels(options.instruction_set));
  simplex_ = simplex.get();
  solver_ = std::move(simplex);
}

void CertifiedLp::copy_basis(const CertifiedLp& other) {
  if (simplex_ != nullptr && other.simplex_ != nullptr) simplex_->copy_basis(*other.simplex_);
}

void CertifiedLp::suggest_solution(const LinearProgram& lp, std::span<const double> x,
                                   std::span<const double> multipliers) {
  if (simplex_ != nullptr) simplex_->suggest_solution(lp, x, multipliers);
}

void CertifiedLp::limit_work(std::int64_t work) {
  if (simplex_ == nullptr) return;
  limits_.should_stop = [simplex = simplex_, &watch = watch_, first = simplex_->work(), work] {
    return simplex->work() - first > work || watch.should_stop();
  };
}

bool CertifiedLp::finds_point(const LinearProgram& lp, double cutoff) {
  limits_.cutoff = cutoff;
  limits_.seconds = std::max(watch_.seconds_left(), 0.0);
  limits_.iterations = LpLimits().iterations;
  run(lp, solution_);
  return is_point_feasible() &&
         std::inner_product(lp.cost.begin(), lp.cost.end(), solution_.x.begin(), 0.0) <= cutoff;
}

bool CertifiedLp::tableau_row(int column, std::vector<double>& multipliers) {
  return solution_.status == LpStatus::optimal && solver_->tableau_row(column, multipliers);
}

void CertifiedLp::run(const LinearProgram& lp, LpSolution& solution) {
  const std::int64_t size = std::ssize(lp.value) + 10 * std::ssize(lp.cost);
  // The work of an LP is counted only once it has ended, so a budget has to limit its pivots.
  if (const WorkBudget* budget = watch_.budget())
    limits_.iterations = std::clamp<std::int64_t>(budget->left() / (size + 1), 0, limits_.iterations);
  solution.work = 0;
  solver_->solve(lp, limits_, solution);
  discard_unless_sound(solution.x, lp.columns());
  discard_unless_sound(solution.multipliers, lp.rows());
  work_ +=
      2 * size + (solution.work > 0 ? solution.work : kOutsideCallWork + size * (50 + solution.iterations));
}

double CertifiedLp::solve(LinearProgram& lp, double cutoff, std::int64_t iterations) {
  limits_.cutoff = cutoff;
  limits_.seconds = std::max(watch_.seconds_left(), 0.0);
  limits_.iterations = iterations;
  run(lp, solution_);
  if (solution_.status == LpStatus::infeasible) {
    if (safe_bound_.proves_infeasible(lp, solution_.multipliers)) return kInfinity;
    solution_.multipliers.clear();
  }
  double bound = safe_bound_.bound(lp, solution_.multipliers);
  if (bound < cutoff && cutoff < kInfinity && solution_.status == LpStatus::stopped &&
      solution_.iterations < limits_.iterations && !is_stopped()) {
    return solve(lp, kInfinity, iterations);  // the solver reached the cut-off, but the proof did not
  }
  if (bound == -kInfinity && solution_.status == LpStatus::optimal) bound = bound_with_shifted_costs(lp);
  return bound;
}

// Multipliers for costs that lean towards each column's open side leave the true reduced costs safely on
// the right side of zero (Jansson, 2004).
double CertifiedLp::bound_with_shifted_costs(LinearProgram& lp) {
  true_costs_ = lp.cost;
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    if (lp.column_upper[j] == kInfinity) lp.cost[j] -= kCostShift;
    if (lp.column_lower[j] == -kInfinity) lp.cost[j] += kCostShift;
  }
  run(lp, shifted_solution_);
  lp.cost.swap(true_costs_);
  return safe_bound_.bound(lp, shifted_solution_.multipliers);
}

}  // namespace maingo::detail
