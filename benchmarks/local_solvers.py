"""The built-in local solver against Ipopt: `python benchmarks/local_solvers.py FOLDER...`.

Both get the same start, on the .nl models without integers. The mean is the geometric one, shifted by 10 ms,
and a search that does not converge counts with the time that it took. The exit code is 1 if the built-in
solver converges on fewer than nine tenths as many, or takes over 1.5 times as long. Needs the extra ipopt.
"""

import math
import os
import statistics
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy starts its threads

import maingo as mg

SOLVERS = ("builtin", "ipopt")
LIMIT = 20  # seconds
SHIFT = 0.01
MIN_CONVERGED_SHARE = 0.9
MAX_TIME_RATIO = 1.5


def main(folders: list[str]) -> int:
    results: dict[str, list[mg.LocalResult]] = {solver: [] for solver in SOLVERS}
    print(f"{'model':26}", *(f"{solver:>26}" for solver in SOLVERS))
    for path in (path for folder in folders for path in sorted(Path(folder).glob("*.nl"))):
        model = mg.read(path)
        if any(variable.is_integer for variable in model.variables):
            continue
        print(f"{path.stem:26}", end="")
        for solver in SOLVERS:
            result = model.solve_local(nlp_solver=solver, time_limit=LIMIT)
            results[solver].append(result)
            print(
                f" {result.objective:15.7g}{' ' if result.converged else '?'}{result.seconds:8.2f} s", end=""
            )
        print(flush=True)
    converged = [sum(result.converged for result in results[solver]) for solver in SOLVERS]
    means = [
        math.exp(statistics.fmean(math.log(result.seconds + SHIFT) for result in results[solver])) - SHIFT
        for solver in SOLVERS
    ]
    for solver, count, mean in zip(SOLVERS, converged, means, strict=True):
        print(f"{solver}: converged on {count} of {len(results[solver])}, in a mean of {mean:.3f} s")
    return int(converged[0] < MIN_CONVERGED_SHARE * converged[1] or means[0] > MAX_TIME_RATIO * means[1])


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
