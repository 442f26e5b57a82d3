"""What a local solve returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from maingo import _core, _inputs
from maingo._result import Result


class LocalResult(Result):
    """The best point of local searches. Nothing is proved, so the bound is infinite.

    The status is `feasible`, `time_limit`, `interrupted` or, if no point was found, `unproven`.
    """

    def __init__(
        self,
        result: _core.LocalResult,
        variables: Sequence[_core.Variable],
        output_arrays: Mapping[str, _inputs.Shape],
        constraint_arrays: Mapping[str, _inputs.Shape],
    ) -> None:
        super().__init__(result, variables, output_arrays)
        self._local = result
        self._constraint_arrays = constraint_arrays

    @property
    def converged(self) -> bool:
        """Whether the local solver ended at `x` because it could not improve on it."""
        return self._local.converged

    @cached_property
    def multipliers(self) -> dict[str, Any]:
        """By constraint, how fast the objective improves as it is loosened; empty unless converged.

        For an equality, as its right side rises. "#3" is an unnamed constraint.
        """
        named = self._local.multipliers
        return _inputs.group_elements(named, self._constraint_arrays) if named else {}

    @cached_property
    def optima(self) -> list[LocalResult]:
        """The distinct points at which a search converged, best first."""
        return [
            LocalResult(optimum, self._variables, self._output_arrays, self._constraint_arrays)
            for optimum in self._local.optima
        ]
