"""Deterministic global optimisation of mixed-integer nonlinear models."""

from maingo import _pickling as _pickling
from maingo import functions, surrogates, thermo
from maingo._arrays import ExprArray, array
from maingo._batch.pareto import ParetoFront, pareto_front
from maingo._batch.result import BatchResult, Failure
from maingo._batch.solve import solve_batch
from maingo._core import (
    CheckpointError,
    Conflict,
    Constraint,
    Expr,
    GapHolders,
    ModelError,
    OptionError,
    Parameter,
    Variable,
    describe_options,
)
from maingo._external import ExternalFunction, UnivariateFunction
from maingo._local_result import LocalResult
from maingo._minimize import OptimizeResult, minimize
from maingo._model import Model
from maingo._progress import Progress
from maingo._result import Evaluation, History, Interrupted, Relaxation, Result, Status, Structure
from maingo.formats import FileError, read
from maingo.functions import *  # noqa: F403

__version__ = "0.1.0"

__all__ = [
    "BatchResult",
    "CheckpointError",
    "Conflict",
    "Constraint",
    "Evaluation",
    "Expr",
    "ExprArray",
    "ExternalFunction",
    "Failure",
    "FileError",
    "GapHolders",
    "History",
    "Interrupted",
    "LocalResult",
    "Model",
    "ModelError",
    "OptimizeResult",
    "OptionError",
    "Parameter",
    "ParetoFront",
    "Progress",
    "Relaxation",
    "Result",
    "Status",
    "Structure",
    "UnivariateFunction",
    "Variable",
    "array",
    "describe_options",
    "minimize",
    "pareto_front",
    "read",
    "solve_batch",
    "surrogates",
    "thermo",
]
__all__ += functions.__all__
