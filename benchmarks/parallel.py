"""One search on two threads, on two Dask workers and across a SIGKILL.

`python benchmarks/parallel.py [threads] [dask] [kill]` needs two idle cores, for it reads the wall clock.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy starts its threads
sys.path.append(str(Path(__file__).parent.parent / "tests"))

import numpy as np
from models import gaussian_process, network
from peers import fastest_on_one_and_two

import maingo as mg
from hard_models import cut, waves

EMPTY_TASKS = 50

THREAD_CASES = {
    "waves, 6 variables": lambda: waves(6),
    "maximum cut, 27 binaries": lambda: cut(27),
    "Matern 6 inputs, 500 points": lambda: gaussian_process(6, 500),
    "tanh 8-40-40-1": lambda: network([8, 40, 40]),
}
DASK_CASES = {"tanh 9-40-40-1": lambda: network([9, 40, 40]), "waves, 7 variables": lambda: waves(7)}


class Metered:
    """A Dask client that counts its tasks, and notes the CPU times at the first."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.sizes: list[int] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self.client, name)

    def cpu_seconds(self) -> np.ndarray:
        """Of the workers, the solve's thread, and the rest of this process: Dask's client and scheduler."""
        workers = sum(self.client.run(time.process_time).values())
        return np.array([workers, time.thread_time(), time.process_time() - time.thread_time()])

    def submit(self, function: Any, *arguments: Any, **keywords: Any) -> Any:
        if not self.sizes:
            self.start = self.cpu_seconds()
        self.sizes.append(len(pickle.dumps(arguments)))
        return self.client.submit(function, *arguments, **keywords)


def check_agreement(first: mg.Result, second: mg.Result) -> None:
    assert first.status == second.status == "optimal", (first.status, second.status)
    assert abs(first.objective - second.objective) <= 1e-6 + 1e-4 * abs(first.objective)


def print_row(name: str, alone: mg.Result, shared: mg.Result) -> None:
    check_agreement(alone, shared)
    print(
        f"| {name} | {alone.seconds:.2f} | {shared.seconds:.2f} | {alone.seconds / shared.seconds:.2f} "
        f"| {alone.nodes:,} | {shared.nodes:,} |",
        flush=True,
    )


def print_heading(helpers: str) -> None:
    print(f"\n| Model | One thread, s | Two {helpers}, s | Speed-up | Nodes | Nodes on two |\n{'|---' * 6}|")


def threads() -> None:
    print_heading("threads")
    for name, build in THREAD_CASES.items():
        model = build()
        runs = fastest_on_one_and_two(lambda count, m=model: m.solve(threads=count), lambda run: run.seconds)
        print_row(name, *runs)


def solve_on_dask(model: mg.Model) -> mg.Result:
    """Also prints what a task costs."""
    from distributed import Client, LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        client.run(mg.Model)  # imports maingo
        metered = Metered(client)
        result = model.solve(executor=metered)
        count = len(metered.sizes)
        worker, dispatcher, _ = (metered.cpu_seconds() - metered.start) / count
        before, start = metered.cpu_seconds(), time.perf_counter()
        for _ in range(EMPTY_TASKS):
            client.submit(int, pure=False).result()
        round_trip = (time.perf_counter() - start) / EMPTY_TASKS
        scheduler = (metered.cpu_seconds() - before)[2] / EMPTY_TASKS
    print(
        f"\n{count} tasks of {result.nodes // count:,} nodes, sent as {np.mean(metered.sizes) / 1e3:.0f} kB"
    )
    print(f"CPU per task: {worker:.2f} s on its worker, {1e3 * dispatcher:.0f} ms on the client")
    print(f"an empty task: {1e3 * scheduler:.1f} ms of CPU in Dask, {1e3 * round_trip:.0f} ms there and back")
    print(f"so one client keeps at most {worker / (dispatcher + scheduler):.0f} workers busy")
    return result


def dask() -> None:
    models = {name: build() for name, build in DASK_CASES.items()}
    shared = {name: solve_on_dask(model) for name, model in models.items()}
    print_heading("Dask workers")
    for name, model in models.items():
        print_row(name, model.solve(), shared[name])


def kill() -> None:
    expected = waves(6).solve()
    print(f"\nuninterrupted: {expected.objective:.9f} in {expected.nodes:,} nodes")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "search"
        script = (
            "from hard_models import waves; model = waves(6); print(flush=True); "
            f"model.solve(checkpoint={str(path)!r}, checkpoint_interval=0, threads=2)"
        )
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        for share in (0.1, 0.13, 0.17):
            with subprocess.Popen(
                [sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE
            ) as run:
                run.stdout.readline()
                time.sleep(share * expected.seconds)
                run.kill()
            print(
                f"exit code {run.returncode}, bound {waves(6).solve(checkpoint=path, node_limit=0).bound:.3f}"
            )
        resumed = waves(6).solve(checkpoint=path)
    check_agreement(expected, resumed)
    print(f"resumed: {resumed.objective:.9f} in {resumed.nodes:,} more nodes")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (threads, dask, kill)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
