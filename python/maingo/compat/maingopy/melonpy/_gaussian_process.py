"""Gaussian processes of one fidelity, and of two."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from maingo import functions, surrogates
from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.compat.maingopy.melonpy import _full_space
from maingo.compat.maingopy.melonpy._base import MelonModel, MelonModelDouble, json_file
from maingo.compat.maingopy.melonpy._data import (
    GPData,
    KernelData,
    ModelData,
    MulfilGpData,
    ScalerData,
    invertible,
    scaling_of,
    shaped,
)
from maingo.compat.maingopy.melonpy._enums import MODEL_FILE_TYPE, SCALER_PARAMETER, SCALER_TYPE

_KERNELS = {1: "matern12", 3: "matern32", 5: "matern52", 999: "rbf"}
_SMALLEST_VARIANCE = 1e-16  # as in melonpy, where it keeps the square root differentiable


def _number(value: Any, name: str) -> float:
    return float(shaped(value, name))


class _Posterior:
    """The posterior of a trained Gaussian process.

    The scaling of the inputs is folded into the points and length scales, so it costs the search nothing. A
    `trend` is subtracted from the observations first, and the caller must add it to the mean.
    """

    def __init__(self, data: GPData, trend: Callable[[Array], float] | None = None) -> None:
        scaled_points = shaped(data.X, "X", None, None)
        count, self.size = scaled_points.shape
        if (_number(data.nX, "nX"), _number(data.DX, "DX")) != scaled_points.shape:
            raise ModelError(f"nX and DX are {data.nX:g} and {data.DX:g}, but X is {count} by {self.size}")
        kernel = _KERNELS.get(_number(data.matern, "matern"))  # type: ignore[call-overload]
        if kernel is None:
            raise ModelError(f"matern is {data.matern:g}; give 1, 3, 5, or 999 for the squared exponential")
        inputs = invertible(scaling_of(data.inputScalerData, self.size))
        self._output = scaling_of(data.predictionScalerData, 1)
        self._deviation = _number(data.stdOfOutput, "stdOfOutput")
        self.scaled_observations = values = shaped(data.Y, "Y", count)
        self.observations: Array = self._output.original(values)

        points = inputs.original(scaled_points)
        if trend:
            values = invertible(self._output).scaled(self.observations - [trend(point) for point in points])
        self._process = surrogates.GaussianProcess(
            points,
            values,
            kernel=kernel,
            length_scales=np.abs(shaped(data.kernelData.ell, "ell", self.size) * inputs.unit),
            signal_variance=_number(data.kernelData.sf2, "sf2"),
            prior_mean=_number(data.meanFunction, "meanfunction"),
            inverse_covariance=shaped(data.invK, "invK", count, count),
        )

    def mean(self, x: Array) -> Any:
        return self._output.original(self._process.mean(x))[0]

    def variance(self, x: Array) -> Any:
        return functions.maximum(self._deviation**2 * self._process.variance(x), _SMALLEST_VARIANCE)


def _read_posterior(path: Path, trend: Callable[[Array], float] | None = None) -> _Posterior:
    with json_file(path) as file:
        lower = shaped(file["problemLowerBound"], "problemLowerBound", None)
        ends = {
            SCALER_PARAMETER.LOWER_BOUNDS: lower,
            SCALER_PARAMETER.UPPER_BOUNDS: shaped(file["problemUpperBound"], "problemUpperBound", len(lower)),
            SCALER_PARAMETER.SCALED_LOWER_BOUNDS: np.zeros(len(lower)),
            SCALER_PARAMETER.SCALED_UPPER_BOUNDS: np.ones(len(lower)),
        }
        moments = {
            SCALER_PARAMETER.MEAN: [_number(file["meanOfOutput"], "meanOfOutput")],
            SCALER_PARAMETER.STD_DEV: [_number(file["stdOfOutput"], "stdOfOutput")],
        }
        data = GPData(
            kernelData=KernelData(file["sf2"], file["ell"]),
            inputScalerData=ScalerData(SCALER_TYPE.MINMAX, ends),
            predictionScalerData=ScalerData(SCALER_TYPE.STANDARD, moments),
            meanFunction=file["meanfunction"],
            **{key: file[key] for key in ("nX", "DX", "matern", "X", "Y", "invK", "stdOfOutput")},
        )
        return _Posterior(data, trend)


class GaussianProcess(MelonModel[_Posterior]):
    """`GaussianProcess([folder,] name)` reads name.json."""

    def calculate_prediction_reduced_space(self, x: Iterable[Any]) -> Any:
        return self._output(self._loaded.mean(self._inputs(x, self._loaded.size)))

    def calculate_variance_reduced_space(self, x: Iterable[Any]) -> Any:
        return self._output(self._loaded.variance(self._inputs(x, self._loaded.size)))

    calculate_prediction_full_space = _full_space.value_of(calculate_prediction_reduced_space)
    calculate_variance_full_space = _full_space.value_of(calculate_variance_reduced_space)
    calculate_prediction_and_variance_full_space = _full_space.value_of(
        calculate_prediction_reduced_space, calculate_variance_reduced_space
    )
    get_number_of_full_space_variables_prediction = _full_space.count
    get_number_of_full_space_variables_variance = _full_space.count
    get_number_of_full_space_variables_prediction_and_variance = _full_space.count
    get_full_space_variables_prediction = _full_space.list_variables
    get_full_space_variables_variance = _full_space.list_variables
    get_full_space_variables_prediction_and_variance = _full_space.list_variables

    def get_input_dimension(self) -> int:
        return int(self._loaded.size)

    def get_number_of_training_data_points(self) -> int:
        return len(self._loaded.observations)

    def get_observations(self) -> list[float]:
        return list(self._loaded.observations.tolist())

    def get_normalized_observations(self) -> list[float]:
        return list(self._loaded.scaled_observations.tolist())

    def get_minimum_of_training_data_outputs(self) -> float:
        return min(self.get_observations())

    def get_maximum_of_training_data_outputs(self) -> float:
        return max(self.get_observations())

    def _read(self, path: Path, file_type: MODEL_FILE_TYPE) -> _Posterior:
        return _read_posterior(path)

    def _from_data(self, data: ModelData) -> _Posterior:
        return _Posterior(data) if isinstance(data, GPData) else super()._from_data(data)


class _Fidelities(NamedTuple):
    """The high fidelity is rho times the low one, plus a process for the difference."""

    low: _Posterior
    difference: _Posterior
    rho: float


class MulfilGp(MelonModel[_Fidelities]):
    """`MulfilGp([folder,] name)` reads lowGpData.json, highGpData.json and rho.json in the folder `name`."""

    def calculate_low_prediction_reduced_space(self, x: Iterable[Any]) -> Any:
        low = self._loaded.low
        return self._output(low.mean(self._inputs(x, low.size)))

    def calculate_low_variance_reduced_space(self, x: Iterable[Any]) -> Any:
        low = self._loaded.low
        return self._output(low.variance(self._inputs(x, low.size)))

    def calculate_high_prediction_reduced_space(self, x: Iterable[Any]) -> Any:
        low, difference, rho = self._loaded
        inputs = self._inputs(x, low.size)
        return self._output(rho * low.mean(inputs) + difference.mean(inputs))

    def calculate_high_variance_reduced_space(self, x: Iterable[Any]) -> Any:
        low, difference, rho = self._loaded
        inputs = self._inputs(x, low.size)
        return self._output(rho**2 * low.variance(inputs) + difference.variance(inputs))

    def _read(self, path: Path, file_type: MODEL_FILE_TYPE) -> _Fidelities:
        with json_file(path / "rho") as file:
            rho = _number(file["rho"], "rho")
        low = _read_posterior(path / "lowGpData")
        return _Fidelities(low, _read_posterior(path / "highGpData", lambda x: rho * low.mean(x)), rho)

    def _from_data(self, data: ModelData) -> _Fidelities:
        if not isinstance(data, MulfilGpData):
            return super()._from_data(data)
        low, rho = _Posterior(data.lowGpData), _number(data.rho, "rho")
        return _Fidelities(low, _Posterior(data.highGpData, lambda x: rho * low.mean(x)), rho)


class GaussianProcessDouble(GaussianProcess, MelonModelDouble[_Posterior]):
    """The same on plain numbers."""


class MulfilGpDouble(MulfilGp, MelonModelDouble[_Fidelities]):
    """The same on plain numbers."""
