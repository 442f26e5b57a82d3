"""MAiNGO's `iapws(x, type)` and `iapws(x, y, type)`, in terms of maingo.thermo."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from maingo import thermo
from maingo._core import Expr, ModelError
from maingo.functions import clip

_Property = Callable[..., Any]


def _wet(of_liquid: _Property, of_vapor: _Property) -> _Property:
    return lambda t, quality: of_liquid(t) + quality * (of_vapor(t) - of_liquid(t))


# MAiNGO keeps a vapour fraction that it derives within [0, 1].
def _quality_ph(p: Any, h: Any) -> Any:
    return clip(thermo.steam_quality_ph(p, h), 0, 1)


def _quality_ps(p: Any, s: Any) -> Any:
    return clip(thermo.steam_quality_ps(p, s), 0, 1)


_OF_ONE: dict[int, _Property] = {
    29: thermo.steam_b23_pressure,
    210: thermo.steam_b23_temperature,
    211: thermo.steam_b2bc_pressure,
    212: thermo.steam_b2bc_enthalpy,
    41: thermo.steam_saturation_pressure,
    42: thermo.steam_saturation_temperature,
    411: thermo.steam_saturated_liquid_enthalpy,
    412: thermo.steam_saturated_liquid_enthalpy_t,
    413: thermo.steam_saturated_vapor_enthalpy,
    414: thermo.steam_saturated_vapor_enthalpy_t,
    415: thermo.steam_saturated_liquid_entropy,
    416: thermo.steam_saturated_liquid_entropy_t,
    417: thermo.steam_saturated_vapor_entropy,
    418: thermo.steam_saturated_vapor_entropy_t,
}
_OF_TWO: dict[int, _Property] = {
    11: thermo.steam_liquid_enthalpy,
    12: thermo.steam_liquid_entropy,
    13: thermo.steam_liquid_temperature_ph,
    14: thermo.steam_liquid_temperature_ps,
    15: thermo.steam_liquid_enthalpy_ps,
    16: thermo.steam_liquid_entropy_ph,
    21: thermo.steam_vapor_enthalpy,
    22: thermo.steam_vapor_entropy,
    23: thermo.steam_vapor_temperature_ph,
    24: thermo.steam_vapor_temperature_ps,
    25: thermo.steam_vapor_enthalpy_ps,
    26: thermo.steam_vapor_entropy_ph,
    43: thermo.steam_wet_enthalpy,
    44: _wet(_OF_ONE[412], _OF_ONE[414]),
    45: thermo.steam_wet_entropy,
    46: _wet(_OF_ONE[416], _OF_ONE[418]),
    47: _quality_ph,
    48: _quality_ps,
    49: lambda p, s: thermo.steam_wet_enthalpy(p, _quality_ps(p, s)),
    410: lambda p, h: thermo.steam_wet_entropy(p, _quality_ph(p, h)),
}


def iapws(*operands: Any) -> Any:
    """The last operand is the type."""
    if len(operands) not in (2, 3):
        raise ModelError(f"iapws takes one or two arguments and then a type, not {len(operands)} operands")
    *arguments, kind = operands
    types = _OF_ONE if len(arguments) == 1 else _OF_TWO
    if isinstance(kind, Expr):
        raise ModelError("the type of iapws must be a plain number")
    if kind not in list(types):
        raise ModelError(
            f"iapws of {'one argument' if types is _OF_ONE else 'two arguments'} has no type {kind!r}; "
            f"give one of {', '.join(map(str, types))}"
        )
    return types[kind](*arguments)
