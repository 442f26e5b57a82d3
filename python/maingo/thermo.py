"""Property correlations of process engineering. Units are those of the parameters."""

# Written by scripts/generate_functions.py from the registry.

from typing import Any, cast

from maingo._intrinsics import Operand, Terms, Value, apply
from maingo._mixtures import PengRobinson, nrtl_log_gamma, wilson_log_gamma

__all__ = [
    "PengRobinson",
    "antoine_pressure",
    "antoine_temperature",
    "aspen_enthalpy",
    "dippr106_vaporization",
    "dippr107_enthalpy",
    "dippr127_enthalpy",
    "ethanol_liquid_density",
    "ethanol_pressure",
    "ethanol_vapor_density",
    "extended_antoine_pressure",
    "ik_cape_pressure",
    "nasa9_enthalpy",
    "nrtl_dg_tau",
    "nrtl_dtau",
    "nrtl_g",
    "nrtl_g_dtau",
    "nrtl_g_tau",
    "nrtl_log_gamma",
    "nrtl_tau",
    "steam_b2bc_enthalpy",
    "steam_b2bc_pressure",
    "steam_b23_pressure",
    "steam_b23_temperature",
    "steam_enthalpy",
    "steam_entropy",
    "steam_liquid_enthalpy",
    "steam_liquid_enthalpy_ps",
    "steam_liquid_entropy",
    "steam_liquid_entropy_ph",
    "steam_liquid_temperature_ph",
    "steam_liquid_temperature_ps",
    "steam_quality_ph",
    "steam_quality_ps",
    "steam_saturated_liquid_enthalpy",
    "steam_saturated_liquid_enthalpy_t",
    "steam_saturated_liquid_entropy",
    "steam_saturated_liquid_entropy_t",
    "steam_saturated_vapor_enthalpy",
    "steam_saturated_vapor_enthalpy_t",
    "steam_saturated_vapor_entropy",
    "steam_saturated_vapor_entropy_t",
    "steam_saturation_pressure",
    "steam_saturation_temperature",
    "steam_vapor_enthalpy",
    "steam_vapor_enthalpy_ps",
    "steam_vapor_entropy",
    "steam_vapor_entropy_ph",
    "steam_vapor_temperature_ph",
    "steam_vapor_temperature_ps",
    "steam_wet_enthalpy",
    "steam_wet_enthalpy_ps",
    "steam_wet_entropy",
    "steam_wet_entropy_ph",
    "turton_cost",
    "wagner_pressure",
    "watson_vaporization",
    "wilson_log_gamma",
]


def __dir__() -> list[str]:
    return __all__


def antoine_pressure(t: Operand, a: Operand, b: Operand, c: Operand) -> Any:
    """The vapour pressure 10^(a - b / (t + c)), for t + c > 0."""
    return apply("thermo.antoine_pressure", t, a, b, c)


def antoine_temperature(pressure: Operand, a: Operand, b: Operand, c: Operand) -> Any:
    """The saturation temperature b / (a - log10(pressure)) - c."""
    return apply("thermo.antoine_temperature", pressure, a, b, c)


def extended_antoine_pressure(t: Operand, coefficients: Terms) -> Any:
    """The vapour pressure exp(p1 + p2 / (t + p3) + p4 t + p5 log(t) + p6 t^p7), for t + p3 > 0."""
    return apply("thermo.extended_antoine_pressure", t, coefficients)


def wagner_pressure(t: Operand, critical_t: Operand, critical_p: Operand, coefficients: Terms) -> Any:
    """The vapour pressure pc exp((p1 u + p2 u^1.5 + p3 u^2.5 + p4 u^5) tc / t), u = 1 - t / tc >= 0."""
    return apply("thermo.wagner_pressure", t, critical_t, critical_p, coefficients)


def ik_cape_pressure(t: Operand, coefficients: Terms) -> Any:
    """The vapour pressure exp(p1 + p2 t + ... + p10 t^9)."""
    return apply("thermo.ik_cape_pressure", t, coefficients)


def aspen_enthalpy(t: Operand, reference_t: Operand, coefficients: Terms) -> Any:
    """The integral from reference_t of the heat capacity p1 + p2 t + ... + p6 t^5."""
    return apply("thermo.aspen_enthalpy", t, reference_t, coefficients)


def nasa9_enthalpy(t: Operand, reference_t: Operand, coefficients: Terms) -> Any:
    """The integral from reference_t of the heat capacity p1 / t^2 + p2 / t + p3 + ... + p7 t^4."""
    return apply("thermo.nasa9_enthalpy", t, reference_t, coefficients)


def dippr107_enthalpy(t: Operand, reference_t: Operand, coefficients: Terms) -> Any:
    """The change from reference_t in p1 t + p2 p3 coth(p3 / t) - p4 p5 tanh(p5 / t)."""
    return apply("thermo.dippr107_enthalpy", t, reference_t, coefficients)


def dippr127_enthalpy(t: Operand, reference_t: Operand, coefficients: Terms) -> Any:
    """The change from reference_t in p1 t + p2 p3 / (exp(p3 / t) - 1) + the like for p4, p5 and p6, p7."""
    return apply("thermo.dippr127_enthalpy", t, reference_t, coefficients)


def watson_vaporization(
    t: Operand, critical_t: Operand, a: Operand, b: Operand, reference_t: Operand, reference_h: Operand
) -> Any:
    """The heat reference_h (u(t) / u(reference_t))^(a + b u(t)), u(t) = 1 - t / critical_t; 0 if u <= 0."""
    return apply("thermo.watson_vaporization", t, critical_t, a, b, reference_t, reference_h)


def dippr106_vaporization(t: Operand, critical_t: Operand, coefficients: Terms) -> Any:
    """The heat p1 (1 - r)^(p2 + p3 r + p4 r^2 + p5 r^3), r = t / critical_t; 0 if r >= 1."""
    return apply("thermo.dippr106_vaporization", t, critical_t, coefficients)


def turton_cost(size: Operand, k1: Operand, k2: Operand, k3: Operand) -> Any:
    """The equipment cost 10^(k1 + k2 z + k3 z^2), z = log10(size)."""
    return apply("thermo.turton_cost", size, k1, k2, k3)


def nrtl_tau(t: Operand, a: Operand, b: Operand, e: Operand, f: Operand) -> Any:
    """The NRTL parameter tau."""
    return apply("thermo.nrtl_tau", t, a, b, e, f)


def nrtl_dtau(t: Operand, b: Operand, e: Operand, f: Operand) -> Any:
    """The derivative of tau with respect to t."""
    return apply("thermo.nrtl_dtau", t, b, e, f)


def nrtl_g(t: Operand, a: Operand, b: Operand, e: Operand, f: Operand, alpha: Operand) -> Any:
    """The NRTL factor G."""
    return apply("thermo.nrtl_g", t, a, b, e, f, alpha)


def nrtl_g_tau(t: Operand, a: Operand, b: Operand, e: Operand, f: Operand, alpha: Operand) -> Any:
    """The product of G and tau."""
    return apply("thermo.nrtl_g_tau", t, a, b, e, f, alpha)


def nrtl_g_dtau(t: Operand, a: Operand, b: Operand, e: Operand, f: Operand, alpha: Operand) -> Any:
    """The product of G and the derivative of tau."""
    return apply("thermo.nrtl_g_dtau", t, a, b, e, f, alpha)


def nrtl_dg_tau(t: Operand, a: Operand, b: Operand, e: Operand, f: Operand, alpha: Operand) -> Any:
    """The product of tau and the derivative of G."""
    return apply("thermo.nrtl_dg_tau", t, a, b, e, f, alpha)


def steam_saturation_pressure(t: Value) -> Value:
    """The vapour pressure of water in MPa (IAPWS-IF97), from 273.15 K to 647.096 K."""
    return cast("Value", apply("thermo.steam_saturation_pressure", t))


def steam_saturation_temperature(pressure: Value) -> Value:
    """The boiling point of water in K (IAPWS-IF97), from 0.000611212677 MPa to 22.064 MPa."""
    return cast("Value", apply("thermo.steam_saturation_temperature", pressure))


def ethanol_pressure(t: Value) -> Value:
    """The vapour pressure of ethanol in bar (Schroeder), up to 514.71 K."""
    return cast("Value", apply("thermo.ethanol_pressure", t))


def ethanol_vapor_density(t: Value) -> Value:
    """The density of saturated ethanol vapour in kg/m3 (Schroeder), up to 514.71 K."""
    return cast("Value", apply("thermo.ethanol_vapor_density", t))


def ethanol_liquid_density(t: Value) -> Value:
    """The density of saturated liquid ethanol in kg/m3 (Schroeder), up to 514.71 K."""
    return cast("Value", apply("thermo.ethanol_liquid_density", t))


def steam_enthalpy(p: Operand, t: Operand) -> Any:
    """The enthalpy of steam from the boiling point on, and of liquid water below it (IAPWS-IF97)."""
    return apply("thermo.steam_enthalpy", p, t)


def steam_entropy(p: Operand, t: Operand) -> Any:
    """The entropy of steam from the boiling point on, and of liquid water below it (IAPWS-IF97)."""
    return apply("thermo.steam_entropy", p, t)


def steam_liquid_enthalpy(p: Operand, t: Operand) -> Any:
    """The enthalpy of liquid water (region 1)."""
    return apply("thermo.steam_liquid_enthalpy", p, t)


def steam_liquid_entropy(p: Operand, t: Operand) -> Any:
    """The entropy of liquid water (region 1)."""
    return apply("thermo.steam_liquid_entropy", p, t)


def steam_liquid_temperature_ph(p: Operand, h: Operand) -> Any:
    """The temperature of liquid water with that enthalpy, by the backward equation."""
    return apply("thermo.steam_liquid_temperature_ph", p, h)


def steam_liquid_temperature_ps(p: Operand, s: Operand) -> Any:
    """The temperature of liquid water with that entropy, by the backward equation."""
    return apply("thermo.steam_liquid_temperature_ps", p, s)


def steam_liquid_enthalpy_ps(p: Operand, s: Operand) -> Any:
    """The enthalpy of liquid water with that entropy, by way of its temperature."""
    return apply("thermo.steam_liquid_enthalpy_ps", p, s)


def steam_liquid_entropy_ph(p: Operand, h: Operand) -> Any:
    """The entropy of liquid water with that enthalpy, by way of its temperature."""
    return apply("thermo.steam_liquid_entropy_ph", p, h)


def steam_vapor_enthalpy(p: Operand, t: Operand) -> Any:
    """The enthalpy of steam (region 2)."""
    return apply("thermo.steam_vapor_enthalpy", p, t)


def steam_vapor_entropy(p: Operand, t: Operand) -> Any:
    """The entropy of steam (region 2)."""
    return apply("thermo.steam_vapor_entropy", p, t)


def steam_vapor_temperature_ph(p: Operand, h: Operand) -> Any:
    """The temperature of steam with that enthalpy, by the backward equations."""
    return apply("thermo.steam_vapor_temperature_ph", p, h)


def steam_vapor_temperature_ps(p: Operand, s: Operand) -> Any:
    """The temperature of steam with that entropy, by the backward equations."""
    return apply("thermo.steam_vapor_temperature_ps", p, s)


def steam_vapor_enthalpy_ps(p: Operand, s: Operand) -> Any:
    """The enthalpy of steam with that entropy, by way of its temperature."""
    return apply("thermo.steam_vapor_enthalpy_ps", p, s)


def steam_vapor_entropy_ph(p: Operand, h: Operand) -> Any:
    """The entropy of steam with that enthalpy, by way of its temperature."""
    return apply("thermo.steam_vapor_entropy_ph", p, h)


def steam_saturated_liquid_enthalpy(p: Value) -> Value:
    """The enthalpy of boiling water, up to 16.529 MPa."""
    return cast("Value", apply("thermo.steam_saturated_liquid_enthalpy", p))


def steam_saturated_liquid_entropy(p: Value) -> Value:
    """The entropy of boiling water, up to 16.529 MPa."""
    return cast("Value", apply("thermo.steam_saturated_liquid_entropy", p))


def steam_saturated_vapor_enthalpy(p: Value) -> Value:
    """The enthalpy of saturated steam, up to 16.529 MPa."""
    return cast("Value", apply("thermo.steam_saturated_vapor_enthalpy", p))


def steam_saturated_vapor_entropy(p: Value) -> Value:
    """The entropy of saturated steam, up to 16.529 MPa."""
    return cast("Value", apply("thermo.steam_saturated_vapor_entropy", p))


def steam_saturated_liquid_enthalpy_t(t: Value) -> Value:
    """The enthalpy of boiling water, from 273.15 K to 623.15 K."""
    return cast("Value", apply("thermo.steam_saturated_liquid_enthalpy_t", t))


def steam_saturated_liquid_entropy_t(t: Value) -> Value:
    """The entropy of boiling water, from 273.15 K to 623.15 K."""
    return cast("Value", apply("thermo.steam_saturated_liquid_entropy_t", t))


def steam_saturated_vapor_enthalpy_t(t: Value) -> Value:
    """The enthalpy of saturated steam, from 273.15 K to 623.15 K."""
    return cast("Value", apply("thermo.steam_saturated_vapor_enthalpy_t", t))


def steam_saturated_vapor_entropy_t(t: Value) -> Value:
    """The entropy of saturated steam, from 273.15 K to 623.15 K."""
    return cast("Value", apply("thermo.steam_saturated_vapor_entropy_t", t))


def steam_wet_enthalpy(p: Operand, quality: Operand) -> Any:
    """The enthalpy of wet steam with that mass fraction of vapour."""
    return apply("thermo.steam_wet_enthalpy", p, quality)


def steam_wet_entropy(p: Operand, quality: Operand) -> Any:
    """The entropy of wet steam with that mass fraction of vapour."""
    return apply("thermo.steam_wet_entropy", p, quality)


def steam_quality_ph(p: Operand, h: Operand) -> Any:
    """The mass fraction of vapour at that enthalpy; below 0 for a liquid, above 1 if superheated."""
    return apply("thermo.steam_quality_ph", p, h)


def steam_quality_ps(p: Operand, s: Operand) -> Any:
    """The mass fraction of vapour at that entropy; below 0 for a liquid, above 1 if superheated."""
    return apply("thermo.steam_quality_ps", p, s)


def steam_wet_enthalpy_ps(p: Operand, s: Operand) -> Any:
    """The enthalpy of wet steam with that entropy."""
    return apply("thermo.steam_wet_enthalpy_ps", p, s)


def steam_wet_entropy_ph(p: Operand, h: Operand) -> Any:
    """The entropy of wet steam with that enthalpy."""
    return apply("thermo.steam_wet_entropy_ph", p, h)


def steam_b23_pressure(t: Value) -> Value:
    """The pressure between regions 2 and 3, from 623.15 K to 863.15 K."""
    return cast("Value", apply("thermo.steam_b23_pressure", t))


def steam_b23_temperature(p: Value) -> Value:
    """The temperature between regions 2 and 3, from 16.529 MPa to 100 MPa."""
    return cast("Value", apply("thermo.steam_b23_temperature", p))


def steam_b2bc_pressure(h: Value) -> Value:
    """The pressure between subregions 2b and 2c, from 2778 kJ/kg to 3517 kJ/kg."""
    return cast("Value", apply("thermo.steam_b2bc_pressure", h))


def steam_b2bc_enthalpy(p: Value) -> Value:
    """The enthalpy between subregions 2b and 2c, from 6.5 MPa to 100 MPa."""
    return cast("Value", apply("thermo.steam_b2bc_enthalpy", p))
