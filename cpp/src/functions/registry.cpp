#include "functions/registry.hpp"

#include <utility>

#include "functions/selection.hpp"
#include "maingo/functions.hpp"
#include "maingo/thermo.hpp"

namespace maingo::detail {
namespace {

template <class T>
struct Stored {
  using type = std::remove_cvref_t<T>;
};
template <class T>
struct Stored<std::span<const T>> {
  using type = std::vector<T>;
};

// `numbers` are example parameters, in order. The lists come last, and share equally all that remain.
template <class... Operands>
Intrinsic entry(const char* name, Expr (*function)(Operands...), const char* operand_names, const char* doc,
                std::initializer_list<double> numbers = {}) {
  Intrinsic result{name, operand_names, doc, {typename Stored<Operands>::type{}...}, {}};
  const double* next = numbers.begin();
  std::ptrdiff_t lists = (std::ptrdiff_t{std::is_same_v<Operands, std::span<const double>>} + ...);
  for (Operand& operand : result.example) {
    if (std::holds_alternative<double>(operand)) operand = *next++;
    if (std::holds_alternative<std::vector<double>>(operand)) {
      const double* first = std::exchange(next, next + (numbers.end() - next) / lists--);
      operand = std::vector(first, next);
    }
  }
  result.build = [function](std::span<const Operand> operands) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return function(std::get<typename Stored<Operands>::type>(operands[I])...);
    }(std::index_sequence_for<Operands...>{});
  };
  return result;
}

// These pick one of the overloads of a function that also takes expressions as coefficients.
template <class... Rest>
auto with_numbers(Expr (*function)(const Expr&, double, Rest...)) {
  return function;
}
auto with_numbers(Expr (*function)(const Expr&, thermo::Coefficients)) { return function; }
template <class... Rest>
auto with_expressions(Expr (*function)(const Expr&, const Expr&, Rest...)) {
  return function;
}
auto with_expressions(Expr (*function)(const Expr&, thermo::Fitted)) { return function; }

template <class Fixed, class Fitted>
Intrinsic entry(const char* name, std::pair<Fixed, Fitted> forms, const char* operand_names, const char* doc,
                std::initializer_list<double> numbers) {
  Intrinsic result = entry(name, forms.first, operand_names, doc, numbers);
  result.fitted = std::make_shared<const Intrinsic>(entry("", forms.second, operand_names, doc));
  return result;
}

#define MAINGO_BOTH_FORMS(function) std::pair(with_numbers(function), with_expressions(function))

using Numbers = std::span<const double>;
using FixedTable = Expr (*)(const Expr&, Numbers, Numbers);
using FittedTable = Expr (*)(const Expr&, Numbers, std::span<const Expr>);

}  // namespace

const std::vector<Intrinsic>& intrinsics() {
  static const std::vector<Intrinsic> list{
      entry("exp", maingo::exp, "x", "The exponential function."),
      entry("log", maingo::log, "x", "The natural logarithm, for x > 0."),
      entry("log10", maingo::log10, "x", "The logarithm to base 10, for x > 0."),
      entry("sqrt", maingo::sqrt, "x", "The square root, for x >= 0."),
      entry("xlogx", xlogx, "x", "The product x log(x), for x >= 0; it is 0 at 0."),
      entry("erf", maingo::erf, "x", "The error function."),
      entry("erfc", maingo::erfc, "x", "The complementary error function, 1 - erf(x)."),
      entry("sin", maingo::sin, "x", "The sine."),
      entry("cos", maingo::cos, "x", "The cosine."),
      entry("tan", maingo::tan, "x", "The tangent."),
      entry("asin", maingo::asin, "x", "The inverse sine, for -1 <= x <= 1."),
      entry("acos", maingo::acos, "x", "The inverse cosine, for -1 <= x <= 1."),
      entry("atan", maingo::atan, "x", "The inverse tangent."),
      entry("atan2", maingo::atan2, "y, x",
            "The angle of the point (x, y), in (-pi, pi]; it is 0 at the origin."),
      entry("sinh", maingo::sinh, "x", "The hyperbolic sine."),
      entry("cosh", maingo::cosh, "x", "The hyperbolic cosine."),
      entry("tanh", maingo::tanh, "x", "The hyperbolic tangent."),
      entry("coth", coth, "x", "The hyperbolic cotangent, for x other than 0."),
      entry("asinh", maingo::asinh, "x", "The inverse hyperbolic sine."),
      entry("acosh", maingo::acosh, "x", "The inverse hyperbolic cosine, for x >= 1."),
      entry("atanh", maingo::atanh, "x", "The inverse hyperbolic tangent, for -1 < x < 1."),
      entry("abs", maingo::abs, "x", "The absolute value."),
      entry("maximum", maximum, "x, y", "The larger of x and y."),
      entry("minimum", minimum, "x, y", "The smaller of x and y."),
      entry("signed_square", signed_square, "x", "The product x abs(x)."),
      entry("floor", maingo::floor, "x", "The greatest whole number up to x."),
      entry("ceil", maingo::ceil, "x", "The least whole number from x on."),
      entry("interp", std::pair<FixedTable, FittedTable>(interp, interp), "x, knots, values",
            "Linear interpolation in a table, whose knots ascend; beyond them, the first or the last value.",
            {-2, -0.3, 0.4, 1.1, 30, 1.5, -1, 2, 0.1, 7}),
      entry("relu", relu, "x", "The rectifier, maximum(x, 0)."),
      entry("sigmoid", sigmoid, "x", "The logistic function, 1 / (1 + exp(-x))."),
      entry("softplus", softplus, "x", "The smooth rectifier, log(1 + exp(x))."),
      entry("lmtd", lmtd, "x, y",
            "The logarithmic mean (x - y) / log(x / y), for x, y > 0; it is x at x = y."),
      entry("rlmtd", rlmtd, "x, y", "The reciprocal of lmtd(x, y)."),
      entry("matern12", matern12, "squared_distance",
            "The Matern kernel exp(-s), s = sqrt(squared_distance)."),
      entry("matern32", matern32, "squared_distance",
            "The Matern kernel (1 + s) exp(-s), s = sqrt(3 squared_distance)."),
      entry("matern52", matern52, "squared_distance",
            "The Matern kernel (1 + s + s^2 / 3) exp(-s), s = sqrt(5 squared_distance)."),
      entry("squared_exponential", squared_exponential, "squared_distance",
            "The kernel exp(-squared_distance / 2), for squared_distance >= 0."),
      entry("hypot", maingo::hypot, "x, y", "The Euclidean norm sqrt(x^2 + y^2)."),
      entry("step", step, "x", "The unit step: 1 if x >= 0, else 0."),
      entry("if_then_else", select_by_sign, "condition, if_true, if_false",
            "The branch that a comparison such as x >= 1 selects. Only that branch must be defined."),
      entry("clip", clip, "x, lower, upper", "The number between lower and upper that is nearest to x.",
            {-1, 2}),
      entry("assume_range", assume_range, "x, lower, upper",
            "The same as x, with the promise that it lies in the range at every feasible point.", {-1, 2}),
      entry("x_exp_ax", x_exp_ax, "x, a", "The product x exp(a x).", {-0.7}),
      entry("x_exp_y", x_exp_y, "x, y", "The product x exp(y)."),
      entry("arrhenius", MAINGO_BOTH_FORMS(arrhenius), "x, k",
            "The Arrhenius factor exp(-k / x), for x other than 0.", {2.5}),
      entry("soft_sign", soft_sign, "x, a, b", "The ratio x / sqrt(a + b x^2), for a, b > 0.", {0.5, 2}),
      entry("selu", selu, "x",
            "The scaled exponential linear unit: 1.0507 x for x > 0, else 1.7581 (exp(x) - 1)."),
      entry("chebyshev", chebyshev, "x, degree",
            "The Chebyshev polynomial of the first kind, for -1 <= x <= 1.", {5}),
      entry("weighted_fraction", weighted_fraction, "terms, weights",
            "The first term over the weighted sum of all, where it and the weighted rest are >= 0.",
            {0.8, 2, 0.3}),
      entry(
          "x_log_sum", x_log_sum, "terms, weights",
          "The first term times the log of the weighted sum of all, where it and the weighted rest are >= 0.",
          {0.8, 2, 0.3}),
      entry("pinch_load", pinch_load, "hot, cold, pinch",
            "The difference relu(hot - pinch) - relu(cold - pinch)."),
      entry("normal_pdf", normal_pdf, "x", "The standard normal density."),
      entry("normal_cdf", normal_cdf, "x", "The standard normal distribution function."),
      entry("lower_confidence_bound", lower_confidence_bound, "mean, deviation, kappa",
            "The bound mean - kappa deviation.", {2}),
      entry("expected_improvement", expected_improvement, "mean, deviation, best",
            "The expected amount by which a normal variable falls below best, for deviation >= 0.", {0}),
      entry("probability_of_improvement", probability_of_improvement, "mean, deviation, best",
            "The probability that a normal variable falls below best, for deviation >= 0.", {0.8}),
      entry("top_hat", top_hat, "x", "Jensen's wake profile: 1 if abs(x) <= 1, else 0."),
      entry("centerline_deficit", centerline_deficit, "x, start, ramp_degree",
            "The wake decay 1 / x^2 from 1 on, after a ramp from 0 at start of degree 1, 5 or 0 (none).",
            {0.25, 5}),
      entry("wake_deficit", wake_deficit,
            "downstream, radial, induction, expansion, radius, ramp_degree, gaussian",
            "The relative loss of wind speed behind a rotor, with a Gaussian or else a top-hat profile.",
            {0.3, 0.1, 40, 1, 1}),
      entry("cubic_power_curve", cubic_power_curve, "x", "A turbine's relative power, clip(x, 0, 1)^3."),
      entry("smooth_power_curve", smooth_power_curve, "x",
            "A turbine's relative power, rising smoothly from 0 at x = 0 to 1 at x = 1."),
      entry("thermo.antoine_pressure", MAINGO_BOTH_FORMS(thermo::antoine_pressure), "t, a, b, c",
            "The vapour pressure 10^(a - b / (t + c)), for t + c > 0.", {4.6543, 1435.264, -64.848}),
      entry("thermo.antoine_temperature", MAINGO_BOTH_FORMS(thermo::antoine_temperature), "pressure, a, b, c",
            "The saturation temperature b / (a - log10(pressure)) - c.", {4.6543, 1435.264, -64.848}),
      entry("thermo.extended_antoine_pressure", MAINGO_BOTH_FORMS(thermo::extended_antoine_pressure),
            "t, coefficients",
            "The vapour pressure exp(p1 + p2 / (t + p3) + p4 t + p5 log(t) + p6 t^p7), for t + p3 > 0.",
            {73.649, -7258.2, 1.5, 1e-4, -7.3037, 4.1653e-6, 2}),
      entry("thermo.wagner_pressure", MAINGO_BOTH_FORMS(thermo::wagner_pressure),
            "t, critical_t, critical_p, coefficients",
            "The vapour pressure pc exp((p1 u + p2 u^1.5 + p3 u^2.5 + p4 u^5) tc / t), u = 1 - t / tc >= 0.",
            {647.096, 220.64, -7.86, 1.88, -2.27, -2.13}),
      entry("thermo.ik_cape_pressure", MAINGO_BOTH_FORMS(thermo::ik_cape_pressure), "t, coefficients",
            "The vapour pressure exp(p1 + p2 t + ... + p10 t^9).", {-20, 0.1, -1e-4, 3e-8}),
      entry("thermo.aspen_enthalpy", MAINGO_BOTH_FORMS(thermo::aspen_enthalpy),
            "t, reference_t, coefficients",
            "The integral from reference_t of the heat capacity p1 + p2 t + ... + p6 t^5.",
            {298.15, 33.7, -0.007, 2.7e-5, -1.7e-8, 4.3e-12, -4.2e-16}),
      entry("thermo.nasa9_enthalpy", MAINGO_BOTH_FORMS(thermo::nasa9_enthalpy),
            "t, reference_t, coefficients",
            "The integral from reference_t of the heat capacity p1 / t^2 + p2 / t + p3 + ... + p7 t^4.",
            {298.15, -39479, 575.6, 0.93, 0.0072, -7.3e-6, 5e-9, -1.3e-12}),
      entry("thermo.dippr107_enthalpy", MAINGO_BOTH_FORMS(thermo::dippr107_enthalpy),
            "t, reference_t, coefficients",
            "The change from reference_t in p1 t + p2 p3 coth(p3 / t) - p4 p5 tanh(p5 / t).",
            {298.15, 33363, 26790, 2610.5, 8896, 1169}),
      entry(
          "thermo.dippr127_enthalpy", MAINGO_BOTH_FORMS(thermo::dippr127_enthalpy),
          "t, reference_t, coefficients",
          "The change from reference_t in p1 t + p2 p3 / (exp(p3 / t) - 1) + the like for p4, p5 and p6, p7.",
          {298.15, 33258, 9500, 2200, 12000, 5300, 4100, 1100}),
      entry("thermo.watson_vaporization", MAINGO_BOTH_FORMS(thermo::watson_vaporization),
            "t, critical_t, a, b, reference_t, reference_h",
            "The heat reference_h (u(t) / u(reference_t))^(a + b u(t)), u(t) = 1 - t / critical_t; 0 if u <= "
            "0.",
            {647.096, 0.31, 0.05, 373.15, 40660}),
      entry("thermo.dippr106_vaporization", MAINGO_BOTH_FORMS(thermo::dippr106_vaporization),
            "t, critical_t, coefficients",
            "The heat p1 (1 - r)^(p2 + p3 r + p4 r^2 + p5 r^3), r = t / critical_t; 0 if r >= 1.",
            {647.096, 52053, 0.3199, -0.212, 0.258}),
      entry("thermo.turton_cost", MAINGO_BOTH_FORMS(thermo::turton_cost), "size, k1, k2, k3",
            "The equipment cost 10^(k1 + k2 z + k3 z^2), z = log10(size).", {4.3247, -0.303, 0.1634}),
      entry("thermo.nrtl_tau", MAINGO_BOTH_FORMS(thermo::nrtl_tau), "t, a, b, e, f",
            "The NRTL parameter tau.", {0.4, 120, 0.3, 0.002}),
      entry("thermo.nrtl_dtau", MAINGO_BOTH_FORMS(thermo::nrtl_dtau), "t, b, e, f",
            "The derivative of tau with respect to t.", {120, 0.3, 0.002}),
      entry("thermo.nrtl_g", MAINGO_BOTH_FORMS(thermo::nrtl_g), "t, a, b, e, f, alpha", "The NRTL factor G.",
            {0.4, 120, 0.3, 0.002, 0.3}),
      entry("thermo.nrtl_g_tau", MAINGO_BOTH_FORMS(thermo::nrtl_g_tau), "t, a, b, e, f, alpha",
            "The product of G and tau.", {0.4, 120, 0.3, 0.002, 0.3}),
      entry("thermo.nrtl_g_dtau", MAINGO_BOTH_FORMS(thermo::nrtl_g_dtau), "t, a, b, e, f, alpha",
            "The product of G and the derivative of tau.", {0.4, 120, 0.3, 0.002, 0.3}),
      entry("thermo.nrtl_dg_tau", MAINGO_BOTH_FORMS(thermo::nrtl_dg_tau), "t, a, b, e, f, alpha",
            "The product of tau and the derivative of G.", {0.4, 120, 0.3, 0.002, 0.3}),
      entry("thermo.steam_saturation_pressure", thermo::steam_saturation_pressure, "t",
            "The vapour pressure of water in MPa (IAPWS-IF97), from 273.15 K to 647.096 K."),
      entry("thermo.steam_saturation_temperature", thermo::steam_saturation_temperature, "pressure",
            "The boiling point of water in K (IAPWS-IF97), from 0.000611212677 MPa to 22.064 MPa."),
      entry("thermo.ethanol_pressure", thermo::ethanol_pressure, "t",
            "The vapour pressure of ethanol in bar (Schroeder), up to 514.71 K."),
      entry("thermo.ethanol_vapor_density", thermo::ethanol_vapor_density, "t",
            "The density of saturated ethanol vapour in kg/m3 (Schroeder), up to 514.71 K."),
      entry("thermo.ethanol_liquid_density", thermo::ethanol_liquid_density, "t",
            "The density of saturated liquid ethanol in kg/m3 (Schroeder), up to 514.71 K."),
      entry("thermo.steam_enthalpy", thermo::steam_enthalpy, "p, t",
            "The enthalpy of steam from the boiling point on, and of liquid water below it (IAPWS-IF97)."),
      entry("thermo.steam_entropy", thermo::steam_entropy, "p, t",
            "The entropy of steam from the boiling point on, and of liquid water below it (IAPWS-IF97)."),
      entry("thermo.steam_liquid_enthalpy", thermo::steam_liquid_enthalpy, "p, t",
            "The enthalpy of liquid water (region 1)."),
      entry("thermo.steam_liquid_entropy", thermo::steam_liquid_entropy, "p, t",
            "The entropy of liquid water (region 1)."),
      entry("thermo.steam_liquid_temperature_ph", thermo::steam_liquid_temperature_ph, "p, h",
            "The temperature of liquid water with that enthalpy, by the backward equation."),
      entry("thermo.steam_liquid_temperature_ps", thermo::steam_liquid_temperature_ps, "p, s",
            "The temperature of liquid water with that entropy, by the backward equation."),
      entry("thermo.steam_liquid_enthalpy_ps", thermo::steam_liquid_enthalpy_ps, "p, s",
            "The enthalpy of liquid water with that entropy, by way of its temperature."),
      entry("thermo.steam_liquid_entropy_ph", thermo::steam_liquid_entropy_ph, "p, h",
            "The entropy of liquid water with that enthalpy, by way of its temperature."),
      entry("thermo.steam_vapor_enthalpy", thermo::steam_vapor_enthalpy, "p, t",
            "The enthalpy of steam (region 2)."),
      entry("thermo.steam_vapor_entropy", thermo::steam_vapor_entropy, "p, t",
            "The entropy of steam (region 2)."),
      entry("thermo.steam_vapor_temperature_ph", thermo::steam_vapor_temperature_ph, "p, h",
            "The temperature of steam with that enthalpy, by the backward equations."),
      entry("thermo.steam_vapor_temperature_ps", thermo::steam_vapor_temperature_ps, "p, s",
            "The temperature of steam with that entropy, by the backward equations."),
      entry("thermo.steam_vapor_enthalpy_ps", thermo::steam_vapor_enthalpy_ps, "p, s",
            "The enthalpy of steam with that entropy, by way of its temperature."),
      entry("thermo.steam_vapor_entropy_ph", thermo::steam_vapor_entropy_ph, "p, h",
            "The entropy of steam with that enthalpy, by way of its temperature."),
      entry("thermo.steam_saturated_liquid_enthalpy", thermo::steam_saturated_liquid_enthalpy, "p",
            "The enthalpy of boiling water, up to 16.529 MPa."),
      entry("thermo.steam_saturated_liquid_entropy", thermo::steam_saturated_liquid_entropy, "p",
            "The entropy of boiling water, up to 16.529 MPa."),
      entry("thermo.steam_saturated_vapor_enthalpy", thermo::steam_saturated_vapor_enthalpy, "p",
            "The enthalpy of saturated steam, up to 16.529 MPa."),
      entry("thermo.steam_saturated_vapor_entropy", thermo::steam_saturated_vapor_entropy, "p",
            "The entropy of saturated steam, up to 16.529 MPa."),
      entry("thermo.steam_saturated_liquid_enthalpy_t", thermo::steam_saturated_liquid_enthalpy_t, "t",
            "The enthalpy of boiling water, from 273.15 K to 623.15 K."),
      entry("thermo.steam_saturated_liquid_entropy_t", thermo::steam_saturated_liquid_entropy_t, "t",
            "The entropy of boiling water, from 273.15 K to 623.15 K."),
      entry("thermo.steam_saturated_vapor_enthalpy_t", thermo::steam_saturated_vapor_enthalpy_t, "t",
            "The enthalpy of saturated steam, from 273.15 K to 623.15 K."),
      entry("thermo.steam_saturated_vapor_entropy_t", thermo::steam_saturated_vapor_entropy_t, "t",
            "The entropy of saturated steam, from 273.15 K to 623.15 K."),
      entry("thermo.steam_wet_enthalpy", thermo::steam_wet_enthalpy, "p, quality",
            "The enthalpy of wet steam with that mass fraction of vapour."),
      entry("thermo.steam_wet_entropy", thermo::steam_wet_entropy, "p, quality",
            "The entropy of wet steam with that mass fraction of vapour."),
      entry("thermo.steam_quality_ph", thermo::steam_quality_ph, "p, h",
            "The mass fraction of vapour at that enthalpy; below 0 for a liquid, above 1 if superheated."),
      entry("thermo.steam_quality_ps", thermo::steam_quality_ps, "p, s",
            "The mass fraction of vapour at that entropy; below 0 for a liquid, above 1 if superheated."),
      entry("thermo.steam_wet_enthalpy_ps", thermo::steam_wet_enthalpy_ps, "p, s",
            "The enthalpy of wet steam with that entropy."),
      entry("thermo.steam_wet_entropy_ph", thermo::steam_wet_entropy_ph, "p, h",
            "The entropy of wet steam with that enthalpy."),
      entry("thermo.steam_b23_pressure", thermo::steam_b23_pressure, "t",
            "The pressure between regions 2 and 3, from 623.15 K to 863.15 K."),
      entry("thermo.steam_b23_temperature", thermo::steam_b23_temperature, "p",
            "The temperature between regions 2 and 3, from 16.529 MPa to 100 MPa."),
      entry("thermo.steam_b2bc_pressure", thermo::steam_b2bc_pressure, "h",
            "The pressure between subregions 2b and 2c, from 2778 kJ/kg to 3517 kJ/kg."),
      entry("thermo.steam_b2bc_enthalpy", thermo::steam_b2bc_enthalpy, "p",
            "The enthalpy between subregions 2b and 2c, from 6.5 MPa to 100 MPa."),
  };
  return list;
}

#undef MAINGO_BOTH_FORMS

}  // namespace maingo::detail
