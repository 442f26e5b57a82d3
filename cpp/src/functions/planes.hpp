// Pieces that every estimator is made of. An estimator from above is one from below of the negated
// function, so the formulas are written once, for `sign` times the function.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "functions/function.hpp"

namespace maingo::detail {

inline Interval oriented(int sign, Interval x) { return sign > 0 ? x : -x; }

// A lower bound on value - slope * x, for a finite x.
inline double offset_below(double value, double slope, double x) {
  if (slope == 0) return value;
  const double product = slope * x;
  const double offset = (value - product) - (2 * kEpsilon * (std::abs(value) + std::abs(product)) + kTiny);
  return std::isnan(offset) ? -kInfinity : offset;
}

// The estimator that the range alone gives.
inline double constant_plane(Side side, Interval range, std::span<double> slopes) {
  std::ranges::fill(slopes, 0.0);
  if (range.is_empty()) range = Interval::entire();
  return side == Side::under ? range.lower : range.upper;
}

// A plane below a function of two arguments.
struct Plane {
  std::array<double, 2> slopes{};
  double intercept = -kInfinity;

  bool is_finite() const {
    return std::isfinite(slopes[0]) && std::isfinite(slopes[1]) && std::isfinite(intercept);
  }

  // Hands a plane below sign * f to the caller of Function::estimate.
  double write(int sign, std::span<double> result) const {
    result[0] = sign * slopes[0];
    result[1] = sign * slopes[1];
    return sign * intercept;
  }
};

// Lower bounds at (x.lower, y.lower), (x.upper, y.lower), (x.lower, y.upper) and (x.upper, y.upper).
using Corners = std::array<double, 4>;

// The facet over `point` of the convex envelope of a function that is concave along each axis. The corners
// alone determine it (Meyer and Floudas, 2005).
Plane corner_plane(Interval x, Interval y, const Corners& corners, std::array<double, 2> point);

}  // namespace maingo::detail
