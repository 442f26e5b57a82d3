// The dual simplex, with Devex pricing and a bound-flipping ratio test (Koberstein, The dual simplex method,
// 2005).
#include <algorithm>
#include <cmath>

#include "lp/dense_simplex.hpp"

namespace maingo::detail {
namespace {

constexpr int kStallingIterations = 3;
constexpr double kPerturbation = 1e-7;

}  // namespace

int DenseSimplex::most_violated() const {
  int best = Basis::kInactive;
  double best_score = 0;
  for (int c = 0; c < std::ssize(values_); ++c) {
    const double below = bounds_[c].lower - values_[c];
    const double above = values_[c] - bounds_[c].upper;
    const double violation = below > above ? below : above;
    const double score = violation * std::abs(violation);  // one rarely taken branch per constraint
    if (score > best_score * weights_[c] && violation > tolerances_[c] &&
        basis_.position_of(c) == Basis::kInactive) {
      best_score = score / weights_[c];
      best = c;
    }
  }
  return best;
}

LpStatus DenseSimplex::run_dual(const LpLimits& limits, std::int64_t& iterations) {
  int stalled = 0;
  for (int c = most_violated(); c != Basis::kInactive; c = most_violated()) {
    if (must_stop(limits, iterations)) return LpStatus::stopped;
    if (limits.cutoff < kInfinity && !has_shifted_costs_ && objective() > limits.cutoff &&
        !rests_on_far_bound())
      return LpStatus::stopped;
    const double sign = values_[c] < bounds_[c].lower ? 1 : -1;
    const double target = sign > 0 ? bounds_[c].lower : bounds_[c].upper;
    const double violation = std::abs(target - values_[c]);
    if (!std::isfinite(violation)) return LpStatus::failed;
    collect_breakpoints(c, sign);
    const int position = ratio_test(c, violation);
    ++iterations;
    if (position == Basis::kInactive) {
      ray_constraint_ = c;
      ray_sign_ = sign;
      if (violation > tolerances_[c] + 2 * fixed_slack_) return LpStatus::infeasible;
      tolerances_[c] = 2 * violation;  // too slight to prove
      continue;
    }
    const bool is_degenerate =
        std::abs(duals_[position]) * scales_[basis_.constraint_at(position)] <= kDualTolerance;
    dual_step(c, position, target);
    stalled = is_degenerate ? stalled + 1 : 0;
    if (stalled == kStallingIterations) {
      perturb_costs();
      stalled = 0;
    }
  }
  return LpStatus::optimal;
}

// The positions that can move the constraint towards its violated bound, and the dual step at which each
// does.
void DenseSimplex::collect_breakpoints(int constraint, double sign) {
  basis_.express(*lp_, constraint, expression_);
  breakpoints_.clear();
  fixed_slack_ = 0;
  const double unit = 1 / scales_[constraint];
  for (int p = 0; p < columns_; ++p) {
    if (expression_[p] == 0) continue;
    const int c = basis_.constraint_at(p);
    const double size = std::abs(expression_[p]) * scales_[c] * unit;
    if (size < kResidue) {
      expression_[p] = 0;
    } else if (rest_[p] == Rest::fixed) {
      fixed_slack_ += std::abs(expression_[p]) * 0.5 * bounds_[c].width();
    } else if (rest_[p] == Rest::between || (rest_[p] == Rest::lower) == (sign * expression_[p] > 0)) {
      if (size > kPivotTolerance)
        breakpoints_.push_back({std::max(duals_[p] / (sign * expression_[p]), 0.0), size, p});
    }
  }
  work_ += 3 * std::int64_t{columns_} + 8 * std::ssize(breakpoints_);
}

// Passes groups of breakpoints, whose constraints flip to their other bound, while the violation lasts. A
// group is as wide as the dual tolerance allows (Harris), and its largest pivot wins.
int DenseSimplex::ratio_test(int constraint, double violation) {
  const double slack = kDualTolerance / scales_[constraint];
  auto first = breakpoints_.begin();
  while (first != breakpoints_.end()) {
    double limit = kInfinity;
    for (auto point = first; point != breakpoints_.end(); ++point) {
      if (point->step < limit) limit = std::min(limit, point->step + slack / point->size);
    }
    const auto last = std::partition(first, breakpoints_.end(),
                                     [&](const Breakpoint& point) { return point.step <= limit; });
    if (last == first) break;
    for (auto point = first; point != last; ++point) {
      violation -=
          std::abs(expression_[point->position]) * bounds_[basis_.constraint_at(point->position)].width();
    }
    work_ += 2 * (breakpoints_.end() - first);
    if (violation <= tolerances_[constraint] + (last == breakpoints_.end() ? 2 * fixed_slack_ : 0)) {
      flips_ = first - breakpoints_.begin();
      return std::ranges::max_element(first, last, {}, &Breakpoint::size)->position;
    }
    first = last;
  }
  return Basis::kInactive;
}

void DenseSimplex::dual_step(int constraint, int position, double target) {
  double value = values_[constraint];
  if (flips_ > 0) {
    std::ranges::fill(changes_, 0);
    for (const Breakpoint& point : std::span(breakpoints_).first(flips_)) {
      const int p = point.position;
      const Interval bounds = bounds_[basis_.constraint_at(p)];
      rest_[p] = rest_[p] == Rest::lower ? Rest::upper : Rest::lower;
      const double flipped = rest_[p] == Rest::lower ? bounds.lower : bounds.upper;
      changes_[p] = flipped - targets_[p];
      targets_[p] = flipped;
      value += expression_[p] * changes_[p];
    }
    basis_.move(changes_, values_);
  }
  const double pivot = expression_[position];
  const int released = basis_.constraint_at(position);
  basis_.direction(position, response_);
  exchange(constraint, position, target);

  const double primal_step = (targets_[position] - value) / pivot;
  const double weight = weights_[constraint] / (pivot * pivot);
  weights_[released] = scales_[released] * scales_[released];
  for (int j = 0; j < columns_; ++j) {
    values_[j] += primal_step * response_[j];
    weights_[j] = std::max(weights_[j], response_[j] * response_[j] * weight);
  }
  for (int row = 0; row < std::ssize(lp_->row_lower); ++row) {
    if (basis_.position_of(columns_ + row) != Basis::kInactive) continue;
    double sum = 0;
    double response = 0;
    for (int k = lp_->row_start[row]; k < lp_->row_start[row + 1]; ++k) {
      sum += lp_->value[k] * values_[lp_->column_index[k]];
      response += lp_->value[k] * response_[lp_->column_index[k]];
    }
    values_[columns_ + row] = sum;
    weights_[columns_ + row] = std::max(weights_[columns_ + row], response * response * weight);
  }
  work_ += 60 + std::ssize(lp_->value) + 4 * std::ssize(values_);
}

// Breaks dual ties. The primal simplex undoes the shifts at the end.
void DenseSimplex::perturb_costs() {
  is_perturbed_ = true;
  const double budget = kPerturbation * (1 + std::min(std::abs(objective()), kFarBound));
  for (int p = 0; p < columns_; ++p) {
    const int c = basis_.constraint_at(p);
    if (rest_[p] != Rest::lower && rest_[p] != Rest::upper) continue;
    random_ = random_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's linear congruence
    const double share = 1 + static_cast<double>(random_ >> 11U) * 0x1p-53;
    const double shift = (rest_[p] == Rest::lower ? budget : -budget) * share / scales_[c];
    if (std::abs(duals_[p]) <= std::abs(shift)) shift_cost(p, shift);
  }
}

}  // namespace maingo::detail
