"""Deterministic global optimisation of mixed-integer nonlinear models."""

import importlib as _importlib
import os as _os
import typing as _typing

from maingo import _editing as _editing
from maingo import _fork, functions, thermo
from maingo import _pickling as _pickling
from maingo._all_solutions import AllSolutions, EnclosedSolution
from maingo._arrays import ExprArray, array, dot, logsumexp, norm, softmax
from maingo._core import (
    CheckpointError,
    Conflict,
    Constraint,
    ConstraintHandle,
    Expr,
    GapHolders,
    ModelError,
    OptionError,
    Parameter,
    Variable,
    describe_options,
)
from maingo._display import TechniqueStatistics
from maingo._external import ExternalFunction, UnivariateFunction
from maingo._local_result import LocalResult
from maingo._model import Model
from maingo._odeint import odeint
from maingo._progress import Progress
from maingo._result import Evaluation, History, Interrupted, Relaxation, Result, Status, Structure
from maingo._robust_result import RobustResult
from maingo.functions import *  # noqa: F403

# These load at their first use, which keeps `import maingo` short.
_LATE_MODULES = ("lp", "nlp", "surrogates")
_LATE_NAMES = {
    **dict.fromkeys(("ParetoFront", "pareto_front"), "_batch.pareto"),
    **dict.fromkeys(("BatchResult", "Failure"), "_batch.result"),
    "solve_batch": "_batch.solve",
    **dict.fromkeys(("OptimizeResult", "minimize"), "_minimize"),
    "read": "formats._read",
    "FileError": "formats._text",
}
_os.register_at_fork(before=_fork.finish_imports)

if _typing.TYPE_CHECKING:
    from maingo import lp as lp
    from maingo import nlp as nlp
    from maingo import surrogates
    from maingo._batch.pareto import ParetoFront, pareto_front
    from maingo._batch.result import BatchResult, Failure
    from maingo._batch.solve import solve_batch
    from maingo._minimize import OptimizeResult, minimize
    from maingo.formats._read import read
    from maingo.formats._text import FileError
else:

    def __getattr__(name: str) -> object:
        if name in _LATE_MODULES:
            return _importlib.import_module(f"maingo.{name}")
        if name in _LATE_NAMES:
            return getattr(_importlib.import_module(f"maingo.{_LATE_NAMES[name]}"), name)
        raise AttributeError(f"module 'maingo' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "lp", "nlp"]


__version__ = "0.1.0"

__all__ = [
    "AllSolutions",
    "BatchResult",
    "CheckpointError",
    "Conflict",
    "Constraint",
    "ConstraintHandle",
    "EnclosedSolution",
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
    "RobustResult",
    "Status",
    "Structure",
    "TechniqueStatistics",
    "UnivariateFunction",
    "Variable",
    "array",
    "describe_options",
    "dot",
    "logsumexp",
    "minimize",
    "norm",
    "odeint",
    "pareto_front",
    "read",
    "softmax",
    "solve_batch",
    "surrogates",
    "thermo",
]
__all__ += functions.__all__
