// The public functions of water and steam.
#include <array>
#include <initializer_list>
#include <memory>
#include <vector>

#include "functions/formula.hpp"
#include "functions/selection.hpp"
#include "maingo/functions.hpp"
#include "maingo/thermo.hpp"
#include "properties/if97.hpp"
#include "properties/saturation.hpp"

namespace maingo::thermo {
namespace {

namespace if97 = detail::if97;
using detail::call_with;
using detail::FunctionPtr;
using detail::SaturationCurve;
using enum if97::Phase;
using enum if97::Property;
using enum SaturationCurve::Argument;
using Signs = std::array<detail::SignTable, 4>;

// A sign that starts as `first` and flips near each root. These need only seven digits, since the proof of
// the sign next to a root has to do with doubles.
detail::SignTable flips(int first, std::initializer_list<double> roots = {}) {
  constexpr double kSliver = 1e-6;
  detail::SignTable table{{-detail::kInfinity, detail::kInfinity, first}};
  for (const double root : roots) {
    table.back().to = root * (1 - kSliver);
    first = -first;
    table.insert(table.end(), {{root * (1 - kSliver), root * (1 + kSliver), 0},
                               {root * (1 + kSliver), detail::kInfinity, first}});
  }
  return table;
}

FunctionPtr saturated(const char* name, SaturationCurve::Argument argument, if97::Phase phase,
                      if97::Property property, const Signs& signs) {
  const detail::Interval span = argument == pressure
                                    ? detail::Interval(if97::kMinPressure, if97::kMaxBoilingPressure)
                                    : detail::Interval(if97::kMinTemperature, if97::kMaxLiquidTemperature);
  return std::make_shared<const SaturationCurve>(name, argument,
                                                 &if97::forward_table(phase, property).equations.front(),
                                                 detail::CurveProfile{.domain = {span}, .signs = signs});
}

FunctionPtr surface(const char* name, const detail::StateTable& table) {
  return std::make_shared<const detail::StateSurface>(name, table);
}

template <class Body>
FunctionPtr boundary(const char* name, detail::Interval span, const Body& body) {
  return std::make_shared<const detail::Formula>(name, std::vector<double>(),
                                                 detail::CurveProfile{.domain = {span}}, body, body);
}

// The jump between the phases lies this far below the boiling point, in K, so that the phase at that point
// does not hang on rounding.
constexpr double kBoilingMargin = 1e-8;

// The lowest temperature of region 2: the boiling point, and above its end the boundary of region 3.
Expr lowest_vapor_temperature(const Expr& p) {
  const Expr boiling = steam_saturation_temperature(minimum(p, if97::kMaxBoilingPressure));
  const Expr above = steam_b23_temperature(maximum(p, if97::kMaxBoilingPressure));
  return boiling + (above - (steam_b23_temperature(Expr(if97::kMaxBoilingPressure)) + kBoilingMargin));
}

// A backward equation may miss the edge of its region by some mK.
Expr liquid_temperature(const Expr& t) { return clip(t, if97::kMinTemperature, if97::kMaxLiquidTemperature); }
Expr vapor_temperature(const Expr& t) { return clip(t, if97::kMinTemperature, if97::kMaxVaporTemperature); }

// The lever rule, and its inverse.
Expr mixed(const Expr& of_liquid, const Expr& of_vapor, const Expr& quality) {
  return of_liquid + quality * (of_vapor - of_liquid);
}
Expr quality_at(const Expr& of_liquid, const Expr& of_vapor, const Expr& value) {
  return (value - of_liquid) / (of_vapor - of_liquid);
}

}  // namespace

Expr steam_saturation_pressure(const Expr& t) {
  static const FunctionPtr function = std::make_shared<const SaturationCurve>(
      "steam_saturation_pressure", temperature, nullptr,
      detail::CurveProfile{.domain = {{if97::kMinTemperature, 647.096}},
                           .signs = {flips(1), flips(1), flips(1), flips(1)}});
  return call_with(function, t);
}

Expr steam_saturation_temperature(const Expr& pressure) {
  static const FunctionPtr function = std::make_shared<const SaturationCurve>(
      "steam_saturation_temperature", SaturationCurve::Argument::pressure, nullptr,
      detail::CurveProfile{.domain = {{if97::kMinPressure, 22.064}},
                           .signs = {flips(1), flips(-1), flips(1, {20.49486}), flips(-1)}});
  return call_with(function, pressure);
}

Expr steam_enthalpy(const Expr& p, const Expr& t) {
  const Expr of_vapor = steam_vapor_enthalpy(p, t);
  const Expr of_liquid = steam_liquid_enthalpy(p, t);
  return detail::select_by_sign(t - lowest_vapor_temperature(p), of_vapor, of_liquid);
}

Expr steam_entropy(const Expr& p, const Expr& t) {
  const Expr of_vapor = steam_vapor_entropy(p, t);
  const Expr of_liquid = steam_liquid_entropy(p, t);
  return detail::select_by_sign(t - lowest_vapor_temperature(p), of_vapor, of_liquid);
}

Expr steam_liquid_enthalpy(const Expr& p, const Expr& t) {
  static const FunctionPtr function = surface("steam_liquid_enthalpy", if97::forward_table(liquid, enthalpy));
  return call_with(function, p, t);
}

Expr steam_liquid_entropy(const Expr& p, const Expr& t) {
  static const FunctionPtr function = surface("steam_liquid_entropy", if97::forward_table(liquid, entropy));
  return call_with(function, p, t);
}

Expr steam_liquid_temperature_ph(const Expr& p, const Expr& h) {
  static const FunctionPtr function =
      surface("steam_liquid_temperature_ph", if97::backward_table(liquid, enthalpy));
  return call_with(function, p, h);
}

Expr steam_liquid_temperature_ps(const Expr& p, const Expr& s) {
  static const FunctionPtr function =
      surface("steam_liquid_temperature_ps", if97::backward_table(liquid, entropy));
  return call_with(function, p, s);
}

Expr steam_liquid_enthalpy_ps(const Expr& p, const Expr& s) {
  return steam_liquid_enthalpy(p, liquid_temperature(steam_liquid_temperature_ps(p, s)));
}

Expr steam_liquid_entropy_ph(const Expr& p, const Expr& h) {
  return steam_liquid_entropy(p, liquid_temperature(steam_liquid_temperature_ph(p, h)));
}

Expr steam_vapor_enthalpy(const Expr& p, const Expr& t) {
  static const FunctionPtr function = surface("steam_vapor_enthalpy", if97::forward_table(vapor, enthalpy));
  return call_with(function, p, t);
}

Expr steam_vapor_entropy(const Expr& p, const Expr& t) {
  static const FunctionPtr function = surface("steam_vapor_entropy", if97::forward_table(vapor, entropy));
  return call_with(function, p, t);
}

Expr steam_vapor_temperature_ph(const Expr& p, const Expr& h) {
  static const FunctionPtr function =
      surface("steam_vapor_temperature_ph", if97::backward_table(vapor, enthalpy));
  return call_with(function, p, h);
}

Expr steam_vapor_temperature_ps(const Expr& p, const Expr& s) {
  static const FunctionPtr function =
      surface("steam_vapor_temperature_ps", if97::backward_table(vapor, entropy));
  return call_with(function, p, s);
}

Expr steam_vapor_enthalpy_ps(const Expr& p, const Expr& s) {
  return steam_vapor_enthalpy(p, vapor_temperature(steam_vapor_temperature_ps(p, s)));
}

Expr steam_vapor_entropy_ph(const Expr& p, const Expr& h) {
  return steam_vapor_entropy(p, vapor_temperature(steam_vapor_temperature_ph(p, h)));
}

Expr steam_saturated_liquid_enthalpy(const Expr& p) {
  static const FunctionPtr function =
      saturated("steam_saturated_liquid_enthalpy", pressure, liquid, enthalpy,
                {flips(1), flips(-1, {14.48064}), flips(1), flips(-1, {12.358085})});
  return call_with(function, p);
}

Expr steam_saturated_liquid_entropy(const Expr& p) {
  static const FunctionPtr function =
      saturated("steam_saturated_liquid_entropy", pressure, liquid, entropy,
                {flips(1), flips(-1, {15.26857}), flips(1), flips(-1, {12.84569})});
  return call_with(function, p);
}

Expr steam_saturated_vapor_enthalpy(const Expr& p) {
  static const FunctionPtr function =
      saturated("steam_saturated_vapor_enthalpy", pressure, vapor, enthalpy,
                {flips(1, {3.0783757}), flips(-1), flips(1, {9.6505962}), flips(-1)});
  return call_with(function, p);
}

Expr steam_saturated_vapor_entropy(const Expr& p) {
  static const FunctionPtr function =
      saturated("steam_saturated_vapor_entropy", pressure, vapor, entropy,
                {flips(-1), flips(1, {12.235139}), flips(-1), flips(1, {11.734241})});
  return call_with(function, p);
}

Expr steam_saturated_liquid_enthalpy_t(const Expr& t) {
  static const FunctionPtr function =
      saturated("steam_saturated_liquid_enthalpy_t", temperature, liquid, enthalpy,
                {flips(1), flips(-1, {313.30858}), flips(1), flips(-1, {346.7089})});
  return call_with(function, t);
}

Expr steam_saturated_liquid_entropy_t(const Expr& t) {
  static const FunctionPtr function =
      saturated("steam_saturated_liquid_entropy_t", temperature, liquid, entropy,
                {flips(1), flips(-1, {528.17}), flips(1), flips(-1, {443.55281})});
  return call_with(function, t);
}

Expr steam_saturated_vapor_enthalpy_t(const Expr& t) {
  static const FunctionPtr function =
      saturated("steam_saturated_vapor_enthalpy_t", temperature, vapor, enthalpy,
                {flips(1, {508.44295}), flips(-1), flips(-1), flips(1, {284.34112, 394.11923, 417.87877})});
  return call_with(function, t);
}

Expr steam_saturated_vapor_entropy_t(const Expr& t) {
  static const FunctionPtr function =
      saturated("steam_saturated_vapor_entropy_t", temperature, vapor, entropy,
                {flips(-1), flips(1, {518.21982}), flips(-1), flips(1, {489.62682})});
  return call_with(function, t);
}

Expr steam_wet_enthalpy(const Expr& p, const Expr& quality) {
  const Expr of_liquid = steam_saturated_liquid_enthalpy(p);
  return mixed(of_liquid, steam_saturated_vapor_enthalpy(p), quality);
}

Expr steam_wet_entropy(const Expr& p, const Expr& quality) {
  const Expr of_liquid = steam_saturated_liquid_entropy(p);
  return mixed(of_liquid, steam_saturated_vapor_entropy(p), quality);
}

Expr steam_quality_ph(const Expr& p, const Expr& h) {
  const Expr of_liquid = steam_saturated_liquid_enthalpy(p);
  return quality_at(of_liquid, steam_saturated_vapor_enthalpy(p), h);
}

Expr steam_quality_ps(const Expr& p, const Expr& s) {
  const Expr of_liquid = steam_saturated_liquid_entropy(p);
  return quality_at(of_liquid, steam_saturated_vapor_entropy(p), s);
}

Expr steam_wet_enthalpy_ps(const Expr& p, const Expr& s) {
  return steam_wet_enthalpy(p, steam_quality_ps(p, s));
}

Expr steam_wet_entropy_ph(const Expr& p, const Expr& h) {
  return steam_wet_entropy(p, steam_quality_ph(p, h));
}

Expr steam_b23_pressure(const Expr& t) {
  static const FunctionPtr function = boundary("steam_b23_pressure", {if97::kMaxLiquidTemperature, 863.15},
                                               [](auto x) { return if97::b23_pressure(x); });
  return call_with(function, t);
}

Expr steam_b23_temperature(const Expr& p) {
  static const FunctionPtr function =
      boundary("steam_b23_temperature", {16.529164252, 100}, [](auto x) { return if97::b23_temperature(x); });
  return call_with(function, p);
}

Expr steam_b2bc_pressure(const Expr& h) {
  static const FunctionPtr function =
      boundary("steam_b2bc_pressure", {2778, 3517}, [](auto x) { return if97::b2bc_pressure(x); });
  return call_with(function, h);
}

Expr steam_b2bc_enthalpy(const Expr& p) {
  static const FunctionPtr function =
      boundary("steam_b2bc_enthalpy", {6.5, 100}, [](auto x) { return if97::b2bc_enthalpy(x); });
  return call_with(function, p);
}

}  // namespace maingo::thermo
