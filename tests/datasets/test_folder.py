import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import save_classes, save_image
from uwlla.datasets import load_folder
from uwlla.errors import DataWarning, InputError


def assert_same(first, second):
    for name in ("train", "train_labels", "test", "test_labels"):
        assert np.array_equal(getattr(first, name), getattr(second, name)), name


def test_seeded_split(faces):
    save_classes("faces", faces.train, faces.train_labels)
    split = load_folder("faces", train_per_class=2)
    assert (len(split.train), len(split.test)) == (12, 18)
    assert_same(split, load_folder("faces", train_fraction=0.4))
    assert not np.array_equal(split.train, load_folder("faces", train_per_class=2, seed=1).train)
    truth = {image.tobytes(): label for image, label in zip(faces.train, faces.train_labels)}
    assert [truth[image.tobytes()] for image in split.test] == list(split.test_labels)


def test_messy_nested_and_flat_copies_equal_the_clean_one(faces):
    clean = load_folder(save_classes("clean", faces.train, faces.train_labels))
    for index, (image, label) in enumerate(zip(faces.train, faces.train_labels)):
        save_image(f"messy/a (1), [b]/лица/{label}/{index}{['.PNG', '', '.smile'][index % 3]}", image, "PNG")
        save_image(f"flat/{label}_{index}.gif", image)
    for clutter in (
        "README",
        "notes.txt",
        "a (1), [b]/лица/face00/._1.png",
        "a (1), [b]/лица/face00/Thumbs.db",
    ):
        Path("messy", clutter).write_text("not a face")
    assert_same(clean, load_folder("messy"))
    assert_same(clean, load_folder(shutil.make_archive("packed", "gztar", "messy")))
    assert_same(clean, load_folder("flat", pattern="^[^_]+"))
    with pytest.raises(InputError, match="dataset.pattern"):
        load_folder("flat")
    with pytest.raises(InputError, match="face00_0.gif does not match"):
        load_folder("flat", pattern=r"subject(\d+)")


def test_given_folders_mixed_sizes_and_leaks(faces):
    save_classes("set/train", faces.train, faces.train_labels)
    save_classes("set/test", faces.test, faces.test_labels)
    assert_same(faces, load_folder(train="set/train", test="set/test"))
    assert_same(faces, load_folder("set"))
    assert_same(faces, load_folder(shutil.make_archive("set", "zip", "set"), "train", "test"))
    save_image("set/test/face00/large.png", faces.test[0].repeat(3, axis=0).repeat(2, axis=1))
    save_image("set/test/face01/copy.png", faces.train[5])
    with pytest.warns(DataWarning, match="both train and test.*copy.png"):
        assert load_folder("set").test.shape == (14, 24, 20)


def test_one_damaged_file_is_named(faces):
    save_classes("faces", faces.train, faces.train_labels)
    Path("faces/face02/pointer").write_text("version https://git-lfs.github.com/spec/v1\n")
    with pytest.raises(InputError, match="face02/pointer is a Git LFS pointer"):
        load_folder("faces")


@pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")
@pytest.mark.parametrize(("name", "subjects"), [("yalefaces", 4), ("CroppedYalePNG", 3)])
def test_real_flat_folders(reference, name, subjects):
    split = load_folder(reference(f"data/forms/{name}"), pattern="^[^_.]+")
    assert len(set(split.train_labels)) == subjects
