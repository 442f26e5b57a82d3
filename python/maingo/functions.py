"""The intrinsic functions. Each takes expressions, numbers and arrays of either."""

# Written by scripts/generate_functions.py from cpp/src/functions/registry.cpp.

from typing import Any, cast

from maingo._intrinsics import Operand, Value, apply

__all__ = [
    "abs",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "cos",
    "cosh",
    "coth",
    "erf",
    "erfc",
    "exp",
    "lmtd",
    "log",
    "log10",
    "matern12",
    "matern32",
    "matern52",
    "maximum",
    "minimum",
    "relu",
    "rlmtd",
    "sigmoid",
    "signed_square",
    "sin",
    "sinh",
    "softplus",
    "sqrt",
    "squared_exponential",
    "tan",
    "tanh",
    "xlogx",
]


def exp(x: Value) -> Value:
    """The exponential function."""
    return cast("Value", apply("exp", x))


def log(x: Value) -> Value:
    """The natural logarithm, for x > 0."""
    return cast("Value", apply("log", x))


def log10(x: Value) -> Value:
    """The logarithm to base 10, for x > 0."""
    return cast("Value", apply("log10", x))


def sqrt(x: Value) -> Value:
    """The square root, for x >= 0."""
    return cast("Value", apply("sqrt", x))


def xlogx(x: Value) -> Value:
    """The product x log(x), for x >= 0; it is 0 at 0."""
    return cast("Value", apply("xlogx", x))


def erf(x: Value) -> Value:
    """The error function."""
    return cast("Value", apply("erf", x))


def erfc(x: Value) -> Value:
    """The complementary error function, 1 - erf(x)."""
    return cast("Value", apply("erfc", x))


def sin(x: Value) -> Value:
    """The sine."""
    return cast("Value", apply("sin", x))


def cos(x: Value) -> Value:
    """The cosine."""
    return cast("Value", apply("cos", x))


def tan(x: Value) -> Value:
    """The tangent."""
    return cast("Value", apply("tan", x))


def asin(x: Value) -> Value:
    """The inverse sine, for -1 <= x <= 1."""
    return cast("Value", apply("asin", x))


def acos(x: Value) -> Value:
    """The inverse cosine, for -1 <= x <= 1."""
    return cast("Value", apply("acos", x))


def atan(x: Value) -> Value:
    """The inverse tangent."""
    return cast("Value", apply("atan", x))


def sinh(x: Value) -> Value:
    """The hyperbolic sine."""
    return cast("Value", apply("sinh", x))


def cosh(x: Value) -> Value:
    """The hyperbolic cosine."""
    return cast("Value", apply("cosh", x))


def tanh(x: Value) -> Value:
    """The hyperbolic tangent."""
    return cast("Value", apply("tanh", x))


def coth(x: Value) -> Value:
    """The hyperbolic cotangent, for x other than 0."""
    return cast("Value", apply("coth", x))


def asinh(x: Value) -> Value:
    """The inverse hyperbolic sine."""
    return cast("Value", apply("asinh", x))


def acosh(x: Value) -> Value:
    """The inverse hyperbolic cosine, for x >= 1."""
    return cast("Value", apply("acosh", x))


def atanh(x: Value) -> Value:
    """The inverse hyperbolic tangent, for -1 < x < 1."""
    return cast("Value", apply("atanh", x))


def abs(x: Value) -> Value:
    """The absolute value."""
    return cast("Value", apply("abs", x))


def maximum(x: Operand, y: Operand) -> Any:
    """The larger of x and y."""
    return apply("maximum", x, y)


def minimum(x: Operand, y: Operand) -> Any:
    """The smaller of x and y."""
    return apply("minimum", x, y)


def signed_square(x: Value) -> Value:
    """The product x abs(x)."""
    return cast("Value", apply("signed_square", x))


def relu(x: Value) -> Value:
    """The rectifier, maximum(x, 0)."""
    return cast("Value", apply("relu", x))


def sigmoid(x: Value) -> Value:
    """The logistic function, 1 / (1 + exp(-x))."""
    return cast("Value", apply("sigmoid", x))


def softplus(x: Value) -> Value:
    """The smooth rectifier, log(1 + exp(x))."""
    return cast("Value", apply("softplus", x))


def lmtd(x: Operand, y: Operand) -> Any:
    """The logarithmic mean (x - y) / log(x / y), for x, y > 0; it is x at x = y."""
    return apply("lmtd", x, y)


def rlmtd(x: Operand, y: Operand) -> Any:
    """The reciprocal of lmtd(x, y)."""
    return apply("rlmtd", x, y)


def matern12(squared_distance: Value) -> Value:
    """The Matern kernel exp(-s), s = sqrt(squared_distance)."""
    return cast("Value", apply("matern12", squared_distance))


def matern32(squared_distance: Value) -> Value:
    """The Matern kernel (1 + s) exp(-s), s = sqrt(3 squared_distance)."""
    return cast("Value", apply("matern32", squared_distance))


def matern52(squared_distance: Value) -> Value:
    """The Matern kernel (1 + s + s^2 / 3) exp(-s), s = sqrt(5 squared_distance)."""
    return cast("Value", apply("matern52", squared_distance))


def squared_exponential(squared_distance: Value) -> Value:
    """The kernel exp(-squared_distance / 2), for squared_distance >= 0."""
    return cast("Value", apply("squared_exponential", squared_distance))
