"""The model of the stored checkpoint, and the check that a refusal leaves a file as it was."""

from pathlib import Path

import pytest

import maingo as mg

DATA = Path(__file__).parent / "data"


def stored_model():
    """That of data/search_v1.ckpt. It has every kind of node, and must not change."""
    model = mg.Model()
    x, y, n = model.continuous("x", -3, 3), model.continuous("y", -3, 3), model.integer("n", 1, 4)
    height = model.continuous("height")
    phase = model.parameter("phase", 0.5)
    model.constrain(height == mg.sin(3 * x + 2 * y + n + phase) + mg.cos(4 * x - y) + mg.sin(n * y) / n)
    model.constrain(x**2 + mg.assume_range(mg.exp(y), 0, 30) <= 9, tolerance=1e-5)
    model.constrain(x <= 3, relaxation_only=True)
    model.maximize(height - 0.05 * (x * y) ** 2 - mg.abs(x) ** 1.5 / 20)
    return model


def assert_refused(model, path, message, **options):
    before = path.read_bytes()
    with pytest.raises(mg.CheckpointError, match=message):
        model.solve(checkpoint=path, **options)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]
