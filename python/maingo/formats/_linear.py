"""LP and MPS files, which the core parses."""

from __future__ import annotations

import warnings
from pathlib import Path

from maingo import _core
from maingo._model import Model
from maingo.formats._assembly import adopted, model_name
from maingo.formats._text import FileError, escaped, read_text


def _read(path: Path, *, is_mps: bool) -> Model:
    try:
        parts, doubts = _core.read_lp_or_mps(
            read_text(path).encode(), is_mps, escaped(str(path)), model_name(path)
        )
    except _core.ModelError as error:
        raise FileError(str(error)) from None
    for doubt in doubts:
        warnings.warn(escaped(doubt), RuntimeWarning, stacklevel=4)  # at the call of mg.read
    return adopted(parts)


def read_lp(path: Path) -> Model:
    return _read(path, is_mps=False)


def read_mps(path: Path) -> Model:
    return _read(path, is_mps=True)
