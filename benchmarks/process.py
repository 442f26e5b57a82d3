"""Times fits and flowsheets to a gap of 1e-4, and a fit by collocation against the same through odeint.

Usage: python benchmarks/process.py [seconds for each solve]

The models are those of tests/process_models.py. Collocation needs Pyomo. A time is the least of three runs,
in seconds of the processor, without building the model.
"""

import runpy
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import maingo as mg

MODELS = SimpleNamespace(**runpy.run_path(str(Path(__file__).parent.parent / "tests" / "process_models.py")))


def collocated(case):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fit.nl"
        MODELS.collocated_fit(case).write(str(path))
        return mg.read(path)


def cases():
    for case in MODELS.KINETICS:
        yield f"{case}, 200 steps of RK4", MODELS.integrated_fit(case, 200)
        yield f"{case}, 20 elements of collocation", collocated(case)
    for points in (1_000, 10_000, 100_000):
        yield f"rate law, {points:,} points", MODELS.rate_fit(*MODELS.rate_data(points))
    yield "flash with a recycle", MODELS.flash_with_recycle()
    yield "three stirred tanks", MODELS.tank_cascade(3)


def main(limit=20):
    print("| Model | Variables | Nodes | Time, ms |\n|---|---|---|---|")
    for name, model in cases():
        times = []
        for _ in range(3):
            start = time.process_time()
            result = model.solve(abs_gap=1e-4, rel_gap=1e-4, time_limit=limit)
            times.append(time.process_time() - start)
        shown = f"{1000 * min(times):,.0f}" if result.status == "optimal" else "unsolved"
        print(f"| {name} | {len(model.variables)} | {result.nodes:,} | {shown} |", flush=True)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
