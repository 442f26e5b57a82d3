"""The checker accepts what holds in exact arithmetic, refuses what does not, and says why."""

import copy
import math
import pickle
import random
from fractions import Fraction

import mpmath
import pytest

import maingo as mg
from function_definitions import EXACT, arity, definitions, with_arguments
from maingo._core import intrinsics
from steam_definitions import DOMAINS, state_of

DEFINITIONS = definitions(EXACT)
DIGITS = 60
ENTRIES = {entry.name: entry for entry in intrinsics()}


class Exactly:
    """Intrinsics of mpmath's numbers, under maingo's names."""

    def __getattr__(self, name):
        return DEFINITIONS[name]

    @staticmethod
    def if_then_else(holds, if_true, if_false):
        return if_true if holds else if_false


def euler(rates, y, step, count):
    for _ in range(count):
        y = [a + step * b for a, b in zip(y, rates(*y), strict=True)]
        yield y


def rk4(rates, y, step, count):
    def ahead(share, slopes):
        return [a + share * step * b for a, b in zip(y, slopes, strict=True)]

    for _ in range(count):
        first = rates(*y)
        second = rates(*ahead(0.5, first))
        third = rates(*ahead(0.5, second))
        stages = zip(first, second, third, rates(*ahead(1, third)), strict=True)
        y = ahead(1, [(a + 2 * b + 2 * c + d) / 6 for a, b, c, d in stages])
        yield y


def iterated(advance, y, count):
    for _ in range(count):
        y = advance(*y)
        yield y


def diffusion(f, k):
    def rates(*u):
        padded = [k, *u, 0]
        return [padded[i] - 2 * u[i] + padded[i + 2] - 0.01 * f.tanh(u[i]) for i in range(len(u))]

    return euler(rates, [k] * 30, 0.4, 300)


def wave(f, k, cells=10):
    def advance(*y):
        old, now = y[:cells], [0, *y[cells:], 0]
        new = [2 * now[i + 1] - old[i] + 0.1 * (now[i] - 2 * now[i + 1] + now[i + 2]) for i in range(cells)]
        return [*y[cells:], *new]

    return iterated(advance, [f.sin(k * i) for i in range(cells)] * 2, 500)


def series_reaction(_, k):
    def rates(a, b, c):
        first, second = 4 * k * a - 2 * b, 40 * b - 20 * c
        return [-first, first - second, second]

    return euler(rates, [k, k / 9, k / 7], 0.005, 3000)


def rotation(f, k):
    cosine, sine = f.cos(k), f.sin(k)
    return iterated(lambda a, b: [cosine * a - sine * b, sine * a + cosine * b], [k, 0], 5000)


def delayed(f, k):
    return iterated(lambda *y: [*y[1:], y[-1] - 0.3 * y[-1] + 0.2 * f.cos(y[0])], [k] * 40, 1500)


def one_state(advance, count=3000):
    return lambda f, k: iterated(lambda y: [advance(f, k, y)], [k / 3], count)


# Each maps the intrinsics and a number near 1 to the states of its steps.
RECURSIONS = {
    "series_reaction": series_reaction,
    "rotation": rotation,
    "diffusion": diffusion,
    "wave": wave,
    "wide_wave": lambda f, k: wave(f, k, cells=60),
    "delayed": delayed,
    "predator_and_prey": lambda f, k: rk4(lambda a, b: [3 * a * (1 - b), b * (a - 1)], [k, 1.5], 0.02, 2000),
    "van_der_pol": lambda f, k: rk4(lambda x, v: [v, 2 * (1 - x**2) * v - x], [k, 0], 0.05, 1500),
    "pendulum": lambda f, k: rk4(lambda x, v: [v, -f.sin(x)], [k, 0], 0.1, 1500),
    "kepler": lambda f, k: rk4(
        lambda x, y, u, v: [u, v, -x / f.hypot(x, y) ** 3, -y * (x * x + y * y) ** -1.5],
        [k, 0, 0, 1],
        0.05,
        600,
    ),
    # Its two states nearly coincide, so that a box around them is a thousand times too wide.
    "verlet": lambda f, k: iterated(lambda old, x: [x, 2 * x - old - 1e-6 * f.sin(x)], [k, k], 10_000),
    "reactor": lambda f, k: euler(
        lambda c, t: [k - c - c * f.exp(3 - 3 / t), 2 - 2 * t + c * f.exp(3 - 3 / t) / 2], [k, k], 0.05, 3000
    ),
    "bouncing": lambda f, k: euler(
        lambda x, v: [v, -1 + 20 * f.relu(-x) - 0.6 * v - 0.1 * v * abs(v)], [k, 0], 0.02, 4000
    ),
    "saturating_control": lambda f, k: euler(
        lambda x, i: [f.clip(3 * (k - x) + i, -2, 2) - x, k - x], [k / 9, 0], 0.05, 3000
    ),
    "logarithm": one_state(lambda f, k, y: y - 0.5 * f.log(y / k)),
    "variable_power": one_state(lambda f, k, y: y + 0.3 * (2 - y**k)),
    "newton": one_state(lambda f, k, y: y - (y**3 - k) / (3 * y**2)),
    "periodic_logistic_map": one_state(lambda f, k, y: 3.5 * y * (1 - y)),
    # These come to rest exactly on a kink.
    "rests_on_a_cap": one_state(lambda f, k, y: f.minimum(y + 0.3 * k * (1 - y), 1)),
    "rests_on_a_variable_cap": one_state(lambda f, k, y: f.minimum(y + 0.3 * (k - y), k)),
    "rests_on_a_weir": one_state(lambda f, k, y: y + 0.2 * (k - y) - 0.6 * f.relu(y - k)),
    "rests_on_abs": one_state(lambda f, k, y: y + 0.4 * (k - y) + 0.2 * abs(k - y)),
    "rests_on_a_ratchet": one_state(lambda f, k, y: f.maximum(y, y + 0.3 * (k - y))),
    "rests_on_a_switch": one_state(lambda f, k, y: y + f.if_then_else(y >= k, 0.5 * (k - y), 0.3 * (k - y))),
    "underflows_on_a_floor": one_state(lambda f, k, y: f.maximum(y - 0.6 * k * y, 0)),
}


def holds_within(expression, point, tolerance):
    """Whether the checker finds the exact value that close to the one in doubles."""
    m = mg.Model()
    value = expression(mg, m.continuous("k"))
    m.output("value", value)
    rounded = m.evaluate([point]).outputs["value"]
    m.constrain(value == rounded, tolerance=tolerance(rounded))
    return m.evaluate([point])


def assert_judged_rightly(expression, point, accepted):
    """The checker refuses a tolerance just short of the true rounding error, and accepts the one given."""
    with mpmath.workdps(DIGITS):
        exact = expression(Exactly(), mpmath.mpf(point))
        errors = []

        def just_short(rounded):
            errors.append(float(abs(exact - rounded)))
            return max(errors[0] * (1 - 1e-9), 1e-300)

        found = holds_within(expression, point, just_short)
    if errors[0] > 1e-40:
        assert "rounding" in found.reason
    if accepted is not None:
        assert holds_within(expression, point, lambda value: accepted * (1 + abs(value))).reason == ""


def last_of(states):
    *_, last = states
    return last[-1]


@pytest.mark.parametrize("name", RECURSIONS)
def test_stable_recursion_is_enclosed_rigorously_and_tightly(name):
    assert_judged_rightly(lambda f, k: last_of(RECURSIONS[name](f, k)), 1.1, accepted=1e-8)


@pytest.mark.parametrize("name", ["series_reaction", "rotation", "pendulum", "diffusion"])
@pytest.mark.parametrize("order", [list, reversed])
def test_every_step_may_be_constrained_and_fitted(name, order):
    m = mg.Model()
    states = [y for step in order([*RECURSIONS[name](mg, m.continuous("k"))]) for y in step]
    mean = sum(states) / len(states)
    m.minimize(sum((y - mean) ** 2 for y in states))
    for y in states:
        m.constrain(y <= 2)
    assert m.evaluate([1.1]).reason == ""


def smooth_spot(entry):
    """Return arguments at which the intrinsic is defined, and not constant if it ever is not."""
    if entry.name in DOMAINS:
        return state_of(entry.name, [0.3, 0.5])
    spots = [[x, 1.3 * x, 0.8 * x][: arity(entry)] + [x] * (arity(entry) - 3) for x in (0.7, 1.6, 0.2, 350.0)]

    def value(spot):
        return entry(*with_arguments(entry, spot))

    defined = [spot for spot in spots if math.isfinite(value(spot))]
    return max(defined, key=lambda spot: 1e-6 < abs(value([1.01 * x for x in spot]) - value(spot)) < 1e6)


# Wet steam is arithmetic on four other intrinsics, and dear in mpmath.
@pytest.mark.parametrize("name", [name for name in ENTRIES if "_wet_" not in name and "quality" not in name])
def test_any_intrinsic_may_stand_in_a_loop(name):
    """Newton's method with a fixed slope, for a root of the intrinsic less one of its values."""
    entry = ENTRIES[name]
    spot = smooth_spot(entry)

    def along(f, t):
        arguments = [x * t if i == 0 else x * (1 + (t - 1) / (i + 2)) for i, x in enumerate(spot)]
        if f is mg:
            return entry(*with_arguments(entry, arguments))
        return DEFINITIONS[name](*with_arguments(entry, arguments, mpmath.mpf))

    target = along(mg, 1.0)
    slope = (along(mg, 1.0001) - target) / 0.0001

    def root(f, t):
        for _ in range(200):
            t = t - (0.9 / slope * (along(f, t) - target) if slope else 0.9 * (t - 1) + along(f, t) - target)
        return t

    assert_judged_rightly(root, 1.001, accepted=1e-8)


def test_external_function_may_stand_in_a_loop():
    squash = mg.UnivariateFunction(math.tanh, lambda x: math.cosh(x) ** -2, "convex_concave", inflection=0)

    def root(f, y):
        for _ in range(200):
            y = y + 0.5 - (squash if f is mg else f.tanh)(y)
        return y

    assert_judged_rightly(root, 1.1, accepted=1e-8)


def random_recursion(seed):
    """A few coupled states with random nonlinear terms. Some are stable, and some chaotic."""

    def final_value(f, k):
        rng = random.Random(seed)
        terms = [
            lambda a, b: f.tanh(a * b),
            lambda a, b: f.sin(3 * a) - b,
            lambda a, b: f.exp(-(a**2)),
            lambda a, b: f.log(1 + a * a),
            lambda a, b: a / (1 + b**4),
            lambda a, b: f.maximum(a, b),
            lambda a, b: f.minimum(a, 0.1) + abs(b),
            lambda a, b: f.hypot(a, b),
            lambda a, b: (1.5 + f.cos(a)) ** f.sigmoid(b),
            lambda a, b: f.lmtd(1 + a * a, 2 + f.sin(b)),
            lambda a, b: f.if_then_else(a >= b, a, -b),
            lambda a, b: (a + 1e9) - 1e9,
            lambda a, b: a + 1e7 * (f.sin(b) ** 2 + f.cos(b) ** 2 - 1),
        ]
        count = rng.randint(1, 5)
        step = rng.choice([0.02, 0.2, 0.9])
        rows = [
            [(rng.uniform(-1, 1), rng.choice(terms), *rng.choices(range(count), k=2)) for _ in range(2)]
            for _ in range(count)
        ]

        def rates(*y):
            return [
                2 * f.sin(sum(weight * term(y[i], y[j]) for weight, term, i, j in row)) - own
                for own, row in zip(y, rows, strict=True)
            ]

        start = [k * rng.uniform(-1, 1) for _ in range(count)]
        return last_of(euler(rates, start, step, rng.choice([3, 30, 150])))

    return final_value


@pytest.mark.parametrize("seed", range(60))
def test_rounding_error_of_a_random_recursion_is_never_underestimated(seed):
    assert_judged_rightly(random_recursion(seed), 0.9, accepted=None)


@pytest.mark.parametrize("steps", [10, 25, 45, 80, 2000])
def test_chaos_is_accepted_while_doubles_follow_it(steps):
    m = mg.Model()
    m.minimize(last_of(iterated(lambda y: [4 * y * (1 - y)], [m.continuous("y")], steps)))
    found = m.evaluate([0.3])
    with mpmath.workprec(2 * steps + 100):
        error = abs(
            last_of(iterated(lambda y: [4 * y * (1 - y)], [mpmath.mpf(0.3)], steps)) - found.objective
        )
    assert found.feasible == (error < 1e-6) == (steps < 30)
    assert found.feasible or found.reason.startswith("the objective is")


def test_stable_recursion_is_solved():
    m = mg.Model()
    k = m.continuous("k", 27, 33)
    y = last_of(iterated(lambda y: [y + k / 200 * (1 - y) - y * 0.05], [0], 200))
    m.minimize((y - 0.75) ** 2)
    r = m.solve()
    assert r.status == "optimal"
    assert r.objective == pytest.approx(0, abs=1e-6)
    assert r[k] == pytest.approx(30, abs=0.2)


def test_large_values_are_judged_finer_than_their_spacing():
    x, y = 1234567.891, 7654321.987
    error = float(abs(Fraction(x) * Fraction(y) - Fraction(x * y)))
    assert not holds_within(lambda f, k: k * y, x, lambda _: error * (1 - 1e-9)).feasible
    assert holds_within(lambda f, k: k * y, x, lambda _: error * (1 + 1e-9)).feasible


@pytest.mark.parametrize(
    ("expression", "point"),
    [
        (lambda x: mg.sqrt(1 - x * x), 1),
        (lambda x: mg.sqrt(x * 0.1 - 0.1 * (2 * x) / 2), 0.7),
        (lambda x: mg.sqrt((x + 1e-20) - x), 0.7),
        (lambda x: mg.sqrt((x / 3 - x / 3.0000000000000004) ** 2), 0.7),
        (lambda x: mg.log(0.3 * x / 7), 1e-300),
        (lambda x: 1 / (1 + mg.exp(x)), 800),
        (lambda x: mg.if_then_else(x >= 0, x, mg.log(-x)), 0.7),
    ],
)
def test_edges_of_domains_are_accepted(expression, point):
    m = mg.Model()
    m.minimize(expression(m.continuous("x")))
    assert m.evaluate([point]).reason == ""


def reason_of(point, *, objective=None, constraint=None):
    m = mg.Model()
    x = m.continuous("x", -5, 1e30)
    m.integer("n", 0, 3)
    if objective:
        m.minimize(objective(x))
    if constraint:
        m.constrain(constraint(x), name="balance")
    found = m.evaluate(point)
    assert found.feasible == (not found.reason)
    return found.reason


@pytest.mark.parametrize(
    ("point", "parts", "expected"),
    [
        ([0, 0], {}, ""),
        ([-5.5, 0], {}, "variable 'x' is -5.5, which is 0.5 below its lower bound -5"),
        ([0, 4], {}, "variable 'n' is 4, which is 1 above its upper bound 3"),
        ([0, 2 + 2**-40], {}, "variable 'n' is 2.000000000001, which is 9.09e-13 away from an integer"),
        (
            [2, 0],
            {"constraint": lambda x: x * x <= 1},
            "constraint 'balance' is violated by 3, beyond its tolerance 1e-06",
        ),
        (
            [1.0000001e-6, 0],
            {"constraint": lambda x: x == 0},
            "constraint 'balance' is violated by 1.0000001e-06, beyond its tolerance 1e-06",
        ),
        (
            [0.5, 0],
            {"constraint": lambda x: 3 * mg.log(x - 1) <= 1},
            "constraint 'balance' is undefined at log(x - 1), whose argument is -0.5",
        ),
        (
            [0, 0],
            {"objective": lambda x: mg.if_then_else(x >= 1, mg.log(x), 2 / x)},
            "the objective is undefined at 2/x, whose arguments are 2 and 0",
        ),
        (
            [800, 0],
            {"objective": lambda x: mg.exp(x) - 2 * mg.exp(x)},
            "the objective overflows at exp(x), whose argument is 800",
        ),
        (
            [1e17, 0],
            {"objective": lambda x: (x + 1) - x},
            "the objective is wrong through rounding by 1, where 1e-06 is allowed",
        ),
        (
            [1e17, 0],
            {"constraint": lambda x: (x + 1) - x <= 0.25},
            "constraint 'balance' holds only through rounding: in exact arithmetic it is violated by 0.75, "
            "beyond its tolerance 1e-06",
        ),
        (
            [1, 0],
            {"objective": lambda x: mg.sqrt((x - 1e-20) - x)},
            "the objective may be defined only through rounding at sqrt(x - 1e-20 - x), "
            "whose argument is -1e-20",
        ),
    ],
)
def test_reason_names_the_cause(point, parts, expected):
    assert reason_of(point, **parts) == expected


def test_reason_gives_the_size_of_an_uncertainty():
    reason = reason_of([30, 0], constraint=lambda x: mg.exp(x) == math.exp(30))
    start, _, amount = reason.partition(", beyond")[0].rpartition(" ")
    assert start.startswith("constraint 'balance' is uncertain through rounding")
    assert start.endswith("may be violated by up to")
    assert abs(mpmath.exp(30, dps=DIGITS) - math.exp(30)) < float(amount) < 20 * math.ulp(math.exp(30))


def test_reason_lists_the_first_causes_and_counts_the_rest():
    m = mg.Model()
    x = m.continuous("x", 0, 1)
    m.constrain(x <= 0, relaxation_only=True)
    for _ in range(100):
        m.constrain(x <= 1.5)
    causes = m.evaluate([2]).reason.split("; ")
    assert [cause.split(" is ")[0] for cause in causes[:2]] == ["variable 'x'", "constraint '#1'"]
    assert causes[5:] == ["and 96 more"]


def test_reason_is_printed_and_kept_beside_the_five_fields():
    m = mg.Model()
    m.continuous("x", 0, 1)
    refused = m.evaluate([2])
    assert repr(refused).startswith("Evaluation(objective=0.0, feasible=False")
    assert refused.reason in str(refused)
    assert "reason" not in str(m.evaluate([1]))
    assert tuple(refused) == (0, False, 1, {}, {})
    assert pickle.loads(pickle.dumps(refused)).reason == copy.deepcopy(refused).reason == refused.reason


def test_evaluation_pickled_without_a_reason_opens():
    stored = b"\x80\x02cmaingo._result\nEvaluation\n(G\x3f\xf0\x00\x00\x00\x00\x00\x00\x88K\x00}}t\x81."
    assert pickle.loads(stored) == (1, True, 0, {}, {})
    assert pickle.loads(stored).reason == ""
