#include "relax/taylor/elimination.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

// Of all operations on a row, relative to its size.
constexpr double kRounding =
    4 * (kMaxTaylorVariables + quadratic_coefficients(kMaxTaylorVariables)) * kEpsilon;

}  // namespace

void GaussJordanStep::add(const TaylorModel& model, double reach) {
  if (rows_ == n_) return;
  numbers_.resize(n_ * (count_ + kExtras));
  reaches_.resize(n_);
  pivots_.reserve(n_);
  const std::span<double> to = row(rows_);
  const double level = model.bounds.midpoint();
  std::ranges::copy(model.coefficients, to.begin());
  to[count_ + kConstant] = model.constant - level;
  to[count_ + kError] = model.remainder + model.bounds.radius_from(level);
  to[count_ + kSize] = std::abs(model.constant) + model.bounds.magnitude() + reach;
  for (std::size_t j = 0; j < n_; ++j) to[count_ + kSize] += std::abs(to[j]);
  reaches_[rows_++] = reach + model.bounds.width() + kTiny;
}

double GaussJordanStep::reach_of(std::size_t k) const {
  double sum = row(k)[count_ + kError] + kRounding * row(k)[count_ + kSize] + kTiny;
  for (std::size_t c = n_; c < count_; ++c) sum += std::abs(row(k)[c]);
  return sum;
}

// The pivot is the coefficient that stands out most from the nonlinear part of its row.
bool GaussJordanStep::eliminate_next() {
  const std::size_t first = pivots_.size();
  std::size_t best_row = first;
  std::size_t column = 0;
  double best = 0;
  for (std::size_t k = first; k < rows_; ++k) {
    for (std::size_t j = 0; j < n_; ++j) {
      if (!(std::abs(row(k)[j]) > best * reaches_[k])) continue;
      best = std::abs(row(k)[j]) / reaches_[k];
      best_row = k;
      column = j;
    }
  }
  if (best < 1) return false;
  if (best_row != first) {
    std::ranges::swap_ranges(row(first), row(best_row));
    std::swap(reaches_[first], reaches_[best_row]);
  }
  pivots_.push_back(column);
  const std::span<const double> pivot = row(first);
  for (std::size_t k = 0; k < rows_; ++k) {
    const std::span<double> to = row(k);
    if (k == first || to[column] == 0) continue;
    const double factor = to[column] / pivot[column];
    for (std::size_t c = 0; c <= count_ + kConstant; ++c) to[c] -= factor * pivot[c];
    to[column] = 0;
    to[count_ + kError] += std::abs(factor) * pivot[count_ + kError];
    to[count_ + kSize] += std::abs(factor) * pivot[count_ + kSize];
    reaches_[k] = reach_of(k);
    work_ += static_cast<std::int64_t>(count_);
  }
  return true;
}

bool GaussJordanStep::narrow(std::span<Interval> box) {
  pivots_.clear();
  if (rows_ < 2) return true;
  while (pivots_.size() < rows_ && eliminate_next()) {
  }
  for (std::size_t k = rows_; k-- > 0;) {
    const std::span<const double> terms = row(k);
    double middle = terms[count_ + kConstant];
    double radius = reach_of(k);
    for (std::size_t j = 0; j < n_; ++j) {
      middle += terms[j] * 0.5 * (box[j].lower + box[j].upper);
      radius += std::abs(terms[j]) * 0.5 * (box[j].upper - box[j].lower);
    }
    if (std::abs(middle) > radius) return false;
    // A term can rise by `radius - middle` from its least value, and fall by `radius + middle` from its
    // greatest.
    for (std::size_t j = 0; j < n_; ++j) {
      if (!(std::abs(terms[j]) * (box[j].upper - box[j].lower) > radius - std::abs(middle))) continue;
      const double up = (terms[j] > 0 ? radius - middle : radius + middle) / std::abs(terms[j]) + kRounding;
      const double down = (terms[j] > 0 ? radius + middle : radius - middle) / std::abs(terms[j]) + kRounding;
      box[j] = intersect(box[j], {box[j].upper - down, box[j].lower + up});
      if (box[j].is_empty()) return false;
    }
    work_ += static_cast<std::int64_t>(count_ + 6 * n_);
  }
  return true;
}

void GaussJordanStep::pass_scores(std::span<double> scores) const {
  for (std::size_t k = 0; k < pivots_.size(); ++k) {
    const std::size_t pivot = pivots_[k];
    double others = reaches_[k];
    for (std::size_t j = 0; j < n_; ++j) others += j == pivot ? 0 : std::abs(row(k)[j]);
    const double unit = scores[pivot] / std::max(others, std::abs(row(k)[pivot])) *
                        std::min(1.0, std::abs(row(k)[pivot]) / others);
    for (std::size_t j = 0; j < n_; ++j) scores[j] += j == pivot ? 0 : unit * std::abs(row(k)[j]);
  }
}

}  // namespace maingo::detail
