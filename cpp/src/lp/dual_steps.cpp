// The dual simplex, with a bound-flipping ratio test (Koberstein, The dual simplex method, 2005). It prices
// by steepest edges on sparse factors, and by Devex on the explicit inverse, where a pivot is cheap.
#include <algorithm>
#include <cmath>

#include "lp/simplex.hpp"

namespace maingo::detail {
namespace {

constexpr int kStallingIterations = 3;
constexpr double kPerturbation = 1e-7;

// Other constraints get their turn before one whose pivot is doubtful, which then often has a better one.
constexpr int kMaxDeferrals = 5;
constexpr double kDeferral = 1e4;

// These apply to scaled quantities.
constexpr double kDoubtfulPivot = 1e-5;
constexpr double kSlightViolation = 1e-7;
constexpr double kShortestEdge = 1e-4;  // squared

}  // namespace

void Simplex::note_if_violated(int constraint) {
  if (violation(constraint) > tolerances_[constraint] && is_listed_[constraint] == 0 &&
      basis_->position_of(constraint) == Basis::kInactive) {
    is_listed_[constraint] = 1;
    violated_.push_back(constraint);
  }
}

void Simplex::list_violated() {
  violated_.clear();
  is_listed_.assign(values_.size(), 0);
  for (int c = 0; c < std::ssize(values_); ++c) note_if_violated(c);
  work_ += 2 * std::ssize(values_);
}

int Simplex::most_violated() {
  int best = Basis::kInactive;
  double best_score = 0;
  work_ += 5 * std::ssize(violated_);
  std::erase_if(violated_, [&](int c) {
    const double excess = violation(c);
    if (!(excess > tolerances_[c]) || basis_->position_of(c) != Basis::kInactive) {
      is_listed_[c] = 0;
      return true;
    }
    if (excess * excess > best_score * weights_[c]) {
      best_score = excess * excess / weights_[c];
      best = c;
    }
    return false;
  });
  return best;
}

LpStatus Simplex::run_dual(const LpLimits& limits, std::int64_t& iterations) {
  int stalled = 0;
  int deferred = 0;  // since the last step
  list_violated();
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
    // A tiny pivot is often the noise of a zero, and taking it ruins the inverse.
    if (position == Basis::kInactive || pivot_size_ < kDoubtfulPivot) {
      ray_constraint_ = c;
      ray_sign_ = sign;
      if (is_ray(c, sign)) return LpStatus::infeasible;
      if (violation < tolerances_[c] + 2 * fixed_slack_ + kSlightViolation * scales_[c]) {
        tolerances_[c] = 2 * violation;  // the violation is too small to prove infeasibility
        continue;
      }
      if (position == Basis::kInactive) return LpStatus::failed;
      if (is_sparse() && ++deferred < kMaxDeferrals) {
        weights_[c] *= kDeferral;
        continue;
      }
    }
    const bool is_degenerate =
        std::abs(duals_[position]) * scales_[basis_->constraint_at(position)] <= dual_tolerance_;
    if (!dual_step(c, position, target)) return LpStatus::failed;
    deferred = 0;
    stalled = is_degenerate ? stalled + 1 : 0;
    if (stalled == kStallingIterations) {
      perturb_costs();
      stalled = 0;
    }
  }
  return LpStatus::optimal;
}

// Whether expression_ is a Farkas ray, which shows that the constraint cannot reach its bound. The check uses
// the LP's own rows, so errors in the inverse do not affect it.
bool Simplex::is_ray(int constraint, double sign) {
  std::ranges::fill(residuals_, 0);
  double least = 0;  // the minimum over the bounds of a sum that is zero at every point
  double largest = 0;
  const auto add = [&](int c, double weight) {
    const double end = weight > 0 ? bounds_[c].lower : bounds_[c].upper;
    if (c < columns_ || std::isinf(end)) return;
    least += weight * end;
    largest = std::max(largest, std::abs(weight) * scales_[c]);
    for (int k = lp_->row_start[c - columns_]; k < lp_->row_start[c - columns_ + 1]; ++k)
      residuals_[lp_->column_index[k]] -= weight * lp_->value[k];
  };
  add(constraint, sign);
  for (const int p : expression_.places()) add(basis_->constraint_at(p), -sign * expression_[p]);
  for (int j = 0; j < columns_; ++j) {
    const double end = residuals_[j] > 0 ? bounds_[j].lower : bounds_[j].upper;
    if (std::isfinite(end) || std::abs(residuals_[j]) * scales_[j] > kPivotTolerance * largest)
      least += residuals_[j] * end;
  }
  work_ += 4 * std::int64_t{columns_} + 10 * std::ssize(expression_.places());
  return least > kResidue * largest;
}

// The positions that can move the constraint towards its violated bound, and the dual step at which each
// does.
void Simplex::collect_breakpoints(int constraint, double sign) {
  basis_->express(*lp_, constraint, expression_);
  breakpoints_.clear();
  fixed_slack_ = 0;
  const double unit = 1 / scales_[constraint];
  work_ += 6 * std::ssize(expression_.places());
  expression_.erase_if([&](int p, double rate) {
    const int c = basis_->constraint_at(p);
    const double size = std::abs(rate) * scales_[c] * unit;
    if (size < kResidue) return true;
    if (rest_[p] == Rest::fixed) {
      fixed_slack_ += std::abs(rate) * 0.5 * bounds_[c].width();
    } else if (rest_[p] == Rest::between || (rest_[p] == Rest::lower) == (sign * rate > 0)) {
      if (size > kPivotTolerance) breakpoints_.push_back({std::max(duals_[p] / (sign * rate), 0.0), size, p});
    }
    return false;
  });
  work_ += 8 * std::ssize(breakpoints_);
}

// Passes groups of breakpoints, whose constraints flip to their other bound, while the violation lasts. A
// group is as wide as the dual tolerance allows (Harris), and its largest pivot wins.
int Simplex::ratio_test(int constraint, double violation) {
  const double slack = dual_tolerance_ / scales_[constraint];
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
          std::abs(expression_[point->position]) * bounds_[basis_->constraint_at(point->position)].width();
    }
    work_ += 2 * (breakpoints_.end() - first);
    if (violation <= tolerances_[constraint] + (last == breakpoints_.end() ? 2 * fixed_slack_ : 0)) {
      flips_ = first - breakpoints_.begin();
      const auto best = std::ranges::max_element(first, last, {}, &Breakpoint::size);
      pivot_size_ = best->size;
      return best->position;
    }
    first = last;
  }
  return Basis::kInactive;
}

void Simplex::move_along_response(double step) {
  for (const int c : response_.places()) {
    values_[c] += step * response_[c];
    note_if_violated(c);
  }
  work_ += 4 * std::ssize(response_.places());
}

void Simplex::update_devex_weights(int constraint, int released, double pivot) {
  const double weight = weights_[constraint] / (pivot * pivot);
  weights_[released] = scales_[released] * scales_[released];
  for (const int c : response_.places())
    weights_[c] = std::max(weights_[c], response_[c] * response_[c] * weight);
}

// Returns the squared length of the constraint's edge in the scaled multipliers of the rows. The response of
// another constraint to overlaps_ is then the inner product of their edges.
double Simplex::measure_edge(int constraint) {
  double length = constraint >= columns_ ? scales_[constraint] * scales_[constraint] : 0;
  steps_.clear();
  for (const int p : expression_.places()) {
    const int c = basis_->constraint_at(p);
    if (c < columns_) continue;
    steps_.set(p, expression_[p] * scales_[c] * scales_[c]);
    length += steps_[p] * expression_[p];
  }
  basis_->combine_directions(steps_, overlaps_);
  return length;
}

// The recurrence of Forrest and Goldfarb (1992). The weights start as guesses, so each is kept above the
// terms that it is known to hold.
void Simplex::update_steepest_edges(int constraint, int released, double pivot, double edge) {
  const auto least = [&](int c) { return (c < columns_ ? kShortestEdge : 1) * scales_[c] * scales_[c]; };
  const double inverse = 1 / pivot;
  const double own = least(constraint);
  for (const int c : response_.places()) {
    if (basis_->position_of(c) != Basis::kInactive) continue;
    const double ratio = response_[c] * inverse;
    const double overlap = c < columns_ ? overlaps_[c] : row_product(c - columns_, overlaps_.values());
    weights_[c] =
        std::max(weights_[c] + ratio * (ratio * edge - 2 * overlap), least(c) + ratio * ratio * own);
  }
  weights_[released] = std::max(edge * inverse * inverse, least(released));
  work_ += 15 * std::ssize(response_.places());
}

bool Simplex::dual_step(int constraint, int position, double target) {
  if (flips_ > 0) {
    steps_.clear();
    for (const Breakpoint& point : std::span(breakpoints_).first(flips_)) {
      const int p = point.position;
      const Interval bounds = bounds_[basis_->constraint_at(p)];
      rest_[p] = rest_[p] == Rest::lower ? Rest::upper : Rest::lower;
      const double flipped = rest_[p] == Rest::lower ? bounds.lower : bounds.upper;
      steps_.set(p, flipped - targets_[p]);
      targets_[p] = flipped;
    }
    basis_->combine_directions(steps_, response_);
    work_ += row_responses_.extend(*lp_, basis_->positions(), response_);
    move_along_response(1);
  }
  const double value = values_[constraint];
  const double pivot = expression_[position];
  const int released = basis_->constraint_at(position);
  values_[released] = targets_[position];
  const double edge = is_sparse() ? measure_edge(constraint) : 0;
  basis_->direction(position, response_);
  if (!exchange(constraint, position, target)) return false;
  work_ += 60 + row_responses_.extend(*lp_, basis_->positions(), response_);

  if (is_sparse()) {
    update_steepest_edges(constraint, released, pivot, edge);
  } else {
    update_devex_weights(constraint, released, pivot);
  }
  move_along_response((targets_[position] - value) / pivot);
  return true;
}

// Breaks dual ties. The primal simplex undoes the shifts at the end.
void Simplex::perturb_costs() {
  is_perturbed_ = true;
  const double budget = kPerturbation * (1 + std::min(std::abs(objective()), kFarBound));
  for (int p = 0; p < columns_; ++p) {
    const int c = basis_->constraint_at(p);
    if (rest_[p] != Rest::lower && rest_[p] != Rest::upper) continue;
    random_ = random_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's linear congruence
    const double share = 1 + static_cast<double>(random_ >> 11U) * 0x1p-53;
    const double shift = (rest_[p] == Rest::lower ? budget : -budget) * share / scales_[c];
    if (std::abs(duals_[p]) <= std::abs(shift)) shift_cost(p, shift);
  }
}

}  // namespace maingo::detail
