// Every function on plain numbers, with a plain number as its result. With these, one template serves as
// both a simulation on `double` and a model on `Expr`.
#pragma once

#include <cmath>
#include <concepts>
#include <cstdlib>
#include <ranges>
#include <span>
#include <type_traits>
#include <vector>

#include "maingo/expr.hpp"
#include "maingo/functions.hpp"
#include "maingo/thermo.hpp"

namespace maingo {
namespace detail {

template <class T>
concept Number = std::is_arithmetic_v<T>;

template <class T>
concept NoExpr = !std::derived_from<T, Expr>;

// Plain numbers among the operands make the result one.
template <class... Operands>
auto like(const Expr& result) {
  if constexpr ((Number<Operands> && ...)) {
    return result.number();
  } else {
    return result;
  }
}

template <std::ranges::common_range Terms>
std::vector<Expr> as_exprs(const Terms& terms) {
  return {std::ranges::begin(terms), std::ranges::end(terms)};
}

}  // namespace detail

// These are the standard library's own, so that no call is ambiguous where both namespaces are in use.
// NOLINTBEGIN(misc-unused-using-decls)
using std::abs, std::exp, std::log, std::log10, std::pow, std::sqrt, std::hypot, std::erf, std::erfc;
using std::sin, std::cos, std::tan, std::asin, std::acos, std::atan, std::atan2, std::floor, std::ceil;
using std::sinh, std::cosh, std::tanh, std::asinh, std::acosh, std::atanh;
// NOLINTEND(misc-unused-using-decls)

#define MAINGO_ON_NUMBERS(name)                                      \
  template <detail::Number First, detail::NoExpr... Rest>            \
  double name(First first, const Rest&... rest) {                    \
    return name(Expr(static_cast<double>(first)), rest...).number(); \
  }

// The terms may be any range of numbers, variables or expressions.
#define MAINGO_ON_LISTS(name)                                                               \
  template <std::ranges::common_range Terms>                                                \
  auto name(const Terms& terms, std::span<const double> weights) {                          \
    const std::vector<Expr> list = detail::as_exprs(terms);                                 \
    return detail::like<std::ranges::range_value_t<Terms>>(name(std::span(list), weights)); \
  }

template <std::ranges::common_range Terms>
auto logsumexp(const Terms& terms) {
  const std::vector<Expr> list = detail::as_exprs(terms);
  return detail::like<std::ranges::range_value_t<Terms>>(logsumexp(std::span(list)));
}

template <std::ranges::common_range Terms>
auto norm(const Terms& terms, double ord = 2) {
  const std::vector<Expr> list = detail::as_exprs(terms);
  return detail::like<std::ranges::range_value_t<Terms>>(norm(std::span(list), ord));
}

template <std::ranges::common_range Terms>
auto softmax(const Terms& terms) {
  using Term = std::ranges::range_value_t<Terms>;
  const std::vector<Expr> list = detail::as_exprs(terms);
  std::vector<decltype(detail::like<Term>(0))> shares;
  shares.reserve(list.size());
  for (const Expr& share : softmax(std::span(list))) shares.push_back(detail::like<Term>(share));
  return shares;
}

// On numbers, a comparison gives a bool.
template <std::convertible_to<Expr> IfTrue, std::convertible_to<Expr> IfFalse>
auto if_then_else(std::same_as<bool> auto condition, const IfTrue& if_true, const IfFalse& if_false) {
  return detail::like<IfTrue, IfFalse>(condition ? Expr(if_true) : Expr(if_false));
}

// scripts/generate_functions.py writes the list below.
MAINGO_ON_NUMBERS(xlogx)
MAINGO_ON_NUMBERS(coth)
MAINGO_ON_NUMBERS(maximum)
MAINGO_ON_NUMBERS(minimum)
MAINGO_ON_NUMBERS(signed_square)
MAINGO_ON_NUMBERS(interp)
MAINGO_ON_NUMBERS(relu)
MAINGO_ON_NUMBERS(sigmoid)
MAINGO_ON_NUMBERS(softplus)
MAINGO_ON_NUMBERS(lmtd)
MAINGO_ON_NUMBERS(rlmtd)
MAINGO_ON_NUMBERS(matern12)
MAINGO_ON_NUMBERS(matern32)
MAINGO_ON_NUMBERS(matern52)
MAINGO_ON_NUMBERS(squared_exponential)
MAINGO_ON_NUMBERS(step)
MAINGO_ON_NUMBERS(clip)
MAINGO_ON_NUMBERS(assume_range)
MAINGO_ON_NUMBERS(x_exp_ax)
MAINGO_ON_NUMBERS(x_exp_y)
MAINGO_ON_NUMBERS(arrhenius)
MAINGO_ON_NUMBERS(soft_sign)
MAINGO_ON_NUMBERS(selu)
MAINGO_ON_NUMBERS(chebyshev)
MAINGO_ON_LISTS(weighted_fraction)
MAINGO_ON_LISTS(x_log_sum)
MAINGO_ON_NUMBERS(pinch_load)
MAINGO_ON_NUMBERS(normal_pdf)
MAINGO_ON_NUMBERS(normal_cdf)
MAINGO_ON_NUMBERS(lower_confidence_bound)
MAINGO_ON_NUMBERS(expected_improvement)
MAINGO_ON_NUMBERS(probability_of_improvement)
MAINGO_ON_NUMBERS(top_hat)
MAINGO_ON_NUMBERS(centerline_deficit)
MAINGO_ON_NUMBERS(wake_deficit)
MAINGO_ON_NUMBERS(cubic_power_curve)
MAINGO_ON_NUMBERS(smooth_power_curve)

namespace thermo {
MAINGO_ON_NUMBERS(antoine_pressure)
MAINGO_ON_NUMBERS(antoine_temperature)
MAINGO_ON_NUMBERS(extended_antoine_pressure)
MAINGO_ON_NUMBERS(wagner_pressure)
MAINGO_ON_NUMBERS(ik_cape_pressure)
MAINGO_ON_NUMBERS(aspen_enthalpy)
MAINGO_ON_NUMBERS(nasa9_enthalpy)
MAINGO_ON_NUMBERS(dippr107_enthalpy)
MAINGO_ON_NUMBERS(dippr127_enthalpy)
MAINGO_ON_NUMBERS(watson_vaporization)
MAINGO_ON_NUMBERS(dippr106_vaporization)
MAINGO_ON_NUMBERS(turton_cost)
MAINGO_ON_NUMBERS(nrtl_tau)
MAINGO_ON_NUMBERS(nrtl_dtau)
MAINGO_ON_NUMBERS(nrtl_g)
MAINGO_ON_NUMBERS(nrtl_g_tau)
MAINGO_ON_NUMBERS(nrtl_g_dtau)
MAINGO_ON_NUMBERS(nrtl_dg_tau)
MAINGO_ON_NUMBERS(steam_saturation_pressure)
MAINGO_ON_NUMBERS(steam_saturation_temperature)
MAINGO_ON_NUMBERS(ethanol_pressure)
MAINGO_ON_NUMBERS(ethanol_vapor_density)
MAINGO_ON_NUMBERS(ethanol_liquid_density)
MAINGO_ON_NUMBERS(steam_enthalpy)
MAINGO_ON_NUMBERS(steam_entropy)
MAINGO_ON_NUMBERS(steam_liquid_enthalpy)
MAINGO_ON_NUMBERS(steam_liquid_entropy)
MAINGO_ON_NUMBERS(steam_liquid_temperature_ph)
MAINGO_ON_NUMBERS(steam_liquid_temperature_ps)
MAINGO_ON_NUMBERS(steam_liquid_enthalpy_ps)
MAINGO_ON_NUMBERS(steam_liquid_entropy_ph)
MAINGO_ON_NUMBERS(steam_vapor_enthalpy)
MAINGO_ON_NUMBERS(steam_vapor_entropy)
MAINGO_ON_NUMBERS(steam_vapor_temperature_ph)
MAINGO_ON_NUMBERS(steam_vapor_temperature_ps)
MAINGO_ON_NUMBERS(steam_vapor_enthalpy_ps)
MAINGO_ON_NUMBERS(steam_vapor_entropy_ph)
MAINGO_ON_NUMBERS(steam_saturated_liquid_enthalpy)
MAINGO_ON_NUMBERS(steam_saturated_liquid_entropy)
MAINGO_ON_NUMBERS(steam_saturated_vapor_enthalpy)
MAINGO_ON_NUMBERS(steam_saturated_vapor_entropy)
MAINGO_ON_NUMBERS(steam_saturated_liquid_enthalpy_t)
MAINGO_ON_NUMBERS(steam_saturated_liquid_entropy_t)
MAINGO_ON_NUMBERS(steam_saturated_vapor_enthalpy_t)
MAINGO_ON_NUMBERS(steam_saturated_vapor_entropy_t)
MAINGO_ON_NUMBERS(steam_wet_enthalpy)
MAINGO_ON_NUMBERS(steam_wet_entropy)
MAINGO_ON_NUMBERS(steam_quality_ph)
MAINGO_ON_NUMBERS(steam_quality_ps)
MAINGO_ON_NUMBERS(steam_wet_enthalpy_ps)
MAINGO_ON_NUMBERS(steam_wet_entropy_ph)
MAINGO_ON_NUMBERS(steam_b23_pressure)
MAINGO_ON_NUMBERS(steam_b23_temperature)
MAINGO_ON_NUMBERS(steam_b2bc_pressure)
MAINGO_ON_NUMBERS(steam_b2bc_enthalpy)
}  // namespace thermo

#undef MAINGO_ON_NUMBERS
#undef MAINGO_ON_LISTS

}  // namespace maingo
