#include "nlp/barrier_newton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "interval/interval.hpp"
#include "nlp/vector_ops.hpp"

namespace maingo::detail {
namespace {

// Errors count relative to the mean multiplier once that exceeds this.
constexpr double kOrdinaryMultiplier = 100;

// That of a slack without bounds, whose row then has no effect.
constexpr double kMinSlackCurvature = 1e-30;

constexpr double kMultiplierSpread = 1e10;

constexpr double kRoomWithoutBound = 10;  // relative to the variable's size

constexpr std::size_t kOperationsPerStep = 12;  // for each variable and bound

}  // namespace

void PrimalDualPoint::move_bound_multipliers(const PrimalDualStep& step, double length, double barrier) {
  for (std::size_t k = 0; k < distances.size(); ++k) {
    const double central = barrier / distances[k];
    bound_multipliers[k] = std::clamp(bound_multipliers[k] + length * step.bound_multipliers[k],
                                      central / kMultiplierSpread, central * kMultiplierSpread);
  }
}

bool BarrierNewton::linearize() {
  if (!form_.differentiate(point_, gradient_, jacobian_)) return false;
  lagrangian_gradient_ = gradient_;
  form_.add_row_gradients(jacobian_, point_.row_multipliers, lagrangian_gradient_);
  dual_residuals_ = lagrangian_gradient_;
  const auto bounds = form_.bounds();
  double total = 0;
  for (std::size_t k = 0; k < bounds.size(); ++k) {
    dual_residuals_[bounds[k].variable] -= bounds[k].sign * point_.bound_multipliers[k];
    total += point_.bound_multipliers[k];
  }
  for (const double multiplier : point_.row_multipliers) total += std::abs(multiplier);
  const auto count = static_cast<double>(bounds.size() + form_.rows() + 1);
  multiplier_scale_ = std::max(1.0, total / count / kOrdinaryMultiplier);
  dual_error_ = largest_magnitude(dual_residuals_) / multiplier_scale_;
  return std::isfinite(total);
}

KktErrors BarrierNewton::errors(double target) const {
  double worst = 0;
  for (std::size_t k = 0; k < point_.distances.size(); ++k)
    worst = std::max(worst, std::abs(point_.distances[k] * point_.bound_multipliers[k] - target));
  return {dual_error_, largest_magnitude(point_.residuals), worst / multiplier_scale_};
}

double BarrierNewton::lagrangian_bound() const {
  double bound = std::transform_reduce(point_.residuals.begin(), point_.residuals.end(),
                                       point_.row_multipliers.begin(), point_.objective);
  const auto bounds = form_.bounds();
  for (std::size_t j = 0, k = 0; j < form_.size(); ++j) {
    const double slope = lagrangian_gradient_[j];
    double room = kRoomWithoutBound * (1 + std::abs(point_.variables[j]));
    for (; k < bounds.size() && std::cmp_equal(bounds[k].variable, j); ++k) {
      if (bounds[k].sign * slope > 0) room = point_.distances[k];
    }
    bound -= std::abs(slope) * room;
  }
  return bound;
}

void BarrierNewton::add_barrier_curvatures() {
  const auto bounds = form_.bounds();
  curvatures_.resize(form_.size(), kMinSlackCurvature);
  for (std::size_t k = 0; k < bounds.size(); ++k)
    curvatures_[bounds[k].variable] += point_.bound_multipliers[k] / point_.distances[k];
}

bool BarrierNewton::factor() {
  curvatures_.assign(form_.program_size(), 0);
  add_barrier_curvatures();
  row_diagonal_.assign(form_.rows(), 0);
  return form_.hessian(point_, point_.row_multipliers, hessian_) && factor_with(hessian_);
}

bool BarrierNewton::factor_least_squares(std::span<const double> damping, std::span<const double> variances) {
  std::ranges::fill(lagrangian_gradient_, 0);
  curvatures_.assign(damping.begin(), damping.end());
  add_barrier_curvatures();
  row_diagonal_.assign(variances.begin(), variances.end());
  return factor_with({});
}

// A slack occurs in one row only, so eliminating it changes nothing but that row's diagonal element.
bool BarrierNewton::factor_with(std::span<const double> hessian) {
  const std::size_t first = form_.program_size();
  const auto slack_rows = form_.slack_rows();
  for (std::size_t k = 0; k < slack_rows.size(); ++k)
    row_diagonal_[slack_rows[k]] += 1 / curvatures_[first + k];
  return kkt_.factor({hessian, jacobian_, curvatures_, row_diagonal_, point_.variables});
}

// `variables` comes with the right-hand side of the dual equations, and leaves with the solution.
void BarrierNewton::solve(std::span<const double> residuals, std::vector<double>& variables,
                          std::vector<double>& multipliers) {
  const std::size_t first = form_.program_size();
  const auto slack_rows = form_.slack_rows();
  reduced_.assign(first + form_.rows(), 0);
  std::copy_n(variables.begin(), first, reduced_.begin());
  const auto rows = std::span(reduced_).subspan(first);
  for (std::size_t i = 0; i < residuals.size(); ++i) rows[i] = -residuals[i];
  for (std::size_t k = 0; k < slack_rows.size(); ++k)
    rows[slack_rows[k]] += variables[first + k] / curvatures_[first + k];
  kkt_.solve(reduced_);
  std::copy_n(reduced_.begin(), first, variables.begin());
  multipliers.assign(rows.begin(), rows.end());
  for (std::size_t k = 0; k < slack_rows.size(); ++k)
    variables[first + k] = (variables[first + k] + rows[slack_rows[k]]) / curvatures_[first + k];
}

void BarrierNewton::find_step(std::span<const double> targets, std::span<const double> residuals,
                              PrimalDualStep& step) {
  const auto bounds = form_.bounds();
  kkt_.counter().add(kOperationsPerStep * (form_.size() + bounds.size()));
  step.variables.resize(form_.size());
  std::ranges::transform(lagrangian_gradient_, step.variables.begin(), std::negate());
  for (std::size_t k = 0; k < bounds.size(); ++k)
    step.variables[bounds[k].variable] += bounds[k].sign * targets[k] / point_.distances[k];
  solve(residuals, step.variables, step.row_multipliers);

  step.bound_multipliers.resize(bounds.size());
  double primal_rate = 0;
  double dual_rate = 0;
  for (std::size_t k = 0; k < bounds.size(); ++k) {
    const double multiplier = point_.bound_multipliers[k];
    const double inverse = 1 / point_.distances[k];
    const double relative_move = bounds[k].sign * step.variables[bounds[k].variable] * inverse;
    step.bound_multipliers[k] = targets[k] * inverse - multiplier * (1 + relative_move);
    primal_rate = std::max(primal_rate, -relative_move);
    dual_rate = std::max(dual_rate, -step.bound_multipliers[k] / multiplier);
  }
  step.primal_reach = primal_rate > 0 ? 1 / primal_rate : kInfinity;
  step.dual_reach = dual_rate > 0 ? 1 / dual_rate : kInfinity;
}

bool BarrierNewton::estimate_multipliers(std::vector<double>& multipliers) {
  curvatures_.assign(form_.size(), 1);
  row_diagonal_.assign(form_.rows(), 0);
  if (!factor_with({})) return false;
  std::vector<double> direction(form_.size());
  std::ranges::transform(dual_residuals_, direction.begin(), std::negate());
  solve({}, direction, multipliers);
  for (std::size_t i = 0; i < multipliers.size(); ++i) multipliers[i] += point_.row_multipliers[i];
  return true;
}

}  // namespace maingo::detail
