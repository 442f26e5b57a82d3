"""The options of maingopy, and what they mean to maingo."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from maingo._core import suggestion

_SMALLEST_TOLERANCE = 1e-9
_UNLIMITED = -1
_LARGEST_COUNT = 2**62
# What an open node takes, roughly: its links and bound, and two doubles for each variable.
_NODE_BYTES, _RANGE_BYTES = 64, 16


class _Number(NamedTuple):
    """An option that is a number. A value out of range is replaced by the nearest one in range."""

    default: float
    lowest: float = -math.inf
    highest: float = math.inf
    is_whole: bool = False

    def accepted(self, value: float) -> float:
        nearest = min(max(value, self.lowest), self.highest)
        return int(nearest) if self.is_whole else nearest


class _Choice(NamedTuple):
    """The numbers from 0 to `last`. Any other is replaced by the default."""

    default: int
    last: int = 1

    def accepted(self, value: float) -> float:
        return int(value) if value in range(self.last + 1) else self.default


class _Limit(NamedTuple):
    """A number >= 0, or -1 for none."""

    default: float

    def accepted(self, value: float) -> float:
        return math.inf if value == _UNLIMITED else max(value, 0)


def _count(default: int) -> _Number:
    return _Number(default, 0, _LARGEST_COUNT, is_whole=True)


# For each option that tunes the search: its counterpart, and the meaning of each choice there.
_TUNING: dict[str, tuple[_Number | _Choice, str, tuple[Any, ...] | None]] = {
    "PRE_maxLocalSearches": (_count(3), "root_starts", None),
    "PRE_obbtMaxRounds": (_count(10), "obbt_root_rounds", None),
    "BAB_nodeSelection": (_Choice(0, 2), "node_selection", ("best_first", "depth_first", "breadth_first")),
    "BAB_branchVariable": (_Choice(1), "branching", ("absolute_diameter", "relative_diameter")),
    "BAB_alwaysSolveObbt": (_Choice(1), "obbt", ("off", "on")),
    "BAB_dbbt": (_Choice(1), "dbbt", (False, True)),
    "BAB_probing": (_Choice(0), "probing", ("off", "on")),
    "BAB_constraintPropagation": (_Choice(1), "propagation", (False, True)),
    "LBP_linPoints": (
        _Choice(0, 5),
        "linearization",
        ("midpoint", "incumbent", "kelley", "simplex", "random", "kelley"),
    ),
    "LBP_subgradientIntervals": (_Choice(1), "subgradient_tightening", (False, True)),
    "LBP_obbtMinImprovement": (_Number(0.01, 0, 1), "obbt_min_improvement", None),
    "LBP_addAuxiliaryVars": (_Choice(0), "lifting", ("off", "on")),
    "UBP_maxStepsPreprocessing": (_count(3000), "root_nlp_iterations", None),
    "UBP_maxStepsBab": (_count(3), "tree_nlp_iterations", None),
}
_OPTIONS: dict[str, _Number | _Choice | _Limit] = {
    **{name: option for name, (option, _, _) in _TUNING.items()},
    **dict.fromkeys(["epsilonA", "epsilonR"], _Number(0.01, _SMALLEST_TOLERANCE, np.finfo(float).max)),
    **dict.fromkeys(["deltaIneq", "deltaEq"], _Number(1e-6, _SMALLEST_TOLERANCE, np.finfo(float).max)),
    **dict.fromkeys(["maxTime", "maxwTime"], _Limit(86400)),
    **dict.fromkeys(["BAB_maxNodes", "BAB_maxIterations"], _Limit(math.inf)),
    **dict.fromkeys(["terminateOnFeasiblePoint", "PRE_pureMultistart"], _Choice(0)),
    **dict.fromkeys(["writeResultFile", "writeCsv", "writeJson"], _Choice(0)),
    "targetLowerBound": _Number(math.inf),
    "targetUpperBound": _Number(-math.inf),
    "loggingDestination": _Choice(1, 3),
    "modelWritingLanguage": _Choice(0, 2),
    "BAB_verbosity": _Choice(1, 2),
}
# These steer parts of MAiNGO that maingo does not have, or chooses for itself.
WITHOUT_EFFECT = frozenset(
    """relNodeTol confirmTermination writeToLogSec EC_nPoints PRE_printEveryLocalSearch
    BAB_obbtDecayCoefficient BAB_printFreq BAB_logFreq LBP_solver LBP_activateMoreScaling LBP_minFactorsForAux
    LBP_maxNumberOfAddedFactors LBP_verbosity MC_mvcompUse MC_mvcompTol MC_envelTol UBP_solverPreprocessing
    UBP_maxTimePreprocessing UBP_solverBab UBP_maxTimeBab UBP_ignoreNodeBounds UBP_verbosity
    TS_useLowerBoundingSubsolvers TS_useUpperBoundingSubsolvers TS_parallelOBBT TS_strongBranchingThreshold
    TS_maxBranchingPower Num_subdomains Interval_arithmetic Subinterval_partition_strategy Threads_per_block
    Center_strategy IA_precision Switch_nodesize MIN_partitioning_per_dim Domain_reduction""".split()  # noqa: SIM905
)
# These steer the subsets of `objective_per_data`, which maingo chooses by itself.
_GROWING = frozenset(
    f"growing_{name}"
    for name in """approach maxTimePostprocessing useResampling shuffleData relativeSizing initPercentage
    maxSize augmentPercentage augmentRule augmentFreq augmentWeight augmentTol""".split()  # noqa: SIM905
)
NAMES = frozenset([*_OPTIONS, *WITHOUT_EFFECT, *_GROWING])


def _checked(name: str, value: object) -> float:
    if not isinstance(value, (numbers.Real, np.bool_)):
        raise TypeError(f"option {name!r} takes a number, a bool or an enumeration, not {value!r}")
    number = float(value)
    if math.isnan(number):
        raise ValueError(f"option {name!r} is NaN; give it a number")
    return number


class Settings:
    """The values that the user set. `notes` says, for the log, what became of each name."""

    def __init__(self) -> None:
        self._given: dict[str, float] = {}
        self.notes: dict[str, str] = {}

    def __getitem__(self, name: str) -> float:
        return self._given.get(name, _OPTIONS[name].default)

    def is_given(self, name: str) -> bool:
        return name in self._given

    def update(self, values: Mapping[str, object]) -> None:
        """Take all the values or, on an error, none. An unknown name only gets a note."""
        known = {name: _checked(name, value) for name, value in values.items() if name in NAMES}
        for name in values:
            if name not in known:
                self.notes[name] = (
                    f"unknown option {name!r} is ignored{suggestion(ascii(name)[1:-1], sorted(NAMES))}"
                )
            elif name in _OPTIONS:
                self._set(name, known[name])
            else:
                reason = ", which grows its subsets of the data by itself" if name in _GROWING else ""
                self.notes[name] = f"{name} has no effect in maingo{reason}"

    def _set(self, name: str, value: float) -> None:
        self._given[name] = accepted = _OPTIONS[name].accepted(value)
        is_replaced = accepted != value and not math.isinf(accepted)
        self.notes[name] = f"{name} = {accepted:g}" + (
            f", as {value:g} is out of range" if is_replaced else ""
        )

    def native_options(self, variable_count: int) -> dict[str, Any]:
        """Return the keywords of Model.solve."""
        node_bytes = _NODE_BYTES + _RANGE_BYTES * variable_count
        nodes = self["BAB_maxIterations"]
        options: dict[str, Any] = {
            "abs_gap": self["epsilonA"],
            "rel_gap": self["epsilonR"],
            "time_limit": min(self["maxTime"], self["maxwTime"]),
            "node_limit": max(int(nodes), 1) if nodes < _LARGEST_COUNT else None,  # 0 still solves the root
            "memory_limit": max(self["BAB_maxNodes"], 1) * node_bytes / 1e6,
            "first_feasible": bool(self["terminateOnFeasiblePoint"]),
            "target_bound": _target(self["targetLowerBound"]),
            "target_objective": _target(self["targetUpperBound"]),
        }
        # MAiNGO's defaults suit its own algorithm, so only a departure from them is passed on.
        for name, (option, counterpart, meanings) in _TUNING.items():
            if self[name] != option.default:
                options[counterpart] = self[name] if meanings is None else meanings[int(self[name])]
        return options


def _target(value: float) -> float | None:
    return value if math.isfinite(value) else None
