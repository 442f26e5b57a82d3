"""Runs code that was written for maingopy, the Python interface of MAiNGO."""

import importlib
import sys

__all__ = ["install"]


def __dir__() -> list[str]:
    return [*__all__, "maingopy"]


def install() -> None:
    """Make `import maingopy` give maingo.compat.maingopy, in this process. Call it before that import."""
    layer = importlib.import_module("maingo.compat.maingopy")
    if sys.modules.get("maingopy") not in (None, layer):
        raise ImportError(
            "the real maingopy is already imported, and the two cannot be mixed; "
            "call maingo.compat.install() first, or run: python -m maingo.compat script.py"
        )
    sys.modules["maingopy"] = layer
    sys.modules["maingopy.melonpy"] = layer.melonpy
