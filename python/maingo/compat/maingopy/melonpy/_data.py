"""Trained models as plain data, which a script may fill in itself."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.compat.maingopy.melonpy._enums import SCALER_PARAMETER, SCALER_TYPE
from maingo.surrogates._operands import trained


class ModelData:
    """What `load_model` takes in place of a file."""

    __slots__ = ()


@dataclass(slots=True)
class ScalerData:
    type: SCALER_TYPE = SCALER_TYPE.IDENTITY
    parameters: dict[SCALER_PARAMETER, Any] = field(default_factory=dict)


@dataclass(slots=True)
class KernelData:
    sf2: float = 0.0
    ell: Any = ()


@dataclass(slots=True)
class GPData(ModelData):
    """`X` and `Y` are scaled. `matern` is 1, 3, 5, or 999 for the squared exponential."""

    kernelData: KernelData = field(default_factory=KernelData)
    nX: int = 0
    DX: int = 0
    DY: int = 0
    matern: int = 0
    inputScalerData: ScalerData = field(default_factory=ScalerData)
    predictionScalerData: ScalerData = field(default_factory=ScalerData)
    X: Any = ()
    Y: Any = ()
    K: Any = ()
    invK: Any = ()
    stdOfOutput: float = 0.0
    meanFunction: float = 0.0


@dataclass(slots=True)
class MulfilGpData(ModelData):
    lowGpData: GPData
    highGpData: GPData
    rho: float


def shaped(values: Any, name: str, *shape: int | None) -> Array:
    """Return finite numbers in that shape, where None stands for any length but 0."""
    try:
        numbers = trained(values, f"the numbers of {name}")
    except ModelError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{name} must hold numbers only, without quotes, in rows of one length") from None
    fits = (length in (None, found) for length, found in zip(shape, numbers.shape, strict=False))
    if numbers.ndim != len(shape) or not all(fits) or not numbers.size:
        wanted = " by ".join("n" if length is None else str(length) for length in shape) or "1"
        raise ModelError(f"{name} has shape {numbers.shape}, where {wanted} numbers are needed")
    return numbers


class Scaling(NamedTuple):
    """An original value is `offset + unit * scaled`."""

    offset: Array
    unit: Array

    def scaled(self, original: Any) -> Any:
        return (original - self.offset) * (1 / self.unit)

    def original(self, scaled: Any) -> Any:
        return self.offset + self.unit * scaled


def unscaled(size: int) -> Scaling:
    return Scaling(np.zeros(size), np.ones(size))


def between(lower: Array, upper: Array, scaled_lower: Any = -1.0, scaled_upper: Any = 1.0) -> Scaling:
    unit = (upper - lower) / (scaled_upper - scaled_lower)
    return Scaling(lower - unit * scaled_lower, unit)


def invertible(scaling: Scaling) -> Scaling:
    if not (scaling.unit != 0).all():
        raise ModelError("an input is scaled by a range of width 0; give it bounds that differ")
    return scaling


def scaling_of(scaler: ScalerData, size: int) -> Scaling:
    def parameter(key: SCALER_PARAMETER, default: float | None = None) -> Array:
        if key in scaler.parameters:
            return shaped(scaler.parameters[key], f"the scaler's {key.name}", size)
        if default is None:
            raise ModelError(f"a {scaler.type.name} scaler needs the parameter {key.name}")
        return np.full(size, default)

    if scaler.type == SCALER_TYPE.IDENTITY:
        return unscaled(size)
    if scaler.type == SCALER_TYPE.STANDARD:
        return Scaling(parameter(SCALER_PARAMETER.MEAN), parameter(SCALER_PARAMETER.STD_DEV))
    return between(
        parameter(SCALER_PARAMETER.LOWER_BOUNDS),
        parameter(SCALER_PARAMETER.UPPER_BOUNDS),
        parameter(SCALER_PARAMETER.SCALED_LOWER_BOUNDS, -1.0),
        parameter(SCALER_PARAMETER.SCALED_UPPER_BOUNDS, 1.0),
    )
