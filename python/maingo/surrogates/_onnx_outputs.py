"""Finds the labels, scores and probabilities among the outputs of an ONNX graph."""

from __future__ import annotations

from typing import Any

import numpy as np

from maingo._core import ModelError
from maingo.surrogates._operands import NO_PROBABILITIES, Method, predicts_labels

_PASS_ON = ("Identity", "Cast", "ZipMap", "Reshape", "Flatten", "Squeeze", "Unsqueeze", "Transpose")
_LAST_LAYERS = ("Softmax", "LogSoftmax", "Sigmoid")


def outputs_for(
    method: Method, onnx: Any, nodes: list[Any], names: list[str], constants: dict[str, Any]
) -> list[str]:
    """Return the names of the tensors that the method gives. It may add nodes that make them."""
    labels: set[str] = set()
    for node in nodes:
        if node.op_type in ("ArgMax", "ArgMin") or node.op_type.endswith("Classifier"):
            labels.update(node.output[:1])
        elif labels.intersection(node.input):
            labels.update(node.output)
    if method == "predict":
        if labels.intersection(names):
            raise predicts_labels("ONNX graph")
        return names
    if labels.issuperset(names):
        raise ModelError("this ONNX graph gives only labels; export it with its scores")
    makers = {name: node for node in nodes for name in node.output}
    found = []
    for name in (name for name in names if name not in labels):
        last = _last_layer(name, makers, constants)
        added = (_logits if method == "decision_function" else _probabilities)(onnx, name, last)
        nodes += added
        found.append(added[0].output[-1] if added else name)
    return found


def _attribute(node: Any, name: str) -> Any:
    return next((item.s for item in node.attribute if item.name == name), None)


def _last_layer(name: str, makers: dict[str, Any], constants: dict[str, Any]) -> Any:
    """Return the node that has turned scores into the probabilities of that name, or None."""
    for _ in makers:  # a path is no longer, unless the graph has a cycle
        if (node := makers.get(name)) is None or not node.input:
            break
        if node.op_type in _LAST_LAYERS or _attribute(node, "post_transform") in (b"SOFTMAX", b"LOGISTIC"):
            return node
        if node.op_type in _PASS_ON or (node.op_type == "Normalizer" and _attribute(node, "norm") == b"L1"):
            name = node.input[0]
        elif node.op_type == "Concat" and len(node.input) == 2 and _is_complement(node, makers, constants):
            name = node.input[1]
        else:
            break
    return None


def _is_complement(concat: Any, makers: dict[str, Any], constants: dict[str, Any]) -> bool:
    """skl2onnx writes the probabilities of two classes as 1 - p and p."""
    node, second = makers.get(concat.input[0]), concat.input[1]
    if node is None or node.op_type != "Sub" or node.input[1:] != [second]:
        return False
    return bool(np.all(constants.get(node.input[0], 0) == 1))


def _logits(onnx: Any, name: str, last: Any) -> list[Any]:
    if last is None:
        return []
    if last.op_type in _LAST_LAYERS:
        return [onnx.helper.make_node("Identity", last.input, [f"{name} as logits"])]
    outputs = [f"{name} as logits {k}" for k in range(len(last.output))]
    node = onnx.helper.make_node(last.op_type, last.input, outputs, last.name, domain=last.domain)
    node.attribute.extend(item for item in last.attribute if item.name != "post_transform")
    return [node]


def _probabilities(onnx: Any, name: str, last: Any) -> list[Any]:
    if last is None:
        raise ModelError(NO_PROBABILITIES)
    return [onnx.helper.make_node("Exp", [name], [f"exp of {name}"])] if last.op_type == "LogSoftmax" else []
