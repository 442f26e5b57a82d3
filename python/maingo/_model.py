"""The model: variables, constraints, an objective, and what can be asked of them."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from maingo import _cluster, _core, _inputs
from maingo._arrays import ExprArray, wrap
from maingo._core import Expr, ModelError, Parameter, Variable
from maingo._display import html_of
from maingo._inputs import Shape
from maingo._local_result import LocalResult
from maingo._products import object_vector
from maingo._result import Evaluation, Interrupted, Relaxation, Result, _ByVariable, unless_ctrl_c

# By name, or by the variable, parameter or array itself.
Values = Mapping[Any, ArrayLike]
Bound = ArrayLike | Expr | Sequence[Expr | float] | None
AnyResult = TypeVar("AnyResult", bound=Result)
Symbol = TypeVar("Symbol", Variable, Parameter)

# An error holds a result only if the solve has ended and just its last save has failed.
_core.CheckpointError.result = None


class Model:
    """An optimisation problem. A call that is refused leaves it as it was."""

    def __init__(self, name: str = "") -> None:
        self._model = _core.Model(_inputs.checked_name(name, 'mg.Model("plant")'))
        self._variables: list[Variable] = []
        self._symbols: dict[str, Any] = {}  # each variable, parameter and array of them, by name
        # The shape behind each name given so far.
        self._constraint_shapes: dict[str, Shape] = {}
        self._output_shapes: dict[str, Shape] = {}

    @property
    def name(self) -> str:
        return self._model.name

    @property
    def variables(self) -> list[Variable]:
        """In the order of declaration, as in Result.x."""
        return list(self._variables)

    def continuous(
        self,
        name: str,
        lower: Bound = -math.inf,
        upper: Bound = math.inf,
        *,
        shape: int | Shape = (),
        start: ArrayLike | None = None,
        priority: ArrayLike = 1.0,
    ) -> Any:
        """Declare a Variable or, with `shape`, an ExprArray of them, over which the numbers are broadcast.

        A bound may be an expression in parameters, which each solve evaluates anew.
        The first local search begins at `start`. `priority` multiplies the variable's branching score.
        """
        return self._declare(name, lower, upper, False, shape, start, priority)

    def integer(
        self,
        name: str,
        lower: Bound = -math.inf,
        upper: Bound = math.inf,
        *,
        shape: int | Shape = (),
        start: ArrayLike | None = None,
        priority: ArrayLike = 1.0,
    ) -> Any:
        """As `continuous`, for whole numbers. Fractional bounds are rounded inwards."""
        return self._declare(name, lower, upper, True, shape, start, priority)

    def binary(
        self, name: str, *, shape: int | Shape = (), start: ArrayLike | None = None, priority: ArrayLike = 1.0
    ) -> Any:
        """As `continuous`, for 0 or 1."""
        return self._declare(name, 0, 1, True, shape, start, priority)

    @overload
    def parameter(self, name: str, value: float) -> Parameter: ...
    @overload
    def parameter(self, name: str, value: ArrayLike) -> Parameter | ExprArray: ...
    def parameter(self, name: str, value: ArrayLike) -> Any:
        """Declare a number, or an array of them, that `solve(parameters={name: value})` may replace."""
        _check_unused(_inputs.checked_name(name, 'm.parameter("price", 2.5)'), self._symbols)
        values = _inputs.number_array(value, f"parameter {name!r}")
        names = _inputs.element_names(name, values.shape)
        added = self._model.add_parameters(list(zip(names, values.ravel().tolist(), strict=True)))
        parameter = self._register(name, added, values.shape)
        self._symbols.update(zip(names, added, strict=True))
        return parameter

    def constrain(
        self,
        constraint: Any,
        name: str | None = None,
        *,
        relaxation_only: bool = False,
        tolerance: float | None = None,
    ) -> None:
        """Add `a <= b`, `a >= b`, `a == b`, or an array, list or iterator of these.

        `relaxation_only` promises that the other constraints imply this one: it tightens bounds, and points
        are not checked against it. `tolerance` takes the place of `feasibility_tol`.
        """
        flat, shape = _inputs.constraints(constraint)
        if name is None:
            self._model.add_constraints(flat, [""] * len(flat), relaxation_only, tolerance)
            return
        _inputs.checked_name(name, "several constraints as a list: m.constrain([a <= b, c <= d])")
        _check_unused(name, self._constraint_shapes)
        self._model.add_constraints(flat, _inputs.element_names(name, shape), relaxation_only, tolerance)
        self._constraint_shapes[name] = shape

    def minimize(self, objective: Expr | float) -> None:
        """Replace the objective, which is 0 at first."""
        self._model.minimize(_single(objective, "the objective"))

    def maximize(self, objective: Expr | float) -> None:
        """Replace the objective. Results are then in this sense too: the bound lies above."""
        self._model.maximize(_single(objective, "the objective"))

    def output(self, name: str, expr: Any) -> None:
        """Have every result report the value of an expression, or an array of them, in `outputs`."""
        _check_unused(_inputs.checked_name(name, 'm.output("duty", duty)'), self._output_shapes)
        flat, shape = _inputs.expressions(expr, f"output {name!r}")
        self._model.add_outputs(flat, _inputs.element_names(name, shape))
        self._output_shapes[name] = shape

    def solve(self, *, parameters: Values | None = None, executor: Any = None, **options: Any) -> Result:
        """Find the global optimum and prove it. `mg.describe_options()` lists the options.

        `parameters` replace the declared values, for this solve only. Ctrl-C raises `mg.Interrupted`.
        `executor`, a Dask client or a `concurrent.futures` executor, gets subtrees of a long search.
        If the last save to a `checkpoint` fails, the `mg.CheckpointError` holds the result in `.result`.
        """
        values = self._parameter_values(parameters)
        if executor is None:
            found, interrupted, save_failure = self._model.solve(options, values)
        else:
            found, interrupted, save_failure = _cluster.solve(self._model, executor, options, values)
        if save_failure and interrupted:
            warnings.warn(save_failure, RuntimeWarning, stacklevel=2)
        elif save_failure:
            error = _core.CheckpointError(save_failure)
            error.result = self._result(found)
            raise error
        return _unless_interrupted(self._result(found), interrupted)

    def solve_local(
        self,
        start: Values | ArrayLike | None = None,
        starts: int = 1,
        *,
        parameters: Values | None = None,
        **options: Any,
    ) -> LocalResult:
        """Search locally from `start` and from `starts - 1` random points. This proves nothing.

        `start` is an array like Result.x, or a mapping that may leave variables out.
        """
        if isinstance(starts, bool) or not isinstance(starts, (int, np.integer)) or not 0 < starts < 2**63:
            raise _core.OptionError(f"starts is {starts!r}; give a whole number >= 1")
        found, interrupted = _core.solve_local(
            self._model, self._start(start), starts, options, self._parameter_values(parameters)
        )
        arrays = _arrays_among(self._output_shapes), _arrays_among(self._constraint_shapes)
        return _unless_interrupted(LocalResult(found, self._variables, *arrays), interrupted)

    def simulate(
        self, start: Values | ArrayLike | None = None, *, parameters: Values | None = None, **options: Any
    ) -> Result:
        """Solve the equalities of a fully specified model, whatever the objective, as `solve_local` would.

        A model with degrees of freedom raises a ModelError that counts them.
        """
        found, interrupted = _core.simulate(
            self._model, self._start(start), options, self._parameter_values(parameters)
        )
        return _unless_interrupted(self._result(found), interrupted)

    def evaluate(
        self, point: Values | ArrayLike, *, parameters: Values | None = None, **options: Any
    ) -> Evaluation:
        """Evaluate the model at a point: a mapping from variables or names, or an array like Result.x."""
        found = self._model.evaluate(self._point(point), options, self._parameter_values(parameters))
        evaluation = Evaluation(
            objective=found.objective,
            feasible=found.feasible,
            violation=found.violation,
            residuals=_inputs.group_elements(found.residuals, _arrays_among(self._constraint_shapes)),
            outputs=_inputs.group_elements(found.outputs, _arrays_among(self._output_shapes)),
        )
        evaluation.reason = found.reason
        return evaluation

    def relax(self, expr: Expr | float, box: Values, point: Values) -> Relaxation:
        """Relax an expression on a box, {variable: (lower, upper)}, at a point in it, {variable: number}.

        A variable that the box leaves out keeps its bounds. The point needs those that the expression uses.
        """
        ranges, values = self._ranges(box), list(self._assignments(point, Variable))
        found = self._model.relax(_single(expr, "the expression to relax"), ranges, values)
        return Relaxation(
            *found[:4], np.array(found[4]).view(_ByVariable), np.array(found[5]).view(_ByVariable)
        )

    def write(self, path: str | os.PathLike[str], *, format: str | None = None) -> None:
        """Write ALE (.ale or .txt) or an AMPL .nl file, from which `mg.read` gives the same model.

        `format` is "ale" or "nl", for a file with another ending. On any error an old file stays as it was.
        """
        # These load at their first use, which keeps `import maingo` quick.
        from maingo.formats._contents import Contents
        from maingo.formats._write import write

        shapes = {
            "symbols": {name: getattr(symbol, "shape", ()) for name, symbol in self._symbols.items()},
            "constraints": self._constraint_shapes,
            "outputs": self._output_shapes,
        }
        write(Contents(self._model, shapes), path, format)

    def plot_relaxation(
        self,
        expr: Expr,
        variable: Variable | str,
        box: Values | None = None,
        point: Values | None = None,
        *,
        ax: Any = None,
    ) -> Any:
        """Draw an expression and its relaxations along a variable, and return matplotlib's axes.

        `box` is as for `relax`, and `point` holds the other variables that the expression uses.
        """
        from maingo._plots import plot_relaxation

        variables, _ = self._elements(variable, Variable)
        if len(variables) != 1:
            raise ModelError(f"the plot runs along one variable, not {len(variables)}; pick one, as in x[0]")
        ranges, values = self._ranges(box or {}), list(self._assignments(point or {}, Variable))
        return plot_relaxation(
            self._model, _single(expr, "the expression to relax"), variables[0], ranges, values, ax
        )

    def explain_infeasibility(self, *, parameters: Values | None = None, **options: Any) -> _core.Conflict:
        """Find constraints and bounds that conflict, of which none can be left out.

        This takes many solves. `time_limit` holds for them all, and `node_limit` for each.
        """
        values = self._parameter_values(parameters)
        return unless_ctrl_c(*_core.explain_infeasibility(options, self._model, values))

    def __repr__(self) -> str:
        return _core.text_of(_core.listing_of(self._model))

    def _repr_html_(self) -> str:
        return html_of(_core.listing_of(self._model))

    def _declare(
        self, name: str, lower: Any, upper: Any, is_integer: bool, shape: Any, start: Any, priority: Any
    ) -> Any:
        _check_unused(_inputs.checked_name(name, 'the name first: m.continuous("x", 0, 1)'), self._symbols)
        shape = _inputs.checked_shape(shape)
        names = _inputs.element_names(name, shape)
        rows = zip(
            names,
            _inputs.bounds(-math.inf if lower is None else lower, shape, f"the lower bound of {name!r}"),
            _inputs.bounds(math.inf if upper is None else upper, shape, f"the upper bound of {name!r}"),
            [is_integer] * len(names),
            [None] * len(names) if start is None else _inputs.spread(start, shape, f"the start of {name!r}"),
            _inputs.spread(priority, shape, f"the priority of {name!r}"),
            strict=True,
        )
        return self._register(name, self._add_variables(list(rows), allow_crossed_bounds=False), shape)

    def _add_variables(self, rows: list[Any], *, allow_crossed_bounds: bool) -> list[Variable]:
        """Add one per row of name, lower bound, upper bound, integrality, start and priority."""
        added = self._model.add_variables(rows, allow_crossed_bounds)
        self._variables += added
        self._symbols.update((row[0], variable) for row, variable in zip(rows, added, strict=True))
        return added

    def _register(self, name: str, elements: list[Symbol], shape: Shape) -> Any:
        self._symbols[name] = wrap(object_vector(elements).reshape(shape)) if shape else elements[0]
        return self._symbols[name].copy() if shape else elements[0]  # the user may write into the array

    def _result(self, found: _core.Result) -> Result:
        return Result(found, self._variables, _arrays_among(self._output_shapes))

    def _elements(self, key: Any, kind: type[Symbol]) -> tuple[list[Symbol], Shape]:
        """Find the variables or parameters that a key of a mapping stands for."""
        word = kind.__name__.lower()
        if isinstance(key, str) and key not in self._symbols:
            hint = _core.suggestion(_inputs.encodable(key), list(self._symbols))
            raise ModelError(f"the model has no {word} {key!r}{hint}")
        found = np.asarray(self._symbols[key] if isinstance(key, str) else key, dtype=object)
        elements = found.ravel().tolist()
        for element in elements:
            if not isinstance(element, kind):
                raise ModelError(f"{element!r} is no {word}; a key here is a {word} or its name")
            self._model.check_owns(element)
        return elements, found.shape

    def _assignments(self, values: Values, kind: type[Symbol]) -> Iterator[tuple[Symbol, float]]:
        for key, value in _items(values):
            elements, shape = self._elements(key, kind)
            yield from zip(elements, _inputs.spread(value, shape, f"the value of {key!r}"), strict=True)

    def _ranges(self, box: Values) -> list[tuple[Variable, float, float]]:
        ranges: list[tuple[Variable, float, float]] = []
        for key, pair in _items(box):
            variables, shape = self._elements(key, Variable)
            lower, upper = _inputs.ends(pair, shape, f"the range of {key!r}")
            ranges += zip(variables, lower, upper, strict=True)
        return ranges

    def _parameter_values(self, parameters: Values | None) -> list[tuple[str, float]]:
        if parameters is None:
            return []
        return [(parameter.name, value) for parameter, value in self._assignments(parameters, Parameter)]

    def _start(self, start: Values | ArrayLike | None) -> list[tuple[Variable, float]]:
        if start is None or isinstance(start, Mapping):
            return list(self._assignments(start or {}, Variable))
        values = self._point(start)
        if len(values) != len(self._variables):
            raise ModelError(
                f"the start has {len(values)} values for {len(self._variables)} variables; "
                "give one for each, or a dict of some"
            )
        return list(zip(self._variables, values, strict=True))

    def _point(self, point: Values | ArrayLike) -> list[float]:
        """Return a value for every variable, in the order of declaration."""
        if not isinstance(point, Mapping):
            return _inputs.number_array(point, "a value of the point").ravel().tolist()
        given = {variable.index: value for variable, value in self._assignments(point, Variable)}
        for variable in self._variables:
            if variable.index not in given:
                raise ModelError(f"the point has no value for variable {variable.name!r}; give one for each")
        return [given[index] for index in range(len(self._variables))]


def _unless_interrupted(result: AnyResult, interrupted: bool) -> AnyResult:
    if interrupted:
        raise Interrupted(result)
    return result


def _check_unused(name: str, used: Mapping[str, Any]) -> None:
    if not name:
        raise ModelError("a name must not be empty")
    if name in used:
        raise ModelError(f"duplicate name {name!r}: it is already in use in this model; choose another")


def _items(values: Values) -> Iterable[tuple[Any, Any]]:
    if not isinstance(values, Mapping):
        raise TypeError(f"expected a dict such as {{name: value}}, not {values!r}")
    return values.items()


def _arrays_among(shapes: Mapping[str, Shape]) -> dict[str, Shape]:
    return {name: shape for name, shape in shapes.items() if shape}


def _single(value: Any, what: str) -> Expr:
    flat, shape = _inputs.expressions(value, what)
    if len(flat) != 1:
        raise ModelError(
            f"{what} must be one expression, not an array of shape {shape}; add it up with sum()"
        )
    return flat[0]
