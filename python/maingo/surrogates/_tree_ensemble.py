"""Decision trees as nested if_then_else, in the form that the solver recognises as an ensemble."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._core import Expr, ModelError, rounded_slack
from maingo._intrinsics import Array
from maingo._registry import INTRINSICS
from maingo.surrogates._operands import operands

# A method of a trained model, as a function of one sample.
Method = Callable[[list[Any]], Any]

_select = INTRINSICS["if_then_else"][0]


@dataclass(frozen=True)
class Tree:
    """Node 0 is the root, and a leaf has a negative left child. An input up to the threshold goes left."""

    features: Sequence[int]
    thresholds: Sequence[float]
    left: Sequence[int]
    right: Sequence[int]
    values: Sequence[float]

    def __call__(self, x: Sequence[Any]) -> Any:
        results: dict[int, Any] = {}
        pending = [0]
        while pending:
            node = pending[-1]
            children = self._reachable_children(node, x)
            if missing := [child for child in children if child not in results]:
                pending += missing
                continue
            pending.pop()
            branches = [results[child] for child in children]
            if not branches:
                results[node] = self._leaf(node)
            elif len(branches) == 1 or (isinstance(branches[0], float) and _is_number(*branches)):
                results[node] = branches[0]
            else:
                results[node] = _select(
                    rounded_slack(x[self.features[node]], self.thresholds[node]), *branches
                )
        return results[0]

    def _leaf(self, node: int) -> float:
        if not math.isfinite(self.values[node]):
            raise ModelError("the leaves of a tree hold NaN or an infinity; check the data and the training")
        return self.values[node]

    def _reachable_children(self, node: int, x: Sequence[Any]) -> tuple[int, ...]:
        if self.left[node] < 0:
            return ()
        value, threshold = x[self.features[node]], self.thresholds[node]
        if not isinstance(value, Expr):
            return (self.left[node] if value <= threshold else self.right[node],)
        if math.isinf(threshold):  # such a split only sets missing values apart
            return (self.left[node] if threshold > 0 else self.right[node],)
        return self.left[node], self.right[node]


def _is_number(number: float, other: Any) -> bool:
    return isinstance(other, float) and other == number


def single_precision_thresholds(thresholds: Any, *, strict: bool = False) -> list[float]:
    """Return for each t the greatest double x with float32(x) <= t, or with float32(x) < t if `strict`."""
    given = np.asarray(thresholds, dtype=float)
    with np.errstate(over="ignore", invalid="ignore"):
        nearest = given.astype(np.float32)
        is_beyond = nearest >= given if strict else nearest > given
        last = np.where(is_beyond, np.nextafter(nearest, np.float32(-np.inf)), nearest)
        tie = (last.astype(float) + np.nextafter(last, np.float32(np.inf)).astype(float)) / 2
        greatest = np.where(tie.astype(np.float32) == last, tie, np.nextafter(tie, -np.inf))
    return list(np.where(np.isfinite(tie), greatest, tie).tolist())


def total(trees: Iterable[Tree], x: Sequence[Any]) -> Any:
    """Add the trees one by one, with no other term between them, so that they form one ensemble."""
    outputs = [tree(x) for tree in trees]
    varying = [output for output in outputs if isinstance(output, Expr)]
    fixed = math.fsum(output for output in outputs if not isinstance(output, Expr))
    return sum(varying[1:], varying[0]) + fixed if varying else fixed


def scores(groups: Sequence[Sequence[Tree]], offsets: Any, x: Sequence[Any]) -> Array:
    """Return the sum of each group of trees, plus its offset."""
    return operands([total(trees, x) + offset for trees, offset in zip(groups, offsets, strict=True)])


def squeezed(outputs: Array) -> Any:
    return outputs[0] if len(outputs) == 1 else outputs


def both_classes(score: Any) -> Array:
    """Return the probabilities of two classes, from the log-odds of the second."""
    return operands([fn.sigmoid(-score), fn.sigmoid(score)])


def labels_refused(name: str) -> ModelError:
    return ModelError(
        f"this {name} predicts labels, which are not supported; use predict_proba or decision_function"
    )


def feature_refused(name: str, feature: str, advice: str) -> ModelError:
    return ModelError(f"this {name} has {feature}, which is not supported; {advice}")


def categories_refused(name: str) -> ModelError:
    return feature_refused(name, "a categorical feature", "train it on one-hot or integer inputs")
