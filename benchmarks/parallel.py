"""One search on two threads, on two Dask workers and across a SIGKILL.

`python benchmarks/parallel.py [threads] [dask] [kill]` needs two idle cores, for it reads the wall clock.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy starts its threads
sys.path.append(str(Path(__file__).parent.parent / "tests"))

from models import gaussian_process, network, reactor_cascade

import maingo as mg
from hard_models import cut, waves

THREAD_CASES = {
    "waves, 5 variables": lambda: waves(5),
    "maximum cut, 26 binaries": lambda: cut(26),
    "tanh 6-30-30-1": lambda: network([6, 30, 30]),
    "Matern 5 inputs, 200 points": lambda: gaussian_process(5, 200),
    "4 reactors": lambda: reactor_cascade(4, (2800, 5500), 6),
}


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
        print_row(name, model.solve(), model.solve(threads=2))


def dask() -> None:
    from distributed import Client, LocalCluster, get_task_stream

    model = waves(6)
    alone = model.solve()
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        client.run(lambda: __import__("maingo") and None)
        with get_task_stream(client) as stream:
            process, thread = time.process_time(), time.thread_time()
            shared = model.solve(executor=client)
            process, thread = time.process_time() - process, time.thread_time() - thread
        start = time.perf_counter()
        for _ in range(20):
            client.submit(int, pure=False).result()
        round_trip = (time.perf_counter() - start) / 20

    print_heading("Dask workers")
    print_row("waves, 6 variables", alone, shared)
    spans = [
        s["stop"] - s["start"] for task in stream.data for s in task["startstops"] if s["action"] == "compute"
    ]
    count, busy = len(spans), sum(spans)
    print(f"\n{count} tasks of {busy / count:.2f} s on average, {max(spans):.2f} s at most")
    print(f"workers were busy for {busy / (2 * shared.seconds):.0%} of the time")
    print(f"an empty task takes {1e3 * round_trip:.0f} ms there and back")
    print(f"the client's search thread used {thread:.2f} s, or {1e3 * thread / count:.0f} ms per task")
    print(f"Dask's client and scheduler used {process - thread:.2f} s, idling included")
    print(f"so one client keeps about {busy / thread:.0f} workers busy")


def kill() -> None:
    expected = waves(5).solve()
    print(f"\nuninterrupted: {expected.objective:.9f} in {expected.nodes:,} nodes")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "search"
        script = (
            "from hard_models import waves; model = waves(5); print(flush=True); "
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
                f"exit code {run.returncode}, bound {waves(5).solve(checkpoint=path, node_limit=0).bound:.3f}"
            )
        resumed = waves(5).solve(checkpoint=path)
    check_agreement(expected, resumed)
    print(f"resumed: {resumed.objective:.9f} in {resumed.nodes:,} more nodes")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (threads, dask, kill)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
