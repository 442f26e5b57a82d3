#include "lp/safe_bound.hpp"

#include <algorithm>
#include <cmath>

#include "lp/twin_columns.hpp"

namespace maingo::detail {
namespace {

// Zeroing some reduced costs can give others the wrong sign, so it may take several rounds.
constexpr int kMaxPinningRounds = 4;

// Relative to the largest, a multiplier below this is noise, and may be all that touches an unbounded column.
constexpr double kNoise = 1e-14;

}  // namespace

double SafeBound::bound(const LinearProgram& lp, std::span<const double> multipliers) {
  return evaluate(lp, multipliers, true);
}

bool SafeBound::proves_infeasible(const LinearProgram& lp, std::span<const double> ray) {
  return evaluate(lp, ray, false) > 0;
}

// For any y, cost . x = y . (A x) + (cost - A' y) . x, and each part has a least value over its bounds.
double SafeBound::evaluate(const LinearProgram& lp, std::span<const double> multipliers, bool with_costs) {
  claimed_.clear();
  claimed_.resize(lp.rows());
  for (std::size_t i = 0; i < std::min(lp.rows(), multipliers.size()); ++i) {
    const double y = multipliers[i];
    if (std::isfinite(y) && std::isfinite(y > 0 ? lp.row_lower[i] : lp.row_upper[i])) claimed_[i] = y;
  }
  reduced_costs_.resize(lp.columns());
  position_.assign(lp.columns(), kUnpinned);
  double result = evaluate_quickly(lp, with_costs);
  if (result > -kInfinity) return result;

  double largest = 0;
  for (const double y : claimed_) largest = std::max(largest, std::abs(y));
  std::ranges::replace_if(claimed_, [&](double y) { return std::abs(y) < kNoise * largest; }, 0.0);
  multipliers_.assign(claimed_.begin(), claimed_.end());
  result = evaluate_carefully(lp, with_costs);
  claimed_costs_ = reduced_costs_;
  pinned_.clear();
  for (int round = 0; round < kMaxPinningRounds && result == -kInfinity && pin_unbounded_columns(lp);
       ++round) {
    unpin_twins(lp, with_costs);
    multipliers_.assign(claimed_.begin(), claimed_.end());
    if (!enclosure_.enclose(lp, pinned_, position_, claimed_costs_, multipliers_)) break;
    result = evaluate_carefully(lp, with_costs);
  }
  return result;
}

// In plain arithmetic with a running error bound.
double SafeBound::evaluate_quickly(const LinearProgram& lp, bool with_costs) {
  sums_.assign(lp.columns(), 0);
  errors_.assign(lp.columns(), 0);
  if (with_costs) sums_ = lp.cost;
  double row_terms = 0;
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    const double y = claimed_[i];
    if (y == 0) continue;
    row_terms = add_down(row_terms, mul_down(y, y > 0 ? lp.row_lower[i] : lp.row_upper[i]));
    const double relative = kEpsilon + lp.row_error[i];
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      const int j = lp.column_index[k];
      const double term = y * lp.value[k];
      sums_[j] -= term;
      errors_[j] += relative * std::abs(term) + kEpsilon * std::abs(sums_[j]) + kTiny;
    }
  }
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    if (!std::isfinite(errors_[j])) return -kInfinity;
    // Twice the error covers the rounding of its own sum and of these two ends.
    reduced_costs_[j] = {sums_[j] - 2 * errors_[j], sums_[j] + 2 * errors_[j]};
  }
  return add_down(row_terms, column_terms(lp));
}

// In interval arithmetic that keeps exact results exact.
double SafeBound::evaluate_carefully(const LinearProgram& lp, bool with_costs) {
  for (std::size_t j = 0; j < lp.columns(); ++j) reduced_costs_[j] = with_costs ? lp.cost[j] : 0;
  double row_terms = 0;
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    const Interval y = multipliers_[i];
    if (y == Interval(0)) continue;
    row_terms = add_down(row_terms, (y * Interval(lp.row_lower[i], lp.row_upper[i])).lower);
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      const double error = mul_up(lp.row_error[i], std::abs(lp.value[k]));
      reduced_costs_[lp.column_index[k]] -= tight_product(y, Interval::around(lp.value[k], error));
    }
  }
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    if (position_[j] != kUnpinned) reduced_costs_[j] = 0;
  }
  return add_down(row_terms, column_terms(lp));
}

double SafeBound::column_terms(const LinearProgram& lp) const {
  double sum = 0;
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    const Interval cost = reduced_costs_[j];
    if (cost != Interval(0))
      sum = add_down(sum, (cost * Interval(lp.column_lower[j], lp.column_upper[j])).lower);
  }
  return sum;
}

// Twins would make the equations singular.
void SafeBound::unpin_twins(const LinearProgram& lp, bool with_costs) {
  if (pinned_.size() < 2) return;
  for (const TwinColumns& twins : find_twin_columns(lp, pinned_, with_costs))
    position_[twins.other] = kTwinOfPinned;
  std::erase_if(pinned_, [&](int j) { return position_[j] == kTwinOfPinned; });
  for (int p = 0; p < std::ssize(pinned_); ++p) position_[pinned_[p]] = p;
}

bool SafeBound::pin_unbounded_columns(const LinearProgram& lp) {
  const std::size_t before = pinned_.size();
  for (int j = 0; j < std::ssize(lp.cost); ++j) {
    if ((reduced_costs_[j].upper > 0 && lp.column_lower[j] == -kInfinity) ||
        (reduced_costs_[j].lower < 0 && lp.column_upper[j] == kInfinity)) {
      position_[j] = static_cast<int>(pinned_.size());
      pinned_.push_back(j);
    }
  }
  return pinned_.size() > before;
}

}  // namespace maingo::detail
