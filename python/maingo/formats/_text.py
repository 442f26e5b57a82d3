"""Text files as people save them."""

from __future__ import annotations

import codecs
import re

from maingo._core import ModelError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_END_OF_FILE = "\x1a"  # which DOS tools append


class FileError(ModelError):
    """A file that is damaged or uses an unsupported feature. The message says where and why."""

    __module__ = "maingo"


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if b"\0" in data[:2]:  # UTF-16 without a mark
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # The guess can touch only comments and names, as the rest of a model is ASCII.
        return data.decode("cp1252", errors="backslashreplace")


def text_lines(data: bytes) -> list[str]:
    """Decode, and split at any of the three line endings."""
    return re.split(r"\r*\n|\r", _decode(data).lstrip("\ufeff").rstrip(_END_OF_FILE))
