#include "nlp/sqp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/start_points.hpp"

namespace maingo::detail {
namespace {

// Relative to the objective's size: a predicted gain that ends the search, and an actual gain that counts
// as none. The second ends searches at kinks, where predictions stay large.
constexpr double kNegligibleGain = 1e-10;
constexpr double kStalledGain = 1e-8;
constexpr int kMostStalledSteps = 3;

// The inverse of the damping is about the longest scaled step that a flat model takes.
constexpr double kFirstDamping = 1e-2;
constexpr double kLeastDamping = 1e-8;
constexpr double kMostDamping = 1e3;
constexpr double kDampingRelief = 0.1;
constexpr double kMostDampingRise = 10;
// After a short step the damping is at least this over the length taken.
constexpr double kDampingPerLength = 0.01;

// Relative to the objective's scale: the multipliers that show nearly inconsistent rows, and the first price
// of a violation. The price rises when the search comes to rest on a violation.
constexpr double kLargestMultiplier = 1e6;
constexpr double kFirstPrice = 1e3;
constexpr double kPriceRise = 1e3;
constexpr int kMostPriceRises = 1;

// A step is troubled if it is elastic or cut below this share. The search gives up after this many of them
// during which the violation does not fall to that share of its least value.
constexpr double kShortStep = 0.1;
constexpr int kMostFutileSteps = 8;
constexpr double kViolationProgress = 0.9;

// A step cut below this share shows that the linearised rows mislead.
constexpr double kMisledStep = 1e-2;

// In scaled variables: a step lost in rounding, and the push off a saddle point.
constexpr double kNegligibleStep = 1e-11;
constexpr double kNudge = 1e-2;

// An elastic step that promises less than this share of the penalty leads nowhere.
constexpr double kHopelessGain = 1e-4;

// An iterate is worth falling back on if it is feasible to this share of the tolerance.
constexpr double kKeptShare = 1e-2;

// An iterate this large is on its way to infinity.
constexpr double kDiverged = 1e20;

}  // namespace

void Sqp::solve(NonlinearProgram& nlp, const NlpPoint& start, const NlpLimits& limits, bool exact_hessian,
                NlpSolution& solution) {
  nlp_ = &nlp;
  tolerance_ = limits.feasibility_tolerance;
  point_ = start;
  progress_ = {.damping = kFirstDamping};
  best_.objective = kInfinity;
  multipliers_.assign(point_.constraints.size(), 0);
  prices_.clear();
  line_.forget_weights(multipliers_.size());
  curvature_.restart(exact_hessian);
  keep_if_best();

  Verdict verdict = Verdict::go_on;
  while (verdict == Verdict::go_on && solution.iterations < limits.iterations && !effort_.should_stop()) {
    ++solution.iterations;
    verdict = iterate();
    keep_if_best();
  }
  projector_.polish(nlp, tolerance_, point_);
  report(verdict == Verdict::converged, solution);
}

Sqp::Verdict Sqp::iterate() {
  if (!model_.linearize(point_)) return Verdict::stuck;
  if (progress_.first_scale == 0) progress_.first_scale = model_.objective_scale();
  model_.set_hessian(curvature_.arrive(*nlp_, model_, point_.x, multipliers_));
  if (!find_step()) return Verdict::stuck;

  const double predicted = line_.prepare(*nlp_, model_, point_, prices_);
  const bool is_feasible = point_.worst_violation <= tolerance_;
  if (model_.scaled_length() <= kNegligibleStep ||
      (is_feasible && predicted <= kNegligibleGain * objective_size())) {
    // Damping alone must not pass for convergence.
    const bool is_held_back = damping() * model_.squared_scaled_length() > predicted / 2 && predicted > 0;
    if (!is_held_back || progress_.damping <= kLeastDamping) return at_stationary_point();
    progress_.damping = kLeastDamping;
    return Verdict::go_on;
  }
  if (is_elastic() && !is_feasible && predicted <= kHopelessGain * (line_.merit(point_) - point_.objective)) {
    return at_stationary_point();
  }
  const double length = line_.search(*nlp_, model_, point_, trial_);
  return length > 0 ? accept(length) : after_failed_search();
}

bool Sqp::find_step() {
  const double scale = std::max(model_.objective_scale(), model_.largest_curvature());
  if (!std::exchange(progress_.wants_elastic, false)) {
    const bool was_elastic = is_elastic();
    if (was_elastic) {
      prices_.clear();
      line_.forget_weights(multipliers_.size());
    }
    if (model_.find_step(damping())) {
      double largest = 0;
      for (std::size_t i = 0; i < multipliers_.size(); ++i) {
        if (!nlp_->is_linear(i))
          largest = std::max(largest, std::abs(model_.multipliers()[i]) * model_.row_scale(i));
      }
      if (largest <= std::max(kLargestMultiplier * scale, progress_.price_level)) return true;
    }
    if (effort_.should_stop()) return false;
  }
  if (!is_elastic()) set_prices(std::max(progress_.price_level, kFirstPrice * model_.objective_scale()));
  if (!model_.find_step(damping(), prices_)) return false;
  progress_.wants_elastic = step_leaves_violation();
  return true;
}

void Sqp::set_prices(double level) {
  progress_.price_level = level;
  prices_.resize(multipliers_.size());
  for (std::size_t i = 0; i < prices_.size(); ++i) prices_[i] = level / violation_unit(model_, i);
}

bool Sqp::step_leaves_violation() const {
  for (std::size_t i = 0; i < multipliers_.size(); ++i) {
    const double linearized = point_.constraints[i] + model_.jacobian()[i].dot(model_.step().data());
    if (violation(*nlp_, i, linearized) > tolerance_) return true;
  }
  return false;
}

double Sqp::damping() const {
  return progress_.damping * (is_elastic() ? progress_.price_level : model_.objective_scale());
}

// An objective that is small throughout is still minimised to its own relative accuracy.
double Sqp::objective_size() const {
  return std::max(std::abs(point_.objective), std::min(1.0, progress_.first_scale));
}

Sqp::Verdict Sqp::at_stationary_point() {
  if (is_elastic() && step_leaves_violation()) {
    if (progress_.price_rises < kMostPriceRises &&
        progress_.price_level < kFirstPrice * kPriceRise * model_.objective_scale()) {
      ++progress_.price_rises;
      set_prices(progress_.price_level * kPriceRise);
      return Verdict::go_on;
    }
    return nudge() ? Verdict::go_on : Verdict::stuck;
  }
  // The last step gains little in value, but many digits in the point.
  if (trial_.evaluate_at(*nlp_, point_.x, 1, model_.step()) &&
      line_.merit(trial_) <= line_.merit(point_) + kNegligibleGain * objective_size()) {
    std::swap(point_, trial_);
  }
  multipliers_.assign(model_.multipliers().begin(), model_.multipliers().end());
  return !model_.null_space_is_convex() && nudge() ? Verdict::go_on : Verdict::converged;
}

Sqp::Verdict Sqp::after_failed_search() {
  if (point_.worst_violation <= tolerance_)
    return effort_.should_stop() ? Verdict::stuck : Verdict::converged;
  if (is_elastic()) return nudge() ? Verdict::go_on : Verdict::stuck;
  progress_.wants_elastic = true;
  return Verdict::go_on;
}

Sqp::Verdict Sqp::accept(double length) {
  const double gain = line_.merit(point_) - line_.merit(trial_);
  for (std::size_t i = 0; i < multipliers_.size(); ++i) {
    multipliers_[i] = std::lerp(multipliers_[i], model_.multipliers()[i], length);
  }
  curvature_.leave(model_, point_.x, trial_.x, multipliers_);
  std::swap(point_, trial_);
  if (largest_magnitude(point_.x) > kDiverged) return Verdict::stuck;

  double& damping = progress_.damping;
  if (length == 1) {
    damping *= kDampingRelief;
  } else if (curvature_.is_exact()) {
    damping = damping * std::min(1 / length, kMostDampingRise);
    if (length < kShortStep)
      damping = std::max(damping, kDampingPerLength / (length * model_.scaled_length()));
  }
  damping = std::clamp(damping, kLeastDamping, kMostDamping);

  if (point_.worst_violation <= tolerance_) {
    progress_.least_violation = kInfinity;
    progress_.stalled_steps = gain <= kStalledGain * objective_size() ? progress_.stalled_steps + 1 : 0;
    return progress_.stalled_steps < kMostStalledSteps ? Verdict::go_on : Verdict::converged;
  }
  if (length < kMisledStep) progress_.wants_elastic = true;
  double total = 0;
  for (const double amount : point_.violations) total += amount;
  if (total < kViolationProgress * progress_.least_violation) {
    progress_.least_violation = total;
    progress_.futile_steps = 0;
  } else if (is_elastic() || length < kShortStep) {
    ++progress_.futile_steps;
  }
  return progress_.futile_steps < kMostFutileSteps ? Verdict::go_on : Verdict::stuck;
}

// Symmetric starts, such as the origin, are often saddle points of the objective or of the violation.
bool Sqp::nudge() {
  if (std::exchange(progress_.was_nudged, true)) return false;
  keep_if_best();
  StartPoints random(1);
  trial_.x.resize(point_.x.size());
  for (std::size_t j = 0; j < point_.x.size(); ++j) {
    const double reach = kNudge * model_.variable_scales()[j];
    const Interval near =
        intersect({point_.x[j] - reach, point_.x[j] + reach}, {nlp_->lower()[j], nlp_->upper()[j]});
    random.draw({&near, 1}, {&trial_.x[j], 1});
  }
  if (!projector_.repair_start(*nlp_, tolerance_, trial_)) return false;
  std::swap(point_, trial_);
  progress_.wants_elastic = false;
  return true;
}

void Sqp::keep_if_best() {
  if (point_.worst_violation <= kKeptShare * tolerance_ && point_.objective < best_.objective) best_ = point_;
}

void Sqp::report(bool converged, NlpSolution& solution) {
  const bool is_feasible = point_.worst_violation <= tolerance_;
  solution.converged = converged && is_feasible;
  const bool prefers_best =
      !solution.converged && best_.objective < (is_feasible ? point_.objective : kInfinity);
  solution.x = prefers_best ? best_.x : point_.x;
  if (solution.converged) solution.multipliers = multipliers_;
}

}  // namespace maingo::detail
