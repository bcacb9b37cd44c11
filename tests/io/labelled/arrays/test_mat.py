import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from uwlla import Settings
from uwlla.datasets import load_mat
from uwlla.errors import InputError
from uwlla.io.labelled.arrays.load import load_arrays

NUMBERS = np.repeat(np.arange(1, 7), 5)


def by_column(images):
    return images.transpose(0, 2, 1).reshape(len(images), -1)


def save_73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            file[name] = np.atleast_2d(value).T
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


LAYOUTS = {
    "rows": lambda images: {"fea": by_column(images).astype(float), "gnd": NUMBERS[:, None]},
    "columns from 0 to 1": lambda images: {"X": by_column(images).T / 255, "y": NUMBERS},
    "stack": lambda images: {"x": images.transpose(1, 2, 0), "label": NUMBERS, "size": np.array([24, 20])},
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("save", [savemat, save_73])
def test_matlab_layouts_are_inferred(faces, layout, save):
    save("faces.mat", LAYOUTS[layout](faces.train))
    found = load_arrays(Path("faces.mat"), Settings())
    images, labels = found.images, found.labels
    assert np.array_equal(images, faces.train) and np.array_equal(labels, NUMBERS)


def test_a_struct_with_names_in_a_cell_array(faces):
    savemat("faces.mat", {"db": {"images": by_column(faces.train), "names": faces.train_labels.astype(object)}})
    assert np.array_equal(load_arrays(Path("faces.mat"), Settings()).labels, faces.train_labels)


def test_train_and_test_variables_in_a_zipped_npz(faces):
    Path("pack/deep").mkdir(parents=True)
    rows = {"X_train": faces.train.reshape(30, -1), "X_test": faces.test.reshape(12, -1)}
    np.savez("pack/deep/faces.npz", **rows, y_train=faces.train_labels, y_test=faces.test_labels)
    split = load_mat(shutil.make_archive("packed", "zip", "pack"))
    assert np.array_equal(split.train, faces.train) and np.array_equal(split.test, faces.test)
    assert np.array_equal(split.test_labels, faces.test_labels)


def test_ambiguity_lists_the_variables_and_the_setting(faces):
    savemat("faces.mat", {"fea": by_column(faces.train), "gnd": NUMBERS, "pose": NUMBERS % 2})
    with pytest.raises(InputError, match=r"fea \(30x480\).*set dataset.labels=gnd\|pose"):
        load_mat("faces.mat")
    assert len(set(load_mat("faces.mat", labels="gnd").train_labels)) == 6
    with pytest.raises(InputError, match="no usable gdn"):
        load_mat("faces.mat", labels="gdn")


def test_a_scrambling_shape_is_refused(faces):
    savemat("faces.mat", {"fea": faces.train.reshape(30, -1), "gnd": NUMBERS})
    with pytest.raises(InputError, match="dataset.order=C"):
        load_mat("faces.mat", image_shape=(24, 20))
    assert np.array_equal(load_arrays(Path("faces.mat"), Settings(order="C")).images, faces.train)


@pytest.mark.parametrize("decay", [0, 1])
def test_features_are_refused(faces, decay):
    features = faces.train.reshape(30, -1) @ np.random.default_rng(0).standard_normal((480, 256))
    savemat("features.mat", {"fea": features / np.arange(1, 257) ** decay, "gnd": NUMBERS})
    with pytest.raises(InputError, match="features.mat .*features, not images"):
        load_mat("features.mat")


class Touch:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_a_pickle_is_never_loaded(faces):
    np.savez("faces.npz", images=faces.train, labels=np.array([Touch()] * 30))
    with pytest.raises(InputError, match="a pickle, never loaded"):
        load_mat("faces.npz")
    assert not Path("unpickled").exists()


@pytest.mark.parametrize("kept", [0, 60, 3000])
def test_a_cut_file_is_named(faces, kept):
    savemat("faces.mat", LAYOUTS["rows"](faces.train))
    Path("faces.mat").write_bytes(Path("faces.mat").read_bytes()[:kept])
    with pytest.raises(InputError, match="^faces.mat is"):
        load_mat("faces.mat")


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("YaleB_32x32.mat", (2414, 32, 32)),
        ("YaleB_32x32_resaved.mat", (2414, 32, 32)),
        ("YaleB_cell.mat", (2414, 32, 32)),
        ("Yale_32x32.mat", (165, 32, 32)),
        ("ORL_112x92x400.mat", (400, 112, 92)),
    ],
)
def test_real_files_load_upright(reference, name, shape):
    images = load_arrays(reference(f"data/forms/{name}"), Settings()).images
    mean = images.mean(axis=0)
    assert images.shape == shape
    # An upright mean face is its own mirror image from left to right, and not from top to bottom.
    assert np.abs(mean - mean[:, ::-1]).mean() < 0.75 * np.abs(mean - mean[::-1]).mean()
