// The hyperbolic functions and their inverses.
#include "functions/hyperbolic.hpp"

#include "functions/activations.hpp"
#include "functions/build.hpp"
#include "functions/curve.hpp"
#include "functions/expansion.hpp"
#include "maingo/functions.hpp"

namespace maingo {
namespace detail {
namespace {

struct Tanh final : ClosedForm<Tanh> {
  // The second derivative peaks at -atanh(sqrt(1/3)), which lies in this range, with a value below this one.
  static constexpr Interval kPeakPoint{-0.658478948463, -0.658478948462};
  static constexpr double kPeak = 0.76980035891951;
  // From here on tanh comes from exp, which is faster: 1 - exp(-2x) loses at most a factor of 8.
  static constexpr double kSmall = 0.0625;
  static constexpr double kUlps = 48;

  Tanh() : ClosedForm("tanh", {.values = {-1, 1}, .signs = {signs(1), signs(1, {0})}}) {}

  Primitive primitive() const override { return Primitive::tanh; }

  static Tangent at(double x) {
    if (x == 0) return {0, 1};
    if (abs(x) < kSmall) {
      const double value = tanh(x);
      return {loosen(value), loosen(1 - value * value)};
    }
    const double decay = exp(-2 * abs(x));
    const double share = 1 / (1 + decay);
    return {clamp(loosen(std::copysign((1 - decay) * share, x), kUlps), {-1, 1}),
            loosen(4 * decay * share * share, kUlps)};
  }

  static Interval slopes_between(Interval x, const Tangent& left, const Tangent& right) {
    return hull(hull(left.slope, right.slope), x.contains(0.0) ? 1 : left.slope);
  }

  static Tangent at(Interval x) {
    if (x.is_point()) return at(x.lower);
    const Tangent left = at(x.lower);
    const Tangent right = at(x.upper);
    return {{left.value.lower, right.value.upper}, slopes_between(x, left, right)};
  }

  template <class T>
  static T higher(int order, T value, T slope) {
    if (order == 1) return slope;
    return order == 2 ? -2 * value * slope : slope * (4 - 6 * slope);
  }
  static double formula(int order, double x) {
    return order == 0 ? tanh(x) : higher(order, tanh(x), square(1 / cosh(x)));
  }
  static Interval formula(int order, Interval x) {
    const Tangent both = at(x);
    return order == 0 ? both.value : higher(order, both.value, both.slope);
  }

  void gradient(std::span<const double> /*x*/, double value, std::span<double> result) const override {
    result[0] = 1 - value * value;
  }
  void hessian(std::span<const double> /*x*/, double value, std::span<double> result) const override {
    result[0] = higher(2, value, 1 - value * value);
  }
  Interval range(std::span<const Interval> box) const override { return at(box[0]).value; }
  Interval derivative_range(int order, Interval x) const override {
    const Tangent left = at(x.lower);
    const Tangent right = at(x.upper);
    if (order == 2) {
      Interval result = hull(higher(2, left.value, left.slope), higher(2, right.value, right.slope));
      if (!intersect(x, kPeakPoint).is_empty()) result.upper = kPeak;
      if (!intersect(-x, kPeakPoint).is_empty()) result.lower = -kPeak;
      return result;
    }
    // The third derivative is a parabola in the slope, with its top at 1/3.
    const Interval slope = slopes_between(x, left, right);
    if (order == 1) return slope;
    const Interval third = rounded<Interval>(1.0 / 3);
    return 2 * third - 6 * square(slope - third);
  }
  Expansion expand(std::span<const Expansion> x) const override {
    if (x[0].range().is_bounded() || x[0].range().contains(0.0)) return x[0].composed(*this);
    const double side = x[0].range().lower > 0 ? 1 : -1;
    const Expansion one(x[0].tail(), 1);
    return side * (one - 2 * one / (one + exp(2 * side * x[0])));
  }
  Tangent tangent(double x) const override { return at(x); }
  Interval preimage(Interval y, Piece /*piece*/) const override { return atanh(y); }
  double touching_point(double end) const override { return tanh_touching_point(end); }
};

struct Sinh final : ClosedForm<Sinh> {
  Sinh() : ClosedForm("sinh", {.signs = {signs(1), signs(-1, {0})}}) {}

  template <class T>
  static T formula(int order, T x) {
    return order % 2 == 0 ? sinh(x) : cosh(x);
  }
  Expansion expand(std::span<const Expansion> x) const override {
    return x[0].range().is_bounded() ? x[0].composed(*this) : 0.5 * (exp(x[0]) - exp(-1 * x[0]));
  }
  Interval preimage(Interval y, Piece /*piece*/) const override { return asinh(y); }
  double point_of_slope(double slope, Piece piece) const override {
    return piece.sign * acosh(std::max(slope, 1.0));
  }
};

struct Cosh final : ClosedForm<Cosh> {
  Cosh() : ClosedForm("cosh", {.values = {1, kInfinity}, .signs = {signs(-1, {0}), signs(1)}}) {}

  template <class T>
  static T formula(int order, T x) {
    return Sinh::formula(order + 1, x);
  }
  Expansion expand(std::span<const Expansion> x) const override {
    return x[0].range().is_bounded() ? x[0].composed(*this) : 0.5 * (exp(x[0]) + exp(-1 * x[0]));
  }
  Interval preimage(Interval y, Piece piece) const override { return solve_abs(acosh(y), piece.span()); }
};

struct Asinh final : ClosedForm<Asinh> {
  Asinh()
      : ClosedForm("asinh", {.signs = {signs(1), signs(1, {0}), signs(1, {-sqrt(0.5), sqrt(0.5)}),
                                       signs(1, {-sqrt(1.5), 0, sqrt(1.5)})}}) {}

  template <class T>
  static T formula(int order, T x) {
    if (order == 0) return asinh(x);
    const T share = reciprocal(1 + square(x));
    if (order == 1) return sqrt(share);
    return (order == 2 ? -x : 2 - 3 * share) * share * sqrt(share);
  }
  Interval preimage(Interval y, Piece /*piece*/) const override { return sinh(y); }
};

struct Acosh final : ClosedForm<Acosh> {
  Acosh()
      : ClosedForm("acosh", {.domain = {{1, kInfinity}},
                             .values = Interval::nonnegative(),
                             .signs = {signs(1), signs(-1), signs(1), signs(-1)}}) {}

  template <class T>
  static T formula(int order, T x) {
    if (order == 0) return acosh(x);
    const T share = reciprocal((x - 1) * (x + 1));
    if (order == 1) return sqrt(share);
    return (order == 2 ? -x : 2 + 3 * share) * share * sqrt(share);
  }
  Interval preimage(Interval y, Piece /*piece*/) const override { return cosh(y); }
};

struct Atanh final : ClosedForm<Atanh> {
  Atanh()
      : ClosedForm("atanh",
                   {.domain = {{-1, 1}}, .signs = {signs(1), signs(-1, {0}), signs(1), signs(-1, {0})}}) {}

  template <class T>
  static T formula(int order, T x) {
    if (order == 0) return atanh(x);
    const T slope = reciprocal((1 - x) * (1 + x));
    if (order == 1) return slope;
    return (order == 2 ? 2 * x : 8 * slope - 6) * square(slope);
  }
  double value(std::span<const double> x) const override { return abs(x[0]) < 1 ? atanh(x[0]) : kNaN; }
  bool is_defined_on(std::span<const Interval> box) const override { return box[0].magnitude() < 1; }
  Interval range(std::span<const Interval> box) const override {
    return box[0].lower < 1 && box[0].upper > -1 ? atanh(box[0]) : Interval::empty();
  }
  Interval preimage(Interval y, Piece /*piece*/) const override { return tanh(y); }
};

struct Coth final : ClosedForm<Coth> {
  Coth()
      : ClosedForm("coth", {.domain = CurveDomain::nonzero(),
                            .signs = {SignTable{{-kInfinity, -0.0, -1}, {0, kInfinity, -1}}, signs(-1, {0}),
                                      signs(-1), signs(-1, {0})}}) {}

  static int side(double x) { return std::signbit(x) ? -1 : 1; }
  static int side(Interval x) { return side(x.upper); }

  template <class T>
  static T formula(int order, T x) {
    const T size = reciprocal(tanh(abs(x)));
    if (order == 0) return side(x) * size;
    const T descent = square(reciprocal(sinh(abs(x))));
    if (order == 1) return -descent;
    return order == 2 ? 2 * side(x) * size * descent : -descent * (4 + 6 * descent);
  }
};

}  // namespace

double tanh_touching_point(double end) {
  // A rational fit, within 2e-4, and beyond it the asymptote of 2 = (size + t) / cosh(t)^2.
  constexpr double kFitted = 16;
  const double size = abs(end);
  if (size > kFitted) return std::copysign(log(2 * size + log(2 * size)) / 2, -end);
  return -0.5 * end * (1 + size * (0.345401353 + size * (0.156466717 + size * 0.000847957534))) /
         (1 + size * (0.345172742 + size * (0.256764776 + size * 0.0375501496)));
}

FunctionPtr tanh_function() { return instance<Tanh>(); }

}  // namespace detail

using detail::call_of;

Expr sinh(const Expr& x) { return call_of<detail::Sinh>(x); }
Expr cosh(const Expr& x) { return call_of<detail::Cosh>(x); }
Expr tanh(const Expr& x) { return call_of<detail::Tanh>(x); }
Expr coth(const Expr& x) { return call_of<detail::Coth>(x); }
Expr asinh(const Expr& x) { return call_of<detail::Asinh>(x); }
Expr acosh(const Expr& x) { return call_of<detail::Acosh>(x); }
Expr atanh(const Expr& x) { return call_of<detail::Atanh>(x); }

}  // namespace maingo
