"""Optimise through code that the solver cannot see into, given its relaxations."""

import math

import numpy as np

import maingo as mg


class SmoothMaximum(mg.ExternalFunction):
    """log(sum(exp(x))), which is convex: it is its own convex relaxation."""

    def value(self, x):
        return np.logaddexp.reduce(x)

    def gradient(self, x):
        return np.exp(x - self.value(x))

    def relax(self, lower, upper, point):
        # Each exp lies below its chord, and the logarithm of the sum of the chords is concave.
        width = upper - lower
        chord_slope = np.exp(lower) * np.divide(
            np.expm1(width), width, out=np.ones_like(width), where=width > 0
        )
        chords = np.sum(np.exp(lower) + chord_slope * (point - lower))
        return self.value(point), math.log(chords), self.gradient(point), chord_slope / chords


smooth_maximum = SmoothMaximum()
smooth_maximum.check((-3, 3), (-3, 3))

# With one argument, the derivative and the curvature are enough.
gudermannian = mg.UnivariateFunction(
    lambda x: math.atan(math.sinh(x)), lambda x: 1 / math.cosh(x), "convex_concave", inflection=0
)
gudermannian.check((-6, 6))

m = mg.Model()
x = m.continuous("x", -2, 2)
y = m.continuous("y", -2, 2)
m.minimize(smooth_maximum(mg.sin(3 * x), x - y) + gudermannian(x * y) + 0.5 * y**2)

result = m.solve()
print(result)
assert result.status == "optimal"
