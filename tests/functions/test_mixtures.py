"""Activity and fugacity coefficients against the derivatives of the energies that define them."""

import itertools
import math
import pickle

import mpmath
import numpy as np
import pytest

import maingo as mg
from maingo import thermo

X = [0.2, 0.45, 0.35]
PAIRS = list(itertools.product(range(3), repeat=2))
TAU = np.array([[0, 1.3, -0.4], [0.6, 0, 2.1], [0.9, -0.2, 0]])
ALPHA = np.array([[0, 0.3, 0.2], [0.3, 0, 0.47], [0.2, 0.47, 0]])
CRITICAL_T, CRITICAL_P, ACENTRIC = [190.6, 304.2, 126.2], [46.0, 73.8, 33.9], [0.008, 0.225, 0.04]
INTERACTION = [[0, 0.09, 0.03], [0.09, 0, 0], [0.03, 0, 0]]
GAS = thermo.PengRobinson(CRITICAL_T, CRITICAL_P, ACENTRIC, INTERACTION)


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(30):
        yield


def partial_molar(extensive):
    return [float(mpmath.diff(extensive, X, np.eye(3, dtype=int)[i].tolist())) for i in range(3)]


def on_numbers_and_variables(function, *numbers):
    """Return the values, which must be the same in a model."""
    m = mg.Model()
    found = function(*m.continuous("v", shape=len(numbers)))
    for k, value in enumerate(np.ravel(found)):
        m.output(str(k), value)
    plain = function(*numbers)
    assert list(m.evaluate(numbers).outputs.values()) == pytest.approx(np.ravel(plain), rel=1e-12, abs=1e-14)
    return plain


def test_nrtl_follows_from_its_excess_gibbs_energy():
    tau = TAU * 300 / 350
    g = np.exp(-ALPHA * tau)

    def excess(*n):
        return sum(n[i] * mpmath.fdot(n, (tau * g)[:, i]) / mpmath.fdot(n, g[:, i]) for i in range(3))

    found = on_numbers_and_variables(lambda t, *x: thermo.nrtl_log_gamma(x, TAU * 300 / t, ALPHA), 350.0, *X)
    assert found == pytest.approx(partial_molar(excess), rel=1e-12)
    assert thermo.nrtl_log_gamma([1, 0, 0], TAU, 0.3)[0] == 0


def test_wilson_follows_from_its_excess_gibbs_energy():
    lambdas = np.exp(-TAU)

    def excess(*n):
        return -sum(n[i] * mpmath.log(mpmath.fdot(n, lambdas[i]) / sum(n)) for i in range(3))

    found = on_numbers_and_variables(lambda t, *x: thermo.wilson_log_gamma(x, mg.exp(-TAU / t)), 1.0, *X)
    assert found == pytest.approx(partial_molar(excess), rel=1e-12)


def residual_helmholtz(volume, t, *n):
    """Over R t, for a volume over R."""
    a, b = [], []
    for tc, pc, w in zip(CRITICAL_T, CRITICAL_P, ACENTRIC, strict=True):
        alpha = (1 + (0.37464 + 1.54226 * w - 0.26992 * w**2) * (1 - mpmath.sqrt(t / tc))) ** 2
        a.append(0.4572355289 * tc**2 / pc * alpha)
        b.append(0.0777960739 * tc / pc)
    attraction = sum(n[i] * n[j] * mpmath.sqrt(a[i] * a[j]) * (1 - INTERACTION[i][j]) for i, j in PAIRS)
    covolume, root = mpmath.fdot(n, b), mpmath.sqrt(2)
    ratio = (volume + (1 + root) * covolume) / (volume + (1 - root) * covolume)
    return -sum(n) * mpmath.log(1 - covolume / volume) - attraction * mpmath.log(ratio) / (
        2 * root * covolume * t
    )


# A gas, a liquid, and a gas so hot that the square root of one alpha has changed its sign.
@pytest.mark.parametrize(("volume", "t"), [(8.0, 280.0), (0.4, 170.0), (20.0, 1500.0)])
def test_peng_robinson_follows_from_its_helmholtz_energy(volume, t):
    z = float(1 - volume * mpmath.diff(lambda v: residual_helmholtz(v, t, *X), volume))
    p = z * t / volume
    log_phi = np.array(partial_molar(lambda *n: residual_helmholtz(volume, t, *n))) - math.log(z)
    energy = -t * t * mpmath.diff(lambda u: residual_helmholtz(volume, u, *X), t)

    def found(method):
        return on_numbers_and_variables(lambda z, t, p, *x: method(z, x, t, p), z, t, p, *X)

    assert found(GAS.residual) == pytest.approx(0, abs=1e-9)
    assert found(GAS.log_phi) == pytest.approx(log_phi, rel=1e-7)
    assert found(GAS.departure_enthalpy) == pytest.approx(8.314462618 * float(energy + t * (z - 1)), rel=1e-7)
    a, b = pickle.loads(pickle.dumps(GAS)).mixing(X, t, p)
    cubic = np.poly1d([1, b - 1, a - 3 * b**2 - 2 * b, b**3 + b**2 - a * b])
    for order in range(3):
        assert GAS.residual(0.4, X, t, p, order) == pytest.approx(cubic.deriv(order)(0.4), rel=1e-12)


def test_a_pure_fluid_has_a_triple_root_at_its_critical_point():
    methane = thermo.PengRobinson([190.6], [46], [0.008], 0.1)
    values = [methane.residual(0.3074013087, [1], 190.6, 46, order) for order in range(3)]
    assert values == pytest.approx([0, 0, 0], abs=1e-9)


def test_the_most_stable_root_of_the_cubic_is_found():
    m = mg.Model()
    z = m.continuous("z", 0.001, 1)
    m.constrain(GAS.residual(z, X, 170, 10) == 0)
    m.minimize(np.dot(X, GAS.log_phi(z, X, 170, 10)))
    a, b = GAS.mixing(X, 170, 10)
    roots = np.roots([1, b - 1, a - 3 * b**2 - 2 * b, b**3 + b**2 - a * b])
    assert np.isreal(roots).all()
    best = min(roots, key=lambda root: np.dot(X, GAS.log_phi(root, X, 170, 10)))
    assert m.solve()[z] == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda x: thermo.nrtl_log_gamma([x, x], TAU, 0.3), mg.ModelError, "each pair of the 2 components"),
        (lambda x: thermo.nrtl_log_gamma(X, TAU + 1, 0.3), mg.ModelError, "0 on the diagonal of tau"),
        (lambda x: thermo.nrtl_log_gamma(X, TAU, x), TypeError, "alpha of nrtl_log_gamma must be a plain"),
        (lambda x: thermo.nrtl_log_gamma(X, TAU, X), mg.ModelError, "one number or a 3 by 3 matrix"),
        (lambda x: thermo.nrtl_log_gamma(X, TAU, math.nan), mg.ModelError, "finite"),
        (lambda x: thermo.nrtl_log_gamma(X, TAU.ravel(), 0.3), mg.ModelError, "a square matrix"),
        (lambda x: thermo.wilson_log_gamma(x, [[1]]), mg.ModelError, "a flat list"),
        (lambda x: thermo.wilson_log_gamma(X, TAU), mg.ModelError, "1 on the diagonal of lambdas"),
        (lambda x: thermo.wilson_log_gamma(X, TAU + np.eye(3)), mg.ModelError, "positive lambdas"),
        (lambda x: thermo.PengRobinson([1, 2], [1], [0, 0]), mg.ModelError, "for each of one or more"),
        (lambda x: thermo.PengRobinson([1], [-1], [0]), mg.ModelError, "positive critical_t and critical_p"),
        (lambda x: thermo.PengRobinson(X, X, X, TAU), mg.ModelError, "symmetric"),
        (lambda x: GAS.log_phi(x, [1], 300, 1), mg.ModelError, "3 mole fractions, not 1"),
        (lambda x: GAS.log_phi(x, X, [300, 310], 1), mg.ModelError, "t of log_phi must be a single value"),
        (lambda x: GAS.residual(x, X, 300, 1, 3), mg.ModelError, "0, 1 or 2"),
    ],
)
def test_bad_operands_of_mixtures_are_named(build, error, message):
    with pytest.raises(error, match=message):
        build(mg.Model().continuous("x", 0, 1))
