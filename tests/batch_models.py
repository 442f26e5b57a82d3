"""Models for the tests of batches. Worker processes import them too."""

import math
import os
import signal
from pathlib import Path

import numpy as np

import maingo as mg


def wells(height=None):
    """Two variables, many local minima, and parameters in expressions and in a bound."""
    m = mg.Model("wells")
    target = m.parameter("target", [0.0, 0.0])
    reach = m.parameter("reach", 9.0)
    x = m.continuous("x", -3, mg.sqrt(reach), shape=2)
    depth = mg.sin(3 * x[0]) * mg.cos(2 * x[1])
    m.output("depth", depth)
    m.output("offset", x - target)
    m.minimize(depth + 0.1 * ((x - target) ** 2).sum() + (0 if height is None else height(x[0], reach)))
    return m, x


def columns(count):
    rng = np.random.default_rng(count)
    return {"target": rng.uniform(-2, 2, (count, 2)), "reach": rng.uniform(1, 9, count)}


def as_sets(table):
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def answer(result):
    """Everything that must repeat exactly."""
    point = None if result.x is None else result.x.tolist()
    return repr((str(result.status), result.objective, result.bound, result.nodes, point))


def answers(results):
    return [answer(result) for result in results]


class Flat(mg.ExternalFunction):
    """Zero. It calls `strike` in the instance whose second argument is `trigger`."""

    def __init__(self, trigger=math.nan):
        self.trigger = trigger

    def strike(self):
        raise ZeroDivisionError("no flow")

    def value(self, x):
        if x[1] == self.trigger:
            self.strike()
        return 0.0

    def gradient(self, x):
        return [0, 0]

    def range(self, lower, upper):
        return 0, 0

    def relax(self, lower, upper, point):
        return 0, 0, [0, 0], [0, 0]


class Fatal(Flat):
    """Kills its own process, once if there is a marker to leave."""

    def __init__(self, trigger, marker=None):
        super().__init__(trigger)
        self.marker = marker

    def strike(self):
        if self.marker is not None:
            if Path(self.marker).exists():
                return
            Path(self.marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)


def endless():
    """No search closes this gap in a test's lifetime."""
    m = mg.Model()
    x = m.continuous("x", -50, 50, shape=30)
    m.maximize(
        sum(mg.sin(x[i] * x[i - 1] + x[i - 7]) * mg.cos(x[i] - x[i - 3]) for i in range(30)) - mg.sin(x).sum()
    )
    return m
