"""How the time of a two-stage design grows with its scenarios, and what threads gain.

Usage: python benchmarks/scenarios.py [threads to compare with one] [seconds for each solve]

The model is that of examples/design_under_uncertainty.py. Times are the means over three draws.
"""

import runpy
import statistics
import sys
import time
from pathlib import Path

DESIGN = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "design_under_uncertainty.py"))
CASES = [(10, 1e-4), (100, 1e-4), (1000, 1e-4), (1000, 1e-2)]


def measure(models, **options):
    """The mean seconds on the wall clock, the mean nodes, and whether all were solved."""
    start = time.perf_counter()
    results = [model.solve(**options) for model in models]
    seconds = (time.perf_counter() - start) / len(models)
    return seconds, statistics.mean(r.nodes for r in results), all(r.status == "optimal" for r in results)


def main(threads=2, limit=60):
    print(f"| Scenarios | Gap | Nodes | One thread, s | {threads} threads, s | Speed-up |")
    print("|---|---|---|---|---|---|")
    for count, gap in CASES:
        models = [DESIGN["build"](DESIGN["draw_scenarios"](count, seed)) for seed in range(3)]
        alone, nodes, is_solved = measure(models, rel_gap=gap, time_limit=limit)
        together, _, _ = measure(models, rel_gap=gap, time_limit=limit, threads=threads)
        times = f"{'' if is_solved else '> '}{alone:.2f} | {together:.2f} | {alone / together:.2f}"
        print(f"| {count} | {gap:g} | {nodes:.0f} | {times} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
