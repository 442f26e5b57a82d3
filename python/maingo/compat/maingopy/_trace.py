"""Runs a maingopy model once, and records it as a maingo model."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from maingo._core import Expr
from maingo._inputs import number_array
from maingo._model import Model
from maingo.compat.maingopy._enums import VT
from maingo.compat.maingopy._errors import MAiNGOException
from maingo.compat.maingopy._ffvar import FFVar, ModelVariable, to_expr, to_term
from maingo.compat.maingopy._model import (
    EvaluationContainer,
    MAiNGOmodel,
    OptimizationVariable,
    OutputVariable,
)
from maingo.formats._names import Names, constraint_name

# A tolerance must be positive, and no violation is smaller than this.
_NO_TOLERANCE = sys.float_info.min
# maingopy allows priority 0. Such a variable is split last, since never splitting it can leave the gap open.
_LOWEST_PRIORITY = 1e-6


class Group(NamedTuple):
    """One kind of constraint."""

    field: str
    default_name: str
    title: str
    is_equality: bool = False
    relaxation_only: bool = False
    is_exact: bool = False


# In the order in which evaluate_model_at_point lists them.
_GROUPS = (
    Group("ineq", "ineq", "inequalities"),
    Group("eq", "eq", "equalities", is_equality=True),
    Group("ineqRO", "relOnlyIneq", "rel only inequalities", relaxation_only=True),
    Group("eqRO", "relOnlyEq", "rel only equalities", is_equality=True, relaxation_only=True),
    Group("ineqSquash", "squashIneq", "squash inequalities", is_exact=True),
)


class Values(NamedTuple):
    """A model at one point, under the user's names, which need not be distinct."""

    objective: float
    constraints: dict[Group, list[tuple[str, float]]]
    outputs: list[tuple[str, float]]
    feasible: bool

    def flat(self) -> list[float]:
        return [self.objective, *(value for group in self.constraints.values() for _, value in group)]


class Trace:
    """`model` is the source as it was at construction, with these tolerances in its constraints."""

    def __init__(self, source: MAiNGOmodel, inequality_tolerance: float, equality_tolerance: float) -> None:
        self.model = Model()
        self.tolerances = inequality_tolerance, equality_tolerance
        self.variables = checked_variables(source.get_variables())
        self._symbols = self._declare(source.get_initial_point())
        result = source.evaluate(list[FFVar](self._symbols))
        if not isinstance(result, EvaluationContainer):
            raise MAiNGOException(f"evaluate must return an EvaluationContainer, not {result!r}")
        self.has_objective = self._set_objective(result)
        self._constraints = self._constrain(result)
        self._outputs = self._add_outputs(result.output)

    def values(self, point: Sequence[float]) -> Values:
        if len(point) != len(self.variables):
            raise MAiNGOException(f"the point has {len(point)} values for {len(self.variables)} variables")
        found = self.model.evaluate(point)
        constraints = {
            group: [(name, found.residuals[key]) for name, key in names]
            for group, names in self._constraints.items()
        }
        outputs = [(name, found.outputs[key]) for name, key in self._outputs]
        return Values(found.objective, constraints, outputs, found.feasible)

    def with_unused_centred(self, point: Iterable[float]) -> list[float]:
        """Move each unused variable to its midpoint, or a whole number next to it."""
        centred = list(point)
        for index, (variable, symbol) in enumerate(zip(self.variables, self._symbols, strict=True)):
            middle = (variable.get_lower_bound() + variable.get_upper_bound()) / 2
            if not symbol.is_used and math.isfinite(middle):
                centred[index] = middle if variable._type == VT.VT_CONTINUOUS else float(math.floor(middle))
        return centred

    def _declare(self, initial_point: Sequence[float]) -> list[ModelVariable]:
        starts = number_array(initial_point, "a value of get_initial_point").ravel().tolist()
        if len(starts) not in (0, len(self.variables)):
            raise MAiNGOException(
                f"get_initial_point gave {len(starts)} values for {len(self.variables)} variables"
            )
        names = _distinct(v.get_name() or f"x{k}" for k, v in enumerate(self.variables, 1))
        rows = [
            (
                name,
                variable.get_lower_bound(),
                variable.get_upper_bound(),
                variable._type != VT.VT_CONTINUOUS,
                starts[index] if starts and math.isfinite(starts[index]) else None,
                variable.get_branching_priority() or _LOWEST_PRIORITY,
            )
            for index, (name, variable) in enumerate(zip(names, self.variables, strict=True))
        ]
        return [ModelVariable(added) for added in self.model._add_variables(rows, allow_crossed_bounds=True)]

    def _set_objective(self, result: EvaluationContainer) -> bool:
        objectives = result.objective.value
        if len(objectives) > 1:
            raise MAiNGOException(
                f"the model has {len(objectives)} objectives; keep one, and turn the others into constraints"
            )
        if objectives:
            self.model.minimize(_expression(objectives[0]))
        elif terms := [_expression(term) for term in result.objective_per_data.value]:
            self.model.minimize(sum(terms[1:], terms[0]))
        return bool(objectives or result.objective_per_data.value)

    def _constrain(self, result: EvaluationContainer) -> dict[Group, list[tuple[str, str]]]:
        """Return each constraint's name, and its key in the model."""
        rows = []
        for group in _GROUPS:
            functions = getattr(result, group.field)
            names = dict(enumerate(functions.name))  # the user may have changed either list
            for index, function in enumerate(functions.value):
                rows.append((group, names.get(index) or f"{group.default_name}{index + 1}", function))
        keys = _distinct(constraint_name(name) for _, name, _ in rows)
        added: dict[Group, list[tuple[str, str]]] = {}
        for (group, name, function), key in zip(rows, keys, strict=True):
            body = _expression(function)
            self.model.constrain(
                body == 0 if group.is_equality else body <= 0,
                key,
                relaxation_only=group.relaxation_only,
                tolerance=_NO_TOLERANCE if group.is_exact else self.tolerances[group.is_equality],
            )
            added.setdefault(group, []).append((name, key))
        return added

    def _add_outputs(self, given: Sequence[object]) -> list[tuple[str, str]]:
        outputs = [item if isinstance(item, OutputVariable) else OutputVariable(item) for item in given]
        keys = _distinct(output.description or "output" for output in outputs)
        for output, key in zip(outputs, keys, strict=True):
            self.model.output(key, _expression(output.value))
        return [(output.description, key) for output, key in zip(outputs, keys, strict=True)]


def _expression(function: object) -> Expr:
    return to_expr(to_term(function))


def checked_variables(given: object) -> list[OptimizationVariable]:
    variables: list[Any] = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(variable, OptimizationVariable) for variable in variables):
        raise MAiNGOException("get_variables must return a list of OptimizationVariable")
    if not variables:
        raise MAiNGOException("the model has no variables; get_variables must return at least one")
    return variables


def _distinct(names: Iterable[str]) -> list[str]:
    return list(map(Names(form="{}_{}").unique, names))
