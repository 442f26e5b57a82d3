#include "relax/taylor/lagrangian.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace maingo::detail {
namespace {

// A constraint this thin, against how much it varies over the box, is treated as an equality.
constexpr double kEqualityWidth = 1e-2;

// The penalty on an equality outweighs the curvature, unless it would cost the bound more than these shares.
constexpr double kPenaltyOverCurvature = 4;
constexpr double kAffordableRemainder = 0.3;
constexpr double kAffordableCurvature = 0.01;

// The share of the gap between the estimate and the cut-off that goes into a constraint's branching scores.
constexpr double kUnexplainedShare = 0.2;

// The weight in those scores of a constraint that its polynomial just meets; a violated one has weight 1.
constexpr double kBarelyMetWeight = 0.5;

constexpr double kGapWithoutCutoff = 0.1;  // a guess, relative to the objective

double squared_norm(std::span<const double> x) {
  double sum = 0;
  for (const double component : x) sum += component * component;
  return sum;
}

}  // namespace

Lagrangian::Lagrangian(const Tape& tape, const Kernels& kernels, std::span<const Index> inputs)
    : n_(inputs.empty() ? tape.variable_count : inputs.size()), simplex_(kernels) {
  for (std::size_t j = 0; j < std::min<std::size_t>(n_, kMaxTaylorVariables); ++j)
    integers_ |= (tape.entries[inputs.empty() ? j : inputs[j]].is_integer ? 1U : 0U) << j;
}

double Lagrangian::value(const TaylorModel& model, const Point& t) const {
  double sum = model.constant;
  for (std::size_t i = 0, c = 2 * n_; i < n_; ++i) {
    double slope = model.coefficients[i];
    for (std::size_t j = i + 1; j < n_; ++j, ++c) slope += model.coefficients[c] * t[j];
    sum += slope * t[i] + model.coefficients[n_ + i] * (2 * t[i] * t[i] - 1);
  }
  return sum;
}

double Lagrangian::violation(const Active& active, const Point& t) const {
  const double level = value(*active.model, t);
  return level - active.bounds.clamp(level);
}

// How far the output can be from the linear part of its model.
double Lagrangian::nonlinear_reach(const TaylorModel& model) const {
  double sum = model.remainder;
  for (std::size_t c = n_; c < quadratic_coefficients(n_); ++c) sum += std::abs(model.coefficients[c]);
  return above(sum, static_cast<double>(model.coefficients.size()));
}

// Collects the constraints that may bind, and narrows the box by each alone. False if nothing is left.
bool Lagrangian::apply_constraints(const TaylorBox& box) {
  active_.clear();
  equalities_.clear();
  for (const TaylorModel& model : std::span(box.models).subspan(1)) {
    const Interval bounds = model.bounds;
    if (bounds == Interval::entire()) continue;
    const bool upper_binds = model.range.upper >= bounds.upper;
    const bool lower_binds = model.range.lower <= bounds.lower;
    if (upper_binds || lower_binds) active_.push_back({&model, bounds});
    if (upper_binds && lower_binds) equalities_.add(model, nonlinear_reach(model));
    for (const double sign : {1.0, -1.0}) {
      if (!(sign > 0 ? upper_binds : lower_binds)) continue;
      quadratic_.reset(n_);
      quadratic_.add(model, sign, sign > 0 ? bounds.upper : bounds.lower);
      work_ += 40 + 4 * std::int64_t{quadratic_coefficients(n_)};
      if (quadratic_.rough_lower_bound(0, unit_box()) > 0) return false;
    }
  }
  return std::ranges::none_of(unit_box(), &Interval::is_empty) && equalities_.narrow(unit_box());
}

// Bounds the objective, or without one zero, plus terms that are not positive at any feasible point.
double Lagrangian::minimise(const TaylorModel* objective, double level, Point& t) {
  descend(objective, t);
  return prove(t, level);
}

void Lagrangian::descend(const TaylorModel* objective, Point& t) {
  quadratic_.reset(n_);
  if (objective != nullptr) quadratic_.add(*objective, 1, 0);
  for (const Active& active : active_) {
    const double end = active.multiplier > 0 ? active.bounds.upper : active.bounds.lower;
    if (active.multiplier != 0 && std::isfinite(end)) quadratic_.add(*active.model, active.multiplier, end);
  }
  // Curvature across an equality is of no account, so a penalty on leaving it may make up for it.
  double curvature = -1;  // until it is needed
  for (const Active& active : active_) {
    if (!active.bounds.is_bounded()) continue;
    const auto linear = std::span(active.model->coefficients).first(n_);
    const double norm = squared_norm(linear);
    if (norm < kTiny) continue;  // the penalty's weight would magnify an underflow
    if (!(active.bounds.width() < kEqualityWidth * std::sqrt(norm))) continue;
    if (curvature < 0) curvature = quadratic_.curvature_norm();
    if (curvature == 0) break;
    const Interval base = active.bounds - active.model->constant;
    const double reach = add_up(base.radius_from(base.midpoint()), nonlinear_reach(*active.model));
    const double affordable = kAffordableRemainder * (objective != nullptr ? objective->remainder : 0) +
                              kAffordableCurvature * curvature;
    quadratic_.add_penalty(-base.midpoint(), linear, reach,
                           std::min(kPenaltyOverCurvature * curvature / norm, affordable / (reach * reach)));
  }
  quadratic_.descend(t);
  work_ += 50 + 9 * std::int64_t{quadratic_coefficients(n_)};
}

double Lagrangian::prove(const Point& t, double level) {
  work_ += 50 + 11 * std::int64_t{quadratic_coefficients(n_)};
  return quadratic_.raise_by_corners(quadratic_.lower_bound(t, level, unit_box()), t, level, unit_box(),
                                     corners_);
}

// By how much the LP relaxes a row: its remainder, and a typical share of its quadratic terms.
double Lagrangian::slack_of(const TaylorModel& model) const {
  return 0.5 * (model.remainder + nonlinear_reach(model));
}

// With one row that LP is a continuous knapsack: from the cheapest corner, variables cross in the order of
// their price.
bool Lagrangian::estimate_multiplier(const TaylorModel& objective, Active& active) {
  const std::vector<double>& costs = objective.coefficients;
  const std::vector<double>& row = active.model->coefficients;
  double level = active.model->constant;
  for (std::size_t j = 0; j < n_; ++j) level += costs[j] > 0 ? -row[j] : row[j];
  const double sign = level > active.bounds.upper ? 1 : -1;
  double excess = std::abs(level - active.bounds.clamp(level)) - slack_of(*active.model);
  std::array<double, kMaxTaylorVariables> prices;
  for (std::size_t j = 0; j < n_; ++j)
    prices[j] =
        (costs[j] > 0) == (sign * row[j] < 0) && row[j] != 0 ? std::abs(costs[j] / row[j]) : kInfinity;
  work_ += 10 * static_cast<std::int64_t>(n_);
  for (active.multiplier = 0; excess > 0;) {
    const std::size_t j =
        std::min_element(prices.begin(), prices.begin() + static_cast<std::ptrdiff_t>(n_)) - prices.begin();
    if (prices[j] == kInfinity) {
      active.multiplier = sign;
      return false;
    }
    active.multiplier = sign * std::exchange(prices[j], kInfinity);
    excess -= 2 * std::abs(row[j]);
  }
  return true;
}

// From the LP over the linear parts. False if that LP is infeasible, and the multipliers are its ray.
bool Lagrangian::estimate_multipliers(const TaylorModel& objective) {
  if (active_.size() == 1) return estimate_multiplier(objective, active_.front());
  lp_.cost.assign(objective.coefficients.begin(),
                  objective.coefficients.begin() + static_cast<std::ptrdiff_t>(n_));
  lp_.column_lower.assign(n_, -1);
  lp_.column_upper.assign(n_, 1);
  lp_.truncate(0);
  for (const Active& active : active_) {
    const double slack = slack_of(*active.model);
    for (std::size_t j = 0; j < n_; ++j) {
      lp_.column_index.push_back(static_cast<std::int32_t>(j));
      lp_.value.push_back(active.model->coefficients[j]);
    }
    ++version_;
    lp_.end_row(active.bounds.lower - active.model->constant - slack,
                active.bounds.upper - active.model->constant + slack, 0, version_, version_);
  }
  simplex_.solve(lp_, limits_, solution_);
  work_ += solution_.work;
  for (std::size_t k = 0; k < active_.size(); ++k)
    active_[k].multiplier = std::isfinite(solution_.multipliers[k]) ? -solution_.multipliers[k] : 0;
  return solution_.status != LpStatus::infeasible;
}

// A Newton step on the dual, one multiplier at a time, as if the quadratic were diagonal.
bool Lagrangian::refine_multipliers(const Point& t) {
  bool moved = false;
  for (Active& active : active_) {
    const double level = value(*active.model, t);
    const bool is_upper = active.multiplier != 0 ? active.multiplier > 0 : level > active.bounds.upper;
    const double excess = level - (is_upper ? active.bounds.upper : active.bounds.lower) -
                          (is_upper ? 1 : -1) * active.model->remainder;
    if (active.multiplier == 0 && (is_upper ? excess <= 0 : excess >= 0)) continue;
    double response = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      const double slope = active.model->coefficients[i];
      const double stiffness = 2 * std::max(quadratic_.bend(i), 0.0) +
                               (std::abs(t[i]) == 1 ? std::abs(quadratic_.slope(t, i)) : 0);
      response += slope * slope / (stiffness + kTiny);
    }
    const double next = active.multiplier + excess / response;
    if (!std::isfinite(next)) continue;
    active.multiplier = (next > 0) == is_upper || active.bounds.is_bounded() ? next : 0;
    moved = true;
  }
  return moved;
}

// About what better multipliers could gain.
double Lagrangian::dual_gap(const Point& t) const {
  double sum = 0;
  for (const Active& active : active_) {
    if (active.multiplier == 0 && std::abs(violation(active, t)) > active.model->remainder) return kInfinity;
    if (active.multiplier == 0) continue;
    const double end = active.multiplier > 0 ? active.bounds.upper : active.bounds.lower;
    sum += std::abs(active.multiplier * (value(*active.model, t) - end));
  }
  return sum;
}

double Lagrangian::bound_with_constraints(const TaylorModel& objective, double cutoff, Point& t) {
  if (!estimate_multipliers(objective)) {
    Point anywhere{};
    if (minimise(nullptr, 0, anywhere) > 0) return kInfinity;
    for (Active& active : active_) active.multiplier = 0;
  }
  return bound_with_multipliers(objective, cutoff, t);
}

double Lagrangian::bound_with_multipliers(const TaylorModel& objective, double cutoff, Point& t) {
  const double bound = minimise(&objective, cutoff, t);
  if (bound > cutoff || cutoff - bound > dual_gap(t) || !refine_multipliers(t)) return bound;
  return std::max(bound, minimise(&objective, cutoff, t));
}

// The multiplier of a single constraint costs less than a descent without it, and so comes first.
double Lagrangian::lower_bound(const TaylorModel& objective, double cutoff, Point& t) {
  if (active_.size() == 1) {
    if (estimate_multiplier(objective, active_.front()) && active_.front().multiplier != 0)
      return bound_with_multipliers(objective, cutoff, t);
    active_.front().multiplier = 0;
  }
  descend(&objective, t);
  const auto is_violated = [&](const Active& active) {
    return std::abs(violation(active, t)) > active.model->remainder;
  };
  // Without multipliers there is no point in a proof that cannot prune.
  const bool needs_multipliers = std::ranges::any_of(active_, is_violated);
  const double bound = needs_multipliers && quadratic_.value(t) <= cutoff ? -kInfinity : prove(t, cutoff);
  return bound <= cutoff && needs_multipliers ? std::max(bound, bound_with_constraints(objective, cutoff, t))
                                              : bound;
}

TaylorFinding Lagrangian::examine(TaylorBox& box, const TaylorModel& objective, double cutoff) {
  constexpr TaylorFinding kPruned{.bound = kInfinity};
  std::ranges::fill(unit_box(), Interval(-1, 1));
  if (objective.range.lower > cutoff || !apply_constraints(box)) return kPruned;
  Point t{};
  const double bound = lower_bound(objective, cutoff, t);
  if (bound > cutoff || bound == kInfinity) return kPruned;

  TaylorFinding finding{.bound = std::max(bound, objective.range.lower),
                        .estimate = quadratic_.value(t) + objective.remainder,
                        .unit_point = t};
  for (const Active& active : active_) {
    finding.estimate += std::abs(active.multiplier) * active.model->remainder;
    finding.seems_feasible = finding.seems_feasible && (active.multiplier != 0 || violation(active, t) == 0);
  }
  for (std::size_t j = 0; j < n_; ++j) {
    if (unit_box_[j].is_empty()) return kPruned;
    Interval& range = box.ranges[j];
    if (unit_box_[j] != Interval(-1, 1))
      range = intersect(range, box.middle[j] + box.radius[j] * unit_box_[j]);
    if (((integers_ >> j) & 1U) != 0) range = whole_part(range);
    if (range.is_empty()) return kPruned;
    finding.point[j] = range.clamp(box.middle[j] + box.radius[j] * t[j]);
  }
  if (box.may_jump) return {};
  assign_scores(objective, t, cutoff, finding);
  return finding;
}

// The bound falls short by the remainders, and by what nonconvexity costs. A constraint that might exclude
// the minimiser, but for its remainder, counts as much as all that. It also takes a share of the gap
// between the estimate and the cut-off, which no better model of the objective can close.
void Lagrangian::assign_scores(const TaylorModel& objective, const Point& t, double cutoff,
                               TaylorFinding& finding) const {
  const double shortfall = std::max(finding.estimate - finding.bound, objective.remainder) + kTiny;
  const double looseness = std::max(quadratic_.value(t) - finding.bound, 0.0);
  const double unexplained = cutoff < kInfinity ? std::max(cutoff - finding.estimate, 0.0)
                                                : kGapWithoutCutoff * (1 + std::abs(finding.estimate));
  const double stake = shortfall + kUnexplainedShare * unexplained;
  double couplings = kTiny;
  for (std::size_t j = 0; j < n_; ++j) couplings += quadratic_.coupling(j);
  for (std::size_t j = 0; j < n_; ++j)
    finding.scores[j] = objective.scores[j] + looseness * quadratic_.coupling(j) / couplings;
  finding.scores[n_] = objective.scores[n_];
  for (const Active& active : active_) {
    const TaylorModel& model = *active.model;
    const double excess = std::abs(violation(active, t));
    const double level = value(model, t);
    const double slack = std::min(active.bounds.upper - level, level - active.bounds.lower);
    const double doubt = excess > 0                ? 1
                         : slack < model.remainder ? kBarelyMetWeight * (1 - slack / model.remainder)
                                                   : 0;
    const double weight =
        std::abs(active.multiplier) + (doubt > 0 ? doubt * stake / (nonlinear_reach(model) + excess) : 0);
    for (std::size_t j = 0; j <= n_; ++j) finding.scores[j] += weight * model.scores[j];
  }
  for (std::size_t j = 0; j < n_; ++j) finding.scores[j] *= 0.5 * unit_box_[j].width();
  equalities_.pass_scores(finding.scores);
}

}  // namespace maingo::detail
