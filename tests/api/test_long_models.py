"""Long chains and sums need no deep stack, and no work of the square of their length."""

import concurrent.futures as cf
import pickle
import threading

import pytest

import maingo as mg
from long_models import LINKS, chain
from maingo.backends.highs import Highs
from maingo.lp import LpSolution
from maingo.nlp import NlpSolution

SMALL_STACK = 256 * 1024


def on_small_stack(work):
    before = threading.stack_size(SMALL_STACK)
    try:
        with cf.ThreadPoolExecutor(1) as pool:
            return pool.submit(work).result()
    finally:
        threading.stack_size(before)


@pytest.mark.parametrize("shape", LINKS)
def test_chain_lives_on_a_small_stack(shape):
    def whole_life():
        model = chain(shape, 100_000 if shape == "call" else 20_000)  # even 16 bytes a link would overflow
        copy = pickle.loads(pickle.dumps(model))
        assert str(copy) == str(model)
        value = model.evaluate([0.7] * 3).objective
        assert copy.evaluate([0.7] * 3).objective == value
        result = copy.solve(node_limit=1, nlp_solver="none", obbt_root_rounds=0)
        assert result.nodes == 1
        assert result.bound <= value

    on_small_stack(whole_life)


@pytest.mark.parametrize("shape", ["sum", "difference", "squares", "call", "selection"])
def test_relaxation_stays_sparse_if_every_link_is_constrained(shape):
    length, sizes = 8000, []

    class Measuring:
        def solve(self, lp, limits):
            sizes.append(len(lp.value))
            return LpSolution("stopped")

    chain(shape, length, length, uses_every_link=True).solve(
        lp_solver=Measuring, node_limit=1, obbt_root_rounds=0, convex_relaxation=False
    )
    assert max(sizes) < 40 * length


def test_running_sums_as_columns_keep_the_optimum(monkeypatch):
    monkeypatch.delattr(Highs, "solve_extended")  # whose rows would be dense
    periods = 4000
    model = mg.Model()
    stock, cost = 0, 0
    for k, made in enumerate(model.continuous("made", 0, 2, shape=periods)):
        stock = stock + made - 1
        cost = cost + (1 + k % 2) * made
        model.constrain(stock >= 0)
    model.minimize(cost)
    result = model.solve()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(periods, rel=1e-4)  # all is made in the cheap periods


def test_local_solver_of_ones_own_still_gets_overlapping_rows():
    starts = []

    class Noting:
        def solve(self, nlp, start, limits):
            starts.append(start)
            return NlpSolution(start)

    model = chain("selection", 4000, uses_every_link=True)
    model.solve(nlp_solver=Noting, node_limit=1, root_starts=1, obbt_root_rounds=0)
    assert starts


@pytest.mark.parametrize("shape", [10**10, (10**5, 10**5)])
def test_too_many_variables_are_refused_at_once(shape):
    with pytest.raises(mg.ModelError, match="at most 1000000000 variables"):
        mg.Model().continuous("x", shape=shape)
