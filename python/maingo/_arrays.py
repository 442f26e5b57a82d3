"""NumPy arrays of expressions, and what NumPy's ufuncs mean for them."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo._core import Expr
from maingo._inputs import unmasked
from maingo._products import is_sparse, matmul, product
from maingo._registry import scalar_function

# NumPy's own loops over objects already do the right thing for these.
_OPERATORS = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
}
_ARITHMETIC = {*_OPERATORS, "power", "negative", "positive", "matmul", "vecdot"}

# Each of these ufuncs maps to the name of the function of maingo that computes it.
_FUNCTIONS = {
    **{name: name for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: name for name in ("erf", "maximum", "minimum")},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "absolute": "abs",
    "fabs": "abs",
    "fmax": "maximum",
    "fmin": "minimum",
}


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    # Two plain numbers still make a constraint, rather than a bool.
    return lambda a, b: compare(a if isinstance(a, Expr) or isinstance(b, Expr) else Expr(a), b)


_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{ufunc: scalar_function(name) for ufunc, name in _FUNCTIONS.items()},
    "less_equal": _comparison(operator.le),
    "greater_equal": _comparison(operator.ge),
    "equal": _comparison(operator.eq),
    "less": _comparison(operator.lt),
    "greater": _comparison(operator.gt),
    "not_equal": _comparison(operator.ne),
    "conjugate": lambda a: a,
    "square": lambda a: a**2,
    "reciprocal": lambda a: 1 / a,
    "float_power": operator.pow,
    "exp2": lambda a: 2**a,
    "expm1": lambda a: _ELEMENTWISE["exp"](a) - 1,
    "log1p": lambda a: _ELEMENTWISE["log"](1 + a),
    "log2": lambda a: _ELEMENTWISE["log"](a) / np.log(2),
    "hypot": lambda a, b: _ELEMENTWISE["sqrt"](a**2 + b**2),
    "clip": lambda a, lower, upper: _ELEMENTWISE["minimum"](_ELEMENTWISE["maximum"](a, lower), upper),
}


class ExprArray(np.ndarray[Any, Any]):
    """An array of expressions. Its comparisons give arrays of constraints, for Model.constrain."""

    __array_priority__ = 1.0

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **kwargs: Any) -> Any:
        return _apply_ufunc(self, ufunc, method, *inputs, **kwargs)

    def __array_function__(self, *call: Any, **kwargs: Any) -> Any:
        # SciPy never leaves `a @ x` to x. It flattens x, and then fails with a message about dtypes.
        if call[0] is np.ravel and sys._getframe(1).f_globals.get("__name__") == "scipy.sparse._base":
            raise TypeError(
                "SciPy cannot multiply a sparse matrix by expressions; for a @ x, write mg.dot(a, x)"
            )
        return wrap(super().__array_function__(*call, **kwargs))  # np.outer and others drop the subclass

    def __matmul__(self, other: Any) -> Any:
        return dot(self, other) if is_sparse(other) else super().__matmul__(other)

    def __bool__(self) -> bool:
        return bool(Expr(0))  # raises, with the advice that holds for a single expression

    def __hash__(self) -> int:  # type: ignore[override]
        return id(self)  # so that an array of variables can be a key in a point or a box


def array(values: Any) -> ExprArray:
    """Gather expressions and numbers, nested as for np.array, in an array that NumPy's functions accept."""
    return np.array(values, dtype=object).view(ExprArray)


def dot(a: Any, b: Any) -> Any:
    """The matrix product of vectors or matrices, with the shapes of np.dot.

    Each holds numbers or expressions, and one may be a matrix or array of scipy.sparse, at a cost in
    proportion to its nonzeros. Numbers that multiply expressions must be finite.
    """
    return wrap(product(a, b))


def wrap(value: Any) -> Any:
    """Turn a plain array of objects into an ExprArray, and leave anything else as it is."""
    return value.view(ExprArray) if isinstance(value, np.ndarray) and value.dtype == object else value


def _plain(value: Any) -> np.ndarray[Any, Any]:
    return np.asarray(unmasked(value))


def _apply_ufunc(_: object, ufunc: np.ufunc, method: str, /, *inputs: Any, **options: Any) -> Any:
    name = ufunc.__name__
    # w[i] * x comes here, and is common enough to deserve a short cut.
    is_plain_call = name in _OPERATORS and method == "__call__" and not options
    if is_plain_call and isinstance(inputs[0], (np.floating, np.integer)) and isinstance(inputs[1], Expr):
        return _OPERATORS[name](float(inputs[0]), inputs[1])
    if name == "matmul" and not options and any(map(is_sparse, inputs)):
        return dot(*inputs)
    operands = [_plain(value) for value in inputs]
    if "out" in options:
        options["out"] = tuple(np.asarray(target) for target in options["out"])
    if name == "matmul" and not options:
        return wrap(matmul(*operands))
    if name not in _ARITHMETIC and any(operand.dtype == object for operand in operands):
        if name not in _ELEMENTWISE:
            raise TypeError(f"np.{name} does not take expressions; build it from the functions of maingo")
        ufunc = np.frompyfunc(_ELEMENTWISE[name], ufunc.nin, 1, identity=None)
    return wrap(getattr(ufunc, method)(*operands, **options))


def _teach_numpy_to_expr() -> None:
    methods = {"__array_ufunc__": _apply_ufunc, "__abs__": _ELEMENTWISE["absolute"]}
    # On a plain array of objects, np.exp and the like call the method of that name.
    by_operator = ("absolute", "maximum", "minimum", "fmax", "fmin")
    methods |= {name: _ELEMENTWISE[name] for name in _FUNCTIONS if name not in by_operator}
    for name, method in methods.items():
        setattr(Expr, name, method)


_teach_numpy_to_expr()
