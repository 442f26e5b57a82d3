"""A damaged file gives a model or a FileError, and nothing else. MAINGO_TRIALS multiplies the cases."""

from pathlib import Path

import pytest
from test_linear_files import FIXED
from test_nl_files import TANK, as_binary

from fuzzing import refusals_of_damaged

DATA = Path(__file__).parents[1] / "data"
SEEDS = {
    **{
        name: (DATA / name).read_bytes()
        for name in (
            "plant.ale",
            "language.ale",
            "written_v1.ale",
            "tank.nl",
            "written_v1.nl",
            "blend.lp",
            "blend.mps",
        )
    },
    "fixed.mps": FIXED.encode(),
    "binary.nl": as_binary(TANK),
}


@pytest.mark.filterwarnings("ignore:.*, line \\d+:RuntimeWarning")
@pytest.mark.parametrize("name", SEEDS)
def test_damaged_file_gives_a_model_or_a_file_error(name, tmp_path):
    for message in refusals_of_damaged(SEEDS[name], tmp_path / name):
        assert message.replace("\n", "").isprintable()
