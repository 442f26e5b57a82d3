"""The forms that ONNX's operators had in earlier opsets, in terms of the later ones."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from maingo._intrinsics import Array
from maingo.surrogates._onnx_operators import OPERATORS

Operator = Callable[..., Any]

_NUMPY_BROADCASTING = 7  # the opset that brought it, and that dropped `is_test`
_TRAINING_MODE = 14  # before it, BatchNormalization trains if it has more than one output
_SOFTMAX_OF_ONE_AXIS = 13  # before it, a softmax is over all axes from the given one on
_CAST_TYPES = {b"FLOAT": 1, b"DOUBLE": 11}
_ALIGNED = ("Add", "Sub", "Mul", "Div", "Pow", "Less", "Greater", "Equal")

# The defaults that have changed, with the opset that changed them.
_DEFAULTS: dict[str, tuple[int, dict[str, Any]]] = {
    "Selu": (6, {"alpha": 1.6732, "gamma": 1.0507}),
    "Concat": (4, {"axis": 1}),
}


def _from_axis(operand: Array, axis: int | None, rank: int) -> Array:
    """Line the operand's axes up with those of another from `axis` on, and not with its last ones."""
    if axis is None or operand.size == 1:
        return operand
    return operand.reshape(*operand.shape, *[1] * (rank - axis % rank - operand.ndim))


def _early(kind: str, apply: Operator, *inputs: Any, **attributes: Any) -> Any:
    attributes.pop("consumed_inputs", None)  # a hint on the reuse of memory
    attributes.pop("broadcast", None)  # a permission, which is now always given
    if kind in _ALIGNED:
        inputs = inputs[0], _from_axis(inputs[1], attributes.pop("axis", None), inputs[0].ndim)
    elif kind == "PRelu" and inputs[1].ndim == 1 and inputs[0].ndim > 1:  # a slope for each channel
        inputs = inputs[0], _from_axis(inputs[1], 1, inputs[0].ndim)
    elif kind in ("Dropout", "BatchNormalization"):
        attributes["training_mode"] = not attributes.pop("is_test", 0)
    elif kind == "Cast":
        attributes["to"] = _CAST_TYPES.get(attributes["to"], attributes["to"])
    return apply(*inputs, **attributes)


def _over_last_axes(apply: Operator, x: Array, axis: int = 1) -> Any:
    return apply(x, axis=tuple(range(range(x.ndim)[axis], x.ndim)))


def operator_for(node: Any, opset: int) -> Operator:
    """Return what computes the node's output, or a tuple of several, from its inputs and attributes."""
    kind, apply = node.op_type, OPERATORS[node.op_type]
    if kind in _DEFAULTS and opset < _DEFAULTS[kind][0]:
        apply = partial(apply, **_DEFAULTS[kind][1])
    if kind in ("Softmax", "LogSoftmax") and opset < _SOFTMAX_OF_ONE_AXIS:
        apply = partial(_over_last_axes, apply)
    if kind == "Split":
        apply = partial(apply, num_outputs=len(node.output))
    if opset < _NUMPY_BROADCASTING:
        return partial(_early, kind, apply)
    if kind == "BatchNormalization" and opset < _TRAINING_MODE:
        return partial(apply, training_mode=any(node.output[1:]))
    return apply
