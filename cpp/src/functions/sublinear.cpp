// Convex functions of two arguments that scale with them. Such a function is the largest of its tangent
// planes, all of which pass through the origin.
#include <numbers>

#include "functions/expansion.hpp"
#include "functions/formula.hpp"
#include "functions/operators.hpp"
#include "functions/planes.hpp"
#include "maingo/functions.hpp"

namespace maingo {
namespace detail {
namespace {

using Normal = std::array<Interval, 2>;

class Sublinear : public Function {
 public:
  using Function::Function;

  Expansion expand(std::span<const Expansion> x) const override { return expand_homogeneous(*this, 1, x); }

  void gradient(std::span<const double> x, double /*value*/, std::span<double> result) const override {
    const Normal slopes = normal(x[0], x[1]);
    for (const int i : {0, 1}) result[i] = slopes[i].midpoint();
  }

  // The Hessian has rank one, with the point itself in its null space.
  void hessian(std::span<const double> x, double value, std::span<double> result) const override {
    const double factor = bend(x[0], x[1], value);
    result[0] = factor * x[1] * x[1];
    result[1] = result[2] = -factor * x[0] * x[1];
    result[3] = factor * x[0] * x[0];
  }

  double estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                  std::span<double> slopes) const override {
    const Interval x = box[0];
    const Interval y = intersect(box[1], second_domain());
    Plane plane;
    if (!y.is_empty()) {
      plane = side == Side::under ? below_on(x, y, focus[0], clamp(focus[1], y))
                                  : above_on(x, y, focus[0], clamp(focus[1], y));
    }
    return plane.is_finite() ? plane.write(sign_of(side), slopes) : constant_plane(side, range(box), slopes);
  }

 protected:
  virtual Interval second_domain() const { return Interval::entire(); }
  virtual Interval at(double x, double y) const = 0;
  // Encloses the slopes of a tangent plane that touches near the point.
  virtual Normal normal(double x, double y) const = 0;
  virtual double bend(double x, double y, double value) const = 0;
  // The member at which the function is least.
  virtual double lowest(Interval x) const = 0;
  // The member of the focus at which the concave envelope on x is largest.
  virtual double highest(Interval x, Interval focus) const = 0;

 private:
  Plane below_on(Interval x, Interval y, Interval x_focus, Interval y_focus) const {
    const Normal exact = normal(lowest(x_focus), lowest(y_focus));
    const auto slope = [](Interval slopes, Interval range) {
      if (range.is_bounded()) return slopes.midpoint();
      return range.upper == kInfinity ? slopes.lower : slopes.upper;
    };
    const double a = slope(exact[0], x);
    const double b = slope(exact[1], y);
    return {{a, b}, ((exact[0] - a) * x + (exact[1] - b) * y).lower};
  }

  Plane above_on(Interval x, Interval y, Interval x_focus, Interval y_focus) const {
    if (!x.is_bounded() || !y.is_bounded()) return {};
    const Corners corners{-at(x.lower, y.lower).upper, -at(x.upper, y.lower).upper,
                          -at(x.lower, y.upper).upper, -at(x.upper, y.upper).upper};
    return corner_plane(x, y, corners, {highest(x, x_focus), highest(y, y_focus)});
  }
};

class Hypot final : public Sublinear {
 public:
  Hypot() : Sublinear("hypot") {}

  double value(std::span<const double> x) const override {
    return std::isnan(x[0]) || std::isnan(x[1]) ? kNaN : std::hypot(x[0], x[1]);
  }
  bool is_defined_on(std::span<const Interval> /*box*/) const override { return true; }
  Interval range(std::span<const Interval> box) const override {
    return {at(lowest(box[0]), lowest(box[1])).lower, at(box[0].magnitude(), box[1].magnitude()).upper};
  }
  bool contract(Interval result, std::span<Interval> box) const override {
    if (result.upper < 0) return false;
    const Interval squared = square(clamp(result, Interval::nonnegative()));
    for (const int i : {0, 1}) {
      const Interval size = sqrt(squared - square(box[1 - i]));
      box[i] = size.is_empty() ? size : solve_abs(size, box[i]);
      if (box[i].is_empty()) return false;
    }
    return true;
  }
  Shape shape(std::span<const Interval> box, std::size_t argument) const override {
    return {.increasing = box[argument].lower >= 0, .decreasing = box[argument].upper <= 0, .convex = true};
  }
  Primitive primitive() const override { return Primitive::hypot; }

 private:
  Interval at(double x, double y) const override { return x == 0 && y == 0 ? 0 : loosen(std::hypot(x, y)); }
  // Any vector of length at most 1 gives a valid plane.
  Normal normal(double x, double y) const override {
    const double length = at(x, y).upper;
    if (length == 0) return {0, 0};
    return {x / length * (1 - 2 * kEpsilon), y / length * (1 - 2 * kEpsilon)};
  }
  double bend(double /*x*/, double /*y*/, double value) const override {
    return value == 0 ? 0 : 1 / (value * value * value);
  }
  double lowest(Interval x) const override { return x.clamp(0); }
  double highest(Interval x, Interval focus) const override {
    return -x.lower > x.upper ? focus.lower : focus.upper;
  }
};

// E max(gain + deviation Z, 0) for a standard normal Z, which is gain Phi(z) + deviation phi(z) at
// z = gain / deviation, and more than that at no other z.
class ExpectedGain final : public Sublinear {
 public:
  ExpectedGain() : Sublinear("expected_gain") {}

  double value(std::span<const double> x) const override {
    if (!(x[1] >= 0) || std::isnan(x[0])) return kNaN;
    if (x[1] == 0 || std::isinf(x[0])) return std::max(x[0], 0.0);
    return std::max(x[0] * cdf(x[0] / x[1]) + x[1] * pdf(x[0] / x[1]), 0.0);
  }
  bool is_defined_on(std::span<const Interval> box) const override { return box[1].lower >= 0; }
  Interval range(std::span<const Interval> box) const override {
    if (box[1].upper < 0) return Interval::empty();
    const bool is_open = box[0].upper == kInfinity || box[1].upper == kInfinity;
    return {box[0].lower == -kInfinity ? 0 : at(box[0].lower, std::max(box[1].lower, 0.0)).lower,
            is_open ? kInfinity : at(box[0].upper, box[1].upper).upper};
  }
  bool contract(Interval result, std::span<Interval> box) const override {
    if (intersect(range(box), result).is_empty()) return false;
    box[1].lower = std::max(box[1].lower, 0.0);
    // From above by the tangents at two corners; from below by value <= max(gain, 0) + phi(0) deviation.
    for (const int i : {0, 1}) {
      const Interval x = clamp(box[0], {-kLargest, kLargest});
      const Normal slopes = i == 0 ? normal(x.upper, box[1].lower) : normal(x.lower, box[1].upper);
      const Interval allowed = Interval(-kInfinity, result.upper) - slopes[1 - i] * box[1 - i];
      box[i] = solve_product(allowed, slopes[i], box[i]);
      if (box[i].is_empty()) return false;
    }
    const double least_gain = (result - pdf(Interval(0)) * box[1]).lower;
    if (least_gain > 0) box[0].lower = std::max(box[0].lower, least_gain);
    return !box[0].is_empty();
  }
  Shape shape(std::span<const Interval> /*box*/, std::size_t /*argument*/) const override {
    return {.increasing = true, .convex = true};
  }

 private:
  template <class T>
  static T cdf(T z) {
    return 0.5 * erfc(z * rounded<T>(-std::numbers::sqrt2 / 2));
  }
  template <class T>
  static T pdf(T z) {
    return rounded<T>(std::numbers::inv_sqrtpi / std::numbers::sqrt2) * exp(-0.5 * square(z));
  }

  Interval second_domain() const override { return Interval::nonnegative(); }
  Interval at(double x, double y) const override {
    if (y == 0) return std::max(x, 0.0);
    const Interval z = Interval(x) / y;
    return clamp(x * cdf(z) + y * pdf(z), Interval::nonnegative());
  }
  Normal normal(double x, double y) const override {
    const double z = x == 0 ? 0 : x / abs(y);
    if (std::isinf(z)) return {z > 0 ? 1 : 0, 0};
    return {cdf(Interval(z)), pdf(Interval(z))};
  }
  double bend(double x, double y, double /*value*/) const override {
    return y == 0 ? 0 : pdf(x / y) / (y * y * y);
  }
  double lowest(Interval x) const override { return x.lower; }
  double highest(Interval /*x*/, Interval focus) const override { return focus.upper; }
};

}  // namespace

FunctionPtr hypot_function() { return instance<Hypot>(); }

}  // namespace detail

Expr hypot(const Expr& x, const Expr& y) { return detail::call_of<detail::Hypot>(x, y); }

Expr expected_improvement(const Expr& mean, const Expr& deviation, double best) {
  detail::require_finite("expected_improvement", {&best, 1});
  return detail::call_of<detail::ExpectedGain>(best - mean, deviation);
}

}  // namespace maingo
