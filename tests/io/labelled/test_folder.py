import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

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
    assert_same(clean, load_folder("flat"))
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


@pytest.mark.parametrize(
    "names", [("train", "val"), ("Training", "Testing"), ("GALLERY", "probes"), ("train_set", "test_set")]
)
def test_folders_of_a_split_are_no_classes(faces, names):
    for name, images, labels in zip(names, (faces.train, faces.test), (faces.train_labels, faces.test_labels)):
        save_classes(f"above/{name}", images, labels)
        for index, (image, label) in enumerate(zip(images, labels)):
            save_image(f"inside/{label}/{name}/{index}.png", image)
    assert_same(faces, load_folder("above"))
    assert_same(faces, load_folder("inside"))


def test_three_sides_and_unknown_ones(faces):
    save_classes("set/train", faces.train, faces.train_labels)
    save_classes("set/test", faces.test[::2], faces.test_labels[::2])
    save_classes("set/val", faces.test[1::2], faces.test_labels[1::2])
    assert "leaves 6 images unused" in load_folder("set").describe()
    Path("set/val").rename("set/extra")
    with pytest.raises(InputError, match="extra, test, train: say which.*commas"):
        load_folder("set")
    assert len(load_folder("set", "train", "test,extra").test) == 12
    Path("set/train").rename("set/monday")
    with pytest.warns(DataWarning, match="hold only folders"):
        load_folder("set")


@pytest.mark.parametrize("white", [1023, 4095, 65535])
def test_a_dark_image_has_the_depth_of_its_set(faces, white):
    images = faces.train.copy()
    images[::5] //= 20
    save_classes("deep", np.rint(images * (white / 255)).astype(np.uint16), faces.train_labels)
    assert_same(load_folder(save_classes("plain", images, faces.train_labels)), load_folder("deep"))


def test_ambient_shots_pages_and_other_formats(faces):
    clean = load_folder(save_classes("faces", faces.train, faces.train_labels))
    save_image("faces/face00/yaleB01_P00_Ambient.pgm", 0 * faces.train[0])
    for index in (0, 1):
        Path(f"faces/face00/{index}.png").unlink()
    save_image("faces/face00/0.tga", faces.train[0])
    Image.fromarray(faces.train[1]).save(
        "faces/face00/1.tif", save_all=True, append_images=[Image.fromarray(faces.test[0])]
    )
    Path("faces/face00/scan.dcm").write_bytes(bytes(200))
    with pytest.warns(DataWarning) as caught:
        assert_same(clean, load_folder("faces"))
    assert all(any(name in str(warning.message) for warning in caught) for name in ("1.tif has 2 pages", "scan.dcm"))


@pytest.mark.parametrize(
    ("top", "line", "encoding"),
    [
        ("", "img/my {0}.png;{1}", "utf-8"),
        ("label,file\n", '{1},"img\\my {0}.png"', "utf-8-sig"),
        ("# faces\n", "/home/someone/set/img/my {0}.png {1}", "utf-16"),
    ],
)
def test_a_list_of_paths_and_labels(faces, top, line, encoding):
    clean = load_folder(save_classes("clean", faces.train, faces.train_labels))
    for index, image in enumerate(faces.train):
        save_image(f"set/img/my {index}.png", image)
    lines = [line.format(*pair) for pair in enumerate(faces.train_labels)]
    Path("set/list.txt").write_text(top + "\n".join(lines), encoding)
    for path in ("set", "set/list.txt", shutil.make_archive("set", "zip", "set")):
        assert_same(clean, load_folder(path))
    Path("set/img/my 3.png").unlink()
    with pytest.raises(InputError, match="list.txt, line [45], names .*3.png"):
        load_folder("set")


@pytest.mark.parametrize("packing", ["zip", "tar", "gztar", "bztar", "xztar"])
def test_a_damaged_archive_is_refused_or_loads_the_same(faces, packing):
    clean = load_folder(save_classes("faces", faces.train[:10], faces.train_labels[:10]))
    path = Path(shutil.make_archive("packed", packing, "faces"))
    whole, rng, refused = path.read_bytes(), np.random.default_rng(0), 0
    for place in rng.integers(0, len(whole), 80):
        flipped = whole[:place] + bytes([whole[place] ^ 1 << rng.integers(8)]) + whole[place + 1 :]
        for damaged in (flipped, whole[:place]):
            path.write_bytes(damaged)
            try:
                assert_same(clean, load_folder(path))
            except InputError as error:
                assert path.name in str(error)
                refused += 1
    assert refused > 40
