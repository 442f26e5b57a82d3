"""Runs a script or a module as Python would, with maingo in the place of maingopy."""

import argparse
import runpy
import sys
from pathlib import Path

from maingo.compat import install


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m maingo.compat", description=__doc__)
    parser.add_argument("-m", dest="is_module", action="store_true", help="run a module, as python -m does")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="the script or module, and its arguments")
    given = parser.parse_args()
    if not given.command:
        parser.error("name a script to run, as in: python -m maingo.compat script.py")
    target = given.command[0]
    if not given.is_module and not Path(target).exists():
        parser.error(f"there is no file {target!r}")

    install()
    sys.argv = given.command
    if given.is_module:
        runpy.run_module(target, run_name="__main__", alter_sys=True)
    else:
        sys.path[0] = str(Path(target).resolve().parent)  # so that the script finds its neighbours
        runpy.run_path(str(Path(target).absolute()), run_name="__main__")


if __name__ == "__main__":
    main()
