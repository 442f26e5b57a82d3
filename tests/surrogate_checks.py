"""Compares the expressions of a trained model with the predictions of its own library."""

import numpy as np

import maingo as mg
from array_checks import assert_same_array

INPUTS = 3
SAMPLES = np.random.default_rng(1).uniform(-2, 3, (6, INPUTS))


def values_at_samples(build):
    """Evaluate the expressions that `build` makes of the variables, with a row per sample."""
    m = mg.Model()
    m.output("y", build(m.continuous("x", -2, 3, shape=INPUTS)))
    return np.array([m.evaluate(sample).outputs["y"] for sample in SAMPLES])


def assert_predicts(trained, expected, tolerance, method=mg.surrogates.predict):
    as_expressions = values_at_samples(lambda x: method(trained, x))
    for found in (as_expressions, method(trained, SAMPLES)):
        assert_same_array(found, np.asarray(expected, float), tolerance, tolerance)


def assert_computes(function, x, expected, tolerance):
    """Check a function of an array of any shape, on the numbers and on variables at those numbers."""
    m = mg.Model()
    m.output("y", function(m.continuous("x", -10, 10, shape=x.shape)))
    for found in (m.evaluate(x.ravel()).outputs["y"], function(x)):
        assert_same_array(found, np.asarray(expected, float), tolerance, tolerance)


def assert_minimum_is_global(trained, library_prediction, tolerance):
    m = mg.Model()
    m.minimize(mg.surrogates.predict(trained, m.continuous("x", -2, 3, shape=INPUTS)))
    r = m.solve()
    assert r.status == "optimal"
    assert abs(r.objective - library_prediction(r.x[None]).item()) <= tolerance
    cloud = np.random.default_rng(2).uniform(-2, 3, (5000, INPUTS))
    assert r.bound <= library_prediction(cloud).min() + tolerance
