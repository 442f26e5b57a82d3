// Directed rounding by widening, in the default round-to-nearest mode.
//
// A result that overflows becomes the largest double on its inner side, so a lower bound is never +inf.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace maingo::detail {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kLargest = std::numeric_limits<double>::max();
// Twice the relative error of one rounding, and at least one unit in the last place.
inline constexpr double kEpsilon = 0x1p-52;
// Covers any underflow, and is far enough from the subnormals that later steps stay fast.
inline constexpr double kTiny = 0x1p-960;

// x moved by `ulps` units in the last place or more. Zero stays, so underflow is the caller's concern.
inline double below(double x, double ulps = 1) {
  return std::min(x * (1 - std::copysign(ulps * kEpsilon, x)), kLargest);
}
inline double above(double x, double ulps = 1) { return -below(-x, ulps); }

// The rounding error of sum = a + b, exactly (Knuth's TwoSum); NaN after overflow.
inline double sum_error(double a, double b, double sum) {
  const double b_part = sum - a;
  return (a - (sum - b_part)) + (b - b_part);
}

// An upper bound on the rounding error of product = a * b that is zero where the product is exact.
inline double product_error(double a, double b, double product) {
  if (std::abs(product) < kTiny) return a == 0 || b == 0 ? 0 : kTiny;
  return std::abs(std::fma(a, b, -product));
}

// Exact sums stay exact, which keeps ranges that end on a domain edge inside it.
inline double add_down(double a, double b) {
  const double sum = a + b;
  return sum_error(a, b, sum) >= 0 ? sum : below(sum);
}
inline double add_up(double a, double b) { return -add_down(-a, -b); }
inline double sub_down(double a, double b) { return add_down(a, -b); }
inline double sub_up(double a, double b) { return -add_down(-a, b); }

// Zero times infinity is zero: an infinite end stands for large numbers, not for a value.
inline double mul_down(double a, double b) {
  const double product = a * b;
  if (std::abs(product) >= kTiny) return below(product);
  return a == 0 || b == 0 || (a > 0) == (b > 0) ? 0 : -kTiny;
}
inline double mul_up(double a, double b) { return -mul_down(-a, b); }

// The divisor may be a signed zero, but not with a zero dividend; at most one operand is infinite.
inline double div_down(double a, double b) {
  const double quotient = a / b;
  if (std::abs(quotient) >= kTiny) return below(quotient);
  return a == 0 || std::isinf(b) || (a > 0) == (b > 0) ? 0 : -kTiny;
}
inline double div_up(double a, double b) { return -div_down(-a, b); }

}  // namespace maingo::detail
