"""Notes: comments of the form `#maingo {JSON}` that hold what a format cannot say. Other programs skip them.

Written files must open in every later release, so a key keeps its meaning, and a new key or function raises
VERSION. A file states the lowest version that can hold it.
The notes of ALE files are read here, and those of .nl files in cpp/src/io/nl_note.cpp.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from maingo._core import ModelError
from maingo._inputs import encodable
from maingo.formats._limits import MAX_COUNT
from maingo.formats._text import json_advice, quoted

VERSION = 3
_FUNCTIONS_OF_VERSION_2 = frozenset(
    (
        "only_if", "sos1", "sos2", "complementary", "semicontinuous", "interp", "floor", "ceil", "atan2",
        "thermo.steam_saturation_pressure", "thermo.steam_saturation_temperature",
    )
)  # fmt: skip
# An editor may change the spaces, and a note that went unseen would change the model.
MARK = re.compile(r"#\s*maingo\s*(?=\{)")

Note = dict[str, Any]
_Check = Callable[[Any], bool]


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and value == encodable(value)


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value <= MAX_COUNT


def _is_number(value: Any) -> bool:
    return _is_count(value) or (isinstance(value, float) and not math.isnan(value))


def _list_of(check: _Check) -> _Check:
    return lambda value: isinstance(value, list) and all(map(check, value))


def _named(check: _Check) -> _Check:
    return lambda value: isinstance(value, dict) and all(_is_text(k) and check(v) for k, v in value.items())


_KEYS: dict[str, _Check] = {
    # These keys describe the whole file.
    "format": lambda value: value in range(1, VERSION + 1),
    "arrays": _named(_named(_list_of(_is_count))),
    # These keys describe one item of the model.
    "name": _is_text,
    "priority": _is_number,
    "tolerance": _is_number,
    "function": _is_text,
    "constants": _list_of(_is_number),
    # These keys occur only in ALE files.
    "maximize": _is_flag,
    "unbounded": _is_flag,
    "parametric": _is_flag,
    "range": _is_flag,
}


def version_for(functions: Iterable[str]) -> int:
    """Return the version of a file whose notes name these functions."""
    versions = (
        2 if name in _FUNCTIONS_OF_VERSION_2 else 3 if name.startswith("thermo.steam_") else 1
        for name in functions
    )
    return max(versions, default=1)


def note_text(**entries: Any) -> str:
    """Return what ends a line, in ASCII. Entries that are None, False or empty containers are left out."""
    kept = {key: v for key, v in entries.items() if v is not None and v is not False and v not in ([], {})}
    return f"  #maingo {json.dumps(kept)}" if kept else ""


def parse_note(text: str) -> Note:
    """Read a comment that begins with MARK."""
    try:
        note: Note = json.loads(text[text.index("{") :].replace("\u00a0", " "), strict=False)
    except (ValueError, RecursionError) as error:
        advice = json_advice(error) if isinstance(error, json.JSONDecodeError) else ""
        raise ModelError(
            f"the note {quoted(text)} is damaged{advice or '; mend its JSON, or delete it'}"
        ) from None
    if _is_count(note.get("format")) and note["format"] > VERSION:
        raise ModelError(
            f"the file has format version {note['format']}, and this maingo reads up to {VERSION}; "
            "upgrade maingo"
        )
    for key, value in note.items():
        if key not in _KEYS or not _KEYS[key](value):
            fault = "a wrong value for" if key in _KEYS else "the unknown key"
            raise ModelError(f"the note has {fault} {quoted(key)}; mend it, or delete it")
    return note
