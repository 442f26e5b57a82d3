"""QPLIB, OSiL and GAMS files as people save them, and damaged. MAINGO_TRIALS multiplies the cases."""

import gzip
import subprocess
import sys

import pytest
from other_formats import DATA

import maingo as mg
from fuzzing import refusals_of_damaged

FORMATS = {"mixer.qplib": "qplib", "mixer.osil": "osil", "mixer.gms": "gams"}
# All have their optimum at x = 2, n = 2 and b = 1. The first has neither s nor the set.
OPTIMA = {"mixer.qplib": 15.5, "mixer.osil": 17, "mixer.gms": 17}

pytestmark = pytest.mark.parametrize("name", FORMATS)


def test_optimum_is_found(name):
    assert mg.read(DATA / name).solve().objective == pytest.approx(OPTIMA[name], abs=1e-4)


def test_command_line_reads_the_file(name):
    command = [sys.executable, "-m", "maingo", "solve", str(DATA / name)]
    assert "optimal" in subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" ", "\t").replace("\n", " \n\n").strip().encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_way_of_saving_changes_nothing(name, save, tmp_path):
    expected = str(mg.read(DATA / name))
    for path, format in [
        (tmp_path / f"mixer.{name.split('.')[1].upper()}.gz", None),
        (tmp_path / "mixer.dat", FORMATS[name]),
    ]:
        path.write_bytes(save((DATA / name).read_text()))
        assert str(mg.read(path, format=format)) == expected


@pytest.mark.filterwarnings("ignore:.*, line \\d+:RuntimeWarning")
def test_damaged_file_gives_a_model_or_a_file_error(name, tmp_path):
    for message in refusals_of_damaged((DATA / name).read_bytes(), tmp_path / name):
        assert message.isprintable()
