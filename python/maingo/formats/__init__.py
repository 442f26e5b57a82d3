"""Models in files."""

from __future__ import annotations

import os
from pathlib import Path

from maingo._model import Model
from maingo.formats._nl import read_nl
from maingo.formats._text import FileError

__all__ = ["FileError", "read"]

_READERS = {".nl": read_nl}


def read(path: str | os.PathLike[str]) -> Model:
    """Read a model from an AMPL .nl file, text or binary, with names from .col and .row files beside it.

    Raises FileError for a damaged file or an unsupported feature, and OSError if the file cannot be read.
    """
    path = Path(path)
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        raise FileError(f"{path}: unknown file type; the name must end in {' or '.join(_READERS)}")
    return reader(path)
