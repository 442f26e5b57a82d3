"""The enumerations of maingopy, with its numbers."""

import enum
from typing import Any


class Enumeration(enum.IntEnum):
    """Prints by name, as in maingopy, where an IntEnum prints its number."""

    def __str__(self) -> str:
        return f"{type(self).__name__}.{self.name}"

    def __format__(self, specification: str) -> str:
        return format(str(self), specification)


def with_members(*enumerations: type[Enumeration]) -> dict[str, Any]:
    """Return the enumerations and their members by name, for a module that offers both."""
    names: dict[str, Any] = {}
    for enumeration in enumerations:
        names |= {enumeration.__name__: enumeration, **enumeration.__members__}
    return names


class RETCODE(Enumeration):
    GLOBALLY_OPTIMAL = 0
    INFEASIBLE = 1
    FEASIBLE_POINT = 2
    NO_FEASIBLE_POINT_FOUND = 3
    BOUND_TARGETS = 4
    NOT_SOLVED_YET = 5
    JUST_A_WORKER_DONT_ASK_ME = 6


class VT(Enumeration):
    VT_CONTINUOUS = 0
    VT_BINARY = 1
    VT_INTEGER = 2


class VERB(Enumeration):
    VERB_NONE = 0
    VERB_NORMAL = 1
    VERB_ALL = 2


class LOGGING_DESTINATION(Enumeration):
    LOGGING_NONE = 0
    LOGGING_OUTSTREAM = 1
    LOGGING_FILE = 2
    LOGGING_FILE_AND_STREAM = 3


class WRITING_LANGUAGE(Enumeration):
    LANG_NONE = 0
    LANG_ALE = 1
    LANG_GAMS = 2


class LBP_SOLVER(Enumeration):
    LBP_SOLVER_MAiNGO = 0
    LBP_SOLVER_INTERVAL = 1
    LBP_SOLVER_CPLEX = 2
    LBP_SOLVER_CLP = 3
    LBP_SOLVER_GUROBI = 4
    LBP_SOLVER_SUBDOMAIN = 5


class UBP_SOLVER(Enumeration):
    UBP_SOLVER_EVAL = 0
    UBP_SOLVER_COBYLA = 1
    UBP_SOLVER_BOBYQA = 2
    UBP_SOLVER_LBFGS = 3
    UBP_SOLVER_SLSQP = 4
    UBP_SOLVER_IPOPT = 5
    UBP_SOLVER_KNITRO = 6


class LINP(Enumeration):
    LINP_MID = 0
    LINP_INCUMBENT = 1
    LINP_KELLEY = 2
    LINP_SIMPLEX = 3
    LINP_RANDOM = 4
    LINP_KELLEY_SIMPLEX = 5


class AUGMENTATION_RULE(Enumeration):
    AUG_RULE_CONST = 0
    AUG_RULE_SCALING = 1
    AUG_RULE_OOS = 2
    AUG_RULE_COMBI = 3
    AUG_RULE_TOL = 4
    AUG_RULE_SCALCST = 5
    AUG_RULE_OOSCST = 6
    AUG_RULE_COMBICST = 7
    AUG_RULE_TOLCST = 8


class GROWING_APPROACH(Enumeration):
    GROW_APPR_DETERMINISTIC = 0
    GROW_APPR_SSEHEURISTIC = 1
    GROW_APPR_MSEHEURISTIC = 2


BY_NAME = with_members(
    RETCODE,
    VT,
    VERB,
    LOGGING_DESTINATION,
    WRITING_LANGUAGE,
    LBP_SOLVER,
    UBP_SOLVER,
    LINP,
    AUGMENTATION_RULE,
    GROWING_APPROACH,
)
