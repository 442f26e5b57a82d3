"""The expressions of a .nl file, which are in prefix notation. Nothing here recurses."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from maingo import functions
from maingo._core import Expr
from maingo.formats._nl.records import Records


class _Operator(NamedTuple):
    apply: Callable[..., Any]
    arity: int | None  # None if the file gives the count


class _Condition(NamedTuple):
    """Holds where `level >= 0` or, if negated, where it is not."""

    level: Expr
    negated: bool


def _if_then_else(condition: _Condition, then: Expr, otherwise: Expr) -> Any:
    branches = (otherwise, then) if condition.negated else (then, otherwise)
    return functions.if_then_else(condition.level >= 0, *branches)


def _folded(combine: Callable[[Any, Any], Any]) -> _Operator:
    return _Operator(lambda *terms: functools.reduce(combine, terms), None)


# The codes are those of Gay, Writing .nl Files (2005).
_IF = 35
FUNCTION_CODES = {
    15: "abs", 37: "tanh", 38: "tan", 39: "sqrt", 40: "sinh", 41: "sin", 42: "log10", 43: "log", 44: "exp",
    45: "cosh", 46: "cos", 47: "atanh", 49: "atan", 50: "asinh", 51: "asin", 52: "acosh", 53: "acos",
}  # fmt: skip
_NUMERIC = {
    **{code: _Operator(getattr(functions, name), 1) for code, name in FUNCTION_CODES.items()},
    0: _Operator(operator.add, 2),
    1: _Operator(operator.sub, 2),
    2: _Operator(operator.mul, 2),
    3: _Operator(operator.truediv, 2),
    5: _Operator(operator.pow, 2),
    6: _Operator(lambda a, b: functions.maximum(a - b, 0.0), 2),  # a less b
    11: _folded(functions.minimum),
    12: _folded(functions.maximum),
    16: _Operator(operator.neg, 1),
    _IF: _Operator(_if_then_else, 3),
    54: _folded(operator.add),
    76: _Operator(operator.pow, 2),  # with a constant exponent
    77: _Operator(lambda a: a**2, 1),
    78: _Operator(operator.pow, 2),  # with a constant base
}
_COMPARISONS = {
    22: _Operator(lambda a, b: _Condition(a - b, negated=True), 2),  # <
    23: _Operator(lambda a, b: _Condition(b - a, negated=False), 2),  # <=
    28: _Operator(lambda a, b: _Condition(a - b, negated=False), 2),  # >=
    29: _Operator(lambda a, b: _Condition(b - a, negated=True), 2),  # >
}
_OTHER_NAMES = {
    4: "mod", 13: "floor", 14: "ceil", 20: "or", 21: "and", 22: "<", 23: "<=", 24: "==", 28: ">=", 29: ">",
    30: "!=", 34: "not", 48: "atan2", 55: "div", 56: "precision", 57: "round", 58: "trunc", 59: "count",
    60: "numberof", 61: "numberof", 62: "atleast", 63: "atmost", 64: "piecewise-linear term",
    65: "symbolic if", 66: "exactly", 67: "!atleast", 68: "!atmost", 69: "!exactly", 70: "forall",
    71: "exists", 72: "==>", 73: "<==>", 74: "alldiff", 75: "!alldiff",
}  # fmt: skip
_NUMBER_LAYOUTS = {"n": "d", "l": "i", "s": "h"}

# A variable's index, a number, a parameter, or an operator with its count of operands.
Token = int | float | Expr | tuple[Callable[..., Any], int]


def read_tokens(
    records: Records, is_variable: Callable[[int], bool], parameters: Sequence[Expr]
) -> list[Token]:
    """Read one expression."""
    tokens: list[Token] = []
    missing = 1
    wants_condition = False
    while missing:
        missing -= 1
        key = records.key()
        if key == "o":
            (code,) = records.fields("i")
            apply, arity = _operator(records, code, wants_condition)
            count = arity or records.row("i")[0]
            if count < 1:
                records.fail(f"a list needs at least one term, not {count}")
            tokens.append((apply, count))
            missing += count
            wants_condition = code == _IF
        elif wants_condition:
            records.refuse("an if whose condition is no comparison")
        elif key == "v":
            tokens.append(read_variable(records, records.fields("i")[0], is_variable))
        elif key in _NUMBER_LAYOUTS:
            tokens.append(float(records.fields(_NUMBER_LAYOUTS[key])[0]))
            if "parameter" in (note := records.note()):
                tokens[-1] = parameters[records.check_index(note["parameter"], len(parameters), "parameter")]
        elif key in "fh":
            records.refuse("imported functions")
        else:
            records.fail(f"expected a part of an expression, found {key!r}")
    return tokens


def read_variable(records: Records, index: int, is_variable: Callable[[int], bool]) -> int:
    if not is_variable(index):
        records.fail(f"variable {index} is neither declared in the header nor defined before this use")
    return index


def _operator(records: Records, code: int, wants_condition: bool) -> _Operator:
    found = (_COMPARISONS if wants_condition else _NUMERIC).get(code)
    if found is None:
        name = f"'{_OTHER_NAMES[code]}' (o{code})" if code in _OTHER_NAMES else f"o{code}"
        records.refuse(f"the operator {name}" + (" as the condition of an if" if wants_condition else ""))
    return found


def build(tokens: Sequence[Token], variables: Mapping[int, Expr]) -> Any:
    """Backwards, prefix notation is a program for a stack machine."""
    stack: list[Any] = []
    for token in reversed(tokens):
        if isinstance(token, tuple):
            apply, count = token
            operands = stack[: -count - 1 : -1]
            del stack[-count:]
            stack.append(apply(*operands))
        elif isinstance(token, int):
            stack.append(variables[token])
        else:
            stack.append(Expr(token) if isinstance(token, float) else token)
    return stack[0]
