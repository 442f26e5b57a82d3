#include "relax/taylor/corner_bound.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace maingo::detail {
namespace {

// Several minima side by side, which the compiler turns into vector code.
double least_value(const double* values, std::size_t count) {
  constexpr std::size_t kLanes = 8;
  if (count < kLanes) return *std::min_element(values, values + count);
  std::array<double, kLanes> least{};
  std::copy_n(values, kLanes, least.begin());
  for (std::size_t i = kLanes; i < count; i += kLanes) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) least[lane] = std::min(values[i + lane], least[lane]);
  }
  return std::ranges::min(least);
}

}  // namespace

void CornerBound::load(const Terms& terms, std::span<const double> point, std::span<const Interval> box) {
  const std::size_t n = terms.linear.size();
  linear_.resize(n);
  matrix_.resize(n * n);
  couplings_.resize(n);
  slopes_.resize(std::max(slopes_.size(), 2 * n));
  double* middles = slopes_.data();
  double* radii = middles + n;
  left_.clear();
  for (std::size_t i = 0; i < n; ++i) {
    middles[i] = 0.5 * (box[i].lower + box[i].upper);
    radii[i] = 0.5 * box[i].width() + 2 * kEpsilon;
    left_.push_back(i);
  }
  constant_ = terms.constant;
  size_ = std::abs(constant_);
  for (std::size_t i = 0; i < n; ++i) {
    const double* row = terms.matrix + i * terms.stride;
    double product = 0;
    double coupling = 0;
    for (std::size_t j = 0; j < n; ++j) {
      product += row[j] * middles[j];
      size_ += 4 * std::abs(row[j]);
      element(i, j) = j == i ? 0 : 2 * row[j] * (radii[i] * radii[j]);
      coupling += std::abs(element(i, j));
    }
    couplings_[i] = coupling;
    size_ += std::abs(terms.linear[i]);
    const double square = row[i] * radii[i] * radii[i];
    const double touch = square > 0 ? std::clamp((point[i] - middles[i]) / radii[i], -1.0, 1.0) : 0;
    constant_ += (terms.linear[i] + product) * middles[i] + (square > 0 ? -square * touch * touch : square);
    linear_[i] = (terms.linear[i] + 2 * product) * radii[i] + 2 * square * touch;
  }
  work_ += static_cast<std::int64_t>(2 * n * n);
}

// With a slope s = c + a . t and r at least the norm of a, -|s| >= -max(r, |c|) - clamp(c / r) a . t.
void CornerBound::take_out_variables() {
  const double slack = static_cast<double>(2 * linear_.size()) * kEpsilon * size_ + kTiny;
  while (!left_.empty()) {
    const auto chord_error = [&](std::size_t i) {
      return couplings_[i] - linear_[i] * linear_[i] / (couplings_[i] + slack);
    };
    const auto next = std::ranges::min_element(left_, {}, chord_error);
    const std::size_t i = *next;
    if (left_.size() <= max_listed_ && chord_error(i) > 0) return;
    left_.erase(next);
    const double reach = couplings_[i] + slack;
    const double share = std::clamp(linear_[i] / reach, -1.0, 1.0);
    constant_ -= std::max(reach, std::abs(linear_[i]));
    for (const std::size_t j : left_) {
      linear_[j] -= share * element(i, j);
      couplings_[j] -= std::abs(element(i, j));
    }
    work_ += static_cast<std::int64_t>(10 + 3 * left_.size());
  }
}

// Bit k of a corner's place is set if the kth variable that is left is 1.
void CornerBound::list_corners() {
  const std::size_t corners = std::size_t{1} << left_.size();
  values_.resize(std::max(values_.size(), corners));
  slopes_.resize(std::max(slopes_.size(), corners));
  double* values = values_.data();
  double* slopes = slopes_.data();
  values[0] = constant_;
  for (std::size_t k = 0; k < left_.size(); ++k) {
    slopes[0] = linear_[left_[k]];
    for (std::size_t j = 0; j < k; ++j) slopes[0] -= element(left_[k], left_[j]);
    for (std::size_t j = 0; j < k; ++j) {
      const double step = 2 * element(left_[k], left_[j]);
      const std::size_t half = std::size_t{1} << j;
      for (std::size_t c = 0; c < half; ++c) slopes[half + c] = slopes[c] + step;
    }
    const std::size_t half = std::size_t{1} << k;
    for (std::size_t c = 0; c < half; ++c) {
      values[half + c] = values[c] + slopes[c];
      values[c] -= slopes[c];
    }
  }
  work_ += static_cast<std::int64_t>(20 * left_.size() + corners / 2);
}

// The least value with one variable held is concave in it, and so above the chord between its two ends.
double CornerBound::lower_bound(const Terms& terms, std::span<const double> point, double level,
                                std::span<Interval> box) {
  load(terms, point, box);
  if (!(size_ < kLargest / 16)) return -kInfinity;
  take_out_variables();
  constant_ -= static_cast<double>(2 * linear_.size() * (linear_.size() + 8)) * kEpsilon * size_ + kTiny;
  list_corners();
  double* values = values_.data();
  for (std::size_t k = left_.size(); k-- > 0;) {
    const std::size_t half = std::size_t{1} << k;
    const double first = least_value(values, half);
    const double last = least_value(values + half, half);
    if (std::min(first, last) > level) return std::min(first, last);
    if (std::max(first, last) > level) {
      Interval& range = box[left_[k]];
      const double share = (level - std::min(first, last)) / std::abs(last - first);
      const double length = share * range.width() + 16 * kEpsilon;
      range = intersect(
          range, first < last ? Interval(-1, range.lower + length) : Interval(range.upper - length, 1));
    }
    for (std::size_t c = 0; c < half; ++c) values[c] = std::min(values[half + c], values[c]);
  }
  return values[0];
}

}  // namespace maingo::detail
