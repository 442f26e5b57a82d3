#include "nlp/restoration.hpp"

#include <algorithm>
#include <cmath>

#include "interval/interval.hpp"
#include "nlp/vector_ops.hpp"

namespace maingo::detail {
namespace {

// The barrier terms add up to this share of the squares, so both vanish together.
constexpr double kBarrierShareOfSquares = 0.03;

// The damping is a factor times the mean square (Fan and Yuan, 2005).
constexpr double kFirstDampingFactor = 1;
constexpr Interval kDampingFactors{1e-6, 1e6};
constexpr double kDampingFactorDecline = 0.2;
constexpr double kDampingFactorRise = 4;

constexpr double kRestorationBoundaryFraction = 0.99;
constexpr double kSufficientDescent = 1e-4;
constexpr int kMaxHalvings = 20;
constexpr double kLongStep = 0.3;
constexpr double kSmallestSize = 1e-2;  // of a variable with a narrow range

// It has stalled if so many steps together leave more than this share of the squares.
constexpr std::size_t kStallSteps = 10;
constexpr double kStallShare = 0.9;

}  // namespace

bool Restoration::start(const SlackPoint& from) {
  static_cast<SlackPoint&>(point_) = from;
  point_.row_multipliers.assign(form_.rows(), 0);
  point_.bound_multipliers.assign(from.distances.size(), 0);
  if (!newton_.linearize()) return false;
  weigh();
  damping_factor_ = kFirstDampingFactor;
  history_.assign(1, 1);
  barrier_ = kBarrierShareOfSquares * squares(point_) / static_cast<double>(from.distances.size() + 1);
  for (std::size_t k = 0; k < from.distances.size(); ++k)
    point_.bound_multipliers[k] = barrier_ / from.distances[k];
  return barrier_ > 0;
}

// A row's unit is what it changes by if its variables change by their sizes, or its residual if that is more.
void Restoration::weigh() {
  const NonlinearProgram& nlp = form_.program();
  sizes_.resize(form_.program_size());
  for (std::size_t j = 0; j < sizes_.size(); ++j)
    sizes_[j] = std::min(std::max(1.0, std::abs(point_.variables[j])),
                         std::max(nlp.upper()[j] - nlp.lower()[j], kSmallestSize));
  variances_.assign(form_.rows(), kEpsilon);
  const SparsityPattern& pattern = form_.program().jacobian_pattern();
  const auto jacobian = newton_.jacobian();
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const double change = jacobian[k] * sizes_[pattern.columns[k]];
    variances_[pattern.rows[k]] += change * change;
  }
  for (std::size_t i = 0; i < variances_.size(); ++i)
    variances_[i] += point_.residuals[i] * point_.residuals[i];
}

double Restoration::squares(const SlackPoint& point) const {
  double sum = 0;
  for (std::size_t i = 0; i < variances_.size(); ++i)
    sum += point.residuals[i] * point.residuals[i] / variances_[i];
  return sum / 2;
}

double Restoration::merit(const SlackPoint& point) const {
  return squares(point) - barrier_ * sum_of_logarithms(point.distances);
}

// The step's multiplier of a row is its linearised residual over its variance.
double Restoration::slope() const {
  double sum = 0;
  for (std::size_t i = 0; i < variances_.size(); ++i)
    sum += point_.residuals[i] * (step_.row_multipliers[i] - point_.residuals[i] / variances_[i]);
  const auto bounds = form_.bounds();
  for (std::size_t k = 0; k < bounds.size(); ++k)
    sum -= barrier_ * bounds[k].sign * step_.variables[bounds[k].variable] / point_.distances[k];
  return sum;
}

bool Restoration::advance() {
  weigh();
  const double present = squares(point_);
  if (history_.size() > kStallSteps &&
      history_.back() > kStallShare * history_[history_.size() - 1 - kStallSteps])
    return false;
  barrier_ =
      std::min(barrier_, kBarrierShareOfSquares * present / static_cast<double>(point_.distances.size() + 1));
  damping_.resize(sizes_.size());
  for (std::size_t j = 0; j < sizes_.size(); ++j)
    damping_[j] = damping_factor_ * present / static_cast<double>(form_.rows()) / (sizes_[j] * sizes_[j]);
  if (!newton_.factor_least_squares(damping_, variances_)) return false;
  targets_.assign(point_.distances.size(), barrier_);
  newton_.find_step(targets_, point_.residuals, step_);
  const double length = search_line();
  if (length == 0) return false;
  std::swap(static_cast<SlackPoint&>(point_), trial_);
  point_.move_bound_multipliers(step_, std::min(1.0, kRestorationBoundaryFraction * step_.dual_reach),
                                barrier_);
  history_.push_back(history_.back() * squares(point_) / present);
  return newton_.linearize();
}

// Returns the length of the step to the trial point, or 0. The damping follows how well the step has done.
double Restoration::search_line() {
  const double first = std::min(1.0, kRestorationBoundaryFraction * step_.primal_reach);
  const double before = merit(point_);
  const double descent = std::min(slope(), 0.0);
  double length = first;
  for (int halvings = 0; halvings < kMaxHalvings && !counter_.should_stop(); ++halvings, length /= 2) {
    if (!form_.move(point_, step_.variables, length, trial_) ||
        !(merit(trial_) <= before + kSufficientDescent * length * descent))
      continue;
    if (halvings > 0) damping_factor_ *= kDampingFactorRise;
    if (halvings == 0 && length > kLongStep) damping_factor_ *= kDampingFactorDecline;
    damping_factor_ = kDampingFactors.clamp(damping_factor_);
    return length;
  }
  return 0;
}

}  // namespace maingo::detail
