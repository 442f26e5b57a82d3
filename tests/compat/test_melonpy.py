"""Trained models in the files of melonpy. test_maingopy_peer.py compares their values with the real one."""

import json
import random
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

import maingo as mg
from fuzzing import CASES, mutated
from maingo.compat import maingopy as mp
from maingo.compat.maingopy import melonpy
from maingopy_models import minimizing, solved

POINT = [0.3, 2.0]
# By the file or folder that holds it: a model's class, its file type, and its method.
MODELS = {
    "net.xml": ("FeedForwardNet", [melonpy.XML], "calculate_prediction_reduced_space"),
    "skip": ("FeedForwardNet", [melonpy.CSV], "calculate_prediction_reduced_space"),
    "fidelities/lowGpData.json": ("GaussianProcess", [], "calculate_prediction_reduced_space"),
    "fidelities": ("MulfilGp", [], "calculate_high_variance_reduced_space"),
    "machine.json": ("SupportVectorRegression", [], "calculate_prediction_reduced_space"),
    "hull.json": ("ConvexHull", [], "generate_constraints"),
}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "data" / "melon", tmp_path / "modèles 1")


def predictor(folder, name, twin="Double"):
    kind, file_type, method = MODELS[name]
    return getattr(getattr(melonpy, kind + twin)(folder, name, *file_type), method)


def files_of(folder, name):
    return sorted((folder / name).iterdir()) if (folder / name).is_dir() else [folder / name]


@pytest.mark.parametrize("name", MODELS)
def test_the_optimum_is_that_of_the_twin_on_numbers(folder, name):
    on_variables, on_numbers = predictor(folder, name, twin=""), predictor(folder, name)
    built = minimizing(lambda *x: np.ravel(on_variables(x))[0], (0, 2), (1, 5))
    found = solved(built, epsilonA=1e-4, epsilonR=1e-4)
    assert found.get_status() == mp.GLOBALLY_OPTIMAL
    assert np.ravel(on_numbers(found.get_solution_point()))[0] == pytest.approx(found.get_objective_value())
    samples = np.random.default_rng(0).uniform([0, 1], [2, 5], (50, 2))
    assert found.get_final_LBD() <= min(np.ravel(on_numbers(x))[0] for x in samples)


def test_the_full_space_is_the_reduced_one_without_further_variables(folder):
    network = melonpy.FeedForwardNetDouble(folder, "net.xml", melonpy.XML)
    machine = melonpy.SupportVectorRegressionDouble(folder, "machine.json")
    process = melonpy.GaussianProcessDouble(folder, "fidelities/lowGpData.json")
    names, constraints = [], []
    for trained in (network, machine, process):
        found = trained.calculate_prediction_full_space(POINT, [], constraints)
        assert found == trained.calculate_prediction_reduced_space(POINT)
    both = found, process.calculate_variance_reduced_space(POINT)
    assert process.calculate_prediction_and_variance_full_space(POINT, [], constraints) == both
    network.get_full_space_variables(0, names, [])
    assert network.get_number_of_full_space_variables() == len(names) == len(constraints) == 0


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_are_read_as_windows_saves_them(folder, name, encoding):
    expected = predictor(folder, name)(POINT)
    for path in files_of(folder, name):
        path.write_bytes(path.read_text().strip().replace("\n", "\r\n").encode(encoding))
        if (folder / name).is_dir():
            path.rename(path.with_suffix(path.suffix.upper()))
    assert predictor(folder, name)(POINT) == expected


def test_a_heading_may_stand_alone_for_a_part_that_the_network_lacks(folder):
    """MeLOn's MATLAB scripts write one for every layer and pair of layers."""
    expected = predictor(folder, "skip")(POINT)
    for part, old, new in [
        ("IW", "903,901", "902,901\n903,901"),
        ("BW", "903", "902\n\n903"),
        ("LW", "902,901", "901,901\n901,902\n901,903\n902,901"),
        ("LW", "0.2,-0.47", "0.2,-0.47\n903,903"),
    ]:
        path = folder / "skip" / f"skip_{part}.csv"
        path.write_text(path.read_text().replace(old, new))
    assert predictor(folder, "skip")(POINT) == expected
    path.write_text(path.read_text() + "0.5,0.5\n")  # weights that the config file does not connect
    with pytest.raises(mg.FileError, match="no place for it"):
        predictor(folder, "skip")


def test_a_network_survives_a_spreadsheet(folder):
    expected = predictor(folder, "skip")(POINT)
    for path in files_of(folder, "skip"):
        path.write_text(path.read_text().replace(",", ";").replace("\n", ";;\n;;;\n"))
    assert predictor(folder, "skip")(POINT) == expected


@pytest.mark.parametrize(
    ("name", "file", "old", "new", "message"),
    [
        ("net.xml", "", "3.5", "3,5", r"line \d+: .*outputStd: '3,5' .*decimal point"),
        ("net.xml", "", ">selu", ">swish", "activation 'swish'"),
        ("net.xml", "", "Layers>5", "Layers>1000000000", "expected 999999999 .* found 4"),
        ("net.xml", "", "<FFNET>", '<!DOCTYPE a [<!ENTITY b "c">]><FFNET>', "entities"),
        ("net.xml", "", "</Layers>", "", "no XML.*line"),
        ("net.xml", "", "<Bounds>5", "<Bounds>1", "width 0"),
        ("skip", "skip_bounds.csv", "8.5", "8,5", "line 3: expected 2 values"),
        ("skip", "skip_config.csv", "3\n1,0,1", "1e9\n1,0,1", "line 2: expected 1000000000 values"),
        ("skip", "skip_config.csv", "0,0,0,1", "0,1,0,1", "layer 1 must take the inputs or earlier"),
        ("skip", "skip_LW.csv", "903,902", "902,901", "line 7: this block is repeated"),
        ("fidelities", "highGpData.json", '"matern": 999', '"matern": 2', "matern is 2"),
        ("fidelities", "highGpData.json", '"matern": 999', '"matern": "rbf"', "matern must hold numbers"),
        ("fidelities", "lowGpData.json", '"sf2": 1.5', '"sf2": 1,5', "line 9.*decimal point"),
        ("fidelities", "lowGpData.json", '"sf2": 1.5', '"sf2": NaN', "sf2 hold NaN"),
        ("fidelities", "lowGpData.json", '"nX": 4', '"nX": 5', "X is 4 by 2"),
        ("fidelities", "lowGpData.json", "[0.4, 0.7]", "[0.4]", "ell has shape"),
        ("fidelities", "rho.json", "rho", "Rho", "'rho' is missing"),
        ("machine.json", "", '"min": [0, 1], "max": [2,', '"min": [-1e308, 1], "max": [1e308,', "overflow"),
        ("machine.json", "", "rbf", "poly", "kernel 'poly'"),
        ("hull.json", "", '"b": ', '"b": ' + "[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_named_with_its_fault(folder, name, file, old, new, message):
    path = folder / name / file
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(mg.FileError, match=f"{path.name}.*{message}"):
        predictor(folder, name)


@pytest.mark.parametrize("name", MODELS)
def test_a_damaged_file_is_refused_or_read(folder, name):
    refused = 0
    paths = files_of(folder, name)
    for path in paths:
        clean = path.read_bytes()
        for seed in range(CASES // len(paths)):
            path.write_bytes(mutated(clean, random.Random(seed)))
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                try:
                    predictor(folder, name)
                except mg.FileError:
                    refused += 1
        path.write_bytes(clean)
    assert 0 < refused < CASES


def test_a_failed_load_keeps_the_model(folder):
    process = melonpy.GaussianProcessDouble()
    with pytest.raises(mp.MAiNGOException, match="load_model"):
        process.get_input_dimension()
    process.load_model(str(folder / "fidelities"), "lowGpData", melonpy.JSON)
    with pytest.raises(mg.FileError):
        process.load_model(folder / "hull", melonpy.JSON)
    expected = json.loads((folder / "fidelities" / "lowGpData.json").read_text())["Y"]
    assert process.get_normalized_observations() == expected


def test_misuse_is_named(folder):
    with pytest.raises(TypeError, match="XML or CSV"):
        melonpy.FeedForwardNet(folder, "net")
    network = melonpy.FeedForwardNet(folder, "net", melonpy.XML)
    with pytest.raises(mg.ModelError, match="2 inputs"):
        network.calculate_prediction_reduced_space([1.0])
    with pytest.raises(mg.ModelError, match="2 inputs"):
        network.calculate_prediction_full_space([1.0], [], [])
