"""PyTorch's Sequential, as it predicts in evaluation mode."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from maingo import functions as fn
from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.surrogates import _activations as activations
from maingo.surrogates._network import dense, normalized
from maingo.surrogates._operands import sample, trained, unknown

# Klambauer et al., Self-normalizing neural networks, equation 14.
_SELU_ALPHA, _SELU_SCALE = 1.6732632423543772, 1.0507009873554805


def forward(module: Any, x: Array) -> Any:
    name = _layer_name(module)
    if module._forward_hooks or module._forward_pre_hooks:
        raise ModelError(f"this {name} has a forward hook, which may change its output; remove the hook")
    if module.training and name in ("Dropout", "BatchNorm1d"):
        raise ModelError(f"this {name} is in training mode; call .eval() on the network first")
    return _LAYERS[name](module, x)


def _layer_name(module: Any) -> str:
    """Return the class of torch.nn whose forward method the module runs."""
    nn = sys.modules["torch"].nn
    method = getattr(getattr(module, "forward", None), "__func__", None)
    for name in _LAYERS:
        if isinstance(module, getattr(nn, name)) and method is getattr(nn, name).forward:
            return name
    error = unknown("layer", type(module).__name__, _LAYERS)
    raise ModelError(f"{error}. Export a network with a forward method of its own to ONNX")


def _numbers(tensor: Any, absent: float = 0.0) -> Any:
    if tensor is None:
        return absent
    return trained(tensor.detach().cpu().double().numpy(), "the parameters of this network")


def _sequential(module: Any, x: Array) -> Array:
    for layer in module:
        x = forward(layer, x)
    return x


def _softplus(module: Any, x: Array) -> Any:
    if module.threshold < activations.SOFTPLUS_THRESHOLD:
        raise ModelError(f"this Softplus jumps; it needs a threshold >= {activations.SOFTPLUS_THRESHOLD}")
    return fn.softplus(module.beta * x) / module.beta


def _batch_norm(module: Any, x: Array) -> Any:
    if module.running_mean is None:
        raise ModelError("this BatchNorm1d depends on the batch; it needs track_running_stats=True")
    return normalized(
        sample(x, module.num_features, "this BatchNorm1d"),
        _numbers(module.weight, absent=1.0),
        _numbers(module.bias),
        _numbers(module.running_mean),
        _numbers(module.running_var) + module.eps,
    )


_LAYERS: dict[str, Callable[[Any, Array], Any]] = {
    "Sequential": _sequential,
    "Linear": lambda module, x: dense(_numbers(module.weight), _numbers(module.bias), x, str(module)),
    "BatchNorm1d": _batch_norm,
    **dict.fromkeys(("Identity", "Flatten", "Dropout"), lambda module, x: x),
    "Tanh": lambda module, x: fn.tanh(x),
    "Sigmoid": lambda module, x: activations.sigmoid(x),
    "ReLU": lambda module, x: fn.relu(x),
    "LeakyReLU": lambda module, x: activations.leaky_relu(x, module.negative_slope),
    "PReLU": lambda module, x: activations.leaky_relu(x, _numbers(module.weight)),
    **dict.fromkeys(("ReLU6", "Hardtanh"), lambda module, x: fn.clip(x, module.min_val, module.max_val)),
    "ELU": lambda module, x: activations.elu(x, module.alpha),
    "SELU": lambda module, x: _SELU_SCALE * activations.elu(x, _SELU_ALPHA),
    "GELU": lambda module, x: activations.gelu(x, module.approximate),
    "SiLU": lambda module, x: activations.silu(x),
    "Softplus": _softplus,
}
