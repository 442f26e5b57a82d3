"""How late a solve heeds its time limit and Ctrl-C: `python benchmarks/stopping.py [CASE or FILE ...]`.

Each case is stopped at several moments in both ways. One more run notes the longest stretch of CPU time in
which `should_stop` is not asked, which covers the moments in between.
"""

import concurrent.futures as cf
import contextlib
import functools
import itertools
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy starts its threads

import numpy as np

import maingo as mg
import maingo.backends.highs  # so that no case pays for the import

MOMENTS = (0.02, 0.1, 0.3, 0.7, 1.3, 2.0)

Call = Callable[..., object]


def chain(length: int, is_constrained: bool = False) -> mg.Model:
    model = mg.Model()
    x = list(model.continuous("x", -1, 1, shape=8))
    state = x[0]
    for k in range(length):
        state = mg.sin(state + (k % 7) * x[k % 8])
        if is_constrained:
            model.constrain(state <= 0.99)
    model.minimize(state)
    return model


def long_sum(terms: int) -> mg.Model:
    model = mg.Model()
    x = list(model.continuous("x", -1, 1, shape=1000))
    model.minimize(sum((k % 7 - 3) * x[k % 1000] * x[k // 1000] for k in range(terms)))
    return model


def sparse_rows(x: list[Any], rows: int, length: int) -> list[Any]:
    random = np.random.default_rng(0)
    columns, weights = random.integers(len(x), size=(rows, length)), random.uniform(1, 9, (rows, length))
    return [
        sum(w * x[j] for j, w in zip(*row, strict=True))
        for row in zip(columns, weights.tolist(), strict=True)
    ]


def packing(size: int, is_integer: bool = False, curvature: float = 0) -> mg.Model:
    """An LP, a MILP or a convex QP."""
    model = mg.Model()
    x = list((model.integer if is_integer else model.continuous)("x", 0, 3, shape=size))
    for row in sparse_rows(x, size, 8):
        model.constrain(row <= 30)
    gain = sum((1 + k % 11) * item for k, item in enumerate(x))
    model.maximize(gain - curvature * sum(item**2 for item in x) if curvature else gain)
    return model


def bilinear(size: int, has_switches: bool = False) -> mg.Model:
    model = mg.Model()
    x = list(model.continuous("x", 0, 3, shape=size))
    for k, row in enumerate(sparse_rows(x, size // 2, 6)):
        model.constrain(row + x[k] * x[-k - 1] <= 25)
    cost = sum(x[k] * x[(7 * k + 1) % size] - (1 + k % 5) * x[k] for k in range(size))
    if has_switches:
        for item, switch in zip(x, model.binary("on", shape=size), strict=True):
            model.constrain(item <= 3 * switch)
            cost += 2 * switch
    model.minimize(cost)
    return model


def overfull(size: int) -> mg.Model:
    model = bilinear(size)
    model.constrain(sum(model.variables) >= 2.5 * size)
    return model


def batch(**fixed: Any) -> Call:
    return functools.partial(mg.solve_batch, [bilinear(300)] * 2, progress=False, **fixed)


def on_pool(call: Call) -> Call:
    """Also waits for the tasks to end."""

    def run(**options: Any) -> None:
        with cf.ThreadPoolExecutor(2) as pool:
            call(executor=pool, **options)

    return run


CASES: dict[str, Callable[[], Call]] = {
    "chain": lambda: chain(100_000).solve,
    "constrained-chain": lambda: chain(100_000, is_constrained=True).solve,
    "million-terms": lambda: long_sum(1_000_000).solve,
    "root": lambda: bilinear(300, has_switches=True).solve,
    "builtin-simplex": lambda: functools.partial(bilinear(2000).solve, lp_solver="builtin"),
    "large-root": lambda: bilinear(20_000, has_switches=True).solve,
    "highs-lp": lambda: packing(50_000).solve,
    "highs-milp": lambda: packing(5000, is_integer=True).solve,
    "whole-qp": lambda: packing(3000, curvature=2).solve,
    "sqp": lambda: functools.partial(bilinear(100).solve_local, starts=1000),
    "interior-point": lambda: functools.partial(bilinear(5000).solve_local, starts=1000),
    "ipopt": lambda: functools.partial(bilinear(2000).solve_local, starts=1000, nlp_solver="ipopt"),
    "slsqp": lambda: functools.partial(bilinear(300).solve_local, starts=1000, nlp_solver="slsqp"),
    "explain": lambda: overfull(2000).explain_infeasibility,
    "threads": lambda: functools.partial(bilinear(100).solve, threads=2),
    "batch": lambda: batch(threads=2),
    "executor": lambda: on_pool(bilinear(100).solve),
    "batch-executor": lambda: on_pool(batch()),
}


def wait_for_threads() -> None:
    """HiGHS may have been left behind by the last run."""
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join()


def after_time_limit(call: Call, moment: float) -> float:
    wait_for_threads()
    start = time.monotonic()
    with contextlib.suppress(mg.ModelError):  # from an explanation that has no proof yet
        call(time_limit=moment)
    return time.monotonic() - start - moment


def after_ctrl_c(call: Call, moment: float) -> float:
    wait_for_threads()
    timer = threading.Timer(moment, os.kill, (os.getpid(), signal.SIGINT))
    start = time.monotonic()
    timer.start()
    with contextlib.suppress(KeyboardInterrupt):
        call()
        timer.cancel()
    return time.monotonic() - start - moment


def longest_silence(call: Call, seconds: float) -> float:
    wait_for_threads()
    readings = [time.process_time()]

    def should_stop() -> bool:
        readings.append(time.process_time())
        return readings[-1] - readings[0] > seconds

    call(should_stop=should_stop)
    readings.append(time.process_time())
    return max(later - earlier for earlier, later in itertools.pairwise(readings))


def main(names: list[str]) -> None:
    print("| Case | Time limit, s late | Ctrl-C, s late | Longest silence, s |\n|---|---|---|---|")
    for name in names or CASES:
        call = CASES[name]() if name in CASES else mg.read(name).solve
        late = [
            max(0, *(after(call, moment) for moment in MOMENTS)) for after in (after_time_limit, after_ctrl_c)
        ]
        print(
            f"| {name} | {late[0]:.2f} | {late[1]:.2f} | {longest_silence(call, MOMENTS[-1]):.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
