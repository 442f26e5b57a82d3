"""Powers as C's `pow` defines them, for Pyomo and ONNX. cpp/src/io/c_power.hpp has the rules."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from maingo._arrays import array
from maingo._core import Expr, ModelState, c_power, is_plain_power, ranges_of

_Range = tuple[float, float, bool]  # the lower end, the upper end, and whether all values are integers
_ANY_VALUE = (-math.inf, math.inf, False)


def number_in(expression: Expr) -> float | None:
    """Return the value of an expression that is a plain number."""
    state, number = ModelState.locate(expression)
    return number if state is None else None


def c_powers(bases: Any, exponents: Any) -> Any:
    """Return `c_power` for each pair of two arrays, whose entries are expressions or numbers."""
    pairs = np.broadcast(np.asarray(bases, object), np.asarray(exponents, object))
    operands = [x if isinstance(x, Expr) else Expr(x) for pair in pairs for x in pair]
    ranges = ranges_of(operands)
    powers = list(map(c_power, operands[::2], operands[1::2], ranges[::2], ranges[1::2]))
    return array(powers).reshape(pairs.shape)


class Powers:
    """Builds the powers of a model, which is built a second time if `review` asks for that.

    The first time, each is maingo's own power. Finding the ranges of all operands at once, in between, keeps
    the work linear in the size of the model.
    """

    def __init__(self) -> None:
        self._operands: dict[Hashable, tuple[Expr, Expr]] = {}
        self._ranges: dict[Hashable, tuple[_Range, _Range]] | None = None

    def power(self, key: Hashable, base: Expr, exponent: Expr) -> Any:
        """Return the power. `key` identifies it, and must be the same in both builds of the model."""
        if is_plain_power(base, exponent):
            return base**exponent
        if self._ranges is not None:
            return c_power(base, exponent, *self._ranges.get(key, (_ANY_VALUE, _ANY_VALUE)))
        self._operands[key] = base, exponent
        return base**exponent

    def review(self) -> bool:
        """Return whether the model must be built again, since a base may be 0 or negative."""
        found = ranges_of([operand for pair in self._operands.values() for operand in pair])
        self._ranges = dict(zip(self._operands, zip(found[::2], found[1::2], strict=True), strict=True))
        self._operands.clear()
        return any(least_base <= 0 for (least_base, _, _), _ in self._ranges.values())
