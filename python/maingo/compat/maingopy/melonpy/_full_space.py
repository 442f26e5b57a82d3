"""The `full_space` methods of melonpy.

maingo's presolve chooses between the spaces by itself. So a model's full space has no internal variables and
no constraints here, and its value is the expression of the reduced space.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any


def count(self: Any) -> int:
    """Return the number of internal variables, which is 0."""
    self._loaded  # noqa: B018 - an empty model raises
    return 0


def list_variables(self: Any, number: int, names: Sequence[str], bounds: Sequence[Any]) -> None:
    """Add the names and the bounds of the internal variables, of which there are none."""
    count(self)


def value_of(*methods: Callable[[Any, Iterable[Any]], Any]) -> Callable[..., Any]:
    """Return the full-space form of a reduced-space method, or of several as a tuple."""

    def calculate(self: Any, x: Iterable[Any], internal: Sequence[Any], constraints: Sequence[Any]) -> Any:
        """Return the value in the reduced space, which needs no internal variables and no constraints."""
        inputs = list(x)
        values = tuple(method(self, inputs) for method in methods)
        return values if len(values) > 1 else values[0]

    return calculate
