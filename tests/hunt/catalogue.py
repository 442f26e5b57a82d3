"""The kinds of model that the hunt draws, by name."""

import mpmath

from hunt import dynamics, kinds, linked, structures, surrogates
from hunt.generator import Generator
from hunt.specimen import DIGITS
from hunt.steam import Steam

KINDS = {
    "general": Generator,
    "bounded": kinds.Bounded,
    "big_m": kinds.BigM,
    "recursion": kinds.Recursion,
    "process": kinds.Process,
    "fit": dynamics.Fit,
    "implicit": dynamics.Implicit,
    "collocation": dynamics.Collocation,
    "flowsheet": dynamics.Flowsheet,
    "divergent": kinds.Divergent,
    "piecewise": kinds.Piecewise,
    "steam": Steam,
    "symmetric": structures.Symmetric,
    "layout": structures.Layout,
    "portfolio": structures.Portfolio,
    "power_flow": structures.PowerFlow,
    "banded": structures.Banded,
    "separable": structures.Separable,
    "superstructure": structures.Superstructure,
    "linked": linked.Linked,
    "network": surrogates.Network,
    "kernel_sum": surrogates.KernelSum,
}


def generate(seed, kind="general"):
    with mpmath.workdps(DIGITS):
        return KINDS[kind](seed).generate()
