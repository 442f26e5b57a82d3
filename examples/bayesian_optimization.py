"""Bayesian optimisation of Branin's function, in which every acquisition step is solved to proven optimality.

An acquisition function has a peak between any few samples, so a local search often picks the wrong one.
With scikit-learn, `mean, deviation = mg.surrogates.predict(gp, x, return_std=True)` takes the place of
GaussianProcess.
"""

import numpy as np

import maingo as mg
from maingo.surrogates import GaussianProcess

LOWER, UPPER = np.array([-5.0, 0.0]), np.array([10.0, 15.0])
TRUE_MINIMUM = 0.397887


def experiment(x):
    """Stands for something costly, of which only values are known."""
    valley = x[1] - 5.1 / (4 * np.pi**2) * x[0] ** 2 + 5 / np.pi * x[0] - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x[0]) + 10


def propose(points, values, rule):
    """Return the result of optimising an acquisition function, whose point is the next experiment."""
    gp = GaussianProcess(
        points,
        values,
        length_scales=[7, 14],
        signal_variance=np.var(values),
        prior_mean=np.mean(values),
        noise=1e-6 * np.var(values),
    )
    m = mg.Model()
    x = m.continuous("x", LOWER, UPPER, shape=2)
    if rule == "confidence bound":
        m.minimize(mg.lower_confidence_bound(gp.mean(x), gp.deviation(x), kappa=2))
    else:
        m.maximize(mg.expected_improvement(gp.mean(x), gp.deviation(x), best=min(values)))
    return m.solve(rel_gap=1e-2, abs_gap=1e-3)


def main():
    points = list(np.random.default_rng(0).uniform(LOWER, UPPER, (6, 2)))
    values = [experiment(point) for point in points]
    print(f"{'acquisition':22}{'optimum':>9}{'bound':>9}  {'status':9}{'next point':>14}{'value':>9}")
    for rule in ["confidence bound"] * 6 + ["expected improvement"] * 8:
        r = propose(points, values, rule)
        points.append(r.x)
        values.append(experiment(r.x))
        where = "".join(f"{coordinate:7.2f}" for coordinate in r.x)
        print(f"{rule:22}{r.objective:9.3f}{r.bound:9.3f}  {r.status:9}{where}{values[-1]:9.3f}")
    print(f"best of {len(values)} experiments: {min(values):.3f}; the true minimum is {TRUE_MINIMUM:.3f}")


if __name__ == "__main__":
    main()
