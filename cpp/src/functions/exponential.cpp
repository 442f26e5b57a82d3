// The exponential, the logarithms and their close relatives.
#include <numbers>

#include "functions/activations.hpp"
#include "functions/build.hpp"
#include "functions/curve.hpp"
#include "functions/expansion.hpp"
#include "functions/hyperbolic.hpp"
#include "functions/operators.hpp"
#include "maingo/functions.hpp"

namespace maingo {
namespace detail {
namespace {

struct Exp final : ClosedForm<Exp> {
  Exp() : ClosedForm("exp", {.values = Interval::nonnegative(), .signs = {signs(1), signs(1)}}) {}

  Primitive primitive() const override { return Primitive::exp; }

  template <class T>
  static T formula(int /*order*/, T x) {
    return exp(x);
  }
  void gradient(std::span<const double> /*x*/, double value, std::span<double> result) const override {
    result[0] = value;
  }
  Interval range(std::span<const Interval> box) const override { return exp(box[0]); }
  Expansion expand(std::span<const Expansion> x) const override { return exp(x[0]); }
  Tangent tangent(double x) const override {
    const Interval value = exp(Interval(x));
    return {value, value};
  }
  Interval preimage(Interval y, Piece /*piece*/) const override {
    return y.upper > 0 ? log(y) : Interval::empty();
  }
};

struct Log final : ClosedForm<Log> {
  Log() : ClosedForm("log", {.domain = CurveDomain::positive(), .signs = {signs(1), signs(-1)}}) {}

  Primitive primitive() const override { return Primitive::log; }

  template <class T>
  static T formula(int order, T x) {
    if (order == 0) return log(x);
    const T inverse = reciprocal(x);
    if (order == 1) return inverse;
    return order == 2 ? -square(inverse) : 2 * inverse * square(inverse);
  }
  Interval range(std::span<const Interval> box) const override {
    return box[0].upper > 0 ? log(box[0]) : Interval::empty();
  }
  Expansion expand(std::span<const Expansion> x) const override { return log(x[0]); }
  Tangent tangent(double x) const override { return {log(Interval(x)), loosen(1 / abs(x), 2)}; }
  Interval preimage(Interval y, Piece /*piece*/) const override { return exp(y); }
};

struct Log10 final : ClosedForm<Log10> {
  Log10() : ClosedForm("log10", {.domain = CurveDomain::positive(), .signs = {signs(1), signs(-1)}}) {}

  template <class T>
  static T formula(int order, T x) {
    return Log::formula(order, x) * rounded<T>(std::numbers::log10e);
  }
  Expansion expand(std::span<const Expansion> x) const override {
    const Expansion natural = log(x[0]);
    return natural.range().is_empty() ? natural : rounded<Interval>(std::numbers::log10e) * natural;
  }
  double value(std::span<const double> x) const override { return x[0] > 0 ? std::log10(x[0]) : kNaN; }
  Interval preimage(Interval y, Piece /*piece*/) const override {
    return exp(y * rounded<Interval>(std::numbers::ln10));
  }
};

struct XLogX final : ClosedForm<XLogX> {
  static constexpr double kLowestPoint = 1 / std::numbers::e;

  XLogX()
      : ClosedForm("xlogx", {.domain = CurveDomain::nonnegative(),
                             .values = {below(-kLowestPoint, 4), kInfinity},
                             .signs = {signs(-1, {kLowestPoint}), signs(1)}}) {}

  Primitive primitive() const override { return Primitive::xlogx; }

  template <class T>
  static T formula(int order, T x) {
    switch (order) {
      case 0: return x == T(0) ? x : x * log(x);
      case 1: return log(x) + 1;
      case 2: return reciprocal(x);
      default: return -square(reciprocal(x));
    }
  }
  Interval range(std::span<const Interval> box) const override {
    const Interval x = clip(box[0]);
    if (x.is_empty()) return x;
    const auto at = [](double t) {
      return t == 0 || t == 1 ? Interval(0) : loosen(t * log(t), kLibraryUlps + 1);
    };
    const Interval ends = hull(at(x.lower), at(x.upper));
    const Interval lowest = rounded<Interval>(kLowestPoint);
    return intersect(x, lowest).is_empty() ? ends : hull(ends, -lowest);
  }
  // m c log(m c) = m (c log(c) + c log(m)), also where c is zero.
  Expansion expand(std::span<const Expansion> x) const override {
    const auto [order, factor] = x[0].factored();
    const Expansion of_factor = factor.composed(*this);
    if (of_factor.range().is_empty()) return of_factor;
    return Expansion(factor.tail(), 1, order) * (of_factor + factor * log_of(factor.tail(), order));
  }
  Tangent tangent(double x) const override {
    const Interval logarithm = log(Interval(x));
    return {x * logarithm, logarithm + 1};
  }
};

template <class T>
T logistic(T x) {
  return clamp(reciprocal(1 + exp(-x)), {0, 1});
}

// The derivatives of the logistic function, in terms of s(x) and s(-x) = 1 - s(x), which does not cancel.
template <class T>
T logistic_derivative(int order, T x) {
  const T up = logistic(x);
  if (order == 0) return up;
  const T down = logistic(-x);
  const T slope = up * down;
  if (order == 1) return slope;
  return order == 2 ? slope * (down - up) : slope * (1 - 6 * slope);
}

// Roots of the third and fourth derivative of the logistic function: log(2 + sqrt 3), log(5 + sqrt 24).
constexpr double kLogisticThird = 1.3169578969248166;
constexpr double kLogisticFourth = 2.2924316695611777;

struct Sigmoid final : ClosedForm<Sigmoid> {
  Sigmoid()
      : ClosedForm("sigmoid", {.values = {0, 1},
                               .signs = {signs(1), signs(1, {0}), signs(1, {-kLogisticThird, kLogisticThird}),
                                         signs(1, {-kLogisticFourth, 0, kLogisticFourth})}}) {}

  template <class T>
  static T formula(int order, T x) {
    return logistic_derivative(order, x);
  }
  Expansion expand(std::span<const Expansion> x) const override {
    const Expansion one(x[0].tail(), 1);
    return one / (one + exp(-1 * x[0]));
  }
  Interval preimage(Interval y, Piece /*piece*/) const override { return log(y) - log1p(-y); }
  double touching_point(double end) const override { return 2 * tanh_touching_point(end / 2); }
};

struct Softplus final : ClosedForm<Softplus> {
  Softplus()
      : ClosedForm("softplus", {.values = Interval::nonnegative(),
                                .signs = {signs(1), signs(1), signs(1, {0}),
                                          signs(1, {-kLogisticThird, kLogisticThird})}}) {}

  template <class T>
  static T formula(int order, T x) {
    if (order > 0) return logistic_derivative(order - 1, x);
    return clamp(x, Interval::nonnegative()) + log1p(exp(-abs(x)));
  }
  Expansion expand(std::span<const Expansion> x) const override {
    const Expansion one(x[0].tail(), 1);
    if (x[0].range().upper <= 0) return log(one + exp(x[0]));
    return x[0].range().lower >= 0 ? x[0] + log(one + exp(-1 * x[0])) : x[0].composed(*this);
  }
  Interval preimage(Interval y, Piece /*piece*/) const override { return y + log(-expm1(-y)); }
};

// erf, or erfc for a negative direction.
template <int Direction>
struct ErrorFunction final : ClosedForm<ErrorFunction<Direction>> {
  ErrorFunction()
      : ClosedForm<ErrorFunction>(
            Direction > 0 ? "erf" : "erfc",
            {.values = Direction > 0 ? Interval(-1, 1) : Interval(0, 2),
             .signs = {signs(Direction), signs(Direction, {0}), signs(Direction, {-sqrt(0.5), sqrt(0.5)}),
                       signs(Direction, {-sqrt(1.5), 0, sqrt(1.5)})}}) {}

  template <class T>
  static T formula(int order, T x) {
    if (order == 0) return Direction > 0 ? erf(x) : erfc(x);
    const T slope = rounded<T>(2 * Direction * std::numbers::inv_sqrtpi) * exp(-square(x));
    if (order == 1) return slope;
    return order == 2 ? -2 * (x * slope) : (4 * square(x) - 2) * slope;
  }
  // For x >= 1, erfc(x) x exp(x^2) lies between 0.42 and 1 / sqrt(pi).
  Expansion expand(std::span<const Expansion> x) const override {
    const Interval span = x[0].range();
    if (span.lower < 1 && span.upper > -1) return x[0].composed(*this);
    const double side = span.lower > 0 ? 1 : -1;
    const double limit = Direction > 0 ? side : 1 - side;
    return Expansion(x[0].tail(), limit) - Direction * Interval(0.42, 0.565) * exp(-1 * square(x[0])) / x[0];
  }
  double point_of_slope(double slope, Piece piece) const override {
    const double height = std::clamp(Direction * slope / (2 * std::numbers::inv_sqrtpi), kTiny, 1.0);
    return std::copysign(sqrt(-log(height)), piece.to);
  }
};

struct Silu final : ClosedForm<Silu> {
  Silu()
      : ClosedForm("silu", {.values = {-0.2785, kInfinity},
                            .signs = {signs(-1, {-1.278464542761074}),
                                      signs(-1, {-2.399357280515468, 2.399357280515468}),
                                      signs(-1, {-3.435840993535111, 0, 3.435840993535111}),
                                      signs(-1, {-4.429235100557228, -1.031958241780749, 1.031958241780749,
                                                 4.429235100557228})}}) {}

  template <class T>
  static T formula(int order, T x) {
    const T product = x * logistic_derivative(order, x);
    return order == 0 ? product : product + order * logistic_derivative(order - 1, x);
  }
};

struct XErfc final : ClosedForm<XErfc> {
  XErfc()
      : ClosedForm("x_erfc", {.values = {-kInfinity, 0.2404},
                              .signs = {signs(1, {0.5315968851493932}), signs(1, {-1, 1}),
                                        signs(1, {-std::numbers::sqrt2, 0, std::numbers::sqrt2}),
                                        signs(1, {-1.784976375651652, -0.5602315042600629, 0.5602315042600629,
                                                  1.784976375651652})}}) {}

  template <class T>
  static T formula(int order, T x) {
    if (order == 0) return x * erfc(x);
    const T bell = rounded<T>(2 * std::numbers::inv_sqrtpi) * exp(-square(x));
    if (order == 1) return erfc(x) - x * bell;
    return order == 2 ? (2 * square(x) - 2) * bell : x * (8 - 4 * square(x)) * bell;
  }
};

}  // namespace

FunctionPtr sigmoid_function() { return instance<Sigmoid>(); }
FunctionPtr erf_function() { return instance<ErrorFunction<1>>(); }
FunctionPtr erfc_function() { return instance<ErrorFunction<-1>>(); }
FunctionPtr silu_function() { return instance<Silu>(); }
FunctionPtr x_erfc_function() { return instance<XErfc>(); }
FunctionPtr exp_function() { return instance<Exp>(); }
FunctionPtr log_function() { return instance<Log>(); }
FunctionPtr softplus_function() { return instance<Softplus>(); }
FunctionPtr xlogx_function() { return instance<XLogX>(); }

}  // namespace detail

using detail::call_of;

Expr exp(const Expr& x) { return call_of<detail::Exp>(x); }
Expr log(const Expr& x) { return call_of<detail::Log>(x); }
Expr log10(const Expr& x) { return call_of<detail::Log10>(x); }
Expr xlogx(const Expr& x) { return call_of<detail::XLogX>(x); }
Expr sigmoid(const Expr& x) { return call_of<detail::Sigmoid>(x); }
Expr softplus(const Expr& x) { return call_of<detail::Softplus>(x); }
Expr erf(const Expr& x) { return call_of<detail::ErrorFunction<1>>(x); }
Expr erfc(const Expr& x) { return call_of<detail::ErrorFunction<-1>>(x); }

}  // namespace maingo
