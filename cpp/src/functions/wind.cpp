// Wake and power models for the layout of wind farms.
#include "functions/formula.hpp"
#include "maingo/functions.hpp"

namespace maingo {
namespace {

using detail::formula;
using detail::require;

// Where the two polynomials of the smooth power curve meet.
constexpr double kPowerKnot = 0.643650793650794;

constexpr auto kZero = [](auto /*x*/) { return 0.0; };
constexpr auto kOne = [](auto /*x*/) { return 1.0; };

// The polynomial in u = (x - start) / w, w = 1 - start, that leaves 0 flat and meets 1 / x^2 at 1 in value
// and two derivatives: 1, -2 w and 6 w^2 (quintic Hermite interpolation).
template <class S>
S quintic_ramp(const S& u, const S& w) {
  const S bend = 3 * w.squared();
  return u * u.squared() * (10 + 8 * w + bend + u * (-15 - 14 * w - 2 * bend + u * (6 + 6 * w + bend)));
}

}  // namespace

Expr top_hat(const Expr& x) { return step(1 - abs(x)); }

Expr centerline_deficit(const Expr& x, double start, double ramp_degree) {
  const bool has_ramp = ramp_degree != 0;
  require(!has_ramp || ramp_degree == 1 || ramp_degree == 5, "centerline_deficit",
          "a ramp_degree of 0, 1 or 5");
  require(!has_ramp || start < 1, "centerline_deficit", "start < 1");
  return formula("centerline_deficit", x, {start, ramp_degree}, {}, [=](auto t) {
    using S = decltype(t);
    const auto ramp = [=](const S& s) {
      const S width = S(1) - start;
      const S share = (s - start) / width;
      return ramp_degree == 1 ? share : quintic_ramp(share, width);
    };
    const auto near = [=](const S& s) { return has_ramp ? piecewise(s, start, kZero, ramp) : S(0); };
    return piecewise(t, 1, near, [](const S& s) { return s.inverse().squared(); });
  });
}

Expr wake_deficit(const Expr& downstream, const Expr& radial, double induction, double expansion,
                  double radius, double ramp_degree, double gaussian) {
  require(induction > 0 && induction < 0.5, "wake_deficit", "0 < induction < 0.5");
  require(expansion > 0 && expansion < 1, "wake_deficit", "0 < expansion < 1");
  require(radius > 0 && std::isfinite(radius), "wake_deficit", "a finite radius > 0");
  require(gaussian == 0 || gaussian == 1, "wake_deficit", "gaussian to be true or false");
  const double first_radius = radius * std::sqrt((1 - induction) / (1 - 2 * induction));
  // Upstream the deficit is zero already; holding the width there keeps it positive.
  const Expr width = first_radius + expansion * maximum(downstream, -radius);
  const Expr center =
      centerline_deficit(width / first_radius, 1 - expansion * radius / first_radius, ramp_degree);
  const Expr offset = radial / width;
  return 2 * induction * center * (gaussian == 1 ? exp(-pow(offset, 2)) : top_hat(offset));
}

Expr cubic_power_curve(const Expr& x) { return pow(clip(x, 0, 1), 3); }

Expr smooth_power_curve(const Expr& x) {
  return formula("smooth_power_curve", x, {}, {.values = {0, 1}}, [](auto t) {
    const auto low = [](auto s) { return s.squared() * (1.378300020831773 + 0.158205207484756 * s); };
    const auto high = [](auto s) {
      return 1 + (s - 1) * (s - 1).squared() * (18.670944034722282 + 28.407497538574532 * (s - 1));
    };
    const auto between = [=](auto s) { return piecewise(s, kPowerKnot, low, high); };
    return piecewise(t, 0, kZero, [=](auto s) { return piecewise(s, 1, between, kOne); });
  });
}

}  // namespace maingo
