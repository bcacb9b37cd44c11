import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from uwlla.datasets import load_lfw_photographs, load_mfr2
from uwlla.experiments.cli import run
from uwlla.experiments.store.golden.inputs import write_data_sets
from uwlla.faces import detection
from uwlla.faces.model_files import CHECKSUMS

pytestmark = pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")


@pytest.fixture(autouse=True)
def mock_sets(stand_ins, monkeypatch):
    # The stand-in sees a face in every cell, and these tests are of the loaders.
    monkeypatch.setattr(detection, "SURELY_UPRIGHT", 0)
    monkeypatch.setattr(detection, "_looked_at_closely", lambda photograph, face: face)
    write_data_sets(Path("data"))


def test_bare_faces_are_the_gallery_and_a_probe_without_a_face_counts_as_wrong(call):
    Image.new("RGB", (160, 160)).save("data/mfr2/Al/Al_0001.png")
    split = load_mfr2()
    assert split.train.shape == split.test.shape == (8, 56, 56) and split.faceless == (0,)
    assert "count as wrong" in call(run, "method=network", "dataset=mfr2")[1]
    record = json.loads(next(Path("outputs/records").iterdir()).read_text())
    assert record["n_test"] == 8 and record["predictions"][0] is None and record["accuracy"] <= 87.5
    assert record["models"] == CHECKSUMS and "onnxruntime" in record["versions"]


@pytest.mark.slow
def test_the_block_is_laid_on_the_probes_alone():
    clean, covered = load_lfw_photographs(), load_lfw_photographs(block=0.4)
    assert np.array_equal(clean.train, covered.train) and (clean.test != covered.test).any(axis=(1, 2)).all()
