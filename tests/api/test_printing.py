"""Models, expressions and results as text and HTML, and the log of a solve."""

import contextlib
import functools
import io
import math
import os
import pty
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

import maingo as mg

HOSTILE = "a\x1b[2J\n\x9b\u202e<script>$&é"
HARMLESS = r"a\x1b[2J\x0a\x9b\u202e<script>$&é"


@pytest.fixture
def names():
    m = mg.Model()
    symbols = {name: m.continuous(name, 1, 2) for name in "xyz"}
    return {**vars(mg.functions), **symbols, "p": m.parameter("p", 3), "m": m}


@pytest.mark.parametrize(
    "text",
    [
        "x",
        "x + y + z + 1",
        "x - (y - z)",
        "x - 2*y*z",
        "-x**2",
        "(-x)**2",
        "(x**y)**z",
        "x**(-1.5)",
        "x/(y*z)",
        "p*(x + y)",
        "3 - exp(x/p)",
        "maximum(x, 2)",
        "minimum(x, y)",
        "if_then_else(x - 1.5 >= 0, log(y), 0)",
        "assume_range(x*y, 0, 2.5)",
        "arrhenius(x, 350)",
        "sqrt(x) + signed_square(y)",
        "x*y <= 1.0000001",
        "x + y >= 2",
        "sin(x) == 2*y",
        "x <= y**2",
    ],
)
def test_expression_prints_as_it_was_written(names, text):
    assert repr(eval(text, names)) == text


def test_list_of_coefficients_is_left_out(names):
    pressure = mg.thermo.wagner_pressure(names["x"], 647, 220, [-7.86, 1.88, -2.27, -2.13])
    assert repr(pressure) == "wagner_pressure(x, ...)"


def test_printed_expression_has_the_same_value(names):
    random = np.random.default_rng(0)

    def written(depth):
        if depth == 0:
            return random.choice(["x", "y", "z", "p", "-x", "(x*-2.5)", "(y - 1)", "(0 - z)", "(-3 + y)"])
        forms = ["({} + {})", "({} - {})", "({} * {})", "({} / {})", "(-{})", "({}**2)", "sin({})"]
        return random.choice(forms).format(written(depth - 1), written(random.integers(depth)))

    numbers = {"x": 1.1, "y": 1.7, "z": 1.3, "p": 3, "sin": math.sin}
    for _ in range(300):
        text = written(3)
        with contextlib.suppress(ZeroDivisionError):
            assert eval(repr(eval(text, names)), numbers) == pytest.approx(eval(text, numbers)), text


@pytest.mark.parametrize(
    "step",
    [
        lambda e, x: e + x,
        lambda e, x: x - e,
        lambda e, x: e * x,
        lambda e, x: e + e,
        lambda e, x: e + 0.1 * e * e,
    ],
)
def test_deep_or_shared_expression_prints_briefly(names, step):
    expr = functools.reduce(lambda e, _: step(e, names["x"]), range(100_000), names["y"])
    assert "..." in repr(expr)
    assert len(repr(expr)) <= 250


def test_long_sum_says_how_many_terms_are_left_out():
    x = mg.Model().continuous("x", shape=1000)
    assert repr(sum(x)) == "x[0] + x[1] + x[2] + x[3] + ... 996 more"


def test_model_prints_all_that_was_declared():
    m = mg.Model("plant")
    x, n, price = m.continuous("x", 0), m.integer("n", 1, 5), m.parameter("price", 2.5)
    m.constrain(x * n <= 12, name="duty")
    m.constrain(mg.Constraint(1, x + n, 9), relaxation_only=True)
    m.output("half", x / 2)
    m.maximize(price * x)
    assert repr(m).splitlines() == [
        "model      plant: 2 variables (1 integer), 2 constraints",
        "maximize   x*price",
        "variables",
        "  x in [0, inf]",
        "  n in [1, 5], integer",
        "parameters",
        "  price = 2.5",
        "constraints",
        "  duty: x*n <= 12",
        "  #1: 1 <= x + n <= 9, relaxation only",
        "outputs",
        "  half = x/2",
    ]


def test_large_model_and_its_result_print_briefly():
    m = mg.Model()
    x = m.continuous("é" * 5000, 0, 1, shape=200)
    m.constrain(x <= 1)
    for subject in (m, m.solve()):
        assert "and 160 more" in repr(subject)
        assert len(repr(subject)) < 10_000
        assert len(subject._repr_html_()) < 30_000


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_names_stay_text():
    m = mg.Model(HOSTILE)
    x, y = m.continuous(HOSTILE, -1, 2), m.continuous("y", -1, 2)
    m.output(HOSTILE, x)
    m.minimize(x * mg.sin(9 * x * y) + (x - y) ** 2)
    unfinished = m.solve(node_limit=1, obbt_root_rounds=0)
    m.constrain(x >= 3, name=HOSTILE)
    with pytest.raises(mg.ModelError) as refusal:
        mg.Model().continuous(HOSTILE, 1, 0)
    reports = [m, unfinished, unfinished.explain_gap(), m.explain_infeasibility()]
    for text in [*map(repr, [*reports, x, x + y, x <= y]), str(refusal.value)]:
        assert HARMLESS in text
        assert text.replace("\n", "").isprintable()
    for page in (Page(report._repr_html_()) for report in reports):
        assert page.tags <= {"table", "tr", "th", "td", "code"}
        assert HARMLESS in page.text
    assert x.name == HOSTILE


ENDLESS = """
import numpy as np, maingo as mg
m = mg.Model()
x = m.continuous("x", -5, 5, shape=25)
m.minimize(np.sin(np.random.default_rng(0).normal(size=(60, 25)) @ x).sum())
routine = []
m.solve(log=True, on_progress=lambda now: routine.append(not now.improved), should_stop=lambda: any(routine))
"""


def test_log_has_plain_lines_in_a_file():
    with contextlib.redirect_stdout(io.StringIO()) as log:
        exec(ENDLESS, {})
    lines = log.getvalue().split("\n")
    assert all(line.isprintable() and len(line) <= 80 for line in lines)
    assert any(re.fullmatch(r"[-+\de. ]+", line) for line in lines)


def test_log_overwrites_its_routine_lines_on_a_terminal():
    reader, terminal = pty.openpty()
    written = b""
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stdout=terminal), open(reader, "rb", 0) as screen:
        os.close(terminal)
        with contextlib.suppress(OSError):  # which is how a terminal ends
            while chunk := screen.read(4096):
                written += chunk
    rows = [row.lstrip("\r").split("\r") for row in written.decode().split("\r\n")[2:-1]]
    assert any(len(row) > 1 for row in rows)
    assert all(len(row[-1]) == max(map(len, row)) for row in rows)
    assert all(" * " in row[-1] for row in rows[:-1])
    assert rows[-1][-1].endswith("interrupted")
