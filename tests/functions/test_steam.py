"""The steam tables against the standard, and in models."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import maingo as mg
from maingo import thermo

# IAPWS R7-97(2012), tables 5 and 15: p, t, h, s.
FORWARD = {
    "liquid": [
        (3, 300, 115.331273, 0.392294792),
        (80, 300, 184.142828, 0.368563852),
        (3, 500, 975.542239, 2.58041912),
    ],
    "vapor": [
        (0.0035, 300, 2549.91145, 8.52238967),
        (0.0035, 700, 3335.68375, 10.1749996),
        (30, 700, 2631.49474, 5.17540298),
    ],
}
# Tables 7, 9, 24 and 29: p, the property, t.
BACKWARD = {
    "liquid_temperature_ph": [(3, 500, 391.798509), (80, 500, 378.108626), (80, 1500, 611.041229)],
    "liquid_temperature_ps": [(3, 0.5, 307.842258), (80, 0.5, 309.979785), (80, 3, 565.899909)],
    "vapor_temperature_ph": [
        (0.001, 3000, 534.433241), (3, 3000, 575.373370), (3, 4000, 1010.77577),
        (5, 3500, 801.299102), (5, 4000, 1015.31583), (25, 3500, 875.279054),
        (40, 2700, 743.056411), (60, 2700, 791.137067), (60, 3200, 882.756860),
    ],
    "vapor_temperature_ps": [
        (0.1, 7.5, 399.517097), (0.1, 8, 514.127081), (2.5, 8, 1039.84917),
        (8, 6, 600.484040), (8, 7.5, 1064.95556), (90, 6, 1038.01126),
        (20, 5.75, 697.992849), (80, 5.25, 854.011484), (80, 5.75, 949.017998),
    ],
}  # fmt: skip


@pytest.mark.parametrize("phase", FORWARD)
def test_basic_equations_have_the_check_values(phase):
    p, t, h, s = np.transpose(FORWARD[phase])
    for prefix in (f"steam_{phase}", "steam"):
        assert getattr(thermo, f"{prefix}_enthalpy")(p, t) == pytest.approx(h, rel=5e-9)
        assert getattr(thermo, f"{prefix}_entropy")(p, t) == pytest.approx(s, rel=5e-9)


@pytest.mark.parametrize("name", BACKWARD)
def test_backward_equations_have_the_check_values(name):
    p, y, t = np.transpose(BACKWARD[name])
    assert getattr(thermo, f"steam_{name}")(p, y) == pytest.approx(t, rel=5e-9)


def test_boundaries_have_the_check_values():
    assert thermo.steam_b23_pressure(623.15) == pytest.approx(16.5291643, rel=5e-9)
    assert thermo.steam_b23_temperature(16.5291643) == pytest.approx(623.15, rel=5e-9)
    assert thermo.steam_b2bc_pressure(3516.004323) == pytest.approx(100, rel=5e-9)
    assert thermo.steam_b2bc_enthalpy(100) == pytest.approx(3516.004323, rel=5e-9)


def test_backward_equations_invert_the_basic_ones_all_over_their_regions():
    p = np.geomspace(0.001, 100, 60)[:, None]
    last = thermo.steam_saturation_temperature(np.minimum(p, 16.5291642))
    first = np.where(p < 16.6, last, thermo.steam_b23_temperature(np.maximum(p, 16.6)))
    share = np.linspace(0, 1, 40)
    for phase, t in {
        "liquid": last + (273.16 - last) * share,
        "vapor": first + (1073 - first) * share,
    }.items():
        for name, y in (("enthalpy", "h"), ("entropy", "s")):
            value = getattr(thermo, f"steam_{phase}_{name}")(p, t)
            found = getattr(thermo, f"steam_{phase}_temperature_p{y}")(p, value)
            assert np.abs(found - t).max() < 0.025  # the standard's own tolerance


def test_the_phase_changes_at_the_boiling_point():
    p = np.array([0.001, 0.1, 10, 16.5])
    boiling = thermo.steam_saturation_temperature(p)
    assert thermo.steam_enthalpy(p, boiling) == pytest.approx(thermo.steam_saturated_vapor_enthalpy(p))
    assert thermo.steam_enthalpy(p, boiling - 1e-7) == pytest.approx(
        thermo.steam_saturated_liquid_enthalpy(p)
    )


@pytest.mark.parametrize(
    ("p", "t"), [(25, 650), (1, 1100), (1, 273), (101, 400), (1e-4, 400), (math.nan, 400)]
)
def test_states_outside_regions_1_and_2_are_undefined(p, t):
    assert math.isnan(thermo.steam_enthalpy(p, t))
    assert math.isnan(thermo.steam_entropy(p, t))


def test_a_state_may_lie_on_the_saturation_line():
    m = mg.Model()
    p = m.continuous("p", 0.01, 16)
    m.maximize(thermo.steam_enthalpy(p, thermo.steam_saturation_temperature(p)))
    assert m.solve(node_limit=1000).objective == pytest.approx(2803.2853, rel=1e-4)


def test_a_phase_goes_on_along_a_line_beyond_its_region():
    assert np.diff(thermo.steam_vapor_enthalpy(1, np.array([300, 350, 400]))) == pytest.approx([200, 200])
    assert np.diff(thermo.steam_liquid_enthalpy(1, np.array([500, 550, 600]))) == pytest.approx([200, 200])


@pytest.mark.parametrize(
    ("function", "pressures", "others"),
    [
        (lambda p, t: thermo.steam_enthalpy(p, t) - 450 * thermo.steam_entropy(p, t), (0.1, 30), (300, 900)),
        (lambda p, t: thermo.steam_vapor_enthalpy(p, t) - 3.9 * t + 20 * p, (0.1, 15), (300, 900)),
        (lambda p, s: thermo.steam_vapor_enthalpy_ps(p, s) - 700 * s - 60 * p, (1, 12), (5.5, 8)),
        (lambda p, h: thermo.steam_liquid_temperature_ph(p, h) - 0.2 * h, (0.01, 100), (-50, 2000)),
        (lambda p, q: -thermo.steam_wet_enthalpy(p, q), (0.01, 20), (0.9, 1)),
    ],
)
def test_bounds_hold_across_regions_and_beyond_them(function, pressures, others):
    m = mg.Model()
    m.minimize(function(m.continuous("p", *pressures), m.continuous("y", *others)))
    r = pickle.loads(pickle.dumps(m)).solve(node_limit=20_000)
    sampled = np.nanmin(function(np.geomspace(*pressures, 50)[:, None], np.linspace(*others, 50)))
    assert r.status == "optimal"
    assert r.bound <= sampled
    assert r.objective <= sampled + 1e-4 * abs(sampled)


@pytest.mark.parametrize("name", ["written_v3.ale", "written_v3.nl"])
def test_files_of_format_3_still_open(name):
    path = Path(__file__).parents[1] / "data" / name
    assert '{"format": 3' in path.read_text()
    m = mg.Model()
    m.minimize(thermo.steam_liquid_enthalpy(m.continuous("p", 1, 5), m.continuous("t", 290, 400)))
    found = mg.read(path)
    assert str(found.objective) == str(m.objective)
    assert found.evaluate([3, 300]).objective == pytest.approx(FORWARD["liquid"][0][2])


def test_ale_files_may_call_iapws_or_define_their_own(tmp_path):
    path = tmp_path / "steam.ale"
    declared = "definitions: real p in [1, 5];"
    path.write_text(f"{declared} objective: iapws(p, 300, 11) + iapws(p, 42);")
    expected = 115.331273 + thermo.steam_saturation_temperature(3)
    assert mg.read(path).evaluate([3]).objective == pytest.approx(expected)
    path.write_text(f"{declared} real iapws(real x) := 2*x; objective: iapws(p);")
    assert mg.read(path).evaluate([3]).objective == 6
    for call, message in {"p, 11": "no type 11", "p": "one or two arguments", "p, p": "plain number"}.items():
        path.write_text(f"{declared} objective: iapws({call});")
        with pytest.raises(mg.FileError, match=message):
            mg.read(path)
