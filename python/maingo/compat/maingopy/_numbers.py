"""Numbers in text files."""

from __future__ import annotations

import math
import re

from maingo.formats._text import FileError, number_advice, quoted

# Stricter than float(), which takes NaN, underscores and the digits of any script.
_NUMBER = re.compile(
    r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)", re.ASCII | re.IGNORECASE
)


def number(text: str, where: str, *, allow_infinity: bool = False) -> float:
    """Read one number, or raise a FileError that begins with `where`."""
    text = text.strip()
    if _NUMBER.fullmatch(text) and (allow_infinity or math.isfinite(float(text))):
        return float(text)
    advice = number_advice(text) or "; write one like -1500 or 1.5e-3"
    raise FileError(f"{where}: {quoted(text)} is no finite number{advice}")
