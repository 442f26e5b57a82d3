// Closed intervals of real numbers with outward rounding. An end may be infinite, never NaN.
//
// Arithmetic takes non-empty operands; only intersect() and division can give an empty result.
#pragma once

#include <algorithm>
#include <cmath>

#include "interval/rounding.hpp"

namespace maingo::detail {

struct Interval {
  double lower = 0;
  double upper = 0;

  constexpr Interval() = default;
  constexpr Interval(double point) : lower(point), upper(point) {}
  constexpr Interval(double from, double to) : lower(from), upper(to) {}

  static constexpr Interval entire() { return {-kInfinity, kInfinity}; }
  static constexpr Interval empty() { return {kInfinity, -kInfinity}; }
  static constexpr Interval nonnegative() { return {0, kInfinity}; }
  static Interval around(double center, double radius) {
    return {sub_down(center, radius), add_up(center, radius)};
  }

  bool is_empty() const { return !(lower <= upper); }
  bool is_point() const { return lower == upper; }
  bool is_bounded() const { return lower > -kInfinity && upper < kInfinity; }
  bool contains(double x) const { return lower <= x && x <= upper; }
  bool contains(Interval x) const { return lower <= x.lower && x.upper <= upper; }
  double magnitude() const { return std::max(-lower, upper); }
  double clamp(double x) const { return std::min(std::max(x, lower), upper); }

  // Rounded to nearest: for heuristics, not for bounds.
  double width() const { return upper - lower; }

  // A finite member: the middle, or the member nearest to zero where an end is infinite.
  double midpoint() const { return clamp(is_bounded() ? 0.5 * lower + 0.5 * upper : 0); }

  // An upper bound on the distance from `center` to any member.
  double radius_from(double center) const { return std::max(sub_up(upper, center), sub_up(center, lower)); }

  friend bool operator==(Interval, Interval) = default;
};

inline Interval intersect(Interval a, Interval b) {
  return {std::max(a.lower, b.lower), std::min(a.upper, b.upper)};
}

// Either operand may be empty.
inline Interval hull(Interval a, Interval b) {
  if (a.is_empty()) return b;
  if (b.is_empty()) return a;
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

inline Interval operator-(Interval a) { return {-a.upper, -a.lower}; }
inline Interval operator+(Interval a, Interval b) {
  return {add_down(a.lower, b.lower), add_up(a.upper, b.upper)};
}
inline Interval operator-(Interval a, Interval b) { return a + -b; }

inline Interval operator*(double a, Interval b) {
  return {mul_down(a, a >= 0 ? b.lower : b.upper), mul_up(a, a >= 0 ? b.upper : b.lower)};
}
inline Interval operator*(Interval a, double b) { return b * a; }

inline Interval operator*(Interval a, Interval b) {
  if (a.lower >= 0) {
    return {mul_down(b.lower >= 0 ? a.lower : a.upper, b.lower),
            mul_up(b.upper >= 0 ? a.upper : a.lower, b.upper)};
  }
  if (a.upper <= 0) {
    return {mul_down(b.upper >= 0 ? a.lower : a.upper, b.upper),
            mul_up(b.lower >= 0 ? a.upper : a.lower, b.lower)};
  }
  return {std::min(mul_down(a.lower, b.upper), mul_down(a.upper, b.lower)),
          std::max(mul_up(a.lower, b.lower), mul_up(a.upper, b.upper))};
}

// The hull of the quotients over the non-zero members of b.
inline Interval operator/(Interval a, Interval b) {
  if (b.lower == 0 && b.upper == 0) return Interval::empty();
  if (b.upper <= 0) {
    a = -a;
    b = -b;
  }
  if (b.lower < 0) return a == Interval(0) ? a : Interval::entire();
  const double nearest = std::abs(b.lower);  // a negative zero would flip the infinite quotient
  return {div_down(a.lower, a.lower >= 0 ? b.upper : nearest),
          div_up(a.upper, a.upper <= 0 ? b.upper : nearest)};
}

// As a * b and a / b, but slower and a point wherever the result is exact.
inline Interval tight_product(Interval a, Interval b) {
  const double product = a.lower * b.lower;
  return a.is_point() && b.is_point() && product_error(a.lower, b.lower, product) == 0 ? product : a * b;
}
inline Interval tight_quotient(Interval a, Interval b) {
  const double quotient = a.lower / b.lower;
  return a.is_point() && std::isfinite(quotient) && b.lower != 0 && tight_product(quotient, b) == a ? quotient
                                                                                                    : a / b;
}

inline Interval& operator+=(Interval& a, Interval b) { return a = a + b; }
inline Interval& operator-=(Interval& a, Interval b) { return a = a - b; }

inline Interval abs(Interval a) { return {std::max({a.lower, -a.upper, 0.0}), a.magnitude()}; }

inline Interval square(Interval a) {
  const Interval size = abs(a);
  return {mul_down(size.lower, size.lower), mul_up(size.upper, size.upper)};
}

// The roots of the non-negative members, or empty. IEEE 754 rounds the square root correctly.
inline Interval sqrt(Interval a) {
  if (a.upper < 0) return Interval::empty();
  return {below(std::sqrt(std::max(a.lower, 0.0))), above(std::sqrt(a.upper))};
}

// The hull of the x in `within` for which x * factor lies in `product`, for some member of `factor`.
inline Interval solve_product(Interval product, Interval factor, Interval within) {
  if (!factor.contains(0.0)) return intersect(product / factor, within);
  if (product.contains(0.0)) return within;
  return hull(intersect(product / Interval(factor.lower, 0), within),
              intersect(product / Interval(0, factor.upper), within));
}

// The hull of the x in `within` whose absolute value lies in `size`.
inline Interval solve_abs(Interval size, Interval within) {
  size.lower = std::max(size.lower, 0.0);
  return hull(intersect(-size, within), intersect(size, within));
}

// The hull of the whole numbers in x.
inline Interval whole_part(Interval x) { return {std::ceil(x.lower), std::floor(x.upper)}; }
inline bool is_whole(Interval x) { return x.is_point() && x.lower == std::floor(x.lower); }

}  // namespace maingo::detail
