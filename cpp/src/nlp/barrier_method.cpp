#include "nlp/barrier_method.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "interval/interval.hpp"
#include "nlp/vector_ops.hpp"

namespace maingo::detail {
namespace {

// The symbols are those of Waechter and Biegler, and so are the values.
constexpr double kSolvedErrorOverBarrier = 10;  // kappa_epsilon
constexpr double kBarrierDecline = 0.2;         // kappa_mu
constexpr double kBarrierExponent = 1.5;        // theta_mu
constexpr double kMinBoundaryFraction = 0.99;   // tau_min
constexpr double kInfeasibilityMargin = 1e-5;   // gamma_theta
constexpr double kObjectiveMargin = 1e-8;       // gamma_phi
constexpr double kArmijoShare = 1e-8;           // eta_phi
constexpr double kSlopeExponent = 2.3;          // s_phi
constexpr double kInfeasibilityExponent = 1.1;  // s_theta
constexpr double kShortestLengthShare = 0.05;   // gamma_alpha
constexpr double kCorrectionProgress = 0.99;    // kappa_soc
constexpr int kMaxStepCorrections = 4;          // p_max
constexpr double kLargestEstimate = 1e3;        // lambda_max
constexpr double kInfeasibilitySpan = 1e4;      // sets theta_min and theta_max

// A filter that has shortened this many steps in a row holds stale entries.
constexpr int kMaxStepsHeldByFilter = 5;

constexpr double kShortestLength = 1e-10;
constexpr double kErrorProgress = 1 - 1e-4;
constexpr std::size_t kRememberedErrors = 4;
constexpr double kHeldBarrierShare = 0.8;  // of the mean complementarity
constexpr double kMaxBarrierGrowth = 1e3;
constexpr double kSoftErrorProgress = 0.999;
constexpr double kMaxBoundaryFraction = 1 - 1e-8;

// The products of a shorter predictor's moves are no guide, and count for less.
constexpr double kShortPredictor = 0.1;

// For a free barrier. Near the tip of a cone the curvature has no bound, so iterates with curved rows stay
// central.
constexpr double kBoundaryFractionOfQp = 0.995;
constexpr double kBoundaryFractionWithCurves = 0.9;

}  // namespace

bool BarrierMethod::start(double barrier, bool is_adaptive) {
  is_adaptive_ = is_barrier_free_ = is_adaptive && !point_.distances.empty();
  free_boundary_fraction_ = form_.has_curved_rows() ? kBoundaryFractionWithCurves : kBoundaryFractionOfQp;
  recent_errors_.clear();
  set_barrier(barrier);
  max_barrier_ = kMaxBarrierGrowth * std::max(barrier, total_complementarity() /
                                                           static_cast<double>(point_.distances.size() + 1));
  max_infeasibility_ = kInfeasibilitySpan * std::max(1.0, point_.infeasibility);
  small_infeasibility_ = std::max(1.0, point_.infeasibility) / kInfeasibilitySpan;
  return resume();
}

bool BarrierMethod::resume() {
  kkt_.forget_convexification();
  steps_held_by_filter_ = 0;
  was_negligible_ = false;
  return newton_.linearize();
}

bool BarrierMethod::estimate_multipliers() {
  std::vector<double> estimate;
  if (form_.rows() == 0 || !newton_.estimate_multipliers(estimate) ||
      !(largest_magnitude(estimate) <= kLargestEstimate))
    return true;
  point_.row_multipliers = std::move(estimate);
  return newton_.linearize();
}

double BarrierMethod::total_complementarity() const {
  return std::transform_reduce(point_.distances.begin(), point_.distances.end(),
                               point_.bound_multipliers.begin(), 0.0);
}

bool BarrierMethod::advance(double min_barrier) {
  update_barrier(min_barrier);
  if (!newton_.factor()) return false;
  if (is_barrier_free_ && try_predictor_corrector(min_barrier)) return true;
  aim_at_barrier();
  newton_.find_step(targets_, point_.residuals, step_);
  if (search_line()) return true;
  if (!std::exchange(is_barrier_free_, false)) return try_lower_kkt_error();
  set_barrier(std::max(min_barrier,
                       kHeldBarrierShare * total_complementarity() / static_cast<double>(targets_.size())));
  return advance(min_barrier);
}

void BarrierMethod::set_barrier(double barrier) {
  barrier_ = barrier;
  filter_.clear();
}

bool BarrierMethod::has_progressed() {
  const double error = errors().worst();
  if (recent_errors_.size() == kRememberedErrors) {
    if (error > kErrorProgress * std::ranges::max(recent_errors_)) return false;
    recent_errors_.erase(recent_errors_.begin());
  }
  recent_errors_.push_back(error);
  return true;
}

void BarrierMethod::update_barrier(double min_barrier) {
  if (is_barrier_free_) {
    if (has_progressed()) return;
    is_barrier_free_ = false;
    const double mean = total_complementarity() / static_cast<double>(point_.distances.size());
    set_barrier(std::max(min_barrier, kHeldBarrierShare * mean));
    return;
  }
  while (barrier_ > min_barrier && (std::exchange(was_negligible_, false) ||
                                    newton_.errors(barrier_).worst() <= kSolvedErrorOverBarrier * barrier_)) {
    is_barrier_free_ = is_adaptive_ && has_progressed();
    if (is_barrier_free_) return;
    set_barrier(
        std::max(min_barrier, std::min(kBarrierDecline * barrier_, std::pow(barrier_, kBarrierExponent))));
  }
}

// Sets the barrier by how far a step without any would lower the complementarity, and tries the step that
// also makes up for the products of that step's moves.
bool BarrierMethod::try_predictor_corrector(double min_barrier) {
  const auto bounds = form_.bounds();
  targets_.assign(bounds.size(), 0);
  newton_.find_step(targets_, point_.residuals, step_);
  const double primal = std::min(step_.primal_reach, 1.0);
  const double dual = std::min(step_.dual_reach, 1.0);
  const auto move = [&](std::size_t k) { return bounds[k].sign * step_.variables[bounds[k].variable]; };
  double predicted = 0;
  for (std::size_t k = 0; k < bounds.size(); ++k)
    predicted += (point_.distances[k] + primal * move(k)) *
                 (point_.bound_multipliers[k] + dual * step_.bound_multipliers[k]);
  const double total = total_complementarity();
  const double share = std::min(predicted / total, 1.0);
  const double barrier = share * share * share * total / static_cast<double>(bounds.size());
  if (!std::isfinite(barrier)) return false;
  set_barrier(std::max(min_barrier, std::min(barrier, max_barrier_)));
  if (kkt_.convexification() > 0) return false;

  const double weight = std::min(primal, dual) < kShortPredictor ? primal * dual : 1;
  for (std::size_t k = 0; k < bounds.size(); ++k)
    targets_[k] = barrier_ - weight * move(k) * step_.bound_multipliers[k];
  newton_.find_step(targets_, point_.residuals, correction_);
  const double length = longest(correction_.primal_reach);
  const Merit merit = merit_along(correction_);
  if (!move_trial(correction_, length)) return false;
  const bool is_linear_enough = trial_.infeasibility <= std::max(point_.infeasibility, barrier_);
  return (is_linear_enough || accepts_trial(length, merit)) && take_trial(correction_, length);
}

void BarrierMethod::aim_at_barrier() { targets_.assign(form_.bounds().size(), barrier_); }

double BarrierMethod::barrier_function(const SlackPoint& point) const {
  return point.objective - barrier_ * sum_of_logarithms(point.distances);
}

BarrierMethod::Merit BarrierMethod::merit_along(const PrimalDualStep& step) const {
  const auto bounds = form_.bounds();
  double slope =
      std::transform_reduce(step.variables.begin(), step.variables.end(), newton_.gradient().begin(), 0.0);
  for (std::size_t k = 0; k < bounds.size(); ++k)
    slope -= barrier_ * bounds[k].sign * step.variables[bounds[k].variable] / point_.distances[k];
  return {barrier_function(point_), slope};
}

double BarrierMethod::longest(double reach) const {
  const double fraction = is_barrier_free_
                              ? free_boundary_fraction_
                              : std::clamp(1 - barrier_, kMinBoundaryFraction, kMaxBoundaryFraction);
  return std::min(1.0, fraction * reach);
}

bool BarrierMethod::is_negligible(const PrimalDualStep& step) const {
  for (std::size_t j = 0; j < step.variables.size(); ++j) {
    if (!(std::abs(step.variables[j]) <= 10 * kEpsilon * (1 + std::abs(point_.variables[j])))) return false;
  }
  return true;
}

bool BarrierMethod::search_line() {
  const Merit merit = merit_along(step_);
  if (!std::isfinite(merit.slope)) return false;
  const double first = longest(step_.primal_reach);
  was_negligible_ = is_negligible(step_);
  if (was_negligible_) return move_trial(step_, first) && take_trial(step_, first);

  // Below this length the linear models promise no acceptable point.
  const double infeasibility = point_.infeasibility;
  double shortest = kInfeasibilityMargin;
  if (merit.slope < 0) {
    shortest = std::min(shortest, kObjectiveMargin * infeasibility / -merit.slope);
    if (infeasibility <= small_infeasibility_) {
      shortest = std::min(
          shortest, std::pow(infeasibility, kInfeasibilityExponent) / std::pow(-merit.slope, kSlopeExponent));
    }
  }
  shortest = std::max(kShortestLengthShare * shortest, kShortestLength * first);

  was_held_by_filter_ = false;
  for (int halvings = 0; !counter_.should_stop(); ++halvings) {
    const double length = std::ldexp(first, -halvings);
    if (halvings > 0 && !(length >= shortest && length > 0)) break;
    if (!move_trial(step_, length)) continue;
    if (accepts_trial(length, merit)) {
      steps_held_by_filter_ = was_held_by_filter_ ? steps_held_by_filter_ + 1 : 0;
      if (steps_held_by_filter_ >= kMaxStepsHeldByFilter) {
        filter_.clear();
        steps_held_by_filter_ = 0;
      }
      return take_trial(step_, length);
    }
    if (halvings == 0 && trial_.infeasibility >= infeasibility && try_second_order_corrections(length, merit))
      return true;
  }
  return false;
}

// The curvature of the rows can spoil a good step, so it is aimed again at what the trial point has left.
bool BarrierMethod::try_second_order_corrections(double length, const Merit& merit) {
  corrected_residuals_ = point_.residuals;
  double corrected_length = length;
  for (int round = 0; round < kMaxStepCorrections && !counter_.should_stop(); ++round) {
    const double before = trial_.infeasibility;
    for (std::size_t i = 0; i < corrected_residuals_.size(); ++i)
      corrected_residuals_[i] = corrected_length * corrected_residuals_[i] + trial_.residuals[i];
    newton_.find_step(targets_, corrected_residuals_, correction_);
    corrected_length = longest(correction_.primal_reach);
    if (!move_trial(correction_, corrected_length)) return false;
    if (accepts_trial(length, merit)) return take_trial(correction_, corrected_length);
    if (trial_.infeasibility >= kCorrectionProgress * before) return false;
  }
  return false;
}

// Near a solution, rounding can hide the progress of the barrier function but not that of the equations.
bool BarrierMethod::try_lower_kkt_error() {
  const double length = std::min(longest(step_.primal_reach), longest(step_.dual_reach));
  if (counter_.should_stop() || !move_trial(step_, length)) return false;
  const auto total_error = [&] {
    const KktErrors errors = newton_.errors(barrier_);
    return errors.dual + errors.primal + errors.complementarity;
  };
  const double before = total_error();
  PrimalDualPoint saved = point_;
  if (take_trial(step_, length) && total_error() < kSoftErrorProgress * before) return true;
  point_ = std::move(saved);
  newton_.linearize();
  return false;
}

bool BarrierMethod::move_trial(const PrimalDualStep& step, double length) {
  return form_.move(point_, step.variables, length, trial_) && trial_.infeasibility <= max_infeasibility_;
}

// A nearly feasible point with a clear descent must lower the barrier function. Any other may lower the
// infeasibility instead, and is then barred for good.
bool BarrierMethod::accepts_trial(double length, const Merit& merit) {
  const double infeasibility = point_.infeasibility;
  const double value = barrier_function(trial_);
  const double rise = value - merit.value - 10 * kEpsilon * std::abs(merit.value);
  const bool is_descent = merit.slope < 0 && length * std::pow(-merit.slope, kSlopeExponent) >
                                                 std::pow(infeasibility, kInfeasibilityExponent);
  const bool meets_armijo = rise <= kArmijoShare * length * merit.slope;
  const bool improves = is_descent && infeasibility <= small_infeasibility_
                            ? meets_armijo
                            : trial_.infeasibility < (1 - kInfeasibilityMargin) * infeasibility ||
                                  rise <= -kObjectiveMargin * infeasibility;
  if (!improves || !std::isfinite(value)) {
    was_held_by_filter_ = false;
    return false;
  }
  if (!filter_.accepts(trial_.infeasibility, value)) {
    was_held_by_filter_ = true;
    return false;
  }
  if (!is_descent || !meets_armijo)
    filter_.add((1 - kInfeasibilityMargin) * infeasibility, merit.value - kObjectiveMargin * infeasibility);
  return true;
}

bool BarrierMethod::take_trial(const PrimalDualStep& step, double length) {
  std::swap(static_cast<SlackPoint&>(point_), trial_);
  last_length_ = length;
  const double dual_length = longest(step.dual_reach);
  for (std::size_t i = 0; i < form_.rows(); ++i)
    point_.row_multipliers[i] += length * step.row_multipliers[i];
  point_.move_bound_multipliers(step, dual_length, barrier_);
  return newton_.linearize();
}

void BarrierMethod::bar_point() {
  filter_.add((1 - kInfeasibilityMargin) * point_.infeasibility,
              barrier_function(point_) - kObjectiveMargin * point_.infeasibility);
}

bool BarrierMethod::filter_accepts(const SlackPoint& other) const {
  return filter_.accepts(other.infeasibility, barrier_function(other));
}

}  // namespace maingo::detail
