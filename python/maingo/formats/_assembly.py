"""What all readers share in putting a model together."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from maingo import _core
from maingo._inputs import element_names, encodable
from maingo._model import Model
from maingo.formats._limits import MAX_COUNT
from maingo.formats._notes import Note
from maingo.formats._text import unpacked_path

_MAX_DIMENSIONS = 32  # of a NumPy array


def model_name(path: Path) -> str:
    return encodable(unpacked_path(path).stem)


def new_model(path: Path, note: Note) -> Model:
    return Model(note.get("name", model_name(path)))


def adopted(parts: _core.ModelParts) -> Model:
    """Return the Model for one that the core has read."""
    model = Model()
    model._model, variables, parameters, constraint_names, output_names = parts
    model._variables = list(variables.values())
    model._symbols = parameters | variables
    model._constraint_shapes = dict.fromkeys(constraint_names, ())
    model._output_shapes = dict.fromkeys(output_names, ())
    return model


def files_beside(path: Path, suffix: str) -> list[Path]:
    """Return the possible paths of the file with that ending that accompanies the model's file."""
    return [unpacked_path(path).with_suffix(ending) for ending in (suffix, suffix.upper())]


def restore_arrays(model: Model, arrays: Mapping[str, Mapping[str, Sequence[int]]]) -> None:
    """Gather x[0], x[1], ... under x again, wherever the file still has all elements."""
    kinds: dict[str, dict[str, Any]] = {
        "symbols": model._symbols,
        "constraints": model._constraint_shapes,
        "outputs": model._output_shapes,
    }
    for kind, known in kinds.items():
        for name, lengths in arrays.get(kind, {}).items():
            shape = tuple(lengths)
            if (
                name in known
                or not 0 < len(shape) <= _MAX_DIMENSIONS
                or math.prod(shape) > len(known)
                or math.prod(filter(None, shape)) > MAX_COUNT  # an empty array, with other long axes
            ):
                continue
            elements = element_names(name, shape)
            if not all(map(known.__contains__, elements)):
                continue
            if kind == "symbols":
                model._register(name, [known[element] for element in elements], shape)
                continue
            for element in elements:
                del known[element]
            known[name] = shape
