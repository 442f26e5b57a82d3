"""The steam tables in terms of elementary functions, for the programs that read what we write."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any

from maingo._core import steam_table
from maingo.functions import if_then_else, interp, log, maximum, minimum, sqrt
from maingo.thermo import steam_saturation_pressure, steam_saturation_temperature

_Sums = Sequence[tuple[Sequence[float], Sequence[float], Sequence[tuple[float, int, float]]]]


def _times_power(factor: Any, base: Any, exponent: float) -> Any:
    return factor * (base if exponent == 1 else base**exponent) if exponent else factor


def _power_sums(sums: _Sums, p: Any, w: Any) -> Any:
    rows = []
    for *bases, terms in sums:
        x, y = (scale * argument + shift for (scale, shift), argument in zip(bases, (p, w), strict=True))
        for i, row in itertools.groupby(terms, key=lambda term: term[0]):
            first, *rest = (_times_power(n, y, j) for _, j, n in row)
            rows.append(_times_power(sum(rest, first), x, i))
    return sum(rows[1:], rows[0])


def _forward(is_vapor: bool, is_entropy: bool, p: Any, t: Any) -> Any:
    table = steam_table(is_vapor, is_entropy, False)
    value = _power_sums(table["equations"][0], p, 1 / t)
    return value + table["log_weight"] * log(p) if table["log_weight"] else value


def _backward(is_vapor: bool, is_entropy: bool, p: Any, y: Any) -> Any:
    values = [_power_sums(sums, p, y) for sums in steam_table(is_vapor, is_entropy, True)["equations"]]
    if not is_vapor:
        return values[0]
    is_2b = y >= 5.85 if is_entropy else _b2bc_pressure(y) >= p
    return if_then_else(p <= 4, values[0], if_then_else(is_2b, values[1], values[2]))


def _within_limits(is_vapor: bool, is_entropy: bool, is_backward: bool, p: Any, y: Any) -> Any:
    table, inner = steam_table(is_vapor, is_entropy, is_backward), y
    for limit, choose in ((table["lower"], maximum), (table["upper"], minimum)):
        if limit:
            inner = choose(inner, interp(p, limit[: len(limit) // 2], limit[len(limit) // 2 :]))
    value = (_backward if is_backward else _forward)(is_vapor, is_entropy, p, inner)
    return value + table["outer_slope"] * (y - inner)


def _b2bc_pressure(h: Any) -> Any:
    return (0.12809002730136e-3 * h - 0.67955786399241) * h + 0.90584278514723e3


def _of_phase(is_vapor: bool, is_entropy: bool) -> dict[str, Callable[..., Any]]:
    phase, name = "vapor" if is_vapor else "liquid", "entropy" if is_entropy else "enthalpy"
    forward = functools.partial(_forward, is_vapor, is_entropy)
    limited = functools.partial(_within_limits, is_vapor, is_entropy)
    return {
        f"{phase}_{name}": functools.partial(limited, False),
        f"{phase}_temperature_p{'s' if is_entropy else 'h'}": functools.partial(limited, True),
        f"saturated_{phase}_{name}": lambda p: forward(p, steam_saturation_temperature(p)),
        f"saturated_{phase}_{name}_t": lambda t: forward(steam_saturation_pressure(t), t),
    }


_BOUNDARIES: dict[str, Callable[..., Any]] = {
    "b23_pressure": lambda t: (0.10192970039326e-2 * t - 0.11671859879975e1) * t + 0.34805185628969e3,
    "b23_temperature": lambda p: 0.57254459862746e3 + sqrt((p - 0.13918839778870e2) / 0.10192970039326e-2),
    "b2bc_pressure": _b2bc_pressure,
    "b2bc_enthalpy": lambda p: 0.26526571908428e4 + sqrt((p - 0.45257578905948e1) / 0.12809002730136e-3),
}
STEAM_FORMULAS = {
    f"thermo.steam_{name}": formula
    for group in (_BOUNDARIES, *itertools.starmap(_of_phase, itertools.product((False, True), repeat=2)))
    for name, formula in group.items()
}
