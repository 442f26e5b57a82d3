// Tangents of the convex envelope of a curve.
#pragma once

#include "functions/curve.hpp"

namespace maingo::detail {

struct Line {
  double slope = 0;
  double intercept = -kInfinity;

  bool is_finite() const { return std::isfinite(slope) && std::isfinite(intercept); }
};

// A line below sign * curve on x, whose least value on `focus` is as large as can be. It is not finite where
// the best line is the constant that the range gives.
Line envelope_tangent(const Curve& curve, int sign, Interval x, Interval focus);

}  // namespace maingo::detail
