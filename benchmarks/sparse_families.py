"""How time and memory grow from 10,000 to 100,000 variables: `python benchmarks/sparse_families.py`.

Each solve runs in a process of its own until it has a point and a finite bound, and the fastest of three
counts. Its memory is the peak beyond that of a process with a tiny model. Another solve measures the longest
wait between two looks for a stop. The exit code is 1 if time or memory grows more than 15 times, or if that
wait exceeds half a second.
"""

import math
import multiprocessing
import resource
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import maingo as mg

SIZES = (10_000, 100_000)
REPEATS = 3
MAX_GROWTH = 15
MAX_WAIT = 0.5
WATCHED_SECONDS = 15


def convex_qp(variables: int) -> mg.Model:
    """A banded quadratic, with a budget on each group of ten neighbours."""
    random = np.random.default_rng(0)
    m = mg.Model()
    x = m.continuous("x", -1, 1, shape=variables)
    m.constrain(x.reshape(-1, 10).sum(axis=1) <= random.uniform(-1, 1, variables // 10))
    coupling = (2 * x[:-1] * x[1:]).sum() - (0.6 * x[:-2] * x[2:]).sum()
    m.minimize((2.5 * x * x).sum() - coupling + mg.dot(random.normal(size=variables), x))
    return m


def optimal_control(variables: int) -> mg.Model:
    """Van der Pol's oscillator tracks a sine, in steps of Euler's method."""
    steps = variables // 3
    step = 0.05
    m = mg.Model()
    x, v = (m.continuous(name, -3, 3, shape=steps + 1) for name in "xv")
    u = m.continuous("u", -1, 1, shape=steps)
    m.constrain([x[0] == 1, v[0] == 0])
    m.constrain(x[1:] == x[:-1] + step * v[:-1])
    m.constrain(v[1:] == v[:-1] + step * ((1 - x[:-1] ** 2) * v[:-1] - x[:-1] + u))
    m.minimize(step * (((x - np.sin(0.7 * step * np.arange(steps + 1))) ** 2).sum() + 0.1 * (u**2).sum()))
    return m


def on_off_units(variables: int) -> mg.Model:
    """Units with a fixed and a quadratic cost share one demand."""
    random = np.random.default_rng(0)
    units = variables // 2
    m = mg.Model()
    load, is_on = m.continuous("load", 0, 4, shape=units), m.binary("on", shape=units)
    m.constrain([*(load <= 4 * is_on), load.sum() >= units / 2])
    m.minimize((random.uniform(1, 2, units) * load * load + random.uniform(1, 3, units) * is_on).sum())
    return m


class Figures(NamedTuple):
    seconds: float
    megabytes: float


def first_answer(build: Callable[[int], mg.Model], variables: int) -> Figures:
    reports: list[float] = []

    def note(now: mg.Progress) -> None:
        if math.isfinite(now.objective - now.bound):
            reports.append(now.seconds)

    result = build(variables).solve(on_progress=note, should_stop=lambda: bool(reports), time_limit=300)
    assert reports, result
    return Figures(reports[0], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)


def longest_wait(build: Callable[[int], mg.Model], variables: int) -> tuple[float, float, float]:
    """Also returns the seconds and the gap of that solve."""
    model = build(variables)
    polls = [time.perf_counter()]
    result = model.solve(should_stop=lambda: polls.append(time.perf_counter()), time_limit=WATCHED_SECONDS)
    return float(np.diff([*polls, time.perf_counter()]).max()), result.seconds, result.gap


def main() -> int:
    print("| Family | Seconds | Growth | MB | Growth | Longest wait, s | Gap at the end |\n|" + "---|" * 7)
    missed = False
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for build in (convex_qp, optimal_control, on_off_units):
            idle, small, large = (
                min(pool.apply(first_answer, (build, size)) for _ in range(REPEATS)) for size in (30, *SIZES)
            )
            wait, seconds, gap = pool.apply(longest_wait, (build, SIZES[-1]))
            memory = [figures.megabytes - idle.megabytes for figures in (small, large)]
            growths = large.seconds / small.seconds, memory[1] / memory[0]
            missed |= max(growths) > MAX_GROWTH or wait > MAX_WAIT
            print(
                f"| {build.__name__.replace('_', ' ')} | {small.seconds:.2f}, {large.seconds:.2f}",
                f"| {growths[0]:.1f} | {memory[0]:.0f}, {memory[1]:.0f} | {growths[1]:.1f} | {wait:.2f}",
                f"| {gap:.1g} after {seconds:.1f} s |",
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
