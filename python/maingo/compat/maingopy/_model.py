"""The classes in which a maingopy model is written."""

from __future__ import annotations

import math
import numbers
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, overload

from maingo._inputs import number_array
from maingo.compat.maingopy._enums import VT
from maingo.compat.maingopy._errors import MAiNGOException
from maingo.compat.maingopy._ffvar import FFVar, to_term


class Bounds:
    """The range of a variable. Either end may be infinite."""

    def __init__(self, lower: float, upper: float) -> None:
        self._lower, self._upper = number_array([lower, upper], "a bound").tolist()

    def __repr__(self) -> str:
        return f"Bounds({self._lower}, {self._upper})"


class OptimizationVariable:
    """`OptimizationVariable(bounds, type, priority, name)`, by position.

    The last three may each be left out, and so may the bounds of a binary variable.
    """

    def __init__(self, *given: Bounds | VT | int | str) -> None:
        rest: list[Any] = list(given)
        bounds: Bounds | None = _take(rest, Bounds, None)
        self._type: VT = _take(rest, VT, VT.VT_CONTINUOUS)
        self._priority = int(_take(rest, numbers.Integral, 1))
        self._name: str = _take(rest, str, "")
        if rest or self._priority < 0:
            raise TypeError(
                f"OptimizationVariable takes Bounds, a VT, a whole priority >= 0 and a name, in that order, "
                f"not {given}"
            )
        if self._type == VT.VT_BINARY:
            bounds = Bounds(0, 1) if bounds is None else Bounds(max(bounds._lower, 0), min(bounds._upper, 1))
        if bounds is None:
            raise MAiNGOException(f"variable {self._name!r} is not binary, so give it Bounds(lower, upper)")
        self._lower: float = bounds._lower
        self._upper: float = bounds._upper
        if self._type != VT.VT_CONTINUOUS:
            self._lower = float(math.ceil(self._lower)) if math.isfinite(self._lower) else self._lower
            self._upper = float(math.floor(self._upper)) if math.isfinite(self._upper) else self._upper

    def get_lower_bound(self) -> float:
        return self._lower

    def get_upper_bound(self) -> float:
        return self._upper

    def get_name(self) -> str:
        return self._name

    def get_branching_priority(self) -> int:
        return self._priority


def _take(arguments: list[Any], kind: type, default: Any) -> Any:
    """Remove the first of the arguments if it is of that kind."""
    return arguments.pop(0) if arguments and isinstance(arguments[0], kind) else default


class ModelFunction:
    """Expressions in the list `value`, with their names in the list `name`."""

    def __init__(self, functions: Any = (), name: str = "") -> None:
        self.value: list[FFVar] = []
        self.name: list[str] = []
        self.push_back(functions, name)

    def push_back(self, functions: Any, name: str = "") -> None:
        """Add an expression, or a list of them, which are then called name_1, name_2 and so on."""
        if not isinstance(name, str):
            raise TypeError(f"a name must be a string, not {name!r}; give several expressions as a list")
        if isinstance(functions, ModelFunction):
            values, names = list(functions.value), list(functions.name)
        elif isinstance(functions, Iterable) and not isinstance(functions, str):
            values = [to_term(function) for function in functions]
            names = [name and f"{name}_{count}" for count in range(1, len(values) + 1)]
        else:
            values, names = [to_term(functions)], [name]
        self.value += values
        self.name += names

    def append(self, function: FFVar | float) -> None:
        self.push_back(function)

    def clear(self) -> None:
        self.value, self.name = [], []

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ModelFunction) and (self.value, self.name) == (other.value, other.name)


class OutputVariable:
    """An expression to report and its description, in either order or as a tuple."""

    def __init__(self, *given: Any) -> None:
        pair = given[0] if len(given) == 1 and isinstance(given[0], (tuple, list)) else given
        if len(pair) != 2 or isinstance(pair[0], str) == isinstance(pair[1], str):
            raise TypeError(f"OutputVariable takes a description and an expression, not {given}")
        description, value = pair if isinstance(pair[0], str) else pair[::-1]
        self.description: str = description
        self.value = to_term(value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OutputVariable) and vars(self) == vars(other)


class _Field:
    """A ModelFunction of a container, which copies whatever is assigned to it. Aliases share one."""

    @overload
    def __get__(self, container: None, owner: type) -> _Field: ...
    @overload
    def __get__(self, container: EvaluationContainer, owner: type) -> ModelFunction: ...
    def __get__(self, container: EvaluationContainer | None, owner: type) -> Any:
        return self if container is None else container._functions[self]

    def __set__(self, container: EvaluationContainer, functions: Any) -> None:
        container._functions[self] = ModelFunction(functions)

    def __deepcopy__(self, memo: object) -> _Field:
        return self


class EvaluationContainer:
    """What `evaluate` returns: the objective, inequalities g <= 0, equalities h = 0 and outputs."""

    __slots__ = ("_functions", "_output")  # so that a misspelt field is an error, not a lost constraint

    objective = obj = _Field()
    objective_per_data = objData = _Field()
    ineq = inequalities = _Field()
    eq = equalities = _Field()
    ineqRelaxationOnly = ineqRO = inequalitiesRelaxationOnly = _Field()
    eqRelaxationOnly = eqRO = equalitiesRelaxationOnly = _Field()
    ineqSquash = inequalitiesSquash = _Field()

    def __init__(self) -> None:
        self._functions: defaultdict[_Field, ModelFunction] = defaultdict(ModelFunction)
        self._output: list[OutputVariable] = []

    @property
    def output(self) -> list[OutputVariable]:
        return self._output

    @output.setter
    def output(self, outputs: Iterable[OutputVariable]) -> None:
        self._output = list(outputs)

    out = output


class MAiNGOmodel:
    """A model to minimise. Subclass it, and define `get_variables` and `evaluate`."""

    def get_variables(self) -> list[OptimizationVariable]:
        raise MAiNGOException(f"{type(self).__name__} must define get_variables(self)")

    def get_initial_point(self) -> Sequence[float]:
        return []

    def evaluate(self, variables: list[FFVar], /) -> EvaluationContainer:
        raise MAiNGOException(f"{type(self).__name__} must define evaluate(self, variables)")
