"""Importing maingo stays light."""

import subprocess
import sys


def test_import_loads_nothing_but_numpy_and_the_standard_library():
    script = """
import sys
import numpy
before = set(sys.modules)
from maingo import *
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names - {"numpy"})
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["maingo"]
