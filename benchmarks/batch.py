"""Throughput, overhead and memory of solve_batch.

maingopy solves the first of the same instances, to the same gap, for as long as it is given. Only its solve
is timed, not the building of its model.
"""

import argparse
import importlib.util
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import peers

import maingo as mg

OPTIONS = {"abs_gap": peers.GAP, "rel_gap": peers.GAP, "progress": False}
REPEATS = 3  # the fastest counts
PEER_TIME_LIMIT = 60  # seconds; no instance comes near it

Statement = Callable[[mg.Model, Any, Any], None]


def camel(m: mg.Model, a: Any, b: Any) -> None:
    """The six-hump camel, tilted."""
    x, y = m.continuous("x", -3, 3), m.continuous("y", -2, 2)
    m.minimize((4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2 + a * x + b * y)


def waves(m: mg.Model, a: Any, b: Any) -> None:
    x, y = m.continuous("x", -3, 3), m.continuous("y", -3, 3)
    m.minimize(mg.sin(3 * x) * mg.cos(2 * y) + 0.1 * ((x - a) ** 2 + (y - b) ** 2))


def himmelblau(m: mg.Model, a: Any, b: Any) -> None:
    x, y = m.continuous("x", -5, 5), m.continuous("y", -5, 5)
    m.minimize((x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2 + a * x + b * y)


def bilinear(m: mg.Model, a: Any, b: Any) -> None:
    x, y = m.continuous("x", 0, 6 + b), m.continuous("y", 0, 4)
    m.constrain(x * y <= 4 + a)
    m.minimize(-x - (1.5 + b) * y)


def trivial(m: mg.Model, a: Any, b: Any) -> None:
    """Its solve is all set-up: the first relaxation is exact at the optimal corner."""
    x, y = m.continuous("x", 1, 4), m.continuous("y", 2 + b, 4)
    m.minimize(x * y + (2 + a) * x)


def parametric(state: Statement) -> mg.Model:
    m = mg.Model()
    state(m, m.parameter("a", 0), m.parameter("b", 0))
    return m


def instances(count: int) -> dict[str, Any]:
    return dict(zip("ab", np.random.default_rng(0).uniform(-1, 1, (count, 2)).T, strict=True))


def timed_batch(state: Statement, count: int, threads: int) -> tuple[float, mg.BatchResult]:
    """Return the wall-clock seconds per instance of the whole call, and its results."""
    model, table = parametric(state), instances(count)
    runs = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        results = mg.solve_batch(model, table, threads=threads, **OPTIONS)
        runs.append(((time.perf_counter() - start) / count, results))
    if set(results.status) != {"optimal"}:
        raise SystemExit(f"{state.__name__}: {results}")
    return min(runs, key=lambda run: run[0])


def peer_seconds(state: Statement, results: mg.BatchResult, budget: float) -> float:
    """Return maingopy's seconds per instance, having checked that the optima agree."""
    seconds: list[float] = []
    for result, a, b in zip(results, *instances(len(results)).values(), strict=True):
        m = mg.Model()
        state(m, float(a), float(b))
        answer = peers.maingopy(m, PEER_TIME_LIMIT)
        if abs(answer.objective - result.objective) > 3 * peers.GAP * max(1, abs(result.objective)):
            raise SystemExit(f"{state.__name__} at {a}, {b}: {result.objective} against {answer.objective}")
        seconds.append(answer.seconds)
        if len(seconds) > 1 and sum(seconds) > budget:
            break
    return float(np.mean(seconds[1:]))  # the first loads its libraries


def print_throughput(count: int, budget: float) -> None:
    has_peer = importlib.util.find_spec("maingopy") is not None and budget > 0
    print("model       nodes  us/solve  outside solve, us  solves/s  two threads  maingopy solves/s  ratio")
    for state in (camel, waves, himmelblau, bilinear):
        one, results = timed_batch(state, count, 1)
        two, _ = timed_batch(state, count, 2)
        peer = peer_seconds(state, results, budget) if has_peer else np.nan
        print(
            f"{state.__name__:10} {results.nodes.mean():6.1f} {1e6 * one:9.1f} "
            f"{1e6 * (one - results.seconds.mean()):18.2f} {1 / one:9.0f} {one / two:11.2f}x "
            f"{1 / peer:18.1f} {peer / one:5.0f}x"
        )
    print(
        f"overhead, as the whole time of a trivial instance: {1e6 * timed_batch(trivial, count, 1)[0]:.1f} us"
    )


def kilobytes(field: str) -> int:
    return int(Path("/proc/self/status").read_text().partition(f"{field}:")[2].split()[0])


def print_own_memory(count: int) -> None:
    """The results are what is still held after the call. The rest of the peak was working memory."""
    model, table = parametric(himmelblau), instances(count)
    before = kilobytes("VmRSS")
    results = mg.solve_batch(model, table, **OPTIONS)
    held = kilobytes("VmRSS")
    print(
        f"{len(results):7} instances: {1024 * (held - before) / count:4.0f} bytes held for each, "
        f"and a peak of {kilobytes('VmHWM') - held} kB above that"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=10_000)
    parser.add_argument("--peer-seconds", type=float, default=5, help="per model")
    parser.add_argument("--memory", action="store_true", help="measure only the memory, in this process")
    arguments = parser.parse_args()
    if arguments.memory:
        print_own_memory(arguments.instances)
        return
    print_throughput(arguments.instances, arguments.peer_seconds)
    sys.stdout.flush()
    for count in (arguments.instances, 10 * arguments.instances):
        subprocess.run([sys.executable, __file__, "--memory", f"--instances={count}"], check=True)


if __name__ == "__main__":
    main()
