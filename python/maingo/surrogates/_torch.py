"""Runs a PyTorch module on expressions, by way of PyTorch's protocol for types that act as tensors."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo._products import object_vector
from maingo.surrogates._operands import NO_PROBABILITIES, Method, operands, trained, unknown
from maingo.surrogates._torch_functions import FUNCTIONS

_JOINS = ("cat", "concat", "concatenate", "stack", "hstack", "vstack", "column_stack")
# These only pick and arrange entries.
_MOVES = {
    *_JOINS,
    *("chunk", "split", "unbind"),
    *("view", "view_as", "reshape", "reshape_as", "flatten", "unflatten", "squeeze", "unsqueeze", "ravel"),
    *("permute", "transpose", "swapaxes", "movedim", "t", "expand", "expand_as", "repeat", "flip", "roll"),
    *("getitem", "narrow", "select", "index_select", "gather", "contiguous", "clone", "detach", "cpu"),
}
_QUERIES = ("shape", "ndim", "dtype", "device", "size", "dim", "numel", "is_floating_point", "is_nested")
_FILLS = ("zeros_like", "ones_like", "full_like", "new_zeros", "new_ones", "new_full")
_CASTS = ("float", "double", "to", "type_as")
_LAST_LAYERS = ("softmax", "log_softmax", "sigmoid")
_FAILURES = (RuntimeError, TypeError, ValueError, LookupError, AttributeError, AssertionError)


def run(module: Any, x: Any, method: Method) -> Any:
    """A flat input goes in as a vector if the module takes one, and else as a batch of one."""
    _check(module)
    inputs = _inputs(module, x)
    try:
        return _Trace(method).run(module, inputs)
    except _FAILURES as error:
        if isinstance(error, ModelError):
            raise
        if all(each.ndim > 1 for each in inputs):
            raise _failure(module, inputs, error) from error
    try:
        outputs = _Trace(method).run(module, [each[None] if each.ndim == 1 else each for each in inputs])
    except _FAILURES as error:
        if isinstance(error, ModelError):
            raise
        raise _failure(module, inputs, error) from error
    return _mapped(lambda y: y[0] if np.shape(y)[:1] == (1,) else y, outputs)


def _check(module: Any) -> None:
    torch = sys.modules["torch"]
    if not isinstance(module, torch.nn.Module):
        raise TypeError(f"cannot predict with a {type(module).__name__}; give a torch.nn.Module")
    for layer in module.modules():
        if isinstance(layer, torch.jit.ScriptModule):
            raise ModelError("TorchScript is not supported; give the original module, or export it to ONNX")
        if isinstance(layer, torch.nn.RNNBase):
            raise ModelError(f"the recurrent layer {type(layer).__name__} is not supported")
        if not isinstance(layer, torch.nn.modules.batchnorm._BatchNorm):
            continue
        if layer.running_mean is None:
            raise ModelError(
                f"this {type(layer).__name__} depends on the batch; it needs track_running_stats=True"
            )
        if layer.training:  # a call would change its statistics
            raise ModelError(
                f"this {type(layer).__name__} is in training mode; call .eval() on the network first"
            )


def _inputs(module: Any, x: Any) -> list[Array]:
    """Return an array for each argument of `forward` that is given. Several come as a tuple."""
    parameters = inspect.signature(module.forward).parameters.values()
    names = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    required = sum(each.default is each.empty for each in parameters if each.name in names)
    is_tuple_of_arrays = isinstance(x, tuple) and all(np.ndim(each) for each in x)
    if required < 2 and not (len(names) > 1 and is_tuple_of_arrays):
        inputs = [operands(x)]
    elif isinstance(x, (tuple, list)) and required <= len(x) <= len(names):
        inputs = [operands(each) for each in x]
    else:
        raise ModelError(f"this {type(module).__name__} takes the inputs {names}; give a tuple of arrays")
    if not all(each.size for each in inputs):
        raise ModelError("x is empty; give a flat list, or an array whose first axis counts the samples")
    return inputs


def _failure(module: Any, inputs: list[Array], error: Exception) -> ModelError:
    shapes = " and ".join(str(each.shape) for each in inputs)
    return ModelError(f"this {type(module).__name__} fails on x of shape {shapes}: {error}")


def _mapped(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply the function to each item within tuples, lists and mappings."""
    if isinstance(value, Mapping):
        return {key: _mapped(function, item) for key, item in value.items()}
    if isinstance(value, (tuple, list)):
        items = [_mapped(function, item) for item in value]
        if hasattr(value, "_fields"):
            return type(value)(*items)
        return tuple(items) if isinstance(value, tuple) else items
    return function(value)


class _Trace:
    """One call of a module. Its tensors hold the places of their entries in one list of values.

    So PyTorch itself arranges the entries and checks the shapes, and a write in place shows in every view.
    """

    def __init__(self, method: Method) -> None:
        self._torch = sys.modules["torch"]
        self._method = method
        self._values: list[Any] = []
        self._logits: dict[int, tuple[str, int]] = {}  # for each value of a last layer, its kind and input

    def run(self, module: Any, inputs: list[Array]) -> Any:
        generator_state = self._torch.get_rng_state()
        with self._torch.no_grad():
            outputs = module(*(_Tensor(self, self._stored(each)) for each in inputs))
        if not self._torch.equal(generator_state, self._torch.get_rng_state()):
            raise ModelError(f"this {type(module).__name__} draws random numbers, so it is no function of x")
        return _mapped(self._output, outputs)

    def _output(self, tensor: Any) -> Any:
        if isinstance(tensor, _Indices):
            tensor._refuse()
        if not isinstance(tensor, _Tensor):
            return self._operand(tensor)
        places = tensor.places.numpy().astype(int)
        origins = [self._logits.get(place, ("", place)) for place in places.ravel().tolist()]
        kinds = {kind for kind, _ in origins}
        if self._method == "decision_function":
            if "" in kinds and len(kinds) > 1:
                raise ModelError("only a part of this output comes from a softmax or sigmoid; use predict")
            places = np.reshape([place for _, place in origins], places.shape)
        values = self._at(places)[()]
        if self._method != "predict_proba" or kinds <= {"softmax", "sigmoid"}:
            return values
        if kinds == {"log_softmax"}:
            return fn.exp(values)
        raise ModelError(NO_PROBABILITIES)

    def _stored(self, values: Any) -> Any:
        start = len(self._values)
        self._values += np.ravel(values).tolist()
        places = self._torch.arange(start, len(self._values), dtype=self._torch.float64, device="cpu")
        return places.reshape(np.shape(values))

    def _at(self, places: Array) -> Array:
        values = object_vector([self._values[place] for place in places.ravel().tolist()])
        return operands(values).reshape(places.shape)

    def _is_plain(self, value: Any) -> bool:
        return isinstance(value, self._torch.Tensor)

    def _operand(self, value: Any) -> Any:
        if isinstance(value, _Tensor):
            return self._at(value.places.numpy().astype(int))
        if self._is_plain(value):
            return trained(value.detach().cpu().double().numpy(), "the parameters of this network")
        return value

    def _places(self, value: Any) -> Any:
        """Return a tensor of places for one of values. A tensor of indices stays as it is."""
        if isinstance(value, _Tensor):
            return value.places
        if self._is_plain(value) and value.is_floating_point():
            return self._stored(self._operand(value))
        return value

    def _stand_in(self, value: Any) -> Any:
        if isinstance(value, _Tensor) or (self._is_plain(value) and value.is_floating_point()):
            return self._torch.ones(value.shape, dtype=self._torch.float64, device="cpu")
        return value

    def call(self, function: Any, name: str, arguments: Any, options: dict[str, Any]) -> Any:
        if "out" in options and options.pop("out") is not None:
            raise ModelError(f"the PyTorch function {name} is not supported with out=")
        if name in _MOVES:
            if name in _JOINS:  # here, whole numbers are values and not indices
                parts = arguments[0] if arguments else options.pop("tensors")
                arguments = ([part.double() for part in parts], *arguments[1:])
            moved = function(*_mapped(self._places, arguments), **_mapped(self._places, options))
            if self._is_plain(moved) and moved.dtype != self._torch.float64:
                raise ModelError(f"the PyTorch function {name} is not supported with a change of type")
            return _mapped(lambda places: _Tensor(self, places), moved)
        if name in _FILLS:
            filled = function(*_mapped(self._stand_in, arguments), **options)
            return _Tensor(self, self._places(filled)) if filled.is_floating_point() else filled
        if name == "setitem" and isinstance(arguments[0], _Tensor):
            target, index, value = arguments
            target.places[index] = (
                value.places if isinstance(value, _Tensor) else self._stored(self._operand(value))
            )
            return None
        return self._computed(function, name, arguments, options)

    def _computed(self, function: Any, name: str, arguments: Any, options: dict[str, Any]) -> Any:
        is_in_place = options.pop("inplace", False) or name.endswith("_")
        name = name.removesuffix("_")
        if name not in FUNCTIONS and name not in _CASTS:
            raise unknown("PyTorch function", name, [*FUNCTIONS, *_MOVES])
        if is_in_place and not isinstance(arguments[0], _Tensor):
            raise ModelError(f"the PyTorch function {name} writes into a constant tensor; write a = a + b")
        expected = function(*_mapped(self._stand_in, arguments), **_mapped(self._stand_in, options))
        if name in _CASTS:
            if expected.dtype not in (self._torch.float32, self._torch.float64):
                raise ModelError(f"a cast to {expected.dtype} is not supported")
            return arguments[0]
        try:
            values = FUNCTIONS[name](*_mapped(self._operand, arguments), **_mapped(self._operand, options))
        except (TypeError, ValueError) as error:
            raise ModelError(f"cannot apply the PyTorch function {name}: {error}") from error
        result = _Tensor(self, self._stored(values))
        if not self._is_plain(expected):  # the extremes along an axis come with their indices
            if name not in ("max", "min"):
                raise ModelError(f"the indices that the PyTorch function {name} returns are not supported")
            return type(expected)((result, _Indices()))
        if result.shape != expected.shape:
            raise ModelError(
                f"the PyTorch function {name} is not supported for the shape {arguments[0].shape}"
            )
        if name in _LAST_LAYERS:
            logits = arguments[0] if arguments else options["input"]
            pairs = zip(result.places.ravel().tolist(), logits.places.ravel().tolist(), strict=True)
            self._logits |= {int(place): (name, int(logit)) for place, logit in pairs}
        if not is_in_place:
            return result
        arguments[0].places.copy_(result.places)
        return arguments[0]


class _Indices:
    """Where a maximum or minimum is. A module may drop them, but not use them."""

    def _refuse(self, *_: Any) -> Any:
        raise ModelError("the index of a maximum or minimum is not supported; return the scores instead")

    __getattr__ = __index__ = __bool__ = __eq__ = __ne__ = _refuse


class _Tensor:
    """Stands for a tensor that depends on the inputs. It is no subclass, so nothing can read its numbers."""

    def __init__(self, trace: _Trace, places: Any) -> None:
        self._trace, self.places = trace, places

    @classmethod
    def __torch_function__(cls, function: Any, types: Any, arguments: Any = (), options: Any = None) -> Any:
        items: list[Any] = []
        _mapped(items.append, (arguments, options))
        trace = next(item._trace for item in items if isinstance(item, _Tensor))
        return trace.call(function, _plain_name(function.__name__), arguments, dict(options or {}))

    def __getattr__(self, name: str) -> Any:
        if name in _QUERIES:
            return getattr(self.places, name)
        if name in ("T", "mT", "data"):
            return _Tensor(self._trace, getattr(self.places, name))
        if name.startswith("_") or not callable(getattr(self.places, name)):
            raise AttributeError(f"the attribute {name} of a tensor is not supported")
        return _method(name).__get__(self)

    def __len__(self) -> int:
        return len(self.places)

    def __iter__(self) -> Any:
        return iter(self.unbind())

    def __bool__(self) -> bool:
        raise ModelError("this network branches on the value of a tensor, which is not supported")


_IN_PLACE = {"iadd": "add_", "isub": "sub_", "imul": "mul_", "itruediv": "div_", "ipow": "pow_"}
_OPERATORS = (
    *("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "rtruediv", "pow", "rpow", "matmul", "rmatmul"),
    *("neg", "abs", "getitem", "setitem", "lt", "le", "gt", "ge", "eq", "ne", "float", "int", *_IN_PLACE),
)


def _plain_name(name: str) -> str:
    if not name.startswith("__"):
        return name.lstrip("_")
    return {**_IN_PLACE, "float": "item", "int": "item"}.get(name.strip("_"), name.strip("_"))


def _method(name: str) -> Any:
    def method(self: _Tensor, *arguments: Any, **options: Any) -> Any:
        function = getattr(sys.modules["torch"].Tensor, name)
        return self._trace.call(function, _plain_name(name), (self, *arguments), options)

    return method


for _name in _OPERATORS:
    setattr(_Tensor, f"__{_name}__", _method(f"__{_name}__"))
