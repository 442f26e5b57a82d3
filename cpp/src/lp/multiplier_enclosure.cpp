#include "lp/multiplier_enclosure.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <utility>

#include "interval/kernels.hpp"
#include "lp/least_correction.hpp"

namespace maingo::detail {
namespace {

// The inverse is dense. From the first of these orders it is only the second try, which copes with a worse
// condition.
constexpr std::size_t kMinSparseOrder = 200;
constexpr std::size_t kMaxOrder = 2500;

// A multiplier this small, relative to the largest, might change sign under the correction.
constexpr double kSafeMultiplier = 1e-9;

// Rows are first taken only for a pivot that is large in their own terms, then for ever smaller ones.
constexpr std::initializer_list<double> kPivotThresholds = {1e-1, 1e-4, 1e-10};

}  // namespace

void MultiplierEnclosure::choose_candidates(const LinearProgram& lp, std::span<const int> position,
                                            std::span<const Interval> multipliers) {
  double largest = 0;
  for (const Interval multiplier : multipliers) largest = std::max(largest, multiplier.magnitude());
  candidates_.clear();
  for (int i = 0; i < std::ssize(multipliers); ++i) {
    const auto columns =
        std::span(lp.column_index).subspan(lp.row_start[i], lp.row_start[i + 1] - lp.row_start[i]);
    if ((multipliers[i].magnitude() > kSafeMultiplier * largest ||
         Interval(lp.row_lower[i], lp.row_upper[i]).is_bounded()) &&
        std::ranges::any_of(columns, [&](int j) { return position[j] >= 0; })) {
      candidates_.push_back(i);
    }
  }
  // Moving the multiplier of a binding row or an equality costs the bound next to nothing.
  std::ranges::sort(candidates_, {}, [&](int i) {
    return std::pair(multipliers[i] == Interval(0) ? lp.row_upper[i] - lp.row_lower[i] : 0, i);
  });
}

// Gauss-Jordan elimination that picks its columns, which are rows of the LP, as it goes.
bool MultiplierEnclosure::invert(const LinearProgram& lp, std::span<const int> position) {
  const Kernels& vector = kernels();
  inverse_.assign(order_ * order_, 0);
  for (std::size_t e = 0; e < order_; ++e) inverse_[e * order_ + e] = 1;
  chosen_.assign(order_, -1);
  std::size_t open = order_;
  for (const double threshold : kPivotThresholds) {
    for (int& row : candidates_) {
      if (row < 0 || open == 0) continue;
      if (counter_.stops_after(order_ * (order_ + lp.row_start[row + 1] - lp.row_start[row]) / 4))
        return false;
      column_.assign(order_, 0);
      double size = 0;
      for (int k = lp.row_start[row]; k < lp.row_start[row + 1]; ++k) {
        const int e = position[lp.column_index[k]];
        if (e < 0) continue;
        vector.axpy(lp.value[k], &inverse_[e * order_], column_.data(), order_);
        size = std::max(size, std::abs(lp.value[k]));
      }
      std::size_t best = order_;
      size *= threshold;
      for (std::size_t e = 0; e < order_; ++e) {
        if (chosen_[e] < 0 && std::abs(column_[e]) > size) size = std::abs(column_[best = e]);
      }
      if (best == order_) continue;
      for (std::size_t e = 0; e < order_; ++e) {
        double* target = &inverse_[e * order_];
        const double factor = target[best] / column_[best];
        if (factor == 0) continue;
        vector.axpy(-factor, column_.data(), target, order_);
        target[best] = factor;
      }
      chosen_[best] = std::exchange(row, -1);
      --open;
    }
  }
  return open == 0 && std::ranges::all_of(inverse_, [](double x) { return std::isfinite(x); });
}

// The 1-norm of one row of I - C M, where M is the exact system and C its approximate inverse.
double MultiplierEnclosure::defect(const LinearProgram& lp, std::span<const int> position,
                                   std::size_t equation) {
  const double rounding = static_cast<double>(order_ + 2) * kEpsilon;
  double norm = kTiny;
  for (std::size_t e = 0; e < order_; ++e) {
    const int row = chosen_[e];
    double sum = e == equation ? -1 : 0;
    double size = std::abs(sum);
    for (int k = lp.row_start[row]; k < lp.row_start[row + 1]; ++k) {
      if (position[lp.column_index[k]] < 0) continue;
      const double term = lp.value[k] * inverse_[position[lp.column_index[k]] * order_ + equation];
      sum += term;
      size += std::abs(term);
    }
    norm += std::abs(sum) + size * (rounding + lp.row_error[row]);
  }
  return 2 * norm;  // covers the rounding of the norm itself
}

// The correction d solves M d = r. With G = I - C M of norm below 1, d = C r + G d.
bool MultiplierEnclosure::enclose(const LinearProgram& lp, std::span<const int> pinned,
                                  std::span<const int> position, std::span<const Interval> reduced_costs,
                                  std::span<Interval> multipliers) {
  order_ = pinned.size();
  choose_candidates(lp, position, multipliers);
  if (candidates_.size() < order_) return false;
  if (order_ >= kMinSparseOrder &&
      enclose_least_correction(lp, candidates_, pinned, position, reduced_costs, multipliers, counter_))
    return true;
  if (order_ > kMaxOrder || !invert(lp, position)) return false;
  double largest_step = 0;
  double largest_defect = 0;
  for (std::size_t equation = 0; equation < order_; ++equation) {
    if (counter_.stops_after(WorkCounter::kTermWork * order_ + lp.value.size())) return false;
    Interval step = 0;
    for (std::size_t e = 0; e < order_; ++e) {
      const double factor = inverse_[e * order_ + equation];
      if (factor != 0) step += factor * reduced_costs[pinned[e]];
    }
    multipliers[chosen_[equation]] += step;
    largest_step = std::max(largest_step, step.magnitude());
    column_[equation] = defect(lp, position, equation);
    if (!(column_[equation] < 0.5)) return false;
    largest_defect = std::max(largest_defect, column_[equation]);
  }
  const double reach = div_up(largest_step, sub_down(1, largest_defect));
  for (std::size_t equation = 0; equation < order_; ++equation) {
    multipliers[chosen_[equation]] += Interval::around(0, mul_up(column_[equation], reach));
  }
  return true;
}

}  // namespace maingo::detail
