"""Every bound of every intrinsic, judged by mpmath with no tolerance."""

import math
import random
import re

import mpmath
import pytest

import maingo as mg
from function_definitions import EXACT, arity, definitions, with_arguments
from maingo._core import FunctionProbe, intrinsics
from steam_definitions import DOMAINS, state_of

DEFINITIONS = definitions(EXACT)
# Enough that the judge's own rounding stays far below one unit in the last place of a double.
DIGITS = 60
JUDGE_ERROR = mpmath.mpf(10) ** -35
SPECIAL = [0.0, 1.0, math.pi / 2, math.pi, 1 / math.e, 514.71, 647.096, math.inf]
EXPONENTS = [-40, -3, -2, -1, -0.3, 0.1, 0.6, 1.852, 2, 3, 4, 7, 33]
NARROW_DOMAINS = {"thermo.steam_saturation_pressure": (250, 660)}  # which random ranges seldom meet
# These are expressions in other intrinsics, with one of those outermost.
COMPOSED = {"step", "clip", "top_hat", "probability_of_improvement", "cubic_power_curve"}
COMPOSED |= {name for name in DOMAINS if re.search(r"wet|quality|steam_ent|(enthalpy|entropy)_p", name)}


class Subject:
    def __init__(self, name, probe, definition, count):
        self.name, self.probe, self.definition, self.count = name, probe, definition, count

    def exact(self, *point):
        """Return the value, or None where it is undefined."""
        try:
            value = mpmath.mpmathify(self.definition(*map(mpmath.mpf, point)))
        except (ZeroDivisionError, TypeError):
            return None
        return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else None


def subjects():
    model = mg.Model()
    x, y, z = (model.continuous(name) for name in "xyz")
    yield Subject("quotient", FunctionProbe.outermost(x / y), lambda a, b: a / b, 2)
    for p in EXPONENTS:
        yield Subject(f"power {p}", FunctionProbe.outermost(x**p), lambda a, p=p: a**p, 1)
    yield Subject("at_most", FunctionProbe.outermost(mg.minimum(x, 0.3)), lambda a: min(a, 0.3), 1)
    for entry in intrinsics():
        probe = FunctionProbe.outermost(entry(*with_arguments(entry, [x, y, z])))

        def definition(*point, entry=entry):
            return DEFINITIONS[entry.name](*with_arguments(entry, point, mpmath.mpf))

        if entry.name == "expected_improvement":  # its function takes best - mean
            yield Subject(entry.name, probe, lambda gain, sigma, f=definition: f(-gain, sigma), 2)
        elif entry.name in ("weighted_fraction", "x_log_sum"):  # its function takes the weighted rest
            yield Subject(
                entry.name, probe, lambda *x, f=DEFINITIONS[entry.name]: f(x, [mpmath.mpf(0.8), 1]), 2
            )
        elif probe is not None and entry.name not in COMPOSED:
            yield Subject(entry.name, probe, definition, arity(entry))


SUBJECTS = list(subjects())
each_subject = pytest.mark.parametrize("subject", SUBJECTS, ids=lambda subject: subject.name)


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(DIGITS):
        yield


def random_end(rng):
    if rng.random() < 0.2:
        return rng.choice([-1, 1]) * rng.choice(SPECIAL)
    return rng.choice([-1, 1, 1]) * 10 ** (
        rng.uniform(-12, 12) if rng.random() < 0.15 else rng.uniform(-2, 3)
    )


def random_range(rng):
    a = random_end(rng)
    b = a * (1 + 10 ** rng.uniform(-17, 0)) if rng.random() < 0.3 else random_end(rng)
    return min(a, b, 1e12), max(a, b, -1e12)


def member(rng, lower, upper):
    a, b = (min(max(end, -1e13), 1e13) for end in (lower, upper))
    return rng.choice([a, b, min(max(rng.uniform(a, b), a), b)])


def doubles_around(value):
    nearest = min(max(float(value), -1.7e308), 1.7e308)
    lower = math.nextafter(nearest, -math.inf) if value > -1.7e308 else -math.inf
    return lower, math.nextafter(nearest, math.inf) if value < 1.7e308 else math.inf


def height(plane, point):
    slopes, intercept = plane
    return intercept + mpmath.fdot(slopes, point)


def encloses(lower, value, upper):
    return lower <= value + JUDGE_ERROR * abs(value) and value - JUDGE_ERROR * abs(value) <= upper


def test_every_intrinsic_has_a_definition():
    assert {entry.name for entry in intrinsics()} == set(DEFINITIONS)


@each_subject
def test_range_planes_and_contraction_keep_the_exact_values(subject):
    rng = random.Random(subject.name)
    judged = 0
    for _ in range(24 if subject.name in DOMAINS else 100):  # the steam tables are dear in mpmath
        box = [random_range(rng) for _ in range(subject.count)]
        if subject.name in DOMAINS and rng.random() < 0.8:
            ends = [state_of(subject.name, [rng.random(), rng.random()]) for _ in range(2)]
            size = rng.choice([1, 0.1, 1e-3])
            box = [tuple(sorted((a, a + size * (b - a)))) for a, b in zip(*ends, strict=True)]
        if subject.name in NARROW_DOMAINS and rng.random() < 0.5:
            box = [tuple(sorted(rng.uniform(*NARROW_DOMAINS[subject.name]) for _ in range(2)))]
        focus = [tuple(sorted((member(rng, *x), member(rng, *x)))) for x in box]
        lower, upper = subject.probe.range(box)
        under, over = (subject.probe.estimate(side, box, focus) for side in (False, True))
        for point in ([x[0] for x in focus], [x[1] for x in focus], [member(rng, *x) for x in box]):
            value = subject.exact(*point)
            alone = subject.probe.range([(x, x) for x in point])
            assert (value is None) == (alone[0] > alone[1]), point
            if value is None:
                continue
            judged += 1
            assert encloses(alone[0], value, alone[1]), point
            assert encloses(lower, value, upper), (box, point)
            assert encloses(height(under, point), value, height(over, point)), (box, focus, point)
            kept = subject.probe.contract(doubles_around(value), box)
            assert kept, (box, point)
            assert all(a <= x <= b for x, (a, b) in zip(point, kept, strict=True)), (box, point, kept)
    assert judged > 30


@pytest.mark.parametrize("subject", [s for s in SUBJECTS if "thermo" not in s.name], ids=lambda s: s.name)
def test_enclosures_survive_overflow_and_underflow(subject):
    rng = random.Random(subject.name)
    sizes = [5e-324, 1e-310, 1e-200, 1e-155, 1e-100, 709.9, 745.2, 1e100, 1e155, 1e300, 1.7e308]
    if subject.name in ("erfc", "expected_improvement"):  # mpmath's erfc overflows further out
        sizes = [1e-70, 26.5, 27.3, 38.5, 1e70]
    for size in sizes:
        for sign in (1, -1):
            point = [sign * size, *(rng.choice(sizes) for _ in range(subject.count - 1))]
            with mpmath.workdps(400):
                value = subject.exact(*point)
            lower, upper = subject.probe.range([(x, x) for x in point])
            assert lower > upper if value is None else encloses(lower, value, upper), point


def smooth_points(subject, rng):
    """Yield points of moderate size inside the domain."""
    if subject.name in DOMAINS:
        states = (state_of(subject.name, [rng.random(), rng.random()]) for _ in range(3))
        yield from (state for state in states if subject.exact(*state) is not None)
        return
    for _ in range(24):
        scale = rng.choice([0.95, 4, 500] if subject.name.startswith("thermo") else [0.95, 4])
        point = [scale * rng.choice([-1, 1, 1]) * rng.uniform(0.05, 1) for _ in range(subject.count)]
        if (value := subject.exact(*point)) is not None and (value == 0 or 1e-100 < abs(value) < 1e100):
            yield point


def derivative(subject, point, *indices):
    return mpmath.diff(subject.exact, point, [indices.count(i) for i in range(subject.count)])


@each_subject
def test_value_gradient_and_hessian_match_the_definition(subject):
    indices = range(subject.count)
    points = list(smooth_points(subject, random.Random(subject.name)))
    assert points
    for point in points:
        value, gradient, hessian = subject.probe.derivatives(point)
        expected = [subject.exact(*point), *(derivative(subject, point, i) for i in indices)]
        expected += [derivative(subject, point, i, j) for i in indices for j in indices]
        assert [value, *gradient, *hessian] == pytest.approx(list(map(float, expected)), rel=1e-8, abs=1e-13)


@pytest.mark.parametrize("subject", [s for s in SUBJECTS if s.count == 1], ids=lambda subject: subject.name)
def test_derivative_ranges_enclose_and_shrink_to_the_derivative(subject):
    rng = random.Random(subject.name)
    for (x,) in smooth_points(subject, rng):
        for order in (1, 2, 3):
            exact = derivative(subject, [x], *[0] * order)
            noise = JUDGE_ERROR * (1 + abs(subject.exact(x)))
            lower, upper = subject.probe.derivative_range(
                order, (x - 3 * rng.random() ** 3, x + rng.random())
            )
            assert lower - noise <= exact <= upper + noise, (x, order)
            lower, upper = subject.probe.derivative_range(order, (x, x))
            assert lower - noise <= exact <= upper + noise, (x, order)
            assert upper - lower <= 1e-7 * (1 + abs(exact)), (x, order)


@pytest.mark.parametrize("name", ["tanh", "sigmoid", "softplus", "erf", "atan", "asinh", "sin", "matern52"])
def test_derivative_ranges_are_attained(name):
    (subject,) = (s for s in SUBJECTS if s.name == name)
    lower, upper = (0.5, 3) if name == "matern52" else (-2.5, 3)
    grid = [lower + (upper - lower) * i / 400 for i in range(401)]
    for order in (1, 2, 3):
        values = [subject.probe.derivative_range(order, (x, x))[0] for x in grid]
        found = subject.probe.derivative_range(order, (lower, upper))
        assert found == pytest.approx((min(values), max(values)), rel=1e-3)


@pytest.mark.parametrize("ratio", [1, 1 + 2**-52, 1 + 1e-9, 1.03, 1.032, 1e150])
def test_lmtd_is_accurate_near_equal_arguments(ratio):
    exact = DEFINITIONS["lmtd"](mpmath.mpf(7 * ratio), mpmath.mpf(7))
    assert mg.lmtd(7 * ratio, 7) == pytest.approx(float(exact), rel=2e-15)


@pytest.mark.parametrize("entry", intrinsics(), ids=lambda entry: entry.name)
def test_composed_forms_too_match_their_definitions(entry):
    subject = Subject(
        entry.name,
        None,
        lambda *x: DEFINITIONS[entry.name](*with_arguments(entry, x, mpmath.mpf)),
        arity(entry),
    )
    for point in smooth_points(subject, random.Random(entry.name)):
        if entry.name != "probability_of_improvement" or point[1] > 0:
            found = entry(*with_arguments(entry, point))
            assert found == pytest.approx(float(subject.exact(*point)), rel=1e-10, abs=1e-14), point
