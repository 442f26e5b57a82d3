"""How the time of a solve, and of a node, grows with a surrogate's size: `python benchmarks/scaling.py`."""

import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy starts its threads

import peers
from models import gaussian_process, network

import maingo as mg

CASES = [
    *((f"tanh 3-{width}-1", network, [3, width]) for width in (50, 150, 500)),
    *((f"tanh 2-{width}-{width}-1", network, [2, width, width]) for width in (20, 60, 200)),
    *((f"tanh 2, {depth} layers of 20", network, [2] + depth * [20]) for depth in (3, 10, 30)),
    *((f"tanh {inputs}-30-1", network, [inputs, 30]) for inputs in (5, 10, 20, 50)),
    *((f"Matern 2 inputs, {points} points", gaussian_process, 2, points) for points in (200, 600, 2000)),
    ("tanh 10-50-50-1", network, [10, 50, 50]),
    ("Matern 6 inputs, 500 points", gaussian_process, 6, 500),
]


def building_seconds(operations: int) -> float:
    start = time.process_time()
    model = mg.Model()
    x = state = model.continuous("x", 0, 1)
    for k in range(operations // 4):
        state = mg.tanh(state * x + k) * 0.5
    model.minimize(state)
    return time.process_time() - start


def main(limit: float = 60) -> None:
    print(f"100,000 operations are built in {building_seconds(100_000):.2f} s\n")
    print("| Model | Seconds | Nodes | µs per node |\n|---|---|---|---|")
    for name, build, *arguments in CASES:
        answer = peers.maingo(build(*arguments), limit)
        seconds = f"{answer.seconds:.3g}" if answer.is_proven else f"over {limit:g}"
        print(
            f"| {name} | {seconds} | {answer.nodes:,} | {1e6 * answer.seconds / answer.nodes:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
