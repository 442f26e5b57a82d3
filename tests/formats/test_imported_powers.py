"""Powers in .nl files have the domain of C's pow, which is larger than that of maingo's own."""

import itertools
import math
import random

import pytest

import maingo as mg
from maingo._core import ranges_of

FILE_NAME = "model.nl"
FREE = (-math.inf, math.inf)


def model_text(objective, base, exponent, is_integer=False, row=None):
    """v0 and v1 have these bounds, and v1 may be an integer. `row` is an expression with its two ends."""

    def lines(words):
        return "\n".join(words.split()) + "\n"

    header = (
        f"g\n2 {int(bool(row))} 1\n0 1\n0 0\n2 2 2\n0 0\n0 0 {int(is_integer)} 0 0\n0 0\n0 0\n0 0 0 0 0\n"
    )
    constraint = f"C0\n{lines(row[0])}r\n0 {row[1]} {row[2]}\n" if row else ""
    bounds = "".join(f"0 {lower} {upper}\n" for lower, upper in (base, exponent))
    return f"{header}{constraint}O0 0\n{lines(objective)}b\n{bounds}"


def c_pow(x, y):
    try:
        return math.pow(x, y)
    except ValueError:
        return None


@pytest.mark.parametrize("is_integer", [False, True])
@pytest.mark.parametrize("exponent", [(3, 3), (0, 0), (0, 3), (1, 7), (-3, -1), (-2, 3), FREE], ids=str)
@pytest.mark.parametrize("base", [(-2, 3), (0, 3), (-2, 0), (-2, -1), (0, 0), (0.5, 3), FREE], ids=str)
def test_value_and_domain_are_those_of_c(read, base, exponent, is_integer):
    m = read(model_text("o5 v0 v1", base, exponent, is_integer))
    exponents = [-3, -2, -1, 0, 1, 2, 3, 6, 7, 41] + ([] if is_integer else [-1.5, 0.5, 2.5, 3 - 2**-51])
    points = [
        (x, y)
        for x, y in itertools.product([-2, -1, -0.5, 0, 0.5, 3], exponents)
        if base[0] <= x <= base[1] and exponent[0] <= y <= exponent[1]
    ]
    assert points
    for point in points:
        found, expected = m.evaluate(point), c_pow(*point)
        assert found.feasible == (expected is not None), point
        assert expected is None or found.objective == pytest.approx(expected, rel=1e-14), point


@pytest.mark.parametrize(
    ("objective", "base", "exponent", "settings", "expected"),
    [
        ("o5 v0 v1", (-2, 3), (3, 3), {}, -8),
        ("o5 v0 o0 v1 n1", (-2, 3), (2, 2), {}, -8),
        ("o5 v0 o39 v1", (-2, 3), (9, 9), {}, -8),
        ("o5 v0 v1", (-2, 3), FREE, {"row": ("v1", 3, 3)}, -8),
        ("o5 v0 v1", (-2, 3), (0.7, 3.6), {}, -8),
        ("o5 v0 v1", (-2, 3), (0, 6), {"is_integer": True}, -32),
        ("o5 v0 o0 o2 n2 v1 n1", (-2, 3), (0, 2), {"is_integer": True}, -32),
        ("o5 v0 o3 v1 n2", (-2, 3), (1, 7), {"is_integer": True}, -8),
        ("o0 v0 o5 n-1 v1", (-2, 3), (0, 3), {"is_integer": True}, -3),
        ("o0 v0 o5 n-2 v1", (0, 1), (0, 9), {"is_integer": True}, -512),
        ("o0 v0 o5 o5 n-2 v1 v1", (0, 1), (0, 3), {"is_integer": True}, -512),
        ("o1 v0 o5 n0 v1", (0, 1), (0, 3), {"is_integer": True}, -1),
        ("o0 v1 o77 o0 n4 o5 v0 v1", (-2, 1), (-1, 2), {"is_integer": True}, -1),
        ("o5 v0 v1", (-2, 1), (0, 20), {"is_integer": True}, -(2**19)),
        ("o0 v1 o5 v0 v1", (0, 3), (0.5, 2), {"row": ("v0", 0, 0)}, 0.5),
        ("o0 v0 o5 v0 v1", FREE, (1, 2), {"row": ("v0", 0.5, 4)}, 0.75),
    ],
)
def test_the_optimum_may_lie_at_a_base_that_is_not_positive(
    read, objective, base, exponent, settings, expected
):
    r = read(model_text(objective, base, exponent, **settings)).solve(node_limit=10_000)
    assert (r.status, r.objective) == ("optimal", pytest.approx(expected, rel=2e-4))


def test_a_negative_base_without_a_whole_exponent_is_infeasible(read):
    assert read(model_text("o5 v0 v1", (-2, -1), (1.2, 1.8))).solve().status == "infeasible"


@pytest.mark.parametrize("base", ["v0", "o44 o16 v0", "o0 n1 o5 o1 v0 n2 n2", "o3 n1 o39 v0", "o12 2 v1 v0"])
def test_a_base_that_its_bounds_keep_positive_gets_the_plain_power(read, base):
    m = read(model_text(f"o5 {base} v1", (0.5, 3), (-2, 2)))
    assert "**" in str(m)
    assert "if_then_else" not in str(m)


def test_a_written_model_keeps_its_own_domain(tmp_path):
    m = mg.Model()
    m.minimize(m.continuous("x", -2, 3) ** m.integer("n", 1, 3))
    m.write(tmp_path / FILE_NAME)
    assert not mg.read(tmp_path / FILE_NAME).evaluate([-2, 3]).feasible


def random_expression(generator, leaves, depth):
    if not depth:
        return generator.choice(leaves)
    a, b = (random_expression(generator, leaves, generator.randrange(depth)) for _ in range(2))
    if generator.random() < 0.3:
        return generator.choice(
            [abs, mg.exp, mg.log, mg.sqrt, mg.sin, mg.cosh, mg.tanh, mg.acosh, mg.sigmoid]
        )(a)
    number = generator.choice([-2, -1, 0, 0.5, 2, 3])
    return generator.choice(
        [
            a + b,
            a - b,
            a * b,
            a / b,
            a**b,
            a**number,
            number * a,
            mg.maximum(a, b),
            mg.minimum(a, number),
            mg.if_then_else(a >= 0, a, b),
        ]
    )


def test_the_ranges_that_choose_the_form_hold_every_value():
    generator = random.Random(0)
    m = mg.Model()
    leaves = [
        m.continuous("a", -2, 3),
        m.continuous("b", 0),
        m.continuous("c", 2, 2),
        m.integer("n", -1.5, 3),
        m.integer("k", upper=-1),
    ]
    expressions = [random_expression(generator, leaves, 3) for _ in range(1000)]
    m.output("all", mg.array(expressions))
    ranges = ranges_of(expressions)
    for point in itertools.product([-2, 0, 0.3, 3], [0, 0.5, 7], [2], [-1, 0, 3], [-4, -1]):
        for value, (lower, upper, is_whole) in zip(m.evaluate(point).outputs["all"], ranges, strict=True):
            if math.isfinite(value):
                assert lower <= value <= upper or value in (
                    pytest.approx(lower, 1e-14),
                    pytest.approx(upper, 1e-14),
                )
                assert value.is_integer() or not is_whole
