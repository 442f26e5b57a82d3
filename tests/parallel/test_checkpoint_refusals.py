"""Checkpoints that are damaged, or that belong to another model."""

import math
import random
from dataclasses import replace

import pytest

import maingo as mg
from checkpoint_checks import DATA, assert_refused, stored_model
from checkpoint_format import MAGIC, load, sealed, store
from hard_models import waves


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.ckpt"


def test_another_model_or_parameter_is_refused(path):
    stored_model().solve(checkpoint=path, node_limit=3)
    assert_refused(waves(4), path, "belongs to another model")
    assert_refused(stored_model(), path, "other parameter values", parameters={"phase": 0.6})


def test_external_function_that_has_changed_is_refused(path):
    def model_with(shift):
        model = mg.Model()
        bowl = mg.UnivariateFunction(lambda x: x * x + shift, lambda x: 2 * x, "convex")
        model.minimize(bowl(model.continuous("x", -1, 2)))
        return model

    model_with(0).solve(checkpoint=path)
    assert model_with(0).solve(checkpoint=path).nodes == 0
    assert_refused(model_with(1), path, "another objective value")


def test_damaged_file_is_refused(path):
    whole = (DATA / "search_v1.ckpt").read_bytes()
    chance = random.Random(0)
    flipped = [chance.randrange(len(MAGIC), len(whole)) for _ in range(20)]
    for content, message in [
        (b"", "is empty"),
        (b"x,y\n1,2\n", "another kind of file"),
        (whole.replace(b"\n", b"\r\n"), "another kind of file"),
        (whole + b"\0", "is damaged"),
        *((whole[:length], "is damaged") for length in (len(MAGIC), len(MAGIC) + 5, len(whole) - 1)),
        *((whole[:i] + bytes([whole[i] ^ 4]) + whole[i + 1 :], "is damaged") for i in flipped),
    ]:
        path.write_bytes(content)
        assert_refused(stored_model(), path, message)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2.*upgrade"),
        ({"point": [0.0]}, "wrong length"),
        ({"bound": math.nan}, "NaN"),
        ({"space": 7}, "space"),
        ({"coordinates": [(True, 9, 0, 1)], "nodes": []}, "no variable"),
        ({"coordinates": [(True, 0, 1, 0)], "nodes": []}, "range is empty"),
        ({"nodes": [(0, 0, False, [(99, 0, 1)])]}, "unknown coordinate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_impossible_content_is_refused_despite_its_checksum(path, change, message):
    store(path, replace(load(DATA / "search_v1.ckpt"), **change))
    assert_refused(stored_model(), path, message)


@pytest.mark.filterwarnings("ignore:the checkpoint's best point")
def test_any_bytes_under_a_valid_checksum_are_refused_or_searched(path):
    content, chance, refusals = (DATA / "search_v1.ckpt").read_bytes()[:-4], random.Random(1), 0
    for _ in range(150):
        mutant = bytearray(content)
        for _ in range(3):
            mutant[chance.randrange(len(MAGIC), len(mutant))] = chance.choice([0, 1, 127, 255])
        path.write_bytes(sealed(bytes(mutant)))
        try:
            stored_model().solve(checkpoint=path, node_limit=20)
        except mg.CheckpointError:
            refusals += 1
    assert 0 < refusals < 150
