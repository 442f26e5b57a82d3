"""Times the cycles of steam_models.py to a gap of 1e-4: in maingopy, through the layer, and natively.

    python benchmarks/steam.py [seconds] [cycle ...]

A time is the least of a few runs, in seconds of the processor, and includes building the model.
"""

import importlib
import importlib.util
import sys
import time
from types import SimpleNamespace

from steam_models import CYCLES, model

import maingo as mg
from maingo.compat import maingopy
from maingo.formats._iapws import iapws

GAP = 1e-4
# What the cycles call, in maingo's own terms.
NATIVE = SimpleNamespace(
    FFVar=float,
    iapws=iapws,
    lb_func=lambda x, lower: mg.assume_range(x, lower, float("inf")),
    bounding_func=mg.assume_range,
    max=mg.maximum,
    pow=pow,
    rlmtd=mg.rlmtd,
)


def through_the_layer(name, seconds=60, module=maingopy):
    cycle = model(module, name)
    solver = module.MAiNGO(cycle)
    options = {"epsilonR": GAP, "epsilonA": 1e-9, "maxTime": seconds}
    for option, value in (options | {"loggingDestination": 0, "writeResultFile": 0}).items():
        solver.set_option(option, value)
    is_solved = solver.solve() == module.GLOBALLY_OPTIMAL
    return SimpleNamespace(
        is_solved=is_solved, objective=solver.get_objective_value(), nodes=solver.get_iterations()
    )


def in_maingopy(name, seconds):
    return through_the_layer(name, seconds, importlib.import_module("maingopy"))


def native(name, seconds=60):
    cycle, bounds = CYCLES[name]
    m = mg.Model()
    objective, limits = cycle(NATIVE, *(m.continuous(key, *ends) for key, ends in bounds.items()))
    m.minimize(objective)
    for limit in limits:
        m.constrain(limit <= 0)
    r = m.solve(rel_gap=GAP, time_limit=seconds)
    return SimpleNamespace(is_solved=r.status == "optimal", objective=r.objective, nodes=r.nodes)


def main(seconds=60, *names):
    runs = [in_maingopy] * bool(importlib.util.find_spec("maingopy")) + [through_the_layer, native]
    for name in names or CYCLES:
        for run in runs:
            times = []
            while len(times) < 5 and sum(times) < 1:
                start = time.process_time()
                found = run(name, float(seconds))
                times.append(time.process_time() - start)
            state = f"{found.objective:14.7g}{'' if found.is_solved else '  not solved'}"
            print(f"{name:14}{run.__name__:19}{min(times):9.4f} s{found.nodes:8.0f} nodes{state}")


if __name__ == "__main__":
    main(*sys.argv[1:])
