"""Arrays as researchers really store them. Every form must give the pixels and classes that went in."""

import itertools
import re
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from scipy.ndimage import gaussian_filter

from tests.io.labelled.arrays.test_mat import NUMBERS, by_column, save_73
from uwlla.baselines import RRC
from uwlla.datasets import load_mat
from uwlla.errors import DataWarning, InputError
from uwlla.io.labelled.collection import Settings
from uwlla.io.labelled.reading import read_labelled

pytestmark = pytest.mark.filterwarnings("error::uwlla.errors.DataWarning")
IS_TRAIN = np.arange(30) % 5 < 3


def cells(members, shape=(1, -1)):
    return np.fromiter(members, object).reshape(shape)


def assert_whole(path, images, /, **settings):
    found = read_labelled(Path(path), Settings(**settings))
    assert np.array_equal(found.images, images)
    assert np.array_equal(found.labels[:, None] == found.labels, NUMBERS[:, None] == NUMBERS)
    return found


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


def rgb(images):
    return np.stack([images] * 3, axis=-1)


CONTAINERS = {
    "a.mat": savemat,
    "b.mat": save_73,
    "c.npz": lambda path, variables: np.savez(path, **variables),
    "d.h5": save_hdf5,
}
LAYOUTS = {
    "stack": lambda x: x,
    "images last": lambda x: x.transpose(1, 2, 0),
    "by row": lambda x: x.reshape(30, -1),
    "by column": by_column,
    "columns by row": lambda x: x.reshape(30, -1).T,
    "columns by column": lambda x: by_column(x).T,
    "channel first": lambda x: x[:, None],
    "colour last": rgb,
    "colour first": lambda x: rgb(x).transpose(0, 3, 1, 2),
    "flat interleaved colour": lambda x: rgb(x).reshape(30, -1),
    "flat planes by column": lambda x: rgb(x).transpose(0, 3, 2, 1).reshape(30, -1),
}
SCALES = [
    lambda x: x,
    lambda x: x.astype(np.int64),
    lambda x: x / 255,
    lambda x: x.astype(np.float32),
    *(lambda x, white=white: np.rint(x * (white / 255)).astype(np.uint16) for white in (1023, 4095, 65535)),
]
LABELS = [NUMBERS, NUMBERS[:, None] - 1.0, np.eye(6)[NUMBERS - 1], np.eye(6)[NUMBERS - 1].T]


@pytest.mark.parametrize(("name", "layout"), list(itertools.product(CONTAINERS, LAYOUTS)))
def test_any_container_layout_depth_and_scale_gives_the_same_set(faces, name, layout):
    rng = np.random.default_rng(list(f"{name} {layout}".encode()))
    for scale in SCALES:
        CONTAINERS[name](name, {"x": LAYOUTS[layout](scale(faces.train)), "y": LABELS[rng.integers(len(LABELS))]})
        assert_whole(name, faces.train)


def test_tinted_flat_colour_is_found(faces):
    noise = np.random.default_rng(0).integers(0, 3, (30, 24, 20, 3))
    colour = (rgb(faces.train) * [0.95, 0.75, 0.55] + noise).astype(np.uint8)
    np.savez("faces.npz", x=colour.reshape(30, -1), y=NUMBERS)
    assert_whole("faces.npz", np.rint(colour @ [0.299, 0.587, 0.114]))


def test_cells_and_structs(faces):
    images = faces.train
    records = np.array(list(zip(images, NUMBERS)), [("image", object), ("label", object)])
    for variables in [
        {"images": cells(images), "labels": NUMBERS},
        {"images": cells(image.ravel("F") for image in images), "labels": cells(f"s{n}" for n in NUMBERS)},
        {"people": records},
        {"by_class": cells(by_column(group).T for group in np.split(images, 6))},
    ]:
        savemat("faces.mat", variables)
        assert_whole("faces.mat", images)
    savemat("faces.mat", {"grid": cells(images, (6, 5))})
    with pytest.raises(InputError, match="dataset.class_axis=first"):
        load_mat("faces.mat")
    assert_whole("faces.mat", images, class_axis="first")


def test_views_ask_which(faces):
    savemat("views.mat", {"X": cells([by_column(faces.train).T, by_column(255 - faces.train).T]), "gt": NUMBERS})
    with pytest.raises(InputError, match=r"dataset.images=X.1\|X.2"):
        load_mat("views.mat")
    assert_whole("views.mat", faces.train, images="X.1")


def test_classes_without_a_label_variable(faces):
    savemat("axis.mat", {"Y": by_column(faces.train).reshape(6, 5, -1).T})
    assert_whole("axis.mat", faces.train)
    for images in (by_column(faces.train).T, faces.train.transpose(1, 2, 0)):
        savemat("order.mat", {"faces": images})
        with pytest.raises(InputError, match="dataset.label_file=.*dataset.per_class="):
            load_mat("order.mat")
        assert_whole("order.mat", faces.train, per_class=5)


def test_labels_in_a_second_file(faces):
    Path("set").mkdir()
    np.save("set/faces.npy", faces.train / 255)
    np.save("set/faces_target.npy", NUMBERS)
    assert_whole("set", faces.train)
    savemat("gnd.mat", {"gnd": NUMBERS})
    Path("names.txt").write_text("\n".join(faces.train_labels))
    for name in ("faces_target.npy", "gnd.mat", "names.txt"):
        assert_whole("set/faces.npy", faces.train, label_file=name)


SPLITS = {
    "from 1": {"trainIdx": np.flatnonzero(IS_TRAIN) + 1, "testIdx": np.flatnonzero(~IS_TRAIN) + 1},
    "from 0": {"train": np.flatnonzero(IS_TRAIN), "test": np.flatnonzero(~IS_TRAIN)},
    "one side": {"test_idx": np.flatnonzero(~IS_TRAIN) + 1.0},
    "flag": {"is_train": IS_TRAIN},
    "test flag": {"isTest": ~IS_TRAIN},
    "numbers": {"set": np.where(IS_TRAIN, 1, 3)},
    "words": {"part": np.where(IS_TRAIN, "Training", "Testing")},
}


def assert_given_split(split, images):
    assert np.array_equal(split.train, images[IS_TRAIN]) and np.array_equal(split.test, images[~IS_TRAIN])
    assert np.array_equal(split.test_labels, NUMBERS[~IS_TRAIN]) and "seed" not in split.describe()


@pytest.mark.parametrize("form", SPLITS)
def test_the_files_own_split_is_kept(faces, form):
    data = {"fea": by_column(faces.train), "gnd": NUMBERS}
    savemat("both.mat", data | SPLITS[form])
    savemat("faces.mat", data)
    savemat("1.mat", SPLITS[form])
    assert_given_split(load_mat("both.mat"), faces.train)
    assert_given_split(load_mat("faces.mat", split_file="1.mat"), faces.train)


def test_two_sides_without_telling_names(faces):
    train, test = faces.train[IS_TRAIN], faces.train[~IS_TRAIN]
    for arrays in [
        (train, NUMBERS[IS_TRAIN], test, NUMBERS[~IS_TRAIN]),
        (train, test, NUMBERS[IS_TRAIN], NUMBERS[~IS_TRAIN]),
    ]:
        np.savez("faces.npz", *arrays)
        assert_given_split(load_mat("faces.npz"), faces.train)
    shared = {"class": NUMBERS[~IS_TRAIN]}
    savemat("shared.mat", {"FaceTrain": by_column(test).T, "FaceTest": by_column(faces.test).T, **shared})
    assert np.array_equal(load_mat("shared.mat").test, faces.test)
    savemat("shared.mat", {"A": by_column(test).T, "B": by_column(faces.test).T, **shared})
    with pytest.raises(InputError, match=r"dataset.images=A\|B.*dataset.test_images"):
        load_mat("shared.mat")
    assert np.array_equal(load_mat("shared.mat", images="A", test_images="B").test, faces.test)


def test_each_variable_has_its_own_scale(faces):
    unit = faces.test / np.linalg.norm(faces.test.reshape(12, -1), axis=1)[:, None, None]
    model = RRC().fit(faces.train, faces.train_labels)
    expected = model.predict(faces.test)
    for probes in (faces.test / 255, faces.test.astype(np.uint16) * 257, unit):
        np.savez("faces.npz", x_train=faces.train, y_train=faces.train_labels, x_test=probes, y_test=faces.test_labels)
        assert np.array_equal(model.predict(load_mat("faces.npz").test), expected)
        assert np.array_equal(model.predict(probes), expected)


def test_a_noisy_variable_takes_its_shape_from_the_clean_one(faces):
    rng = np.random.default_rng(0)
    noisy = np.where(rng.random(faces.train.shape) < 0.4, rng.integers(0, 256, faces.train.shape), faces.train)
    savemat("faces.mat", {"X": by_column(faces.train), "Xn": by_column(noisy), "gnd": NUMBERS})
    assert_whole("faces.mat", noisy, images="Xn")


def test_images_that_show_no_way_up_get_a_warning():
    clouds = gaussian_filter(np.random.default_rng(0).random((30, 24, 20)), (0, 1.5, 1.5))
    savemat("clouds.mat", {"fea": by_column(clouds), "gnd": NUMBERS})
    with pytest.warns(DataWarning, match="unsure which way is up.*dataset.transpose"):
        load_mat("clouds.mat")
    assert load_mat("clouds.mat", transpose=True).train.shape[1:] == (20, 24)


def test_a_matlab_object_beside_the_data(faces):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + b"\0" * (-len(content) % 8)

    savemat("faces.mat", {"fea": by_column(faces.train), "gnd": NUMBERS})
    savemat("inner.mat", {"a": np.zeros((6, 1), np.uint32)})
    names = b"".join(element(1, word) for word in (b"when", b"MCOS", b"datetime"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names + Path("inner.mat").read_bytes()[128:])
    Path("faces.mat").write_bytes(Path("faces.mat").read_bytes() + opaque)
    assert_whole("faces.mat", faces.train)


@pytest.mark.parametrize("gap", [np.nan, "", "nan"])
def test_a_missing_label_is_named(faces, gap):
    np.savez("faces.npz", x=faces.train, y=[*NUMBERS[:6], gap, *NUMBERS[7:]])
    with pytest.raises(InputError, match="lacks the label of image 7"):
        load_mat("faces.npz")


def table(faces, form):
    rows = faces.train.reshape(30, -1).astype(str).tolist()
    pixels = [f"p{n}" for n in range(480)]
    return {
        "label first": [[str(n), *row] for n, row in zip(NUMBERS, rows)],
        "label last": [[*row, str(n)] for n, row in zip(NUMBERS, rows)],
        "header and names": [[*pixels, "who"], *([*row, f"Zoë {n}"] for n, row in zip(NUMBERS, rows))],
        "pandas": [
            ["", *map(str, range(480)), "target"],
            *([str(i), *row, str(NUMBERS[i])] for i, row in enumerate(rows)),
        ],
        "packed": [["emotion", "pixels"], *([str(n), " ".join(row)] for n, row in zip(NUMBERS, rows))],
    }[form]


@pytest.mark.parametrize("form", ["label first", "label last", "header and names", "pandas", "packed"])
@pytest.mark.parametrize(
    ("delimiter", "encoding", "top"), [(",", "utf-8", ""), (";", "utf-8-sig", "Faces\r\n\r\n"), ("\t", "utf-16", "")]
)
def test_tables_of_pixels(faces, form, delimiter, encoding, top):
    Path("faces.csv").write_bytes((top + "\r\n".join(map(delimiter.join, table(faces, form)))).encode(encoding))
    assert_whole("faces.csv", faces.train)


def test_a_bad_row_of_a_table_is_named(faces):
    rows = table(faces, "label first")
    for line, cell in [
        (rows[3][:-1], "line 4, has 480 values"),
        ([*rows[3][:99], "x", *rows[3][100:]], "line 4, has 'x'"),
        (["#DIV/0!", *rows[3][1:]], "lacks the label of image 4"),
    ]:
        Path("faces.csv").write_text("\n".join(map(",".join, [*rows[:3], line, *rows[4:]])))
        with pytest.raises(InputError, match=re.escape(cell)):
            load_mat("faces.csv")
