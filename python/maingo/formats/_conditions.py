"""Comparisons and their logical combinations, as conditions of `if_then_else`."""

from __future__ import annotations

from typing import Any, NamedTuple

from maingo import functions
from maingo._core import Expr


class Condition(NamedTuple):
    """Holds where `level >= 0` or, if negated, where it is not.

    As in C, the second operand of `both` must be defined only where the first does not decide.
    """

    level: Expr
    is_negated: bool = False

    def select(self, then: Expr | float, otherwise: Expr | float) -> Any:
        branches = (otherwise, then) if self.is_negated else (then, otherwise)
        return functions.if_then_else(self.level >= 0, *branches)

    def both(self, other: Condition) -> Condition:
        level_if_false = Expr(1.0 if other.is_negated else -1.0)
        return Condition(self.select(other.level, level_if_false), other.is_negated)


def below(left: Expr, right: Expr, is_strict: bool = False) -> Condition:
    return Condition(left - right, is_negated=True) if is_strict else Condition(right - left)


def is_zero(value: Expr) -> Condition:
    return Condition(-abs(value))


def as_number(value: Any) -> Any:
    """Return 1 or 0 for a condition, and anything else as it is."""
    return value.select(Expr(1.0), Expr(0.0)) if isinstance(value, Condition) else value
