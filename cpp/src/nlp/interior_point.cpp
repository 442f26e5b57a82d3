#include "nlp/interior_point.hpp"

#include <algorithm>
#include <cmath>

#include "interval/interval.hpp"
#include "nlp/vector_ops.hpp"

namespace maingo::detail {
namespace {

// Shares of the feasibility tolerance: by which inequalities are widened, and which a solution aims at.
constexpr double kInteriorShare = 1e-3;
constexpr double kAimedShare = 1e-2;

// The start lies this far inside its bounds, for each unit of the barrier parameter.
constexpr double kPushPerBarrier = 0.1;
constexpr double kMaxPush = 0.01;
constexpr double kLargestFirstMultiplier = 10;

// A convex program starts well inside, since it has no basin to stay in.
constexpr double kConvexPush = 0.3;
constexpr double kConvexSlackPush = 1;

constexpr double kSmallestBarrier = 1e-13;

// A search that rounding keeps from its accuracy ends after some steps within a multiple of it.
constexpr double kAcceptableErrorFactor = 100;
constexpr int kAcceptableSteps = 8;

// After this many steps in a row that the bounds or the line search have cut below the length, the search
// counts as jammed.
constexpr double kJammedLength = 0.05;
constexpr int kJammedSteps = 8;

// Where rows depend on one another, the multipliers can grow without bound. Their curvature then keeps every
// step short.
constexpr double kDegenerateMultipliers = 1e3;
constexpr int kMaxDegenerateSteps = 25;

// A convex search ends after so many steps that have not raised its bound by this share.
constexpr double kMinBoundGain = 1e-7;
constexpr int kStepsWithoutGain = 30;
constexpr int kStepsWithoutGainAtNarrowGap = 10;
constexpr double kNarrowGap = 1e-3;

constexpr double kLargestRestartMultiplier = 1e3;
constexpr double kRestoredShare = 0.01;  // of the infeasibility
constexpr double kPartlyRestoredShare = 0.5;
constexpr double kDivergedIterate = 1e20;

}  // namespace

BarrierEnd InteriorPoint::solve(NonlinearProgram& nlp, std::span<const double> start, const NlpLimits& limits,
                                const BarrierSettings& settings, NlpSolution& solution) {
  nlp_ = &nlp;
  limits_ = limits;
  settings_ = settings;
  iterations_ = 0;
  first_work_ = counter_.work();
  dual_ = {};
  steps_without_gain_ = 0;
  best_objective_ = kInfinity;
  if (!kkt_.attach(nlp)) return counter_.should_stop() ? BarrierEnd::failed : BarrierEnd::too_dense;
  if (!begin(start)) return BarrierEnd::undefined;
  const BarrierEnd end = iterate();
  solution.converged = end == BarrierEnd::converged;
  solution.iterations = iterations_;
  solution.x = solution.converged || !has_feasible_point() ? present_point() : best_;
  if (solution.converged) solution.multipliers = present_multipliers();
  if (solution.converged && settings.is_convex)
    dual_ = {solution.x, solution.multipliers, regular_.point().objective, 0};
  return end;
}

std::vector<double> InteriorPoint::present_point() const {
  const auto x = std::span(regular_.point().variables).first(form_.program_size());
  return {x.begin(), x.end()};
}

std::vector<double> InteriorPoint::present_multipliers() const {
  std::vector<double> multipliers = regular_.point().row_multipliers;
  for (std::size_t i = 0; i < multipliers.size(); ++i)
    multipliers[i] *= form_.row_scale(i) / form_.objective_scale();
  return multipliers;
}

// A bound needs no feasible point, which degenerate rows can keep out of reach.
bool InteriorPoint::has_bound_stalled() {
  const double bound = regular_.lagrangian_bound();
  const double size = std::max(std::abs(regular_.point().objective), std::min(1.0, form_.objective_scale()));
  steps_without_gain_ = bound > dual_.bound + kMinBoundGain * size ? 0 : steps_without_gain_ + 1;
  if (bound > dual_.bound)
    dual_ = {present_point(), present_multipliers(), bound,
             std::abs(regular_.point().objective - bound) / size};
  return steps_without_gain_ > (dual_.gap < kNarrowGap ? kStepsWithoutGainAtNarrowGap : kStepsWithoutGain);
}

// Pushing the start inside its bounds may take it out of the domain, and then a shorter push is tried.
bool InteriorPoint::begin(std::span<const double> start) {
  constexpr int kPushes = 4;
  constexpr double kPushDecline = 1e-3;
  PrimalDualPoint& point = regular_.point();
  const double slack_push =
      settings_.is_convex ? kConvexSlackPush : std::min(kPushPerBarrier * settings_.first_barrier, kMaxPush);
  double push = settings_.is_convex ? kConvexPush : slack_push;
  for (int attempt = 0; attempt < kPushes && !counter_.should_stop(); ++attempt, push *= kPushDecline) {
    point.variables.assign(start.begin(), start.end());
    SlackForm::push_inside(*nlp_, push, point.variables);
    if (!form_.attach(*nlp_, point.variables, kInteriorShare * limits_.feasibility_tolerance,
                      !settings_.is_convex) ||
        !form_.complete(point, slack_push))
      continue;
    start_multipliers();
    return regular_.start(settings_.first_barrier, settings_.is_convex) &&
           (!settings_.multipliers.empty() || regular_.estimate_multipliers());
  }
  return false;
}

void InteriorPoint::start_multipliers() {
  PrimalDualPoint& point = regular_.point();
  point.row_multipliers.assign(form_.rows(), 0);
  point.bound_multipliers.clear();
  for (const double distance : point.distances)
    point.bound_multipliers.push_back(
        settings_.is_convex ? 1 : std::min(kLargestFirstMultiplier, settings_.first_barrier / distance));
  for (std::size_t i = 0; i < settings_.multipliers.size(); ++i)
    point.row_multipliers[i] = settings_.multipliers[i] * form_.objective_scale() / form_.row_scale(i);
}

BarrierEnd InteriorPoint::iterate() {
  const PrimalDualPoint& point = regular_.point();
  const double tolerance = limits_.feasibility_tolerance;
  int acceptable_steps = 0;
  int short_steps = 0;
  int degenerate_steps = 0;
  while (true) {
    keep_if_best(point);
    const bool is_feasible = point.worst_violation <= kAimedShare * tolerance;
    if (is_feasible && is_optimal(settings_.accuracy)) return BarrierEnd::converged;
    const bool is_acceptable =
        point.worst_violation <= tolerance && is_optimal(kAcceptableErrorFactor * settings_.accuracy);
    acceptable_steps = is_acceptable ? acceptable_steps + 1 : 0;
    if (acceptable_steps > kAcceptableSteps) return BarrierEnd::converged;
    if (settings_.is_convex && has_bound_stalled()) return BarrierEnd::failed;
    if (degenerate_steps > kMaxDegenerateSteps) return BarrierEnd::degenerate;
    if (!may_go_on() || largest_magnitude(point.variables) > kDivergedIterate) return BarrierEnd::failed;
    if (short_steps < kJammedSteps && regular_.advance(min_barrier())) {
      short_steps =
          regular_.last_length() < kJammedLength && point.worst_violation > tolerance ? short_steps + 1 : 0;
      const bool is_degenerate =
          kkt_.convexification() > 0 && regular_.multiplier_scale() > kDegenerateMultipliers;
      degenerate_steps = is_degenerate ? degenerate_steps + 1 : 0;
      continue;
    }
    short_steps = 0;
    if (is_acceptable) return BarrierEnd::converged;
    if (is_feasible || !restore(kRestoredShare)) return BarrierEnd::failed;
  }
}

bool InteriorPoint::may_go_on() {
  if (iterations_ >= limits_.iterations || counter_.work() - first_work_ > settings_.max_work ||
      counter_.should_stop())
    return false;
  ++iterations_;
  return true;
}

// The total complementarity estimates what the barrier adds to the objective.
bool InteriorPoint::is_optimal(double accuracy) const {
  const KktErrors errors = regular_.errors();
  const double size = std::max(std::abs(regular_.point().objective), std::min(1.0, form_.objective_scale()));
  return errors.dual <= accuracy && (regular_.total_complementarity() <= accuracy * size ||
                                     errors.complementarity <= 10 * kSmallestBarrier);
}

double InteriorPoint::min_barrier() const {
  const double size = std::max(std::abs(regular_.point().objective), std::min(1.0, form_.objective_scale()));
  const double mean = settings_.accuracy * size / static_cast<double>(form_.bounds().size() + 1);
  return std::clamp(mean / 10, kSmallestBarrier, settings_.accuracy);
}

// Lowers the infeasibility to this share, or further until the regular search accepts the point. False at a
// local minimum of it.
bool InteriorPoint::restore(double share) {
  regular_.bar_point();
  PrimalDualPoint& point = regular_.point();
  if (!restoration_.start(point)) return false;
  const SlackPoint& reached = restoration_.point();
  const double goal = share * point.infeasibility;
  const double first = point.infeasibility;
  bool is_restored = false;
  while (!is_restored && may_go_on() && restoration_.advance()) {
    keep_if_best(reached);
    is_restored = (reached.infeasibility <= goal && regular_.filter_accepts(reached)) ||
                  largest_magnitude(reached.residuals) <=
                      kInteriorShare * kInteriorShare * limits_.feasibility_tolerance;
  }
  if (reached.infeasibility < first) static_cast<SlackPoint&>(point) = reached;
  if (!is_restored && reached.infeasibility > kPartlyRestoredShare * first) return false;
  for (std::size_t k = 0; k < point.distances.size(); ++k)
    point.bound_multipliers[k] = std::min(regular_.barrier() / point.distances[k], kLargestRestartMultiplier);
  std::ranges::fill(point.row_multipliers, 0);
  return regular_.resume() && regular_.estimate_multipliers();
}

void InteriorPoint::keep_if_best(const SlackPoint& point) {
  if (point.worst_violation > limits_.feasibility_tolerance / 2 || point.program_objective >= best_objective_)
    return;
  best_objective_ = point.program_objective;
  best_.assign(point.variables.begin(),
               point.variables.begin() + static_cast<std::ptrdiff_t>(form_.program_size()));
}

}  // namespace maingo::detail
