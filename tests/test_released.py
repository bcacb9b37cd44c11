"""What commit a66c36a promised. It wrote the files in released/."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.released.crc_copy import CRC as CopiedCRC
from uwlla import UWLLA, SpatialMixture
from uwlla.baselines import CRC, FLRIRNNLS, HQ, IRGSC, LUM, NMR, RRC, SRC
from uwlla.experiments.records import read_record

RELEASED = Path(__file__).parent / "released"
MODELS = [
    ("uwlla", UWLLA()),
    ("uwlla_single_loop", UWLLA(loops="single")),
    ("flr_irnnls", FLRIRNNLS()),
    ("rrc_l1", RRC(penalty="l1")),
    ("rrc_l2", RRC()),
    ("hq_a", HQ(form="additive")),
    ("hq_m", HQ()),
    ("irgsc", IRGSC()),
    ("nmr", NMR()),
    ("lum", LUM()),
    ("src", SRC()),
    ("crc", CRC()),
    ("crc", CopiedCRC()),
    ("spatial_mixture", SpatialMixture(power=1, slack=0, first_scale=25, last_scale=1.5, smooth_power=1)),
]


@pytest.mark.parametrize(("name", "model"), MODELS, ids=[name for name, _ in MODELS])
def test_coefficients_have_not_moved(name, model):
    case = np.load(RELEASED / "coefficients.npz")
    solution = model.set_params(dtype="float64").fit(case["train"], case["labels"]).solve(case["probes"])
    # LUM takes roots of eigenvalues near 0, which magnify rounding.
    np.testing.assert_allclose(solution.coefficients, case[name], rtol=0, atol=2e-5 if name == "lum" else 1e-6)


def test_a_record_of_format_1_opens_whole():
    path = RELEASED / "record_v1.json"
    assert read_record(path) == json.loads(path.read_text())
