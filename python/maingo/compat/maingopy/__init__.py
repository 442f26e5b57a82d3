"""The interface of maingopy 0.10, on top of maingo. docs/migration.md lists the differences."""

from maingo.compat.maingopy import _enums, _functions, melonpy
from maingo.compat.maingopy._errors import MAiNGOException, NotOfferedError
from maingo.compat.maingopy._ffvar import FFVar
from maingo.compat.maingopy._model import (
    Bounds,
    EvaluationContainer,
    MAiNGOmodel,
    ModelFunction,
    OptimizationVariable,
    OutputVariable,
)
from maingo.compat.maingopy._solver import MAiNGO
from maingo.compat.maingopy._two_stage import TwoStageModel


def HAVE_MAiNGO_MPI() -> bool:
    return False


def muteWorker() -> object:
    """Without MPI there is no worker to silence."""
    return object()


def unmuteWorker(buffers: object) -> None:
    """Without MPI, nothing was silenced."""


globals().update(_enums.BY_NAME | _functions.BY_NAME)

__all__ = [
    "Bounds",
    "EvaluationContainer",
    "FFVar",
    "HAVE_MAiNGO_MPI",
    "MAiNGO",
    "MAiNGOException",
    "MAiNGOmodel",
    "ModelFunction",
    "NotOfferedError",
    "OptimizationVariable",
    "OutputVariable",
    "TwoStageModel",
    "melonpy",
    "muteWorker",
    "unmuteWorker",
]
# Pyomo calls maingopy.abs, but `import *` must leave the built-in one alone.
__all__ += [name for name in _enums.BY_NAME | _functions.BY_NAME if name != "abs"]
