"""Throughput, overhead and memory of solve_batch.

maingopy solves the first of the same instances, to the same gap, for as long as it is given. Only its solve
is timed, not the building of its model. Solves per second are by CPU time, and the gain of two threads by the
wall clock. The overhead is the time outside the instances' own solves. The memory figures need Linux
and glibc.
"""

import argparse
import ctypes
import importlib.util
import subprocess
import sys
import time
from collections.abc import Callable
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import peers

import maingo as mg

OPTIONS = {"abs_gap": peers.GAP, "rel_gap": peers.GAP, "progress": False}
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


class Run(NamedTuple):
    """Seconds per instance of the whole call."""

    wall: float
    cpu: float
    outside: float  # on the wall clock, but in no instance's solve
    results: mg.BatchResult


def timed_batch(state: Statement, count: int, threads: int) -> Run:
    model, table = parametric(state), instances(count)
    start = time.perf_counter()
    results, cpu = peers.timed(lambda: mg.solve_batch(model, table, threads=threads, **OPTIONS))
    wall = time.perf_counter() - start
    if set(results.status) != {"optimal"}:
        raise SystemExit(f"{state.__name__}: {results}")
    return Run(wall / count, cpu / count, (wall - results.seconds.sum() / threads) / count, results)


def fastest_batches(state: Statement, count: int) -> list[Run]:
    return peers.fastest_on_one_and_two(
        lambda threads: timed_batch(state, count, threads), attrgetter("wall")
    )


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
    print("model       nodes  us/solve  overhead, us  two threads  solves/s  maingopy  ratio")
    for state in (camel, waves, himmelblau, bilinear):
        one, two = fastest_batches(state, count)
        peer = peer_seconds(state, one.results, budget) if has_peer else np.nan
        print(
            f"{state.__name__:10} {one.results.nodes.mean():6.1f} {1e6 * one.cpu:9.1f} "
            f"{1e6 * one.outside:13.2f} {one.wall / two.wall:11.2f}x "
            f"{1 / one.cpu:9.0f} {1 / peer:9.1f} {peer / one.cpu:5.0f}x"
        )
    print(f"a trivial instance, set-up and all: {1e6 * fastest_batches(trivial, count)[0].cpu:.1f} us")


def kilobytes(field: str) -> int:
    return int(Path("/proc/self/status").read_text().partition(f"{field}:")[2].split()[0])


def allocated_bytes() -> int:
    """From mallinfo2, since the pages of freed memory need not go back to the system."""

    class Counts(ctypes.Structure):
        _fields_ = (("all", ctypes.c_size_t * 10),)

    mapped, in_heaps = 4, 7  # the positions of hblkhd and uordblks
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Counts
    counts = mallinfo().all
    return int(counts[mapped] + counts[in_heaps])


def print_own_memory(count: int) -> None:
    """The results are what deleting them frees. The rest of the peak is working memory, or a leak."""
    model, table = parametric(bilinear), instances(count)
    before, resident = allocated_bytes(), kilobytes("VmRSS")
    results = mg.solve_batch(model, table, **OPTIONS)
    held, peak = allocated_bytes(), kilobytes("VmHWM") - resident
    del results
    left = allocated_bytes()
    print(
        f"{count:7} instances: {(held - left) / count:.0f} bytes a result; "
        f"{peak - (held - left) // 1024} kB more at the peak, {(left - before) // 1024} kB left afterwards"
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
