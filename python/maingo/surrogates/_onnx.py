"""Runs an ONNX graph on expressions."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.formats._text import FileError
from maingo.surrogates._activations import SOFTPLUS_THRESHOLD
from maingo.surrogates._onnx_operators import FLOATS, OPERATORS
from maingo.surrogates._onnx_outputs import outputs_for
from maingo.surrogates._onnx_versions import operator_for
from maingo.surrogates._operands import Method, operands, sample, stacked, trained, unknown

_STANDARD_DOMAINS = ("", "ai.onnx", "ai.onnx.ml")
# An infinity may pass through these, since it means to Clip that there is no bound.
_TAKE_INFINITY = ("Clip", "Cast", "Identity")
_COMPARISONS = ("Less", "LessOrEqual", "Greater", "GreaterOrEqual", "Equal")
_GIVE_FLOATS = (
    "Scaler",
    "Normalizer",
    "LinearRegressor",
    "LinearClassifier",
    "SVMRegressor",
    "SVMClassifier",
)
_BOOL = 9  # in TensorProto.DataType


class _Input:
    """An input of a graph. Unless it has only one axis, its first is the batch."""

    def __init__(self, onnx: Any, value: Any, owner: str) -> None:
        self.name, self._owner = value.name, owner
        self.holds_integers = "INT" in onnx.TensorProto.DataType.Name(value.type.tensor_type.elem_type)
        # A length that the graph leaves open reads as 0.
        lengths = [axis.dim_value or -1 for axis in value.type.tensor_type.shape.dim]
        self.has_batch_axis, self._has_shape = len(lengths) != 1, bool(lengths)
        self.batch = lengths[0] if len(lengths) > 1 else 1
        self._shape = lengths[self.has_batch_axis :] or [-1]

    def tensor(self, x: Array) -> Array:
        """Return the tensor for one sample, which is flat or has its own shape."""
        if x.ndim == 1:
            if self._shape.count(-1) > 1:
                raise ModelError(f"{self._owner} leaves its lengths open; give x with all its axes")
            size = None if -1 in self._shape else math.prod(self._shape)
            x = sample(x, size, self._owner).reshape(self._shape)
        elif self._has_shape and (
            x.ndim != len(self._shape)
            or any(n not in (-1, m) for n, m in zip(self._shape, x.shape, strict=True))
        ):
            raise ModelError(f"{self._owner} takes samples of shape {tuple(self._shape)}, not {x.shape}")
        return x[None] if self.has_batch_axis else x


class Graph:
    """The part of a checked ONNX graph that a method needs."""

    def __init__(self, source: Any, method: Method) -> None:
        try:
            import onnx
        except ImportError as error:
            raise ImportError("reading ONNX needs the package onnx: install maingo[onnx]") from error
        is_path = isinstance(source, (str, os.PathLike))
        model = _load(onnx, os.fspath(source)) if is_path else source
        graph = model.graph
        versions = [opset.version for opset in model.opset_import if opset.domain in ("", "ai.onnx")]
        self._opset = max(versions, default=onnx.defs.onnx_opset_version())
        self._constants = {tensor.name: _tensor(onnx, tensor) for tensor in graph.initializer}
        self._constants |= {sparse.values.name: _tensor(onnx, sparse) for sparse in graph.sparse_initializer}
        nodes, names = self._unguarded(onnx, graph.node), [value.name for value in graph.output]
        self._outputs = outputs_for(method, onnx, nodes, names, self._constants)
        self._steps = [(node, _attributes(onnx, node)) for node in _needed(nodes, self._outputs)]
        inputs = [value for value in graph.input if value.name not in self._constants]
        if not inputs or not names:
            raise ModelError("this ONNX graph needs an input and an output")
        self._inputs = [
            _Input(onnx, value, "this ONNX graph" if len(inputs) == 1 else f"the ONNX input {value.name!r}")
            for value in inputs
        ]

    def _unguarded(self, onnx: Any, nodes: Any) -> list[Any]:
        """PyTorch writes Softplus as Where(t > 20, x, Softplus(t) / beta), t = x beta. Drop the Where."""
        makers = {node.output[0]: node for node in nodes if node.output}

        def inputs_of(name: str, operator: str) -> list[str]:
            return list(makers[name].input) if name in makers and makers[name].op_type == operator else []

        def is_guard(condition: str, x: str, smooth: str) -> bool:
            t, threshold = inputs_of(condition, "Greater") or ("", "")
            if not np.all(self._constants.get(threshold, 0) >= SOFTPLUS_THRESHOLD):
                return False
            softplus, beta = inputs_of(smooth, "Div") or (smooth, None)
            is_scaled_alike = t == x if beta is None else inputs_of(t, "Mul") == [x, beta]
            return is_scaled_alike and inputs_of(softplus, "Softplus") == [t]

        return [
            onnx.helper.make_node("Identity", node.input[2:], node.output)
            if node.op_type == "Where" and len(node.input) == 3 and is_guard(*node.input)
            else node
            for node in nodes
        ]

    def run(self, x: Any) -> Any:
        """Return the output, or a tuple of several. A flat input serves every sample."""
        parts = [operands(part) for part in self._parts(x)]
        counts = {len(part) for part in parts if part.ndim > 1}
        if len(counts) > 1 or 0 in counts:
            shapes = " and ".join(str(part.shape) for part in parts)
            raise ModelError(f"x has shape {shapes}; give flat lists, or arrays with a row per sample")
        count = max(counts, default=1)
        pairs = list(zip(self._inputs, parts, strict=True))
        samples = [[each.tensor(x if x.ndim == 1 else x[k]) for each, x in pairs] for k in range(count)]
        declared = max(each.batch for each in self._inputs)
        # An input of one axis has no room for a batch, so its rows can only be calls of their own.
        is_batch = all(each.has_batch_axis or x.ndim == 1 for each, x in pairs) and max(count, declared) > 1
        takes_batch = any(each.batch != 1 for each in self._inputs)
        if is_batch and takes_batch and self._mixes_samples(samples[0], max(declared, 2)):
            if declared > 1 and count != declared:
                raise ModelError(f"this ONNX graph mixes the {declared} rows of its input; give x with all")
            return self._run_together(samples)
        results = [self._run_alone(tensors) for tensors in samples]
        return stacked(results) if counts else results[0]

    def _mixes_samples(self, like: list[Array], count: int) -> bool:
        """Tell, by a trial on numbers, whether a batch gives other results than its samples one by one."""
        random = np.random.default_rng(0)
        trial = [random.uniform(0.1, 1, (count, *tensor.shape)) for tensor in like]
        pairs = list(zip(self._inputs, trial, strict=True))
        samples = [[x[k if each.has_batch_axis else 0] for each, x in pairs] for k in range(count)]
        with np.errstate(all="ignore"):
            try:
                together = self._evaluate(self._joined(samples))
            except ModelError:  # it was exported for a batch of one
                return False
            try:
                alone = zip(*map(self._evaluate, samples), strict=True)
                return not all(
                    np.allclose(np.concatenate(rows).reshape(whole.shape), whole, 1e-9, 1e-12, equal_nan=True)
                    for rows, whole in zip(alone, together, strict=True)
                )
            except ValueError:
                return True

    def _parts(self, x: Any) -> list[Any]:
        names = [each.name for each in self._inputs]
        if isinstance(x, Mapping):
            if set(x) == set(names):
                return [x[name] for name in names]
        elif len(names) == 1:
            return [x]
        elif isinstance(x, (tuple, list)) and len(x) == len(names):
            return list(x)
        raise ModelError(
            f"this ONNX graph has {len(names)} inputs, {names}; give a tuple with an array for each, "
            "or a mapping from these names"
        )

    def _joined(self, samples: list[list[Array]]) -> list[Array]:
        return [
            np.concatenate(tensors) if each.has_batch_axis else tensors[0]
            for each, tensors in zip(self._inputs, zip(*samples, strict=True), strict=True)
        ]

    def _run_together(self, samples: list[list[Array]]) -> Any:
        results = tuple(self._evaluate(self._joined(samples)))
        return results if len(results) > 1 else results[0]

    def _run_alone(self, tensors: list[Array]) -> Any:
        has_batch_axis = any(each.has_batch_axis for each in self._inputs)
        results = tuple(y[0] if has_batch_axis and len(y) == 1 else y for y in self._evaluate(tensors))
        return results if len(results) > 1 else results[0]

    def _evaluate(self, tensors: list[Array]) -> list[Array]:
        given = {each.name: tensor for each, tensor in zip(self._inputs, tensors, strict=True)}
        values = {**self._constants, "": None, **given}
        kinds = {each.name: int if each.holds_integers else float for each in self._inputs}
        for node, attributes in self._steps:
            try:
                if missing := [name for name in node.input if name not in values]:
                    raise ValueError(f"its input {missing[0]!r} is no supported output of an earlier node")
                inputs = [values[name] for name in node.input]
                _check_inputs(node, inputs, kinds.get(node.input[0]) if inputs else None)
                _note_kind(node, inputs, attributes, kinds)
                outputs = operator_for(node, self._opset)(*inputs, **attributes)
                for name, output in zip(
                    node.output, outputs if isinstance(outputs, tuple) else [outputs], strict=False
                ):
                    if name and output is not None:
                        values[name] = _as_tensor(output)
            except (
                TypeError,
                ValueError,
                LookupError,
                AttributeError,
                ArithmeticError,
                MemoryError,
            ) as error:
                raise ModelError(
                    f"cannot apply the ONNX {node.op_type} node {node.name!r}: {error}"
                ) from error
        if missing := [name for name in self._outputs if name not in values]:
            raise ModelError(f"no node of this ONNX graph yields its output {missing[0]!r} first")
        return [operands(values[name]) for name in self._outputs]


def _needed(nodes: list[Any], outputs: list[str]) -> list[Any]:
    names, kept = set(outputs), []
    for node in reversed(nodes):
        if names.intersection(node.output):
            kept.append(node)
            names.update(filter(None, node.input))
    return kept[::-1]


def _as_tensor(output: Any) -> Any:
    """Return an array, which is one of objects only if it holds an expression."""
    tensor = np.asarray(output)
    return operands(tensor).reshape(tensor.shape) if tensor.dtype == object else tensor


def _check_inputs(node: Any, inputs: list[Any], kind: type | None) -> None:
    """Refuse infinite numbers, and an operation that truncates. `kind` is that of the first input."""
    for name, value in zip(node.input, inputs, strict=True):
        if value is not None and value.dtype.kind == "f" and node.op_type not in _TAKE_INFINITY:
            trained(value, f"the numbers of the ONNX tensor {name!r}")
    if inputs and (kind is int or inputs[0].dtype.kind in "iu"):
        is_of_constants = all(value is not None and value.dtype.kind in "iu" for value in inputs)
        if node.op_type == "ReduceMean" or (node.op_type == "Div" and not is_of_constants):
            raise ValueError("the division of whole numbers is not supported")
        if node.op_type == "Pow" and (
            inputs[1].dtype == object or (inputs[1] < 0).any() or (inputs[1] % 1).any()
        ):
            raise ValueError("a power of whole numbers needs a constant, whole exponent >= 0")


def _note_kind(node: Any, inputs: list[Any], attributes: dict[str, Any], kinds: dict[str, Any]) -> None:
    """For each tensor that depends on x, `kinds` tells whether it holds a float, an int or a bool."""
    given = [kinds[name] for name in node.input if name in kinds]
    if not given or node.op_type in ("Shape", "Size"):
        return
    kind = given[0]
    if node.op_type == "Cast":
        target = attributes.get("to")
        kind = float if target in (*FLOATS, b"FLOAT", b"DOUBLE") else bool if target == _BOOL else int
        if kind not in (float, given[0]) and given[0] is not bool:
            raise ValueError("only a cast to float or double is supported for what depends on x")
    elif node.op_type in _COMPARISONS:
        kind = bool
    elif node.op_type in _GIVE_FLOATS:
        kind = float
    elif node.op_type == "Where":
        kind = {"b": bool, "i": int, "u": int}.get(inputs[-1].dtype.kind, kinds.get(node.input[-1], float))
    kinds.update(dict.fromkeys(node.output, kind))


def _load(onnx: Any, path: str) -> Any:
    from google.protobuf.message import DecodeError

    try:
        model = onnx.load(path, format="protobuf")
        onnx.checker.check_model(model)
    except (DecodeError, onnx.checker.ValidationError) as error:
        raise FileError(f"{path!r} is no valid ONNX model: {error}") from error
    return model


def _tensor(onnx: Any, tensor: Any) -> Any:
    if isinstance(tensor, onnx.SparseTensorProto):
        values, indices = _tensor(onnx, tensor.values), _tensor(onnx, tensor.indices)
        dense = np.zeros(tuple(tensor.dims), values.dtype)
        dense.flat[indices if indices.ndim == 1 else np.ravel_multi_index(indices.T, dense.shape)] = values
        return dense
    try:
        values = onnx.numpy_helper.to_array(tensor)
    except ValueError as error:
        raise ModelError(f"the ONNX tensor {tensor.name!r} is damaged: {error}") from error
    if values.dtype.kind in "OUc":
        raise ModelError(f"the ONNX tensor {tensor.name!r} holds no real numbers")
    if values.dtype.kind in "biu":
        return values
    values = values.astype(float)
    trained(values[~np.isinf(values)], f"the numbers of the ONNX tensor {tensor.name!r}")
    return values


def _attributes(onnx: Any, node: Any) -> dict[str, Any]:
    if node.op_type not in OPERATORS or node.domain not in _STANDARD_DOMAINS:
        raise unknown("ONNX operator", repr(f"{node.domain}.{node.op_type}".lstrip(".")), OPERATORS)
    attributes = {item.name: onnx.helper.get_attribute_value(item) for item in node.attribute}
    return {
        name: _tensor(onnx, value) if isinstance(value, (onnx.TensorProto, onnx.SparseTensorProto)) else value
        for name, value in attributes.items()
    }
