"""The rate constants of A -> B -> C that fit measured concentrations best, among all within their bounds.

The first reaction is of second order. Only the constants are variables: each concentration is an expression.

Units: mol/l and h.
"""

import numpy as np

import maingo as mg

TIMES = np.array([0.0, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0])
MEASURED = np.array(
    [[1.0, 0.0], [0.72, 0.25], [0.55, 0.37], [0.39, 0.39], [0.29, 0.33], [0.24, 0.28], [0.20, 0.21]]
)
STEPS = 30


def squared_error(k, steps):
    """Works on expressions and on numbers."""

    def rates(y, t):
        first, second = k[0] * y[0] ** 2, k[1] * y[1]
        return [-first, first - second]

    return ((mg.odeint(rates, MEASURED[0], TIMES, steps) - MEASURED) ** 2).sum()


m = mg.Model("kinetic fit")
k = m.continuous("k", 0, 10, shape=2)
m.minimize(squared_error(k, STEPS))
r = m.solve()
print(r)

# The proof is for these steps. Twice as many show how much they matter at the optimum.
print(f"doubling the steps moves the objective by {abs(squared_error(r[k], 2 * STEPS) - r.objective):.1e}")
