"""What all trained models share: loading, and the types of inputs and outputs."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, ClassVar, Generic, NoReturn, TypeVar

import numpy as np

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.compat.maingopy._errors import MAiNGOException
from maingo.compat.maingopy._ffvar import FFVar, unwrapped
from maingo.compat.maingopy.melonpy._data import ModelData
from maingo.compat.maingopy.melonpy._enums import MODEL_FILE_TYPE
from maingo.formats._text import FileError, json_advice, read_text
from maingo.surrogates._operands import sample

Trained = TypeVar("Trained")


class MelonModel(Generic[Trained]):
    """A trained model. The constructor takes the arguments of `load_model`, or none."""

    _file_types: ClassVar[tuple[MODEL_FILE_TYPE, ...]] = (MODEL_FILE_TYPE.JSON,)
    _output: ClassVar[type] = FFVar
    _trained: Trained | None = None

    def __init__(self, *source: Any) -> None:
        if source:
            self.load_model(*source)

    def load_model(self, *source: Any) -> None:
        """Load `[folder,] name, file type`, or a data object. On an error, the model stays as it was."""
        if len(source) == 1 and isinstance(source[0], ModelData):
            self._trained = self._from_data(source[0])
            return
        has_type = bool(source) and isinstance(source[-1], MODEL_FILE_TYPE)
        names, file_type = (source[:-1], source[-1]) if has_type else (source, MODEL_FILE_TYPE.JSON)
        are_names = len(names) in (1, 2) and all(isinstance(name, (str, os.PathLike)) for name in names)
        if not are_names or file_type not in self._file_types:
            types = " or ".join(choice.name for choice in self._file_types)
            raise TypeError(f"{type(self).__name__} takes [folder,] name, {types}; got {source}")
        self._trained = self._read(Path(*names), file_type)

    def _read(self, path: Path, file_type: MODEL_FILE_TYPE) -> Trained:
        raise NotImplementedError("MelonModel is only a base class")

    def _from_data(self, data: ModelData) -> Trained:
        raise TypeError(f"{type(self).__name__} cannot load a {type(data).__name__}")

    @property
    def _loaded(self) -> Trained:
        if self._trained is None:
            raise MAiNGOException(f"this {type(self).__name__} is empty; call load_model first")
        return self._trained

    def _inputs(self, x: Iterable[Any], size: int) -> Array:
        return sample(unwrapped(list(x)), size, f"this {type(self).__name__}")


class MelonModelDouble(MelonModel[Trained]):
    """A trained model on plain numbers."""

    _output = float


def with_extension(path: Path, extension: str) -> Path:
    """Find the file whose name is given with or without its extension, in either case."""
    if path.suffix.lower() == extension:
        return path
    lower, upper = Path(f"{path}{extension}"), Path(f"{path}{extension.upper()}")
    return upper if upper.exists() and not lower.exists() else lower


@contextlib.contextmanager
def errors_located_in(path: Path) -> Iterator[None]:
    """Turn an error about trained numbers into a FileError that names their file."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            yield
    except FileError:
        raise
    except FloatingPointError:
        raise FileError(
            f"{path}: its numbers are so large, or its scales so small, that they overflow"
        ) from None
    except ModelError as error:
        raise FileError(f"{path}: {error}") from None


class JsonObject(dict[str, Any]):
    def __missing__(self, key: str) -> NoReturn:
        raise ModelError(f"the key {key!r} is missing")


@contextlib.contextmanager
def json_file(path: Path) -> Iterator[JsonObject]:
    """Yield the file's content, and name the file in any error about it."""
    path = with_extension(path, ".json")
    with errors_located_in(path):
        try:
            content = json.loads(read_text(path), object_hook=JsonObject, parse_int=float)
        except json.JSONDecodeError as error:
            near = error.doc[error.pos :].partition("\n")[0][:20]
            raise FileError(
                f"{path}, line {error.lineno}: this is no JSON: {error.msg} at {near!r}{json_advice(error)}"
            ) from None
        except RecursionError:
            raise ModelError("the brackets are nested far deeper than those of any model") from None
        if not isinstance(content, JsonObject):
            raise ModelError("expected a JSON object, in braces")
        yield content
