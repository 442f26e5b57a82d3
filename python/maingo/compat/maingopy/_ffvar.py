"""FFVar, the expression type of maingopy."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from maingo import functions
from maingo._core import Expr, ModelState

# The abstract class is slow to test against, so the usual types come first.
_NUMBER = (float, int, numbers.Real)


def _operator(apply: Callable[[Any, Any], Expr]) -> Callable[[FFVar, FFVar | float], FFVar]:
    def method(self: FFVar, other: FFVar | float) -> FFVar:
        if isinstance(other, FFVar):
            return FFVar(apply(self._expr, other._expr))
        if isinstance(other, _NUMBER):
            return FFVar(apply(self._expr, float(other)))
        return NotImplemented

    return method


class FFVar:
    """An expression in a model's variables, or a constant. It never changes: `a += b` makes a new one."""

    __module__ = "maingo.compat.maingopy"
    __slots__ = ("_expr",)
    _expr: Expr

    def __init__(self, value: FFVar | Expr | float = 0.0) -> None:
        if isinstance(value, Expr):
            self._expr = value
        elif isinstance(value, FFVar):
            self._expr = value._expr
        elif isinstance(value, _NUMBER):
            self._expr = Expr(float(value))
        else:
            raise TypeError(f"expected an FFVar or a number, not {value!r}")

    __add__ = _operator(operator.add)
    __sub__ = _operator(operator.sub)
    __mul__ = _operator(operator.mul)
    __truediv__ = _operator(operator.truediv)
    __pow__ = _operator(operator.pow)
    __radd__ = _operator(Expr.__radd__)
    __rsub__ = _operator(Expr.__rsub__)
    __rmul__ = _operator(Expr.__rmul__)
    __rtruediv__ = _operator(Expr.__rtruediv__)
    __rpow__ = _operator(Expr.__rpow__)

    def __neg__(self) -> FFVar:
        return FFVar(-self._expr)

    def __pos__(self) -> FFVar:
        return self

    def __abs__(self) -> FFVar:
        return FFVar(functions.abs(self._expr))

    def __eq__(self, other: object) -> bool:
        """Whether both are the same formula or the same number. It states no constraint."""
        if not isinstance(other, (FFVar, float, int, numbers.Real)):
            return NotImplemented
        return ModelState.locate(self._expr) == ModelState.locate(to_expr(other))  # type: ignore[arg-type]

    def _refuse_comparison(self, other: object) -> NoReturn:
        raise TypeError(
            "an FFVar cannot be compared before the solve. For the constraint a <= b, write "
            "result.ineq.push_back(a - b). For max() and min(), use those of maingopy"
        )

    __lt__ = __le__ = __gt__ = __ge__ = _refuse_comparison

    def __float__(self) -> float:
        state, number = ModelState.locate(self._expr)
        if state is not None:
            raise TypeError(
                "this FFVar is no number before the solve; for math.exp(x), write maingopy.exp(x)"
            )
        return number

    def __copy__(self) -> FFVar:
        return self

    def __deepcopy__(self, memo: object) -> FFVar:
        return self

    def name(self) -> str:
        return repr(self._expr)

    def __repr__(self) -> str:
        return f"FFVar({self.name()})"


class ModelVariable(FFVar):
    """A variable as `evaluate` gets it, which notes whether anything was built from it."""

    __slots__ = ("_variable", "is_used")

    def __init__(self, variable: Expr) -> None:
        self._variable = variable
        self.is_used = False

    @property
    def _expr(self) -> Expr:  # type: ignore[override]
        self.is_used = True
        return self._variable


def to_expr(value: FFVar | float) -> Expr:
    return (value if isinstance(value, FFVar) else FFVar(value))._expr


def to_term(value: Any) -> FFVar:
    """Return an objective, a constraint's function or an output as an FFVar."""
    if isinstance(value, bool):
        raise TypeError(f"got {value} for an expression; for the constraint a == b, write a - b in result.eq")
    return value if isinstance(value, FFVar) else FFVar(value)


def call(function: Callable[..., Any], *operands: Any) -> FFVar:
    """Apply a function of maingo to FFVars, numbers and lists of either."""
    return FFVar(function(*map(unwrapped, operands)))


def unwrapped(operand: Any) -> Any:
    if isinstance(operand, FFVar):
        return operand._expr
    if isinstance(operand, (list, tuple, np.ndarray)):
        return [unwrapped(item) for item in operand]
    return operand
