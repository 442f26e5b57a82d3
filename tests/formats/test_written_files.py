import math
import os
import random
import re
from pathlib import Path

import numpy as np
import pytest

import maingo as mg
from array_checks import assert_same_array
from function_definitions import arity, with_arguments
from maingo import _core
from steam_definitions import DOMAINS, state_of

DATA = Path(__file__).parents[1] / "data"
NOT_IN_NL = {
    "erf": "erf",
    "erfc": "erfc",
    "normal_cdf": "erfc",
    "probability_of_improvement": "erfc",
    "expected_improvement": "expected_improvement",
}
ODD_NAMES = [
    'say "hi"; real',
    "two\nlines\r",
    " #maingo {",
    "=1+1",
    "größe\u2028\x1b[2J",
    "exp",
    "e1",
    "u",
    "a b",
    "a_b",
]


@pytest.fixture(params=["ale", "nl"])
def path(request, tmp_path):
    return tmp_path / f"written.{request.param}"


def read_back(model, path):
    model.write(path)
    return mg.read(path)


def fields(model):
    return _core.ModelState.of(model._model).fields()


def declarations(model):
    """Return all of a model but its graph."""
    stored = fields(model)
    return {
        **{key: stored[key] for key in ("name", "variables", "parameters", "maximize")},
        "constraints": [row[:2] + row[3:] for row in stored["constraints"]],
        "bounds": [row[:2] for row in stored["parametric_bounds"]],
    }


def assert_same_values(found, expected):
    assert found.objective == pytest.approx(expected.objective, rel=1e-12, nan_ok=True)
    for kind in ("residuals", "outputs"):
        assert getattr(found, kind).keys() == getattr(expected, kind).keys()
        for name, value in getattr(expected, kind).items():
            assert_same_array(getattr(found, kind)[name], value, rtol=1e-12, atol=1e-12)


def full_model():
    """A model with each thing that a file must keep. The stored files in data/ were written from it."""
    m = mg.Model("all of it")
    price, cap = m.parameter("price", [2.5, -1 / 3]), m.parameter("cap", 4)
    b = m.binary("b", start=1, priority=3)
    z = m.continuous("free z", start=-0.1, priority=0.25)
    x = m.continuous("x", 0.1, 2 * cap, shape=(2, 1))
    n = m.integer("n", lower=-2.5)
    shared = mg.sigmoid(x[0, 0] * n) + mg.lmtd(x[1, 0], 2)
    m.constrain(b + n - 0.1 * z <= 7)
    m.constrain(x <= 3 + shared, "caps", tolerance=1e-3)
    m.constrain(mg.Constraint(-1, z * shared - b, 9), "range")
    m.constrain(mg.Constraint(-math.inf, mg.sqrt(n), math.inf), "domain")
    m.constrain(z == mg.if_then_else(n >= 1, mg.log(n), -(x[0, 0] ** 2)), "link")
    m.constrain(n >= -2, relaxation_only=True)
    m.constrain(mg.Expr(1) <= 2, "constant")
    m.maximize(price @ x[:, 0] - mg.assume_range(shared, 0, math.inf) - (n - 1.4) ** 2 + mg.chebyshev(b, 3))
    m.output("ratios", shared / x[:, 0])
    m.output("seven", 7)
    return m


def assert_is_full_model(found):
    expected = full_model()
    assert declarations(found) == declarations(expected)
    for point in ([1, 0.5, 0.7, 6, 2], [0, -1, 3, 2, 0], [0, 0, 1, 1, -1]):
        for parameters in (None, {"price": [1, 2], "cap": 0.5}):
            pair = [model.evaluate(point, parameters=parameters) for model in (found, expected)]
            assert_same_values(*pair)
            assert pair[0].violation == pytest.approx(pair[1].violation, nan_ok=True)


def test_reading_back_gives_the_same_model(path):
    assert_is_full_model(read_back(full_model(), path))
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("name", ["written_v1.ale", "written_v1.nl"])
def test_files_of_format_1_still_open(name):
    assert_is_full_model(mg.read(DATA / name))


@pytest.mark.parametrize("mark", ["#maingo\t{", "# maingo {", "#maingo{", "#maingo\u00a0{"])
def test_notes_survive_a_change_of_spaces(read, mark):
    for name in ("written_v1.ale", "written_v1.nl"):
        text = (DATA / name).read_text()
        assert repr(read(text.replace("#maingo {", mark), name)) == repr(read(text, name))


def test_later_format_asks_for_an_upgrade(path):
    full_model().write(path)
    path.write_text(path.read_text().replace('{"format": 1,', '{"new": 0, "format": 4,'))
    with pytest.raises(mg.FileError, match=r"line 1.*version 4.*upgrade"):
        mg.read(path)


def test_empty_arrays_keep_their_names(path):
    m = mg.Model()
    x = m.continuous("x", 0, 1, shape=(0, 2))
    m.constrain(x <= 1, "none")
    m.output("nothing", x)
    m.write(path)
    found = mg.read(path).evaluate({"x": np.empty((0, 2))})
    assert found.residuals["none"].shape == found.outputs["nothing"].shape == (0, 2)


def test_empty_model_is_written(path):
    assert read_back(mg.Model(), path).solve().objective == 0


@pytest.mark.parametrize("entry", _core.intrinsics(), ids=lambda entry: entry.name)
def test_each_function_is_kept_or_refused_by_name(entry, path):
    m = mg.Model()
    m.minimize(entry(*with_arguments(entry, m.continuous("x", -1e3, 1e3, shape=arity(entry)))))
    if path.suffix == ".nl" and entry.name in NOT_IN_NL:
        with pytest.raises(mg.ModelError, match=f"cannot express {NOT_IN_NL[entry.name]}; write .* ALE"):
            m.write(path)
        return
    same = read_back(m, path)
    if path.suffix == ".nl" and entry.name in ("thermo.steam_enthalpy", "thermo.steam_entropy"):
        # The formula of a call within a branch is read too, and leaves unused functions in the graph.
        assert str(same.objective) == str(m.objective)
    else:
        assert sorted(fields(same)["functions"]) == sorted(fields(m)["functions"])
    # Other programs skip the notes, and get the formulas.
    path.write_text(path.read_text().replace("#maingo", "#"))
    spelled_out = mg.read(path)
    rng = np.random.default_rng(1)
    points = [scale * rng.uniform(low, 1, arity(entry)) for scale, low in [(1, -1), (3, 0.1), (500, 0.6)] * 8]
    if entry.name in DOMAINS:
        points = [state_of(entry.name, rng.random(2)) for _ in points]
    values = np.array([[model.evaluate(x).objective for model in (m, same, spelled_out)] for x in points]).T
    np.testing.assert_array_equal(values[1], values[0])
    is_plain = np.abs(values[0]) < 1e100
    assert is_plain.sum() >= 8
    np.testing.assert_allclose(values[2, is_plain], values[0, is_plain], rtol=1e-9, atol=1e-13)


def test_external_function_is_refused_by_name(path):
    m = mg.Model()
    m.minimize(mg.UnivariateFunction(math.expm1, math.exp, "convex")(m.continuous("x", 0, 1)))
    with pytest.raises(mg.ModelError, match="external function 'expm1'"):
        m.write(path)
    assert not list(path.parent.iterdir())


def test_random_expressions_keep_their_values(path):
    rng = random.Random(3)
    operations = [
        *(lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b) * 2,
        *(lambda a, b: a**b, lambda a, b: -a, lambda a, b: mg.sin(a), mg.maximum, mg.hypot),
    ]
    for _ in range(40):
        m = mg.Model()
        pool = [*m.continuous("x", shape=2), *m.integer("n", shape=2), m.parameter("p", -2)]
        for _ in range(25):
            pair = [rng.choice(pool), rng.choice([*pool, -1, -0.3, 2, 1e-7])]
            pool.append(rng.choice(operations)(*(pair[:: rng.choice([1, -1])])))
            if not isinstance(pool[-1], mg.Expr):
                pool.pop()
        m.constrain([e <= 1 for e in rng.sample(pool, 6)], "rows")
        m.output("all", pool)
        point = [rng.uniform(0.5, 2) for _ in range(4)]
        assert_same_values(read_back(m, path).evaluate(point), m.evaluate(point))


def test_shared_expressions_stay_shared(path):
    m = mg.Model()
    state = total = m.continuous("x", 0, 1)
    for _ in range(200):  # 2^200 leaves as trees
        state, total = mg.sin(state) * state, total + total
    m.constrain(total >= 0)
    m.minimize(state)
    same = read_back(m, path)
    assert path.stat().st_size < 20_000
    assert len(fields(same)["nodes"]) == len(fields(m)["nodes"])
    assert_same_values(same.evaluate([0.9]), m.evaluate([0.9]))


def test_linear_rows_of_nl_are_linear_to_other_solvers(tmp_path):
    m = mg.Model()
    x = m.integer("x", 0, 9, shape=3)
    m.constrain([x[0] + 2 * x[1] - x[2] + 1 <= 4, x[0] + 2 * x[1] + x[0] >= 1])
    m.minimize(x.sum() + 1 - 3)
    m.write(tmp_path / "linear.nl")
    lines = [line.partition("#")[0].strip() for line in (tmp_path / "linear.nl").read_text().splitlines()]
    assert (lines[2], lines[4], lines[6], lines[7]) == ("0 0", "0 0 0", "0 3 0 0 0", "5 3")
    assert lines[10:19] == ["C0", "n0", "C1", "n0", "O0 0", "n-2", "r", "1 3", "2 1"]
    assert lines[lines.index("J1 2") + 1 :][:2] == ["0 2", "1 2"]


def test_numbers_of_nl_are_not_added_where_that_rounds(tmp_path):
    m = mg.Model()
    x = m.continuous("x", 0, 1)
    m.minimize(1e17 * x + x - 1e17 * x)
    m.constrain(x + 1e17 <= 1)
    same = read_back(m, tmp_path / "model.nl")
    assert same.evaluate([1]).objective == 1
    assert declarations(same) == declarations(m)


def test_names_stay_text(path):
    m = mg.Model(ODD_NAMES[1])
    for number, name in enumerate(ODD_NAMES):
        x = m.continuous(name, 0, number)
        m.constrain(mg.selu(x) + m.parameter(name + "'", number) <= number, name)
        m.output(name, mg.selu(x))
    same = read_back(m, path)
    assert declarations(same) == declarations(m)
    assert_same_values(same.evaluate(range(len(ODD_NAMES))), m.evaluate(range(len(ODD_NAMES))))
    assert path.read_bytes().decode().replace("\n", "").replace("\t", "").isprintable()


def test_names_left_beside_an_nl_file_are_not_used(tmp_path):
    (tmp_path / "model.col").write_text("of another model\n")
    assert_is_full_model(read_back(full_model(), tmp_path / "model.nl"))


def test_format_may_be_named(tmp_path):
    full_model().write(tmp_path / "model", format="ale")
    assert_is_full_model(mg.read(tmp_path / "model", format="ale"))
    with pytest.raises(mg.FileError, match=r"cannot write .* must end in \.nl, \.ale, \.txt"):
        full_model().write(tmp_path / "model.xlsx")
    with pytest.raises(mg.FileError, match="format 'xlsx'; give one of nl, ale"):
        full_model().write(tmp_path / "model.nl", format="xlsx")


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_failed_write_leaves_the_old_file_whole(path, monkeypatch, error):
    def fail(_):
        raise error

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(error)):
        full_model().write(path)
    assert [(file, file.read_text()) for file in path.parent.iterdir()] == [(path, "old")]


def test_write_keeps_a_link_and_the_mode(path):
    target = path.with_name("target")
    target.write_text("old")
    target.chmod(0o640)
    path.symlink_to(target)
    assert_is_full_model(read_back(full_model(), path))
    assert (path.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o640)


def test_missing_folder_is_reported_with_the_users_path(path):
    with pytest.raises(FileNotFoundError, match=path.name):
        full_model().write(path.parent / "missing" / path.name)


def defined_variables(text):
    return re.findall(r"^V.*\n(?:[^VCO].*\n)*", text, re.MULTILINE)


@pytest.mark.parametrize(
    "partial",
    [mg.log, mg.sqrt, lambda x: 1 / x, lambda x: x**1.5, mg.xlogx, lambda x: mg.lmtd(mg.xlogx(x + 1), 2)],
)
def test_what_only_a_branch_can_evaluate_is_no_defined_variable(tmp_path, partial):
    """AMPL's library evaluates each of those at every point."""
    m = mg.Model()
    x = m.continuous("x", -2, 2)
    shared = mg.sin(partial(x)) + x
    m.minimize(mg.if_then_else(x >= 1, shared * mg.cos(shared), x * x))
    path = tmp_path / "m.nl"
    m.write(path)
    assert not defined_variables(path.read_text())
    assert str(mg.read(path)).count("lmtd") == str(m).count("lmtd")
    for other in (path.read_text(), re.sub("#maingo.*", "", path.read_text())):
        path.write_text(other)
        for point in ([-1], [0], [1.5]):
            assert mg.read(path).evaluate(point).objective == pytest.approx(m.evaluate(point).objective)

    m.constrain(shared <= 1)  # now it is needed everywhere
    m.write(path)
    assert defined_variables(path.read_text())


def test_shared_parts_in_a_branch_do_not_double_the_file_at_each_level(tmp_path):
    m = mg.Model()
    x = m.continuous("x", -2, 2)
    state = mg.log(x)
    for _ in range(40):
        state = mg.sin(state) + mg.cos(state)
    m.minimize(mg.if_then_else(x >= 1, state, x))
    m.write(tmp_path / "m.nl")
    assert (tmp_path / "m.nl").stat().st_size < 10**6
    assert mg.read(tmp_path / "m.nl").evaluate([2]).objective == pytest.approx(m.evaluate([2]).objective)


def test_the_package_of_formats_reads_and_writes_too(tmp_path):
    from maingo.formats import FileError, read, write

    write(read(DATA / "tank.nl"), tmp_path / "tank.ale", None)
    assert len(read(tmp_path / "tank.ale").variables) == len(mg.read(DATA / "tank.nl").variables)
    assert FileError is mg.FileError
