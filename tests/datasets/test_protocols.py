import shutil

import numpy as np
import pytest
import scipy.io
from scipy.io import savemat

from tests.helpers import save_image
from uwlla import UWLLA
from uwlla.baselines import CRC
from uwlla.corruptions import Corruption
from uwlla.datasets import load_ar, load_exyaleb, load_lfw, load_lfw3d, load_synthetic
from uwlla.errors import DataWarning, InputError, MissingDataError
from uwlla.io.labelled.split import spread_over_classes


def flat(value, shape=(8, 6)):
    return np.full(shape, value, np.uint8)


@pytest.mark.parametrize("load", [load_exyaleb, load_ar, load_lfw])
def test_missing_data_says_where_to_get_and_put_it(load):
    with pytest.raises(MissingDataError, match=r"\.(edu|io).*put it there as"):
        load()


def test_yale_is_split_by_the_angle_of_the_light_inside_an_archive():
    for value, light in enumerate(["A+000E+00", "A-025E+00", "A+035E+40", "A+060E+20", "_Ambient"]):
        save_image(f"pack/deep/yaleB01/yaleB01_P00{light}.pgm", flat(value))
    save_image("pack/deep/yaleB01/yaleB01_P00A+005E+10.pgm.bad", flat(9), "PPM")
    shutil.make_archive("data/croppedyale", "zip", "pack")
    with pytest.warns(DataWarning, match="1 subjects, not 38; 2 training images, not 719"):
        split = load_exyaleb()
    assert split.train[:, 0, 0].tolist() == [0, 1] and split.test[:, 0, 0].tolist() == [2]
    assert split.train.shape[1:] == (96, 84) and split.differences
    shutil.copytree("pack/deep", "pack/again")
    with pytest.raises(InputError, match="the same shot"):
        load_exyaleb("pack")


@pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")
@pytest.mark.parametrize(
    ("session", "disguise", "train", "test"),
    [
        (1, "sunglass", [1], [8, 9, 10]),
        (2, "scarf", [14], [24, 25, 26]),
        ("both", "scarf", [1, 14], [11, 12, 13, 24, 25, 26]),
    ],
)
def test_ar_as_files_and_as_a_matrix(session, disguise, train, test):
    images = np.random.default_rng(0).integers(0, 256, (2, 26, 42, 30), np.uint8)
    for subject, name in enumerate(["M-001", "W-001"]):
        for shot in range(26):
            save_image(f"AR/{name}-{shot + 1:02d}.bmp", images[subject, shot])
    columns = np.stack([image.ravel(order="F") for image in images.reshape(-1, 42, 30)], axis=1)
    scipy.io.savemat("AR_42_30.mat", {"DATA": columns, "Label": np.repeat([1, 2], 26)})
    for path in ("AR", "AR_42_30.mat"):
        split = load_ar(path, session, disguise)
        assert np.array_equal(split.train, images[:, np.subtract(train, 1)].reshape(-1, 42, 30))
        assert np.array_equal(split.test, images[:, np.subtract(test, 1)].reshape(-1, 42, 30))
        assert len(set(split.train_labels)) == 2 and split.test_labels[-1] == split.train_labels[-1]


@pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")
def test_lfw_draws_five_and_five_by_seed():
    for name, count in [("Many_Shots", 14), ("Few_Shots", 9)]:
        for shot in range(1, count + 1):
            save_image(f"data/lfw2/{name}/{name}_{shot:04d}.png", flat(shot, (250, 250)))
    first, again, other = (load_lfw(seed=seed) for seed in (0, 0, 1))
    assert first.train.shape == (5, 40, 36) and set(first.test_labels) == {"Many_Shots"}
    assert len({*first.train[:, 0, 0], *first.test[:, 0, 0]}) == 10
    assert np.array_equal(first.train, again.train) and not np.array_equal(first.train, other.train)


def test_real_sets_have_the_papers_counts(reference):
    yale = load_exyaleb(reference("data/CroppedYale"))
    lfw = load_lfw("lfw_deepfunneled", reference("data/lfw-deepfunneled"))
    assert not yale.differences and not load_lfw("lfwa", reference("data/lfw2")).differences
    assert [len(load_exyaleb(reference("data/CroppedYale"), subset=n).test) for n in (4, 5)] == [526, 714]
    assert [len(part) for part in (yale.train, yale.test, lfw.train, lfw.test)] == [719, 455, 790, 790]


def test_synthetic_faces_get_harder_and_separate_the_methods():
    split = load_synthetic(n_classes=12, size=(32, 28))
    robust, plain = (model.fit(split.train, split.train_labels) for model in (UWLLA(), CRC()))
    probes = [Corruption(blocks=1).apply(split.test, level, seed=0) for level in (0, 0.45, 0.85)]
    clean, middle, heavy = (robust.score(images, split.test_labels) for images in probes)
    assert clean >= 0.95 and heavy < 0.5 and middle > plain.score(probes[1], split.test_labels) + 0.15


def test_a_limit_is_spread_over_the_classes():
    labels = np.repeat(list("abcde"), 10)
    assert sorted(np.unique(labels[spread_over_classes(labels, 7)], return_counts=True)[1]) == [1, 1, 1, 2, 2]
    assert set(spread_over_classes(labels, 7)) < set(spread_over_classes(labels, 20))


@pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")
def test_harder_conditions_and_development_subjects():
    for value, light in enumerate(["A+000E+00", "A+035E+40", "A+060E+20", "A+110E+15"]):
        for subject in range(1, 8):
            save_image(f"data/CroppedYale/yaleB{subject:02d}_P00{light}.pgm", flat(value))
    assert [set(load_exyaleb(subset=n).test.ravel()) for n in (3, 4, 5)] == [{1}, {2}, {3}]
    assert list(load_exyaleb().probes_of("development")) == [0, 3, 6] and list(load_exyaleb().probes_of("test")) == [
        1,
        2,
        4,
        5,
    ]
    for name in ["M-015", "M-016", "M-050", "W-001", "W-016"]:
        for shot in range(1, 27):
            save_image(f"data/AR/{name}-{shot:02d}.bmp", flat(shot))
    across = load_ar(None, 2, "scarf", gallery_session=1)
    assert set(across.train.ravel()) == {1} and set(across.test.ravel()) == {24, 25, 26}
    assert across.development == ("M-015", "W-001") and "no manifest can check" in across.differences[-1]


def test_lfw3d_has_the_subjects_and_the_split_of_lfw_a():
    for number in range(1, 13):
        for name, level in (("Al_B", 0), ("Cy_D", 100)):
            save_image(f"data/lfw2/{name}/{name}_{number:04d}.png", np.full((250, 250), level + number, np.uint8))
            save_image(f"data/lfw3d/{name}/{name}_{number:04d}.png", np.full((90, 90, 3), level + number, np.uint8))
    with pytest.warns(DataWarning):
        frontal, aligned = load_lfw3d(seed=3), load_lfw(seed=3)
    assert frontal.test.shape == (10, 56, 56) and frontal.differences
    assert np.array_equal(frontal.train[:, 0, 0], aligned.train[:, 0, 0])
    assert np.array_equal(frontal.test[:, 0, 0], aligned.test[:, 0, 0])


def test_the_real_lfw3d_passes_its_check(reference):
    split = load_lfw3d(str(reference("data/lfw3d")))
    assert (len(split.train), len(split.test), split.differences) == (790, 790, ())


@pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")
def test_wrights_split_of_ar():
    """Each image is filled with the number of its shot."""
    data = np.tile(np.arange(1, 27, dtype=np.uint8), (1260, 100))
    savemat("AR_42_30.mat", {"DATA": data, "Label": np.repeat(np.arange(1, 101), 26)})
    for disguise, shots in (("sunglass", {8, 21}), ("scarf", {11, 24})):
        split = load_ar("AR_42_30.mat", disguise=disguise, protocol="wright")
        assert (len(split.train), len(split.test)) == (799, 200) and set(split.test[:, 0, 0]) == shots
    assert set(split.train[:, 0, 0]) == {1, 2, 3, 4, 14, 15, 16, 17}
    assert 14 not in split.train[split.train_labels == "077"]
