#include "properties/if97.hpp"

#include <utility>
#include <vector>

#include "properties/if97_coefficients.hpp"

namespace maingo::detail::if97 {
namespace {

constexpr double kGasConstant = 0.461526;
constexpr Interval kPressures{kMinPressure, 100};
// Subregions of the backward equations differ by less than 0.1 K where they meet, and a path meets three.
constexpr double kBackwardJumps = 0.3;

// A part of the dimensionless Gibbs energy, whose y is tau + shift for tau = scale / t.
struct GibbsPart {
  std::span<const PowerTerm> terms;
  PowerBase x;
  PowerBase y;
};

// Tables 3 and 12: h = R t tau g', and s = R (tau g' - g), where g' is the derivative along tau.
PowerSum derived(const GibbsPart& gibbs, Property property) {
  std::vector<PowerTerm> terms;
  terms.reserve(2 * gibbs.terms.size());
  const auto add = [&](double i, int j, double n) {
    if (n != 0) terms.push_back({i, j, kGasConstant * n});
  };
  for (const auto& [i, j, n] : gibbs.terms) {
    add(i, j - 1, (property == Property::enthalpy ? gibbs.y.scale : -gibbs.y.shift) * j * n);
    if (property == Property::entropy) add(i, j, (j - 1) * n);
  }
  return {std::move(terms), gibbs.x, gibbs.y};
}

// Equation 7.
StateTable liquid_table(Property property) {
  return {.domain = {kPressures, {kMinTemperature, kMaxLiquidTemperature}},
          .equations = {{.sums = {derived({kRegion1, {-1 / 16.53, 7.1}, {1386, -1.222}}, property)},
                         .is_reciprocal = true}},
          .lower = {},
          .upper = {kLimitPressures, kLiquidMaxTemperatures},
          .outer_slope = property == Property::enthalpy ? 4 : 0.008,
          .trend = 0};
}

// Equations 15 to 17.
StateTable vapor_table(Property property) {
  return {.domain = {kPressures, {kMinTemperature, kMaxVaporTemperature}},
          .equations = {{.sums = {derived({kRegion2Ideal, {}, {540, 0}}, property),
                                  derived({kRegion2Residual, {}, {540, -0.5}}, property)},
                         .is_reciprocal = true,
                         .log_weight = property == Property::entropy ? -kGasConstant : 0}},
          .lower = {kLimitPressures, kVaporMinTemperatures},
          .upper = {},
          .outer_slope = property == Property::enthalpy ? 4 : 0.005,
          .trend = -1};
}

StateEquation backward(std::span<const PowerTerm> terms, PowerBase x, PowerBase y) {
  return {.sums = {PowerSum({terms.begin(), terms.end()}, x, y)}};
}

// Subregion 2a ends at 4 MPa. Above that lies 2b where `margin` >= 0, and else 2c.
unsigned vapor_subregions(Interval p, Interval margin) {
  return (p.lower <= 4 ? 1U : 0U) | (p.upper > 4 && margin.upper >= 0 ? 2U : 0U) |
         (p.upper > 4 && margin.lower < 0 ? 4U : 0U);
}

unsigned subregions_by_enthalpy(Interval p, Interval h) {
  constexpr Interval kAroundVertex{2652, 2653};  // of the parabola, which is monotone on either side
  Interval boundary = hull(b2bc_pressure(Interval(h.lower)), b2bc_pressure(Interval(h.upper)));
  if (const Interval low = intersect(h, kAroundVertex); !low.is_empty())
    boundary = hull(boundary, b2bc_pressure(low));
  return vapor_subregions(p, boundary - p);
}

}  // namespace

const StateTable& forward_table(Phase phase, Property property) {
  static const std::array tables{liquid_table(Property::enthalpy), liquid_table(Property::entropy),
                                 vapor_table(Property::enthalpy), vapor_table(Property::entropy)};
  return tables[2 * static_cast<std::size_t>(phase) + static_cast<std::size_t>(property)];
}

// Equations 11, 13 and 22 to 27. Each domain is a little wider than the property's range over the region.
const StateTable& backward_table(Phase phase, Property property) {
  static const std::array tables{
      StateTable{.domain = {kPressures, {-1, 1672}},
                 .equations = {backward(kBackward1Enthalpy, {}, {1 / 2500.0, 1})},
                 .lower = {},
                 .upper = {kLimitPressures, kLiquidMaxEnthalpies},
                 .outer_slope = 0.1,
                 .trend = 0},
      StateTable{.domain = {kPressures, {-0.01, 3.78}},
                 .equations = {backward(kBackward1Entropy, {}, {1, 2})},
                 .lower = {},
                 .upper = {kLimitPressures, kLiquidMaxEntropies},
                 .outer_slope = 60,
                 .trend = 0},
      StateTable{.domain = {kPressures, {2500, 4161}},
                 .equations = {backward(kBackward2aEnthalpy, {}, {1 / 2000.0, -2.1}),
                               backward(kBackward2bEnthalpy, {1, -2}, {1 / 2000.0, -2.6}),
                               backward(kBackward2cEnthalpy, {1, 25}, {1 / 2000.0, -1.8})},
                 .lower = {kLimitPressures, kVaporMinEnthalpies},
                 .upper = {kLimitPressures, kVaporMaxEnthalpies},
                 .outer_slope = 0.25,
                 .trend = 1,
                 .subregions = subregions_by_enthalpy,
                 .jumps = kBackwardJumps},
      StateTable{.domain = {kPressures, {5.04, 11.93}},
                 .equations = {backward(kBackward2aEntropy, {}, {0.5, -2}),
                               backward(kBackward2bEntropy, {}, {-1 / 0.7853, 10}),
                               backward(kBackward2cEntropy, {}, {-1 / 2.9251, 2})},
                 .lower = {kLimitPressures, kVaporMinEntropies},
                 .upper = {kLimitPressures, kVaporMaxEntropies},
                 .outer_slope = 200,
                 .trend = 1,
                 .subregions = [](Interval p, Interval s) { return vapor_subregions(p, s - 5.85); },
                 .jumps = kBackwardJumps}};
  return tables[2 * static_cast<std::size_t>(phase) + static_cast<std::size_t>(property)];
}

}  // namespace maingo::detail::if97
