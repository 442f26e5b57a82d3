// Covariance kernels of Gaussian processes, as functions of the squared distance. Their derivatives
// alternate in sign, so each is monotone.
#include "functions/build.hpp"
#include "functions/curve.hpp"
#include "functions/expansion.hpp"
#include "functions/operators.hpp"
#include "maingo/functions.hpp"

namespace maingo {
namespace detail {
namespace {

CurveProfile kernel_profile() {
  return {CurveDomain::nonnegative(), {0, 1}, {signs(-1), signs(1), signs(-1), signs(1)}};
}

// The Matern kernel of smoothness Nu / 2: a polynomial in s = sqrt(Nu x) times exp(-s).
template <int Nu>
struct Matern final : ClosedForm<Matern<Nu>> {
  // From here on the kernel and its derivatives are below kTiny, and exp(-s) is about to lose digits.
  static constexpr double kFarthest = 700;

  Matern() : ClosedForm<Matern>("matern" + std::to_string(Nu) + "2", kernel_profile()) {}

  Primitive primitive() const override {
    return Nu == 3 ? Primitive::matern32 : Nu == 5 ? Primitive::matern52 : Primitive::matern12;
  }

  // d/dx is Nu / (2 s) d/ds, so each derivative has a factor of the same family, one degree lower.
  static double polynomial(int order, double s) {
    static constexpr std::array kFactors{1.0, -Nu / 2.0, Nu * Nu / 4.0, -Nu * Nu * Nu / 8.0};
    const double factor = kFactors[order] * (Nu == 5 ? 1.0 / 3 : 1);
    switch (Nu / 2 - order) {
      case 2: return 1 + s * (1 + s * factor);
      case 1: return factor * (1 + s);
      case 0: return factor;
      case -1: return factor / s;
      case -2: return factor * (1 + s) / s / s / s;
      default: return factor * (3 + s * (3 + s)) / s / s / s / s / s;
    }
  }

  static double formula(int order, double x) {
    const double s = sqrt(Nu * x);
    return s > 2 * kFarthest ? 0 : polynomial(order, s) * exp(-s);
  }

  // The two roundings of s move exp(-s) by s ulp; the rest is one library call and sums of positive terms.
  static Interval at(int order, double s, double decay) {
    constexpr double kUlps = 24;
    if (s > kFarthest) return loosen(order % 2 == 0 ? 0.0 : -0.0);
    return loosen(polynomial(order, s) * decay, kUlps + s);
  }

  static Interval formula(int order, Interval x) {
    const auto at_point = [&](double point) {
      const double s = sqrt(Nu * abs(point));
      return at(order, s, exp(-s));
    };
    return order % 2 == 0 ? falling(x, at_point) : rising(x, at_point);
  }

  Interval range(std::span<const Interval> box) const override {
    const Interval x = this->clip(box[0]);
    return x.is_empty() ? x : clamp(formula(0, x), {0, 1});
  }

  // For s >= 1 the polynomial lies between a third of its leading power and three times that.
  Expansion expand(std::span<const Expansion> x) const override {
    if (!(x[0].range().lower >= 1)) return x[0].composed(*this);
    static const FunctionPtr root = power_function(0.5);
    const Expansion s = sqrt(Interval(Nu)) * root->expand(x);
    Expansion kernel = Interval(0.33, 3) * exp(-1 * s);
    for (int degree = 0; degree < Nu / 2; ++degree) kernel = kernel * s;
    return kernel;
  }

  Tangent tangent(double x) const override {
    const double s = sqrt(Nu * abs(x));
    const double decay = exp(-s);
    return {at(0, s, decay), at(1, s, decay)};
  }
};

struct SquaredExponential final : ClosedForm<SquaredExponential> {
  SquaredExponential() : ClosedForm("squared_exponential", kernel_profile()) {}

  Primitive primitive() const override { return Primitive::squared_exponential; }

  template <class T>
  static T formula(int order, T x) {
    static constexpr std::array kFactors{1.0, -0.5, 0.25, -0.125};
    return kFactors[order] * exp(-0.5 * x);
  }
  Tangent tangent(double x) const override {
    const Interval value = loosen(exp(-0.5 * x));
    return {value, -0.5 * value};
  }
  Expansion expand(std::span<const Expansion> x) const override { return exp(-0.5 * x[0]); }
  Interval preimage(Interval y, Piece /*piece*/) const override { return -2 * log(y); }
};

}  // namespace
}  // namespace detail

using detail::call_of;

Expr matern12(const Expr& squared_distance) { return call_of<detail::Matern<1>>(squared_distance); }
Expr matern32(const Expr& squared_distance) { return call_of<detail::Matern<3>>(squared_distance); }
Expr matern52(const Expr& squared_distance) { return call_of<detail::Matern<5>>(squared_distance); }
Expr squared_exponential(const Expr& squared_distance) {
  return call_of<detail::SquaredExponential>(squared_distance);
}

}  // namespace maingo
