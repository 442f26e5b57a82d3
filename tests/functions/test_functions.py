"""The intrinsics as a user meets them."""

import importlib.util
import math
from pathlib import Path

import numpy as np
import pytest

import maingo as mg
from function_definitions import SPELLED_OUT, arity, definitions, with_arguments
from maingo import thermo
from maingo._core import intrinsics
from steam_definitions import DOMAINS

HERE = Path(__file__).parents[1]


def test_the_python_modules_and_the_reference_follow_the_registry():
    spec = importlib.util.spec_from_file_location("generator", HERE.parent / "scripts/generate_functions.py")
    generator = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(generator)
    for path, text in generator.generated_files().items():
        assert path.read_text() == text, "run scripts/generate_functions.py"


def test_arrays_broadcast_and_keep_their_kind():
    m = mg.Model()
    x = m.continuous("x", 1, 2, shape=3)
    np.testing.assert_allclose(mg.exp(np.arange(6).reshape(2, 3)), np.exp(np.arange(6).reshape(2, 3)))
    assert mg.lmtd([[1.0], [2.0]], [1, 2, 3]).shape == (2, 3)
    assert mg.exp(np.array([])).shape == (0,)
    assert type(mg.exp(np.float32(1))) is float
    assert math.isnan(mg.log(-1))
    assert isinstance(mg.maximum(x, np.arange(3)), mg.ExprArray)
    assert thermo.aspen_enthalpy(x, 1, [2, 1]).shape == (3,)
    assert thermo.aspen_enthalpy(np.array([1, 3]), 1, [2, 1]).tolist() == [0, 8]
    assert mg.if_then_else(np.array([1, 2]) >= 2, 10, 20).tolist() == [20, 10]
    assert mg.if_then_else(x >= 1.5, x, 0).shape == (3,)


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda x: mg.exp("1"), TypeError, "x of exp must be an expression"),
        (lambda x: mg.exp(1j), TypeError, "not complex"),
        (lambda x: mg.x_exp_ax(x, x), TypeError, "a of x_exp_ax must be a plain number"),
        (lambda x: mg.arrhenius(x, math.nan), mg.ModelError, "finite parameters"),
        (lambda x: mg.maximum(x, math.nan), mg.ModelError, "NaN"),
        (lambda x: mg.chebyshev(x, 2.5), mg.ModelError, "whole degree"),
        (lambda x: mg.if_then_else(x, 1, 2), TypeError, "must be a comparison"),
        (lambda x: mg.weighted_fraction([x, x], [1]), mg.ModelError, "one weight for each"),
        (lambda x: thermo.aspen_enthalpy(x, 1, [1] * 7), mg.ModelError, "1 to 6 coefficients, not 7"),
        (lambda x: thermo.aspen_enthalpy(x, 1, 5), TypeError, "flat list"),
    ],
)
def test_bad_operands_are_named(build, error, message):
    with pytest.raises(error, match=message):
        build(mg.Model().continuous("x", 1, 2))


def test_a_correlation_of_unusual_shape_gets_a_valid_bound():
    m = mg.Model()
    t = m.continuous("t", 1, 3)
    m.minimize(thermo.aspen_enthalpy(t, 1, [1, -1]) + 0.9 * t)  # concave, not convex
    result = m.solve()
    assert result.status == "optimal"
    assert result.bound <= 0.7 + 1e-12
    assert result.objective == pytest.approx(0.7)


def test_only_the_branch_taken_must_be_defined():
    m = mg.Model()
    x = m.continuous("x", -2, 3)
    m.minimize(mg.if_then_else(x >= 1, mg.log(x), (x + 1) ** 2 - 0.5))
    result = m.solve()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-0.5, abs=1e-4)


# A box for each function that has a relaxation of its own, where its formula is defined too.
# The formulas of matern12 and squared_exponential compose to their envelopes as they are.
CUSTOM = {
    **dict.fromkeys(["xlogx", "matern32", "matern52", "arrhenius"], ((0.2, 3),)),
    **dict.fromkeys(["signed_square", "sigmoid", "softplus", "x_exp_ax", "soft_sign"], ((-2, 3),)),
    **dict.fromkeys(["selu", "normal_pdf", "smooth_power_curve"], ((-2, 3),)),
    **dict.fromkeys(["lmtd", "rlmtd", "hypot"], ((10, 20), (1, 8))),
    **{entry.name: ((280, 500),) for entry in intrinsics() if entry.name.startswith("thermo.")},
    "thermo.turton_cost": ((2, 100),),
    "thermo.antoine_temperature": ((0.1, 8000),),
    "chebyshev": ((-0.9, 0.8),),
    **dict.fromkeys(["weighted_fraction", "x_log_sum"], ((0.1, 2),) * 3),
    "centerline_deficit": ((0.3, 3),),
    "thermo.steam_saturation_temperature": ((0.1, 10),),
    "expected_improvement": ((-1, 2), (0.2, 1)),
}


# The other steam tables are composed of these, or differ from them only in their numbers.
CUSTOM = {name: box for name, box in CUSTOM.items() if name not in DOMAINS} | {
    "thermo.steam_liquid_enthalpy": ((5, 10), (400, 500)),
    "thermo.steam_vapor_entropy": ((1, 2), (600, 700)),
    "thermo.steam_vapor_temperature_ps": ((1, 1.5), (7, 7.3)),
    "thermo.steam_saturated_vapor_enthalpy": ((1, 8),),
}


@pytest.mark.parametrize("entry", [e for e in intrinsics() if e.name in CUSTOM], ids=lambda entry: entry.name)
def test_a_custom_relaxation_is_tighter_than_the_spelled_out_formula(entry):
    m = mg.Model()
    x = [m.continuous(f"x{i}", *CUSTOM[entry.name][i]) for i in range(arity(entry))]
    operands = with_arguments(entry, x)
    rng = np.random.default_rng(0)
    points = [dict(zip(x, rng.uniform(*np.transpose(CUSTOM[entry.name])), strict=True)) for _ in range(20)]

    def total_gap(expr):
        return sum(found.concave - found.convex for found in (m.relax(expr, {}, point) for point in points))

    assert total_gap(entry(*operands)) < 0.999 * total_gap(definitions(SPELLED_OUT)[entry.name](*operands))
