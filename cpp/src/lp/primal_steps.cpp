// The primal simplex, with Devex pricing and the ratio test of Harris. It serves changes of the costs.
#include <algorithm>
#include <cmath>

#include "lp/simplex.hpp"

namespace maingo::detail {

// It has no cure for cycling or for an unbounded ray, and leaves both to the dual simplex as `failed`.
LpStatus Simplex::run_primal(const LpLimits& limits, std::int64_t& iterations) {
  std::vector<double>& weights = changes_;
  for (int p = 0; p < columns_; ++p)
    weights[p] = 1 / (scales_[basis_->constraint_at(p)] * scales_[basis_->constraint_at(p)]);
  for (int steps = 0; steps < 50 + 2 * columns_; ++steps, ++iterations) {
    const int position = most_improving(weights);
    if (position == Basis::kInactive) return LpStatus::optimal;
    if (must_stop(limits, iterations)) return LpStatus::stopped;
    const int released = basis_->constraint_at(position);
    const double sign = duals_[position] > 0 ? -1 : 1;
    double length = bounds_[released].width();
    const int blocking = first_blocking(position, sign, length);
    if (!(length < kFarBound)) break;
    for (const int c : response_.places()) values_[c] += sign * length * response_[c];
    values_[released] = targets_[position] + sign * length;
    if (blocking == Basis::kInactive) {
      rest_[position] = sign > 0 ? Rest::upper : Rest::lower;
      targets_[position] = sign > 0 ? bounds_[released].upper : bounds_[released].lower;
      continue;
    }
    basis_->express(*lp_, blocking, expression_);
    const double weight = weights[position] / (expression_[position] * expression_[position]);
    for (const int p : expression_.places())
      weights[p] = std::max(weights[p], expression_[p] * expression_[p] * weight);
    weights[position] = std::max(weight, 1 / (scales_[blocking] * scales_[blocking]));
    const double target = sign * response_[blocking] > 0 ? bounds_[blocking].upper : bounds_[blocking].lower;
    if (!exchange(blocking, position, target)) break;
  }
  return LpStatus::failed;
}

int Simplex::most_improving(std::span<const double> weights) const {
  int best = Basis::kInactive;
  double best_score = 0;
  for (int p = 0; p < columns_; ++p) {
    const double dual = duals_[p];
    if (dual * dual <= best_score * weights[p] || rest_[p] == Rest::fixed ||
        rest_[p] == (dual > 0 ? Rest::lower : Rest::upper) ||
        std::abs(dual) * scales_[basis_->constraint_at(p)] <= 2 * dual_tolerance_) {
      continue;
    }
    best_score = dual * dual / weights[p];
    best = p;
  }
  return best;
}

// Shortens `length` to where an inactive constraint blocks the position's move, and returns that constraint.
int Simplex::first_blocking(int position, double sign, double& length) {
  basis_->direction(position, response_);
  work_ += row_responses_.extend(*lp_, basis_->positions(), response_);
  const double unit = scales_[basis_->constraint_at(position)];
  double limit = length;
  breakpoints_.clear();
  for (const int c : response_.places()) {
    const double rate = std::abs(response_[c]);
    if (rate * unit <= kPivotTolerance * scales_[c] || basis_->position_of(c) != Basis::kInactive) continue;
    const double room = std::max(
        sign * response_[c] > 0 ? bounds_[c].upper - values_[c] : values_[c] - bounds_[c].lower, 0.0);
    if (room >= limit * rate) continue;
    limit = std::min(limit, (room + 0.5 * tolerances_[c]) / rate);
    breakpoints_.push_back({room / rate, rate / scales_[c], c});
  }
  work_ += 60 + 2 * std::int64_t{columns_} + 8 * std::ssize(response_.places());
  std::erase_if(breakpoints_, [&](const Breakpoint& point) { return point.step > limit; });
  if (breakpoints_.empty()) return Basis::kInactive;
  const auto best = std::ranges::max_element(breakpoints_, {}, &Breakpoint::size);
  length = best->step;
  return best->position;
}

}  // namespace maingo::detail
