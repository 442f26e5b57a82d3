#include "lp/dense_simplex.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

// Tolerances only steer the solver: every bound is proven afterwards. They apply to scaled quantities.
constexpr double kPrimalTolerance = 1e-9;
constexpr double kRelativePrimalTolerance = 1e-12;
constexpr double kDualTolerance = 1e-10;
constexpr double kPivotTolerance = 1e-9;
constexpr double kResidue = 1e-13;
constexpr double kLargestResidual = 1e-7;  // beyond it, the inverse is rebuilt

// A range this many tolerances wide is an equality.
constexpr double kFixedWidth = 4;

// Stands in for a missing bound during the solve. An optimum that rests on it is reported as unbounded.
constexpr double kFarBound = 1e9;

constexpr Interval kScaleRange{1e-3, 1e5};
constexpr double kUnboundedScale = 10;

constexpr int kStallingIterations = 25;
constexpr double kPerturbation = 2e-9;
constexpr int kMostPasses = 5;
constexpr std::int64_t kWorkBetweenPolls = 1'000'000;

}  // namespace

void DenseSimplex::solve(const LinearProgram& lp, const LpLimits& limits, LpSolution& solution) {
  solution.iterations = 0;
  if (lp.columns() > kMostColumns) {
    solution = {};
    return;
  }
  const std::int64_t work_before = work_ + basis_.work();
  load(lp);
  basis_.adopt(lp, scales_);
  LpStatus status = LpStatus::failed;
  // Each pass starts from recomputed values, so one that needs no pivot confirms the one before.
  for (int pass = 0; pass < kMostPasses; ++pass) {
    compute_duals();
    const bool moved = rest_on_dual_feasible_bounds();
    if (!compute_primals()) {
      basis_.refactor(lp, scales_);
      std::fill_n(values_.begin(), columns_, 0.0);
      status = LpStatus::failed;
      continue;
    }
    if (status == LpStatus::optimal && !moved && most_violated() == Basis::kInactive) break;
    const std::int64_t before = solution.iterations;
    status = iterate(limits, solution.iterations);
    if (status == LpStatus::failed) {
      basis_.refactor(lp, scales_);
    } else if (status != LpStatus::optimal || solution.iterations == before) {
      break;
    }
  }
  report(status == LpStatus::optimal && rests_on_far_bound() ? LpStatus::unbounded : status, solution);
  if (status == LpStatus::failed) basis_.clear(lp.columns());
  solution.work = work_ + basis_.work() - work_before;
}

void DenseSimplex::load(const LinearProgram& lp) {
  lp_ = &lp;
  columns_ = static_cast<int>(lp.columns());
  const std::size_t constraints = lp.columns() + lp.rows();
  bounds_.resize(constraints);
  for (auto* list : {&values_, &scales_, &tolerances_, &weights_}) list->resize(constraints);
  for (auto* list : {&targets_, &duals_, &expression_, &changes_, &response_}) list->resize(columns_);
  rest_.resize(columns_);
  costs_ = lp.cost;
  for (int j = 0; j < columns_; ++j) {
    bounds_[j] = {lp.column_lower[j], lp.column_upper[j]};
    // A width is often a loose bound and not a unit, so it counts only half.
    scales_[j] = bounds_[j].is_bounded() ? kScaleRange.clamp(std::sqrt(std::abs(bounds_[j].width())))
                                         : kUnboundedScale;
    if (!(std::abs(values_[j]) < kFarBound)) values_[j] = 0;
  }
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    double largest = kTiny;
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      largest = std::max(largest, std::abs(lp.value[k]) * scales_[lp.column_index[k]]);
    }
    bounds_[columns_ + i] = {lp.row_lower[i], lp.row_upper[i]};
    scales_[columns_ + i] = largest;
  }
  for (std::size_t c = 0; c < constraints; ++c) {
    const double nearest = std::min(std::abs(bounds_[c].lower), std::abs(bounds_[c].upper));
    tolerances_[c] = kPrimalTolerance * std::min(scales_[c], 1.0) +
                     kRelativePrimalTolerance * (scales_[c] + (nearest < kInfinity ? nearest : 0));
    weights_[c] = scales_[c] * scales_[c];
  }
  work_ += 150 + 8 * static_cast<std::int64_t>(constraints) + 3 * std::ssize(lp.value);
}

double DenseSimplex::row_product(int row, std::span<const double> x) const {
  double sum = 0;
  for (int k = lp_->row_start[row]; k < lp_->row_start[row + 1]; ++k)
    sum += lp_->value[k] * x[lp_->column_index[k]];
  return sum;
}

double DenseSimplex::objective() const {
  double sum = 0;
  for (int j = 0; j < columns_; ++j) sum += lp_->cost[j] * values_[j];
  return sum;
}

// A stand-in for the constraint's missing bound on the side of `sign`. No point of the box reaches a row's.
double DenseSimplex::far_bound(int constraint, double sign) {
  const auto column_end = [&](int j, double side) {
    const double end = side > 0 ? bounds_[j].upper : bounds_[j].lower;
    return std::isfinite(end) ? end : side * (kFarBound + 2 * std::abs(bounds_[j].midpoint()));
  };
  if (constraint < columns_) return column_end(constraint, sign);
  double reach = 0;
  const int row = constraint - columns_;
  for (int k = lp_->row_start[row]; k < lp_->row_start[row + 1]; ++k) {
    reach += lp_->value[k] * column_end(lp_->column_index[k], sign * lp_->value[k]);
  }
  return bounds_[constraint].clamp(reach) + sign * (scales_[constraint] + 0.01 * std::abs(reach));
}

// With one step of iterative refinement.
void DenseSimplex::compute_duals() {
  std::ranges::fill(duals_, 0);
  basis_.add_expression(costs_, duals_);
  std::vector<double>& residual = response_;
  residual = costs_;
  double largest = 0;
  for (int p = 0; p < columns_; ++p) {
    if (duals_[p] == 0) continue;
    const int constraint = basis_.constraint_at(p);
    largest = std::max(largest, std::abs(duals_[p]) * scales_[constraint]);
    if (constraint < columns_) {
      residual[constraint] -= duals_[p];
      continue;
    }
    for (int k = lp_->row_start[constraint - columns_]; k < lp_->row_start[constraint - columns_ + 1]; ++k) {
      residual[lp_->column_index[k]] -= duals_[p] * lp_->value[k];
    }
  }
  for (int j = 0; j < columns_; ++j) {
    if (std::abs(residual[j]) * scales_[j] <= kResidue * largest) residual[j] = 0;
  }
  basis_.add_expression(residual, duals_);
  work_ += 8 * std::int64_t{columns_};
}

// Any basis is dual feasible once each active constraint rests on the bound that its dual asks for.
bool DenseSimplex::rest_on_dual_feasible_bounds() {
  bool moved = false;
  for (int p = 0; p < columns_; ++p) {
    const int c = basis_.constraint_at(p);
    Interval& bounds = bounds_[c];
    const double before = targets_[p];
    if (bounds.width() <= kFixedWidth * tolerances_[c]) {
      rest_[p] = Rest::fixed;
      targets_[p] = bounds.midpoint();
      continue;
    }
    if (std::abs(duals_[p]) * scales_[c] > 2 * kDualTolerance) {
      rest_[p] = duals_[p] > 0 ? Rest::lower : Rest::upper;
      if (rest_[p] == Rest::lower && bounds.lower == -kInfinity) bounds.lower = far_bound(c, -1);
      if (rest_[p] == Rest::upper && bounds.upper == kInfinity) bounds.upper = far_bound(c, 1);
    } else if (bounds == Interval::entire()) {
      rest_[p] = Rest::between;
    } else {
      const double value = c < columns_ ? values_[c] : row_product(c - columns_, values_);
      rest_[p] = value - bounds.lower <= bounds.upper - value ? Rest::lower : Rest::upper;
    }
    targets_[p] = rest_[p] == Rest::lower ? bounds.lower : rest_[p] == Rest::upper ? bounds.upper : 0;
    moved = moved || targets_[p] != before;
  }
  return moved;
}

// Moves the last point until every active constraint meets its target. False if the inverse is too inexact.
bool DenseSimplex::compute_primals() {
  constexpr int kMostRefinements = 3;
  for (int round = 0;; ++round) {
    double worst = 0;
    for (int p = 0; p < columns_; ++p) {
      const int c = basis_.constraint_at(p);
      double value = c < columns_ ? values_[c] : 0;
      double size = scales_[c] + std::abs(value);
      if (c >= columns_) {
        for (int k = lp_->row_start[c - columns_]; k < lp_->row_start[c - columns_ + 1]; ++k) {
          const double term = lp_->value[k] * values_[lp_->column_index[k]];
          value += term;
          size += std::abs(term);
        }
      }
      const double residual = std::abs(targets_[p] - value) / size;
      if (std::isnan(residual)) return false;
      changes_[p] = residual > kResidue ? targets_[p] - value : 0;
      worst = std::max(worst, residual);
    }
    work_ += 8 * std::int64_t{columns_};
    if (worst <= 10 * kResidue) break;
    if (round == kMostRefinements) {
      if (worst > kLargestResidual && basis_.pivots_since_refactor() > 0) return false;
      break;
    }
    basis_.move(changes_, values_);
  }
  update_row_values();
  return true;
}

void DenseSimplex::update_row_values() {
  for (int row = 0; row < std::ssize(lp_->row_lower); ++row) {
    if (basis_.position_of(columns_ + row) == Basis::kInactive)
      values_[columns_ + row] = row_product(row, values_);
  }
  work_ += std::ssize(lp_->value) + 2 * std::ssize(lp_->row_lower);
}

int DenseSimplex::most_violated() const {
  int best = Basis::kInactive;
  double best_score = 0;
  for (int c = 0; c < std::ssize(values_); ++c) {
    const double violation = std::max(bounds_[c].lower - values_[c], values_[c] - bounds_[c].upper);
    if (violation > tolerances_[c] && basis_.position_of(c) == Basis::kInactive &&
        violation * violation > best_score * weights_[c]) {
      best_score = violation * violation / weights_[c];
      best = c;
    }
  }
  return best;
}

LpStatus DenseSimplex::iterate(const LpLimits& limits, std::int64_t& iterations) {
  const std::int64_t most = std::min(limits.iterations, 1000 + 20 * std::ssize(values_));
  std::int64_t next_poll = work_ + basis_.work() + kWorkBetweenPolls;
  int stalled = 0;
  for (int c = most_violated(); c != Basis::kInactive; c = most_violated()) {
    if (iterations >= most) return LpStatus::stopped;
    if (limits.cutoff < kInfinity && objective() > limits.cutoff && !rests_on_far_bound())
      return LpStatus::stopped;
    if (work_ + basis_.work() > next_poll) {
      if (limits.should_stop && limits.should_stop()) return LpStatus::stopped;
      next_poll += kWorkBetweenPolls;
    }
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
    step(c, position, target);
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

void DenseSimplex::step(int constraint, int position, double target) {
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
  const bool is_fixed = bounds_[constraint].width() <= kFixedWidth * tolerances_[constraint];
  rest_[position] = is_fixed ? Rest::fixed : target == bounds_[constraint].lower ? Rest::lower : Rest::upper;
  targets_[position] = is_fixed ? bounds_[constraint].midpoint() : target;

  const double pivot = expression_[position];
  const double dual_step = duals_[position] / pivot;
  for (int p = 0; p < columns_; ++p) duals_[p] -= dual_step * expression_[p];
  duals_[position] = dual_step;

  basis_.direction(position, response_);
  const int released = basis_.constraint_at(position);
  basis_.pivot(*lp_, constraint, position, expression_, response_, scales_);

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

// Breaks dual ties. Each shift can cost the bound about kPerturbation of the objective's size.
void DenseSimplex::perturb_costs() {
  const double budget = kPerturbation * (1 + std::min(std::abs(objective()), kFarBound));
  for (int p = 0; p < columns_; ++p) {
    const int c = basis_.constraint_at(p);
    if (rest_[p] != Rest::lower && rest_[p] != Rest::upper) continue;
    random_ = random_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's linear congruence
    const double share = 1 + static_cast<double>(random_ >> 11U) * 0x1p-53;
    const double shift = (rest_[p] == Rest::lower ? budget : -budget) * share / scales_[c];
    if (std::abs(duals_[p]) > std::abs(shift)) continue;
    duals_[p] += shift;
    if (c < columns_) {
      costs_[c] += shift;
      continue;
    }
    for (int k = lp_->row_start[c - columns_]; k < lp_->row_start[c - columns_ + 1]; ++k) {
      costs_[lp_->column_index[k]] += shift * lp_->value[k];
    }
  }
}

bool DenseSimplex::rests_on_far_bound() const {
  for (int p = 0; p < columns_; ++p) {
    const int j = basis_.constraint_at(p);
    if (j < columns_ && std::abs(duals_[p]) * scales_[j] > 2 * kDualTolerance &&
        std::isinf(duals_[p] > 0 ? lp_->column_lower[j] : lp_->column_upper[j])) {
      return true;
    }
  }
  return false;
}

void DenseSimplex::report(LpStatus status, LpSolution& solution) {
  solution.status = status;
  solution.x.assign(values_.begin(), values_.begin() + columns_);
  solution.multipliers.assign(lp_->rows(), 0);
  const bool is_ray = status == LpStatus::infeasible;
  if (status == LpStatus::stopped) compute_duals();
  for (int p = 0; p < columns_; ++p) {
    const int row = basis_.constraint_at(p) - columns_;
    if (row >= 0) solution.multipliers[row] = is_ray ? -ray_sign_ * expression_[p] : duals_[p];
  }
  if (is_ray && ray_constraint_ >= columns_) solution.multipliers[ray_constraint_ - columns_] = ray_sign_;
}

}  // namespace maingo::detail
