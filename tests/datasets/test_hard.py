from pathlib import Path

import pytest
from PIL import Image

from uwlla.datasets import load_photographs
from uwlla.errors import DataWarning, MissingDataError
from uwlla.experiments.cli import run
from uwlla.experiments.plan.fingerprints import data_fingerprint


def write(path, level, size=(20, 20)):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", size, (level,) * 3).save(path)


@pytest.fixture
def cfp(tmp_path):
    for part, person in (("train", 2), ("test", 1), ("train", 251)):
        for shot in range(1, 5):
            write(tmp_path / f"cfp/Images/{part}/{person:03d}/frontal/{shot:02d}.jpg", 10 * shot, (20 + shot, 30))
            write(tmp_path / f"cfp/Images/{part}/{person:03d}/profile/{shot:02d}.jpg", 200, (30, 20 + shot))
    return str(tmp_path / "cfp")


def test_rmfrd_s_bare_faces_are_the_gallery(tmp_path):
    for name, level in (("al/0_0_al_0001.jpg", 10), ("al/0_1.jpg", 200), ("bo/0_0_bo_0007.jpg", 20)):
        write(tmp_path / "set" / name, level)
    with pytest.warns(DataWarning, match="2 gallery pictures, not 1215"):
        split = load_photographs("rmfrd", str(tmp_path / "set"))
    assert split.train[:, 0, 0, 0].tolist() == [10, 20] and split.test[:, 0, 0, 0].tolist() == [200]
    assert split.train_labels.tolist() == ["al", "bo"] and split.test_labels.tolist() == ["al"]
    with pytest.raises(MissingDataError, match="holds no CFP image"):
        load_photographs("cfp", str(tmp_path / "set"))


@pytest.mark.filterwarnings("ignore:CFP at")
def test_cfp_s_pictures_keep_their_sizes_and_every_pixel_counts_in_the_fingerprint(cfp):
    split = load_photographs("cfp", cfp)
    assert split.train_labels.tolist() == ["001"] * 3 + ["002"] * 3 and "various sizes" in split.describe()
    assert [own.shape for own in split.test] == [(21, 30, 3), (22, 30, 3)] * 2
    before = data_fingerprint(split.test)
    assert before == data_fingerprint(load_photographs("cfp", cfp).test)
    split.test[3][10, 15, 1] += 1
    assert before != data_fingerprint(split.test)


@pytest.mark.parametrize(
    "words, message",
    [(["method=crc"], "takes grey crops"), (["corruption=block", "level=0.2"], "use dataset.damage")],
)
def test_what_needs_crops_is_refused_on_photographs(call, cfp, words, message):
    code, _, error = call(run, "dataset=cfp", f"dataset.path={cfp}", *words)
    assert code == 2 and message in error
