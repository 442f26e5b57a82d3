import gc
import importlib.util
import itertools
import signal
import sys

import numpy as np
import pytest

import maingo as mg
from maingo.nlp import NlpSolution


def needing(solver, package):
    missing = importlib.util.find_spec(package) is None
    return pytest.param(solver, marks=pytest.mark.skipif(missing, reason=f"needs {package}"))


OUTSIDE = [needing("ipopt", "cyipopt"), needing("slsqp", "nlopt")]
ALL = ["builtin", *OUTSIDE]
OPTIMUM = 17.0140173


def hock_schittkowski_71():
    m = mg.Model()
    x = m.continuous("x", 1, 5, shape=4, start=[1, 5, 5, 1])
    m.constrain(x[0] * x[1] * x[2] * x[3] >= 25, "product")
    m.constrain(sum(x**2) == 40, "sphere")
    m.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    return m


def two_wells():
    m = mg.Model()
    x, n = m.continuous("x", -2, 2), m.integer("n", 0, 3)
    m.constrain(x**2 + n >= 1.5)
    m.minimize((x**2 - 1) ** 2 + 0.3 * x + 0.1 * n)
    return m


@pytest.mark.parametrize("solver", ALL)
def test_each_solver_silently_finds_the_same_point_and_multipliers(solver, capfd):
    r = hock_schittkowski_71().solve_local(nlp_solver=solver)
    assert r.converged
    assert r.objective == pytest.approx(OPTIMUM, abs=1e-6)
    assert r.multipliers == pytest.approx({"product": 0.552294, "sphere": 0.161469}, abs=1e-4)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", [*ALL, "none"])
def test_each_choice_gives_the_same_global_optimum(solver):
    r = two_wells().solve(nlp_solver=solver)
    assert r.status == "optimal"
    assert r.objective == pytest.approx(two_wells().solve().objective, abs=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("solver", ALL)
def test_each_solver_retreats_from_outside_the_domain(solver):
    m = mg.Model()
    x = m.continuous("x", start=0.1)
    m.minimize(-100 * x - mg.log(1 - x**2))
    assert m.solve_local(nlp_solver=solver)[x] == pytest.approx((10001**0.5 - 1) / 100, abs=1e-6)


@pytest.mark.parametrize("solver", ALL)
def test_each_solver_simulates_a_model_without_curvature(solver):
    m = mg.Model()
    x, y = m.continuous("x"), m.continuous("y")
    m.constrain([x + y == 3, x - y == 1])
    assert m.simulate(nlp_solver=solver).x == pytest.approx([2, 1])


@pytest.mark.parametrize("solver", ALL)
def test_each_solver_honours_the_time_limit(solver):
    assert (
        hock_schittkowski_71().solve_local(starts=10**15, time_limit=0.1, nlp_solver=solver).status
        == "time_limit"
    )


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize("solver", ALL)
def test_ctrl_c_stops_each_solver_and_keeps_the_best_point(solver):
    m = hock_schittkowski_71()
    m.solve_local(nlp_solver=solver)  # so that the signal finds the imports done
    gc.collect()  # Python drops a signal's exception if it comes in a finaliser of other tests' garbage
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.3)
    try:
        with pytest.raises(mg.Interrupted) as caught:
            m.solve_local(starts=10**15, time_limit=30, nlp_solver=solver)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert caught.value.result.status == "interrupted"
    assert caught.value.result.objective == pytest.approx(OPTIMUM, abs=1e-6)


@pytest.mark.parametrize(
    "callback",
    [
        "objective",
        "constraints",
        "gradient",
        "jacobian",
        "jacobianstructure",
        "hessian",
        "hessianstructure",
        "intermediate",
    ],
)
def test_ctrl_c_is_heard_in_each_callback_of_ipopt(callback, monkeypatch):
    callbacks = pytest.importorskip("maingo.backends.ipopt")._Callbacks
    original, calls = getattr(callbacks, callback), itertools.count()

    def pressing_ctrl_c(*arguments):
        if next(calls) == 1:  # the structures are first asked for before Ipopt runs
            signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(callbacks, callback, pressing_ctrl_c)
    with pytest.raises(mg.Interrupted):
        hock_schittkowski_71().solve_local(starts=3, nlp_solver="ipopt")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_signal_handler_that_raises_nothing_runs_within_ipopt_and_stops_nothing(monkeypatch):
    callbacks = pytest.importorskip("maingo.backends.ipopt")._Callbacks
    original, heard = callbacks.hessian, []

    def signalling(*arguments):
        signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(callbacks, "hessian", signalling)
    previous = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        assert hock_schittkowski_71().solve_local(nlp_solver="ipopt").converged
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(heard) > 1


@pytest.mark.parametrize("method", ["values", "derivatives", "hessian", "should_stop"])
def test_an_error_in_the_program_comes_out_of_ipopt(method):
    ipopt = pytest.importorskip("maingo.backends.ipopt").Ipopt()

    class Failing:
        def __init__(self, nlp):
            self.nlp = nlp

        def __getattr__(self, name):
            return (lambda *_: 1 / 0) if name == method else getattr(self.nlp, name)

    class Solver:
        def solve(self, nlp, start, limits):
            return ipopt.solve(Failing(nlp), start, limits)

    with pytest.warns(RuntimeWarning, match="division by zero"):
        hock_schittkowski_71().solve(nlp_solver=Solver, node_limit=1)


@pytest.mark.parametrize(
    ("solver", "package", "extra"), [("ipopt", "cyipopt", "ipopt"), ("slsqp", "nlopt", "nlopt")]
)
def test_a_missing_extra_gives_the_install_command(solver, package, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=rf'pip install "\.\[{extra}\]"'):
        two_wells().solve(nlp_solver=solver)


class Newton:
    def solve(self, nlp, start, limits):
        self.program = nlp
        hessian = np.zeros((len(start), len(start)))
        rows, columns = nlp.hessian_pattern
        hessian[rows, columns] = hessian[columns, rows] = nlp.hessian(start, 1, [])
        return NlpSolution(start - np.linalg.solve(hessian, nlp.derivatives(start)[0]), converged=True)


def test_a_solver_of_ones_own_sees_the_free_variables_and_only_during_its_call():
    m = mg.Model()
    x, fixed, y = m.continuous("x"), m.continuous("fixed", 3, 3), m.continuous("y")
    m.minimize((x - fixed) ** 2 + (x + 2 * y) ** 2)
    solver = Newton()
    assert m.solve_local(nlp_solver=solver).x == pytest.approx([3, 3, -1.5])
    with pytest.raises(ValueError, match="only within solve"):
        solver.program.values([0, 0])


def test_an_undefined_branch_that_is_not_taken_leaks_into_no_derivative():
    m = mg.Model()
    x = m.continuous("x", start=-1)
    m.minimize(mg.if_then_else(x >= 1, x * mg.log(x) * mg.sqrt(x), (x + 3) ** 2))
    assert m.solve_local(nlp_solver=Newton)[x] == pytest.approx(-3)


def answering(answer):
    class Solver:
        def solve(self, nlp, start, limits):
            return answer(nlp, start)

    return Solver


@pytest.mark.parametrize("lie", [0.0, 1e9, np.nan])
def test_a_lying_solver_changes_no_answer(lie):
    r = two_wells().solve(
        nlp_solver=answering(lambda nlp, start: NlpSolution(0 * start + lie, converged=True))
    )
    assert r.status == "optimal"
    assert r.objective == pytest.approx(two_wells().solve().objective, abs=1e-4)


@pytest.mark.parametrize(
    "failure",
    [
        lambda *_: 1 / 0,
        lambda *_: "done",
        lambda *_: NlpSolution([0] * 9),
        lambda nlp, _: nlp.values([0] * 9),
    ],
)
def test_a_failing_solver_warns_once_and_changes_no_answer(failure):
    with pytest.warns(RuntimeWarning, match="the local solver failed") as warned:
        r = two_wells().solve(nlp_solver=answering(failure))
    assert (r.status, len(warned)) == ("optimal", 1)
    assert r.objective == pytest.approx(two_wells().solve().objective, abs=1e-4)


@pytest.mark.parametrize("start", [[2**0.5, 0], [1.3, 0.4], [0.2, 1]])
def test_slsqp_gets_past_dependent_equalities(start):
    pytest.importorskip("nlopt")
    m = mg.Model()
    x = m.continuous("x", 0, 3, shape=2)
    m.constrain([x @ x == 2, 2 * x @ x == 4])
    m.maximize(x.sum())
    r = m.solve_local(start, nlp_solver="slsqp")
    assert (r.converged, r.objective) == (True, pytest.approx(2))


@pytest.mark.parametrize(
    ("start", "is_optimum"),
    [([0, 0], False), ([1, 0], False), ([2, 0], False), ([0.5, 0.5], False), ([1, 1], True)],
)
def test_slsqp_has_converged_only_at_a_stationary_point(monkeypatch, start, is_optimum):
    nlopt = pytest.importorskip("nlopt")

    def give_up(optimizer, x, *, optimize=nlopt.opt.optimize):
        optimizer.set_maxeval(1)
        optimize(optimizer, x)
        raise nlopt.RoundoffLimited

    monkeypatch.setattr(nlopt.opt, "optimize", give_up)
    m = mg.Model()
    x = m.continuous("x", 0, 3, shape=2)
    m.constrain([x.sum() <= 2, 3 * x.sum() <= 6, x[0] >= x[1]])
    m.minimize(((x - 2) ** 2).sum())
    assert m.solve_local(start, nlp_solver="slsqp").converged == is_optimum


@pytest.mark.parametrize(
    "objective", [lambda x, y: abs(x - 1) + (y - 1) ** 2, lambda x, y: 1e6 * (y - x * x) ** 2 + (x - 1) ** 2]
)
def test_slsqp_converges_at_a_kink_and_in_a_steep_valley(objective):
    pytest.importorskip("nlopt")
    m = mg.Model()
    m.minimize(objective(*m.continuous("x", -3, 3, shape=2)))
    r = m.solve_local([0.9, 0.8], nlp_solver="slsqp")
    assert r.converged
    assert r.x == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.filterwarnings("error")
def test_slsqp_needs_no_name_that_nlopt_gained_in_2_9(monkeypatch):
    nlopt = pytest.importorskip("nlopt")

    def fail(*_):
        raise RuntimeError("nlopt failure")

    monkeypatch.delattr(nlopt, "runtime_error", raising=False)
    monkeypatch.setattr(nlopt.opt, "optimize", fail)
    assert not hock_schittkowski_71().solve_local(nlp_solver="slsqp").converged
