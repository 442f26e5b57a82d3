"""The best recipe that boosted trees predict, within a nonlinear budget and a limit on a second prediction.

Needs scikit-learn. The trees learn a coating's hardness and its brittleness from 400 noisy trials. A recipe
is three shares of a mixture, a curing temperature and time, and a whole number of layers.
"""

import numpy as np
from sklearn.ensemble import GradientBoostingRegressor

import maingo as mg

rng = np.random.default_rng(0)
COUNT = 400
trials = np.column_stack(
    [
        rng.dirichlet([2, 2, 2], COUNT),
        rng.uniform(120, 220, COUNT),
        rng.uniform(5, 60, COUNT),
        rng.integers(1, 6, COUNT),
    ]
)


def measure(resin, filler, hardener, temperature, minutes, layers):
    cure = 1 - np.exp(-minutes / 25 * np.exp((temperature - 170) / 40))
    hardness = 40 * cure * (1 + 4 * resin * hardener) + 25 * filler + 6 * np.sqrt(layers)
    brittleness = 10 * filler**2 + 6 * hardener * cure + 0.4 * layers
    return hardness + rng.normal(0, 1, COUNT), brittleness + rng.normal(0, 0.1, COUNT)


hardness, brittleness = (GradientBoostingRegressor(random_state=0).fit(trials, y) for y in measure(*trials.T))

m = mg.Model()
shares = m.continuous("shares", 0.05, 0.8, shape=3)
temperature = m.continuous("temperature", 120, 220)
minutes = m.continuous("minutes", 5, 60)
layers = m.integer("layers", 1, 5)
recipe = [*shares, temperature, minutes, layers]

m.constrain(shares.sum() == 1)
m.constrain(layers * minutes * ((temperature + 273) / 443) ** 4 <= 60, "oven energy")
m.constrain(mg.surrogates.predict(brittleness, recipe) <= 3.5, "brittleness")
m.maximize(mg.surrogates.predict(hardness, recipe))

r = m.solve()
print(r)
print(f"scikit-learn predicts a hardness of {hardness.predict([r.x])[0]:.4f}")
print(f"and a brittleness of {brittleness.predict([r.x])[0]:.4f}")
