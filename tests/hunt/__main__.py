"""Look for wrong answers and stalls on the random models of a range of seeds."""

import argparse
import faulthandler
import sys
import time

from hunt.catalogue import KINDS, generate
from hunt.logic import LogicHunt, Specimen
from hunt.roots import RootHunt, System
from hunt.trees import Specimen as TreeSpecimen
from hunt.trees import TreeHunt
from hunt.trial import Fault, Hunt

PATIENCE = 300  # seconds for one seed; then the stacks show who hangs

# These kinds have a judge of their own. Each gives that, and the model of a seed.
OWN_JUDGES = {"logic": (LogicHunt, Specimen), "roots": (RootHunt, System), "trees": (TreeHunt, TreeSpecimen)}


def main():
    parser = argparse.ArgumentParser(prog="python -m hunt", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", default=1, help="with one, the model is printed")
    parser.add_argument("--kind", choices=[*KINDS, *OWN_JUDGES], default="general", help="of the models")
    parser.add_argument("--variations", type=int, default=2, help="further solves of each model")
    parser.add_argument("--scip", type=int, default=0, metavar="N", help="give every N-th model to SCIP too")
    arguments = parser.parse_args()
    faulthandler.enable()
    judge, specimen = OWN_JUDGES.get(arguments.kind, (None, None))
    if arguments.count == 1:
        print(specimen(arguments.first).build() if judge else generate(arguments.first, arguments.kind))
    hunt, faults = judge() if judge else Hunt(arguments.variations, arguments.scip), 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        faulthandler.dump_traceback_later(PATIENCE, exit=True)
        try:
            hunt.examine(seed, *[] if judge else [arguments.kind])
        except Fault as fault:
            faults += 1
            print(f"seed {seed}: {fault}", flush=True)
        except BaseException:
            print(f"stopped at seed {seed}")
            raise
    for name, count in sorted(hunt.counts.items()):
        print(f"{count:8} {name}")
    print(f"{faults:8} faults, in {time.process_time():.0f} s of CPU time")
    return int(faults > 0)


sys.exit(main())
