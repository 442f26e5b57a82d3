"""A reactor and its cooler are sized now, and operated later in each of many scenarios.

The model is written out over all scenarios. The solver finds that the two sizes link blocks which are
otherwise independent, splits only those two, and bounds each scenario alone. The data are invented.
"""

import numpy as np

import maingo as mg


def operating_cost(m, name, volume, area, activity, coolant, price):
    """A -> B -> C in a stirred tank, where B is sold. The temperature and the feed suit the scenario."""
    temperature = m.continuous(f"temperature_{name}", 320, 400)
    feed = m.continuous(f"feed_{name}", 0.5, 5)
    residence = volume / feed
    forming = 0.4 * activity * mg.exp(5000 * (1 / 360 - 1 / temperature))
    decaying = 0.1 * mg.exp(8000 * (1 / 360 - 1 / temperature))
    conversion = 1 - 1 / (1 + forming * residence)
    product = feed * conversion / (1 + decaying * residence)
    heating = feed * (temperature - 300)
    m.constrain(200 * feed * conversion - heating <= area * (temperature - coolant), name=f"cooling_{name}")
    return 3 * feed + 0.01 * heating - price * product


def build(scenarios):
    """Each row of `scenarios` has the catalyst's activity, the coolant's temperature and the price."""
    m = mg.Model()
    volume, area = m.continuous("volume", 1, 30), m.continuous("area", 0.5, 20)
    costs = [operating_cost(m, s, volume, area, *row) for s, row in enumerate(scenarios)]
    m.minimize(1.5 * volume**0.6 + 0.5 * area**0.6 + sum(costs) / len(costs))
    return m


def draw_scenarios(count, seed=0):
    return np.random.default_rng(seed).uniform([0.6, 285, 14], [1.4, 310, 26], (count, 3))


if __name__ == "__main__":
    scenarios = draw_scenarios(50)
    for title, rows in (("the mean scenario", [scenarios.mean(axis=0)]), ("all 50 scenarios", scenarios)):
        r = build(rows).solve()
        volume, area = r.x[:2]
        print(f"for {title:18} {r.status}: volume {volume:.2f}, area {area:.2f}, cost {r.objective:.3f}")
