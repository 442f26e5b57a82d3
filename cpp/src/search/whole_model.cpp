#include "search/whole_model.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "lp/safe_bound.hpp"
#include "search/checker.hpp"
#include "search/whole_bound.hpp"
#include "search/whole_form.hpp"

namespace maingo::detail {
namespace {

// Up to this many variables, the search is usually done before highspy has been imported.
constexpr std::size_t kMostVariablesForSearch = 30;

// Shares of a row's tolerance. A bound holds for rows widened by the first. The second leaves room for
// HiGHS's own tolerance, in looking for a point of a model that is not exactly feasible.
constexpr double kBoundWidening = 1e-3;
constexpr double kPointWidening = 0.8;

// Where a column is bounded on one side only, a reduced cost that rounds to the wrong sign makes the bound
// infinite. Shifting its cost by a share of the typical one leaves a margin (Jansson, Rigorous lower and
// upper bounds in linear programming, 2004). The first costs the bound least; the second covers a less
// accurate solve; and any shift makes the LP unbounded if its optimal face is.
constexpr std::initializer_list<double> kCostShifts = {1e-8, 1e-6, 0.0};

// Outside these sizes HiGHS's tolerances, near 1e-6, can lose a coefficient or let a big-M row leak.
constexpr Interval kWellScaledCoefficient{1e-6, 5e5};
constexpr Interval kWellScaledCost{1e-6, 1e9};
constexpr Interval kWellScaledBound{0, 1e9};

// For a second try at a MILP whose point missed the tolerance once its integers were rounded.
constexpr double kTighterTolerance = 1e-3;

bool is_for_highs(const Tape& tape, Structure structure, const Options& options) {
  if (structure != Structure::lp && structure != Structure::milp && structure != Structure::qp) return false;
  if (!options.make_highs || options.make_lp_solver || !options.debug_point.empty()) return false;
  if (options.lp_solver == LpSolverChoice::builtin || options.node_limit == 0) return false;
  const bool stops_early = options.first_feasible || options.target_objective || options.target_bound;
  if (structure == Structure::milp && stops_early) return false;
  return tape.variable_count > (options.lp_solver == LpSolverChoice::highs ? 0 : kMostVariablesForSearch);
}

bool all_within(std::span<const double> values, Interval sizes) {
  return std::ranges::all_of(
      values, [&](double x) { return x == 0 || std::isinf(x) || sizes.contains(std::abs(x)); });
}

bool is_well_scaled(const LinearProgram& lp) {
  return all_within(lp.value, kWellScaledCoefficient) && all_within(lp.cost, kWellScaledCost) &&
         all_within(lp.column_lower, kWellScaledBound) && all_within(lp.column_upper, kWellScaledBound) &&
         all_within(lp.row_lower, kWellScaledBound) && all_within(lp.row_upper, kWellScaledBound);
}

// False if no column needs it.
bool shift_costs(LinearProgram& lp, std::span<const double> curvature, double share) {
  double typical = 0;
  for (const double cost : lp.cost) typical += std::abs(cost) / static_cast<double>(lp.columns());
  bool shifted = false;
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    const bool has_lower = std::isfinite(lp.column_lower[j]);
    if (curvature[j] > 0 || has_lower == std::isfinite(lp.column_upper[j])) continue;
    lp.cost[j] += (has_lower ? -share : share) * (typical + std::abs(lp.cost[j]));
    shifted = true;
  }
  return shifted;
}

ProgramExtension extension_of(const WholeForm& form, const Options& options) {
  ProgramExtension extension;
  extension.integer_columns = form.integer_columns;
  for (std::size_t j = 0; j < form.hessian.size(); ++j) {
    if (j == 0) extension.hessian_start.push_back(0);
    for (const auto& [i, weight] : form.hessian[j]) {
      if (i < j) continue;
      extension.hessian_index.push_back(static_cast<std::int32_t>(i));
      extension.hessian_value.push_back(weight.midpoint());
    }
    extension.hessian_start.push_back(static_cast<std::int32_t>(extension.hessian_value.size()));
  }
  extension.offset = form.offset.midpoint();
  extension.abs_gap = options.abs_gap;
  extension.rel_gap = options.rel_gap;
  extension.feasibility_tolerance =
      form.row_tolerance.empty() ? options.feasibility_tol : std::ranges::min(form.row_tolerance);
  extension.node_limit = options.node_limit.value_or(extension.node_limit);
  return extension;
}

// Minimises, as the tape does. Each solve_ method gives no status where the search has to take over.
class WholeSolve {
 public:
  WholeSolve(const Problem& problem, const WholeForm& form, const Options& options, double seconds_left)
      : form_(form),
        options_(options),
        checker_(problem, options.feasibility_tol),
        extension_(extension_of(form, options)),
        sign_(problem.maximize ? -1 : 1),
        seconds_left_(seconds_left) {}

  std::optional<Status> solve_continuous() {
    const std::optional<std::vector<double>> curvature = prove_convex(form_);
    if (!curvature) return std::nullopt;
    const std::optional<Status> status = solve_continuous(*curvature, 0);
    if (status || answer_.status != LpStatus::infeasible) return status;
    return solve_continuous(*curvature, kPointWidening);
  }

  std::optional<Status> solve_integer() {
    if (!is_well_scaled(form_.lp)) return std::nullopt;
    is_certified_ = false;
    run(form_.lp);
    if (answer_.status == LpStatus::optimal && !is_closed_by(answer_.bound)) {
      extension_.feasibility_tolerance *= kTighterTolerance;
      run(form_.lp);
    } else if (answer_.status == LpStatus::infeasible) {
      run(widened(form_, 1));
      if (answer_.status == LpStatus::infeasible && point_.empty()) return Status::infeasible;
    }
    if (answer_.status != LpStatus::optimal && answer_.status != LpStatus::stopped) return std::nullopt;
    bound_ = std::isnan(answer_.bound) ? -kInfinity : answer_.bound;
    return is_closed_by(bound_) ? Status::optimal : limit_reached();
  }

  Outcome outcome(Status status, Structure structure) const {
    Outcome outcome;
    outcome.status = status;
    if (!point_.empty()) outcome.point = point_;
    outcome.objective = sign_ * objective_;
    outcome.bound = sign_ * (status == Status::infeasible ? kInfinity : std::min(bound_, objective_));
    outcome.nodes = static_cast<std::uint64_t>(nodes_);
    outcome.certified = is_certified_;
    outcome.structure = structure;
    return outcome;
  }

  const std::vector<double>& point() const { return point_; }

 private:
  std::optional<Status> solve_continuous(std::span<const double> curvature, double widening) {
    for (const double share : kCostShifts) {
      LinearProgram lp = widened(form_, widening);
      if (share > 0 && !shift_costs(lp, curvature, share)) continue;
      run(lp);
      if (answer_.status == LpStatus::infeasible) {
        if (SafeBound().proves_infeasible(widened(form_, 1), answer_.multipliers)) return Status::infeasible;
        return std::nullopt;
      }
      if (!answer_.x.empty()) {
        bound_ = std::max(bound_, whole_bound(form_, widened(form_, kBoundWidening), curvature, answer_.x,
                                              answer_.multipliers));
      }
      if (is_closed_by(bound_)) return Status::optimal;
      if (answer_.status == LpStatus::stopped) return limit_reached();
    }
    return std::nullopt;
  }

  // Leaves in answer_.x a point within the bounds or none, and keeps it if it is the best feasible one.
  void run(const LinearProgram& lp) {
    LpLimits limits;
    limits.seconds = seconds_left();
    limits.should_stop = [this] {
      is_interrupted_ = is_interrupted_ || (options_.should_stop && options_.should_stop());
      return is_interrupted_;
    };
    answer_ = {};
    options_.make_highs()->solve_extended(lp, extension_, limits, answer_);
    nodes_ += std::max<std::int64_t>(answer_.nodes, nodes_ == 0 ? 1 : 0);
    extension_.node_limit = std::max<std::int64_t>(extension_.node_limit - answer_.nodes, 0);
    if (answer_.status == LpStatus::stopped) limits.should_stop();

    std::vector<double>& x = answer_.x;
    if (x.size() != lp.columns() || !std::ranges::all_of(x, [](double v) { return std::isfinite(v); })) {
      x.clear();
      return;
    }
    for (const std::int32_t j : form_.integer_columns) x[j] = std::round(x[j]);
    for (std::size_t j = 0; j < x.size(); ++j)
      x[j] = std::clamp(x[j], lp.column_lower[j], lp.column_upper[j]) + 0.0;
    const double objective = sign_ * checker_.objective_if_feasible(x);
    if (objective < objective_) {
      objective_ = objective;
      point_ = x;
    }
  }

  bool is_closed_by(double bound) const {
    return !point_.empty() &&
           objective_ - bound <= std::max(options_.abs_gap, options_.rel_gap * std::abs(objective_));
  }

  double seconds_left() const {
    return seconds_left_ - std::chrono::duration<double>(std::chrono::steady_clock::now() - begun_).count();
  }

  std::optional<Status> limit_reached() const {
    if (is_interrupted_) return Status::interrupted;
    if (seconds_left() <= 0) return Status::time_limit;
    if (extension_.node_limit == 0) return Status::node_limit;
    return std::nullopt;
  }

  const WholeForm& form_;
  const Options& options_;
  Checker checker_;
  ProgramExtension extension_;
  double sign_;
  double seconds_left_;
  std::chrono::steady_clock::time_point begun_ = std::chrono::steady_clock::now();

  ExtendedSolution answer_;
  std::vector<double> point_;
  double objective_ = kInfinity;
  double bound_ = -kInfinity;
  std::int64_t nodes_ = 0;
  bool is_certified_ = true;
  bool is_interrupted_ = false;
};

}  // namespace

std::optional<Outcome> solve_whole(const Problem& problem, const Tape& tape, Structure structure,
                                   const Options& options, double seconds_left, std::vector<double>& start) {
  if (!is_for_highs(tape, structure, options)) return std::nullopt;
  const std::optional<WholeForm> form = whole_form(tape);
  if (!form) return std::nullopt;
  WholeSolve solve(problem, *form, options, seconds_left);
  const std::optional<Status> status =
      structure == Structure::milp ? solve.solve_integer() : solve.solve_continuous();
  if (status) return solve.outcome(*status, structure);
  start = solve.point();
  return std::nullopt;
}

}  // namespace maingo::detail
