"""Feed-forward networks."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from maingo import surrogates
from maingo.compat.maingopy.melonpy import _full_space
from maingo.compat.maingopy.melonpy._base import MelonModel, MelonModelDouble
from maingo.compat.maingopy.melonpy._enums import (
    MODEL_FILE_TYPE,
    SINGLE_NEURON_RELAXATION,
    TANH_REFORMULATION,
)
from maingo.compat.maingopy.melonpy._layers import Network
from maingo.compat.maingopy.melonpy._network_csv import read_csv
from maingo.compat.maingopy.melonpy._network_xml import read_xml


class FeedForwardNet(MelonModel[Network]):
    """`FeedForwardNet([folder,] name, XML)` reads name.xml; with CSV, the files name/name_*.csv."""

    _file_types = (MODEL_FILE_TYPE.XML, MODEL_FILE_TYPE.CSV)

    def calculate_prediction_reduced_space(self, x: Iterable[Any]) -> list[Any]:
        inputs, layers, outputs = self._loaded
        values = [inputs.scaled(self._inputs(x, len(inputs.unit)))]
        for sources, weights, biases, activation in layers:
            taken = np.concatenate([values[source] for source in sources])
            values.append(surrogates.network([(weights, biases)], taken, [activation]))
        return [self._output(value) for value in outputs.original(values[-1])]

    calculate_prediction_full_space = _full_space.value_of(calculate_prediction_reduced_space)
    get_number_of_full_space_variables = _full_space.count
    get_full_space_variables = _full_space.list_variables

    def set_tanh_formulation(self, formulation: TANH_REFORMULATION) -> None:
        """Has no effect: maingo always relaxes tanh by its envelope."""

    def set_neuron_relaxation_strategy(self, strategy: SINGLE_NEURON_RELAXATION) -> None:
        """Has no effect: maingo chooses its relaxations."""

    def _read(self, path: Path, file_type: MODEL_FILE_TYPE) -> Network:
        return read_xml(path) if file_type == MODEL_FILE_TYPE.XML else read_csv(path)


class FeedForwardNetDouble(FeedForwardNet, MelonModelDouble[Network]):
    """The same on plain numbers."""
