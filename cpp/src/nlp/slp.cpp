#include "nlp/slp.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "nlp/projector.hpp"
#include "nlp/work_units.hpp"

namespace maingo::detail {
namespace {

// The first trust radius is a fraction of the variable's range, and at most a multiple of its magnitude.
constexpr double kFirstRangeShare = 0.25;
constexpr double kFirstSizeMultiple = 2;
constexpr double kShrinkage = 0.25;
constexpr double kOscillationShrinkage = 0.5;
constexpr double kGrowth = 2;
constexpr double kAtRadius = 0.99;

// The fractions of the predicted decrease that a step must achieve to be taken, and for the radii to grow.
constexpr double kSufficientGain = 0.05;
constexpr double kGoodGain = 0.5;
constexpr double kNegligiblePrediction = 1e-9;  // relative to the objective's size

// A penalty must exceed its row's multiplier for the penalty function to be exact. It decreases slowly
// (Powell, 1978).
constexpr double kPenaltyOverMultiplier = 4;
constexpr double kPenaltyMemory = 0.5;
constexpr double kFirstPenaltyOverMinimum = 1e5;
constexpr double kMinPenaltyShare = 1e-2;
constexpr double kMaxPenaltyOverMinimum = 1e11;

// A step violates curved rows by the square of its length, so the last iterations shorten it.
constexpr std::int64_t kClosingIterations = 12;
constexpr std::int64_t kClosingWorkFactor = 2;  // on the limit at which they begin

// The search gives up after this many steps that leave the linearised rows violated, unless the total
// violation falls to kRestorationProgress of its lowest value.
constexpr int kMaxInfeasibleSteps = 25;
constexpr double kRestorationProgress = 0.9;

double sum_of(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

}  // namespace

void Slp::solve(NonlinearProgram& nlp, const NlpPoint& start, const NlpLimits& limits,
                std::optional<std::int64_t> work, NlpSolution& solution) {
  nlp_ = &nlp;
  tolerance_ = limits.feasibility_tolerance;
  point_ = start;
  prepare();
  if (work) solver_->limit_work(kClosingWorkFactor * *work);
  State state = State::running;
  std::int64_t last = limits.iterations;
  while (true) {
    if (point_.worst_violation <= tolerance_ && point_.objective < best_.objective) best_ = point_;
    if (state != State::running || solution.iterations >= last || nlp.should_stop()) break;
    if (work && solver_->work() > *work) last = std::min(last, solution.iterations + kClosingIterations);
    state = iterate(last - solution.iterations++ <= kClosingIterations);
  }
  solution.converged = state == State::converged;
  solution.x = solution.converged || best_.objective == kInfinity ? point_.x : best_.x;
  if (solution.converged) solution.multipliers = multipliers_;
}

void Slp::prepare() {
  const std::size_t variables = point_.x.size();
  const std::size_t rows = point_.constraints.size();
  // A new solver, since the last program had other rows.
  solver_.emplace(options_, watch_);
  gradient_.resize(variables);
  jacobian_.resize(nlp_->jacobian_pattern().rows.size());
  radii_.resize(variables);
  for (std::size_t j = 0; j < variables; ++j) {
    radii_[j] = std::min(kFirstRangeShare * (nlp_->upper()[j] - nlp_->lower()[j]),
                         kFirstSizeMultiple * std::max(1.0, std::abs(point_.x[j])));
  }
  last_step_.assign(variables, 0);
  penalties_.clear();
  multipliers_.assign(rows, 0);
  best_.objective = lowest_violation_ = kInfinity;
  futile_steps_ = 0;
  first_scale_ = 0;
}

Slp::State Slp::iterate(bool is_closing) {
  if (!nlp_->derivatives(point_.x, gradient_, jacobian_)) return State::failed;
  if (first_scale_ == 0) first_scale_ = objective_scale();
  bound_penalties();
  load_lp(point_.constraints);
  if (!solve_lp()) return State::failed;
  for (std::size_t i = 0; i < multipliers_.size(); ++i)
    multipliers_[i] = -first_scale_ * solver_->multipliers()[i];
  raise_penalties();
  const double predicted = merit(point_) - modelled_merit();
  const bool leaves_violation =
      std::ranges::any_of(residuals(), [&](double rest) { return rest > tolerance_; });
  if (point_.worst_violation <= tolerance_ &&
      predicted <= kNegligiblePrediction * std::max(first_scale_, std::abs(point_.objective)))
    return is_closing ? State::failed : State::converged;  // the small radii may be the cause

  if (try_step(predicted)) {
    adapt_radii((!is_closing || leaves_violation) && merit(point_) - merit(trial_) >= kGoodGain * predicted);
    std::swap(point_, trial_);
    if (is_closing && !leaves_violation) scale_radii(kShrinkage);
  } else {
    scale_radii(kShrinkage);
  }
  if (!leaves_violation) lower_penalties();

  const double total = sum_of(point_.violations);
  if (!leaves_violation || total < kRestorationProgress * lowest_violation_) {
    lowest_violation_ = total;
    futile_steps_ = 0;
  }
  return point_.has_diverged() || ++futile_steps_ > kMaxInfeasibleSteps ? State::failed : State::running;
}

// An objective that is small throughout is still minimised to its own relative accuracy.
double Slp::objective_scale() const {
  double reach = 0;
  for (std::size_t j = 0; j < radii_.size(); ++j) reach += std::abs(gradient_[j]) * radii_[j];
  return reach > 0 ? std::min(reach, 1.0) : 1;
}

void Slp::bound_penalties() {
  const SparsityPattern& pattern = nlp_->jacobian_pattern();
  double slope = 0;
  for (const double component : gradient_) slope = std::max(slope, std::abs(component));
  min_penalties_.assign(point_.constraints.size(), 0);
  for (std::size_t k = 0; k < jacobian_.size(); ++k)
    min_penalties_[pattern.rows[k]] = std::max(min_penalties_[pattern.rows[k]], std::abs(jacobian_[k]));
  for (double& penalty : min_penalties_)
    penalty = kMinPenaltyShare * (slope > 0 ? slope : 1) / std::max(penalty, 1.0);
  const bool is_first = penalties_.empty();
  penalties_.resize(min_penalties_.size());
  for (std::size_t i = 0; i < penalties_.size(); ++i) {
    penalties_[i] = std::clamp(penalties_[i], (is_first ? kFirstPenaltyOverMinimum : 1) * min_penalties_[i],
                               kMaxPenaltyOverMinimum * min_penalties_[i]);
  }
}

// No row's violation may grow, so one column per row is enough to keep the LP feasible.
void Slp::load_lp(std::span<const double> constraints) {
  const std::size_t variables = point_.x.size();
  lp_.cost = gradient_;
  lp_.column_lower.resize(variables);
  lp_.column_upper.resize(variables);
  for (std::size_t j = 0; j < variables; ++j) {
    lp_.column_lower[j] = std::max(nlp_->lower()[j] - point_.x[j], -radii_[j]);
    lp_.column_upper[j] = std::min(nlp_->upper()[j] - point_.x[j], radii_[j]);
  }
  lp_.truncate(0);
  ++version_;
  const SparsityPattern& pattern = nlp_->jacobian_pattern();
  for (std::size_t i = 0, k = 0; i < constraints.size(); ++i) {
    for (; k < jacobian_.size() && std::cmp_equal(pattern.rows[k], i); ++k) {
      if (jacobian_[k] == 0) continue;
      lp_.column_index.push_back(pattern.columns[k]);
      lp_.value.push_back(jacobian_[k]);
    }
    const double lower = nlp_->constraint_lower()[i] - constraints[i];
    const double upper = nlp_->constraint_upper()[i] - constraints[i];
    lp_.column_index.push_back(static_cast<std::int32_t>(variables + i));
    lp_.value.push_back(lower > 0 ? 1 : -1);
    // A penalty on a fixed column would come back as the row's multiplier, and so raise itself.
    const double room = violation(*nlp_, i, constraints[i]);
    const bool has_room = room > kPolishedShare * tolerance_;
    lp_.cost.push_back(has_room ? penalties_[i] : 0);
    lp_.column_lower.push_back(0);
    lp_.column_upper.push_back(has_room ? room : 0);
    lp_.end_row(lower, upper, 0, i, version_);
  }
  for (double& cost : lp_.cost) cost /= first_scale_;  // or it may fall below the solver's tolerance
}

bool Slp::solve_lp() {
  const std::int64_t before = solver_->work();
  solver_->solve(lp_, kInfinity);
  counter_.add((solver_->work() - before) / kNanosecondsPerOperation);
  if (!solver_->is_point_feasible() || solver_->multipliers().size() != lp_.rows()) return false;
  lp_point_.assign(solver_->point().begin(), solver_->point().end());
  return true;
}

void Slp::raise_penalties() {
  for (std::size_t i = 0; i < penalties_.size(); ++i)
    penalties_[i] = std::max(penalties_[i], kPenaltyOverMultiplier * std::abs(multipliers_[i]));
}

void Slp::lower_penalties() {
  for (std::size_t i = 0; i < penalties_.size(); ++i)
    penalties_[i] =
        std::lerp(kPenaltyOverMultiplier * std::abs(multipliers_[i]), penalties_[i], kPenaltyMemory);
}

double Slp::merit(const NlpPoint& point) const {
  return std::inner_product(penalties_.begin(), penalties_.end(), point.violations.begin(), point.objective);
}

double Slp::modelled_merit() const {
  return std::inner_product(gradient_.begin(), gradient_.end(), step().begin(), point_.objective) +
         std::inner_product(penalties_.begin(), penalties_.end(), residuals().begin(), 0.0);
}

// A step that fails through the rows' curvature gets a second-order correction: the LP is solved again with
// each row shifted by its linearisation error (Fletcher, 1982).
bool Slp::try_step(double predicted) {
  const auto suffices = [&] { return merit(point_) - merit(trial_) >= kSufficientGain * predicted; };
  if (!trial_.evaluate_at(*nlp_, point_.x, 1, step())) return false;
  if (suffices()) return true;
  if (trial_.worst_violation <= tolerance_) return false;
  const SparsityPattern& pattern = nlp_->jacobian_pattern();
  corrected_ = trial_.constraints;
  for (std::size_t k = 0; k < jacobian_.size(); ++k)
    corrected_[pattern.rows[k]] -= jacobian_[k] * step()[pattern.columns[k]];
  load_lp(corrected_);
  return solve_lp() && trial_.evaluate_at(*nlp_, point_.x, 1, step()) && suffices();
}

// A variable at its radius that reverses direction has passed its optimum, so the radius shrinks. Otherwise
// it may grow.
void Slp::adapt_radii(bool may_grow) {
  for (std::size_t j = 0; j < radii_.size(); ++j) {
    const double move = step()[j];
    if (std::abs(move) < kAtRadius * radii_[j]) continue;
    if (move * last_step_[j] < 0) {
      radii_[j] *= kOscillationShrinkage;
    } else if (may_grow) {
      radii_[j] *= kGrowth;
    }
  }
  last_step_.assign(step().begin(), step().end());
}

void Slp::scale_radii(double factor) {
  for (double& radius : radii_) radius *= factor;
}

}  // namespace maingo::detail
