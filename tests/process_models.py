"""Flowsheets, fits and dynamic models, with invented data."""

import math

import numpy as np

import maingo as mg

ANTOINE = [(4.65, 1435.3, -64.8), (4.42, 1312.3, -32.4)]  # bar, K
MARGULES = 0.6


def volatilities(x, t):
    return [
        mg.exp(MARGULES * (1 - share) ** 2 + math.log(10) * (a - b / (t + c)))
        for share, (a, b, c) in zip(x, ANTOINE, strict=True)
    ]


def flash_with_recycle():
    """A tank for A -> B, a flash and a recycle of its liquid, as equations in all streams."""
    m = mg.Model()
    volume, purge, t = (
        m.continuous("volume", 1, 20),
        m.continuous("purge", 0.02, 0.5),
        m.continuous("t", 330, 375),
    )
    flow, vapour = m.continuous("flow", 1, 10), m.continuous("vapour", 0.01, 0.9)
    z, x = ([m.continuous(f"{name}{i}", 1e-4, 1) for i in range(2)] for name in "zx")
    k = volatilities(x, t)
    m.constrain(sum(z) == 1)
    m.constrain(sum(x) == 1)
    for i in range(2):
        m.constrain(x[i] * (1 + vapour * (k[i] - 1)) == z[i])
    recycle = (1 - purge) * flow * (1 - vapour)
    m.constrain(flow == 1 + recycle)
    m.constrain(flow * z[0] == 1 + recycle * x[0] - 0.4 * mg.exp(14 - 5000 / t) * volume * z[0])
    m.maximize(10 * flow * vapour * (k[1] * x[1]) ** 2 - 0.3 * flow * vapour - 0.4 * volume**0.6)
    return m


def reversible_series(y, p):
    first, second = p[0] * y[0] - p[1] * y[1], p[2] * y[1] - p[3] * y[2]
    return [-first, first - second, second]


def cracking(y, p):
    return [-(p[0] + p[2]) * y[0] ** 2, p[0] * y[0] ** 2 - p[1] * y[1]]


# The rates, the initial state, the true parameters and their bounds.
KINETICS = {
    "series": (reversible_series, [1, 0, 0], [4, 2, 40, 20], [(0, 10), (0, 10), (10, 50), (10, 50)]),
    "cracking": (cracking, [1, 0], [12, 8, 1], [(0, 20)] * 3),
}
TIMES = [k / 10 for k in range(11)]


def measurements(case):
    rates, start, truth, _ = KINETICS[case]
    exact = np.array(mg.odeint(lambda y, _: rates(y, truth), start, TIMES, steps=500), dtype=float)
    return exact + 0.01 * np.random.default_rng(1).uniform(-1, 1, exact.shape)


def integrated_fit(case, steps=100, method="rk4"):
    rates, start, _, box = KINETICS[case]
    m = mg.Model()
    p = [m.continuous(f"p{j}", *bounds) for j, bounds in enumerate(box)]
    rows = mg.odeint(lambda y, _: rates(y, p), start, TIMES, steps=steps, method=method)
    m.minimize(((rows - measurements(case))[1:] ** 2).sum())
    return m


def collocated_fit(case, bounds=(0, 1.1)):
    """The same fit in Pyomo, with Radau collocation."""
    import pyomo.environ as pyo
    from pyomo import dae

    rates, start, _, box = KINETICS[case]
    species, data = range(len(start)), measurements(case)
    m = pyo.ConcreteModel()
    m.t = dae.ContinuousSet(initialize=TIMES)
    m.p = pyo.Var(range(len(box)), bounds=lambda _, j: box[j])
    m.y = pyo.Var(species, m.t, bounds=bounds)
    m.slope = dae.DerivativeVar(m.y, wrt=m.t)
    m.law = pyo.Constraint(
        species, m.t, rule=lambda m, i, t: m.slope[i, t] == rates([m.y[j, t] for j in species], m.p)[i]
    )
    for i in species:
        m.y[i, 0].fix(start[i])
    pyo.TransformationFactory("dae.collocation").apply_to(m, nfe=20, ncp=3)
    m.misfit = pyo.Objective(
        expr=sum((m.y[i, t] - data[k, i]) ** 2 for k, t in enumerate(TIMES) if k for i in species)
    )
    return m


def rate_law(p, u, a):
    return mg.exp(p[0] + p[1] * u) * a / (1 + p[2] * a) ** 2


def rate_data(points):
    random = np.random.default_rng(2)
    u, a = np.sort(random.uniform(-0.1, 0.1, points)), random.uniform(0.1, 3, points)
    return u, a, rate_law([1.5, 12, 1.2], u, a) * random.normal(1, 0.05, points)


def rate_fit(u, a, measured):
    m = mg.Model()
    p = [m.continuous("log_rate", -3, 3), m.continuous("energy", 0, 20), m.continuous("adsorption", 0.01, 10)]
    m.minimize(((rate_law(p, u, a) - measured) ** 2).sum())
    return m


def tank_cascade(tanks):
    """The most B from A -> B -> C in stirred tanks, as its balances are usually solved."""
    m = mg.Model()
    a, b, size = 1.0, 0.0, 0.0
    for n in range(tanks):
        volume, t = m.continuous(f"volume{n}", 0.1, 16), m.continuous(f"t{n}", 300, 400)
        forming, decaying = (
            k * mg.exp(e * (1 / 350 - 1 / t)) * volume for k, e in ((0.1, 3000), (0.04, 5000))
        )
        a = a / (1 + forming)
        b = (b + forming * a) / (1 + decaying)
        size += mg.sqrt(volume)
    m.constrain(size <= 2 * tanks)
    m.maximize(b)
    return m
