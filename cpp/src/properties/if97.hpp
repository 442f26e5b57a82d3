// Water and steam by IAPWS-IF97 (IAPWS R7-97, revised 2012), in MPa, K, kJ/kg and kJ/(kg K). Equations and
// tables are numbered as there.
#pragma once

#include <array>
#include <cstdint>

#include "properties/state_surface.hpp"

namespace maingo::detail::if97 {

inline constexpr double kMinPressure = 611.212677e-6;
inline constexpr double kMinTemperature = 273.15;
inline constexpr double kMaxVaporTemperature = 1073.15;
// Where the saturation line leaves regions 1 and 2.
inline constexpr double kMaxLiquidTemperature = 623.15;
inline constexpr double kMaxBoilingPressure = 16.529164253;

enum class Phase : std::uint8_t { liquid, vapor };  // regions 1 and 2
enum class Property : std::uint8_t { enthalpy, entropy };

// The property from p and t, by the basic equations; and t from p and the property, by the backward ones.
const StateTable& forward_table(Phase phase, Property property);
const StateTable& backward_table(Phase phase, Property property);

// Table 34. The first stands for no coefficient, so that the indices are the standard's.
inline constexpr std::array kSaturation{0.0,
                                        0.11670521452767e4,
                                        -0.72421316703206e6,
                                        -0.17073846940092e2,
                                        0.12020824702470e5,
                                        -0.32325550322333e7,
                                        0.14915108613530e2,
                                        -0.48232657361591e4,
                                        0.40511340542057e6,
                                        -0.23855557567849,
                                        0.65017534844798e3};

// The square root of a value > 0. It is far cheaper than a power.
template <class T>
Series<T> root(const Series<T>& x) {
  typename Series<T>::Terms r{sqrt(x[0]), 0, 0, 0};
  const T factor = x.order() > 0 ? 0.5 * reciprocal(r[0]) : T(0);
  if (x.order() > 0) r[1] = x[1] * factor;
  if (x.order() > 1) r[2] = (x[2] - 2 * square(r[1])) * factor;
  if (x.order() > 2) r[3] = (x[3] - 6 * r[1] * r[2]) * factor;
  return {r, x.order()};
}

// Equation 30, on a Series.
template <class S>
S saturation_pressure(const S& t) {
  const auto& n = kSaturation;
  const S theta = t + n[9] / (t - n[10]);
  const S a = (theta + n[1]) * theta + n[2];
  const S b = (n[3] * theta + n[4]) * theta + n[5];
  const S c = (n[6] * theta + n[7]) * theta + n[8];
  return (2 * c / (root(b.squared() - 4 * a * c) - b)).squared().squared();
}

// Equation 31.
template <class S>
S saturation_temperature(const S& p) {
  const auto& n = kSaturation;
  const S beta = root(root(p));
  const S e = (beta + n[3]) * beta + n[6];
  const S f = (n[1] * beta + n[4]) * beta + n[7];
  const S g = (n[2] * beta + n[5]) * beta + n[8];
  const S d = -2 * g / (f + root(f.squared() - 4 * e * g));
  return (n[10] + d - root((n[10] - d).squared() - 4 * n[9])) / 2;
}

// Equation 5: the pressure between regions 2 and 3.
template <class S>
S b23_pressure(const S& t) {
  return (0.10192970039326e-2 * t - 0.11671859879975e1) * t + 0.34805185628969e3;
}

// Equation 6.
template <class S>
S b23_temperature(const S& p) {
  return 0.57254459862746e3 + ((p - 0.13918839778870e2) / 0.10192970039326e-2).power(0.5);
}

// Equation 20: the pressure between subregions 2b and 2c.
template <class S>
S b2bc_pressure(const S& h) {
  return (0.12809002730136e-3 * h - 0.67955786399241) * h + 0.90584278514723e3;
}

// Equation 21.
template <class S>
S b2bc_enthalpy(const S& p) {
  return 0.26526571908428e4 + ((p - 0.45257578905948e1) / 0.12809002730136e-3).power(0.5);
}

}  // namespace maingo::detail::if97
