"""Support vector machines, and the convex hull that serves like a one-class machine."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.compat.maingopy.melonpy import _full_space
from maingo.compat.maingopy.melonpy._base import JsonObject, MelonModel, MelonModelDouble, json_file
from maingo.compat.maingopy.melonpy._data import ScalerData, Scaling, invertible, scaling_of, shaped
from maingo.compat.maingopy.melonpy._enums import MODEL_FILE_TYPE, SCALER_PARAMETER, SCALER_TYPE
from maingo.surrogates._gaussian_process import KERNELS, squared_distances
from maingo.surrogates._operands import unknown

_SCALERS = {"Identity": SCALER_TYPE.IDENTITY, "MinMax": SCALER_TYPE.MINMAX, "Standard": SCALER_TYPE.STANDARD}
_SCALER_PARAMETERS = {
    "min": SCALER_PARAMETER.LOWER_BOUNDS,
    "max": SCALER_PARAMETER.UPPER_BOUNDS,
    "mean": SCALER_PARAMETER.MEAN,
    "stddev": SCALER_PARAMETER.STD_DEV,
}


class _Machine(NamedTuple):
    vectors: Array  # in the original units, like the length scales
    length_scales: Array
    coefficients: Array
    rho: float
    output: Scaling


def _scaling(file: JsonObject, side: str, size: int) -> Scaling:
    sides = file.get("scaling", {})
    entries = sides.get(side, {}) if isinstance(sides, dict) else None
    if not isinstance(entries, dict):
        raise ModelError(f'expected "scaling": {{"{side}": {{"scaler": ...}}}}')
    parameters = dict(entries)
    name = str(parameters.pop("scaler", "Identity"))
    if name not in _SCALERS:
        raise unknown("scaler", repr(name), _SCALERS)
    for key in parameters.keys() - _SCALER_PARAMETERS.keys():
        raise unknown("scaler parameter", repr(key), _SCALER_PARAMETERS)
    by_kind = {_SCALER_PARAMETERS[key]: values for key, values in parameters.items()}
    return scaling_of(ScalerData(_SCALERS[name], by_kind), size)


class SupportVectorMachine(MelonModel[_Machine]):
    """rho + the sum of coefficient * exp(-gamma |scaled x - support vector|^2), from name.json."""

    def calculate_prediction_reduced_space(self, x: Iterable[Any]) -> Any:
        vectors, length_scales, coefficients, rho, output = self._loaded
        distances = squared_distances(self._inputs(x, len(length_scales)), vectors, length_scales)
        return self._output(output.original(coefficients @ KERNELS["rbf"](distances) + rho)[0])

    calculate_prediction_full_space = _full_space.value_of(calculate_prediction_reduced_space)
    get_number_of_full_space_variables = _full_space.count
    get_fullspace_variables = _full_space.list_variables

    def _read(self, path: Path, file_type: MODEL_FILE_TYPE) -> _Machine:
        with json_file(path) as file:
            if file["kernel_function"] != "rbf":
                raise unknown("kernel", repr(file["kernel_function"]), ["rbf"])
            gamma = shaped(file["kernel_parameters"], "kernel_parameters", None)[0]
            if gamma <= 0:
                raise ModelError(f"the kernel's parameter gamma must be positive, not {gamma}")
            vectors = shaped(file["support_vectors"], "support_vectors", None, None)
            inputs = invertible(_scaling(file, "input", vectors.shape[1]))
            return _Machine(
                inputs.original(vectors),
                inputs.unit / np.sqrt(2 * gamma),
                shaped(file["dual_coefficients"], "dual_coefficients", len(vectors)),
                float(shaped(file["rho"], "rho")),
                _scaling(file, "output", 1),
            )


class SupportVectorRegression(SupportVectorMachine):
    """The value is the prediction."""


class SupportVectorMachineOneClass(SupportVectorMachine):
    """The value is the decision function."""


class ConvexHull(MelonModel[tuple[Array, Array]]):
    """The points with A x + b <= 0, from name.json."""

    def generate_constraints(self, x: Iterable[Any]) -> list[Any]:
        normals, offsets = self._loaded
        return [self._output(row) for row in normals @ self._inputs(x, normals.shape[1]) + offsets]

    def get_input_dimension(self) -> int:
        return int(self._loaded[0].shape[1])

    def get_constraint_dimension(self) -> int:
        return len(self._loaded[0])

    def _read(self, path: Path, file_type: MODEL_FILE_TYPE) -> tuple[Array, Array]:
        with json_file(path) as file:
            normals = shaped(file["A"], "A", None, None)
            return normals, shaped(file["b"], "b", len(normals))


class SupportVectorMachineDouble(SupportVectorMachine, MelonModelDouble[_Machine]):
    """The same on plain numbers."""


class SupportVectorRegressionDouble(SupportVectorMachineDouble):
    """The value is the prediction."""


class SupportVectorMachineOneClassDouble(SupportVectorMachineDouble):
    """The value is the decision function."""


class ConvexHullDouble(ConvexHull, MelonModelDouble[tuple[Array, Array]]):
    """The same on plain numbers."""
