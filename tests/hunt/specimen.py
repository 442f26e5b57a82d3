"""A model as plain data, and its value in any arithmetic."""

import operator
from dataclasses import dataclass, field
from typing import NamedTuple

import mpmath
import numpy as np

import maingo as mg
from function_definitions import EXACT, definitions, with_arguments
from maingo._core import intrinsics

INTRINSICS = {entry.name: entry for entry in intrinsics()}
DIGITS = 70
LARGEST_EXPONENT = 3000  # of two; mpmath would need minutes for the exponential of a larger number


class Variable(NamedTuple):
    lower: float
    upper: float
    is_integer: bool


class Step(NamedTuple):
    """An operation on earlier values. The variables are the first values."""

    name: str
    arguments: tuple
    numbers: tuple = ()


class Row(NamedTuple):
    lower: float
    body: int
    upper: float


@dataclass
class Specimen:
    """Minimises its objective."""

    variables: list = field(default_factory=list)
    steps: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    objective: int = 0
    planted: list = field(default_factory=list)
    options: dict = field(default_factory=dict)  # for each solve, unless its statement has others

    def values(self, arithmetic, point, replace=lambda node, value: value):
        values = list(point)
        for step in self.steps:
            operands = [values[argument] for argument in step.arguments]
            values.append(replace(len(values), arithmetic[step.name](*operands, *step.numbers)))
        return values

    def needed_nodes(self, through_branches=True):
        """Without `through_branches`, those that must be defined at every feasible point."""
        needed = {self.objective, *(row.body for row in self.rows)}
        for node, step in reversed(list(enumerate(self.steps, len(self.variables)))):
            if node in needed:
                is_guarded = step.name == "if_then_else" and not through_branches
                needed.update(step.arguments[:1] if is_guarded else step.arguments)
        return needed

    def __str__(self):
        needed = self.needed_nodes()
        lines = [f"v{j}: {tuple(v)}, planted {self.planted[j]}" for j, v in enumerate(self.variables)]
        for node, step in enumerate(self.steps, len(self.variables)):
            if node in needed:
                operands = [*(f"v{argument}" for argument in step.arguments), *map(repr, step.numbers)]
                lines.append(f"v{node} = {step.name}({', '.join(operands)})")
        lines += [f"{row.lower} <= v{row.body} <= {row.upper}" for row in self.rows]
        return "\n".join([*lines, f"minimize v{self.objective}"])


def weighted_sum(*operands):
    *terms, weights, offset = operands
    return sum((weight * term for weight, term in zip(weights, terms, strict=True)), offset)


def with_operands(function, entry, number):
    """After its arguments, the call takes a list of all operands, of which the parameters count."""
    return lambda *arguments: function(*with_arguments(entry, arguments[:-1], number, arguments[-1]))


def library(function_named, number=float):
    functions = {name: with_operands(function_named(name), e, number) for name, e in INTRINSICS.items()}
    return functions | {"sum": weighted_sum, "product": operator.mul, "quotient": operator.truediv}


class BeyondJudge(Exception):
    pass


def strictly(function):
    """NaN stands for undefined, and spreads."""

    def strict(*operands):
        if any(operand != operand for operand in operands):
            return mpmath.nan
        try:
            value = mpmath.mpmathify(function(*operands))
        except (ZeroDivisionError, TypeError):
            return mpmath.nan
        except OverflowError:
            raise BeyondJudge from None
        if not isinstance(value, mpmath.mpf) or not mpmath.isfinite(value):
            return mpmath.nan
        if value and abs(mpmath.mag(value)) > LARGEST_EXPONENT:
            raise BeyondJudge
        return value

    return strict


def _public(name):
    return operator.attrgetter(name)(mg)


EXPRESSIONS = library(_public) | {
    "power": operator.pow,
    "variable_power": operator.pow,
    "at_least": mg.maximum,
    "at_most": mg.minimum,
    "assume_range": mg.assume_range,
    "if_then_else": lambda slack, a, b, _: mg.if_then_else(slack >= 0, a, b),
}

# Only picks the samples that are worth mpmath's time.
ARRAYS = EXPRESSIONS | {
    "weighted_fraction": np.vectorize(EXPRESSIONS["weighted_fraction"], excluded={3}),
    "x_log_sum": np.vectorize(EXPRESSIONS["x_log_sum"], excluded={3}),
    "variable_power": lambda x, y: np.where(x > 0, x**y, np.nan),
    "if_then_else": lambda slack, a, b, _: np.where(slack >= 0, a, np.where(slack < 0, b, np.nan)),
}

_total = library(definitions(EXACT).get, mpmath.mpf) | {
    "power": operator.pow,
    "variable_power": lambda x, y: x**y if x > 0 else mpmath.nan,
    "at_least": max,
    "at_most": min,
    "assume_range": lambda x, lower, upper: x,
}
MPMATH = {name: strictly(function) for name, function in _total.items()} | {
    "if_then_else": lambda slack, a, b, _: a if slack >= 0 else b if slack < 0 else mpmath.nan
}
