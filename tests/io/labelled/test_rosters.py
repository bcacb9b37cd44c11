"""People's own lists and flat folders: random rosters that are written and read back, and the known traps."""

import csv
import io
import os
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from tests.helpers import save_classes, save_image
from uwlla.errors import DataWarning, InputError
from uwlla.identify.cli import identify
from uwlla.io.labelled.collection import Settings
from uwlla.io.labelled.reading import read_labelled

FIRST = ["Ana", "Bo", "Mary Jo", "José", "Zoë", "Jean-Luc", "Søren"]
LAST = ["Lee", "Park", "Núñez", "O'Neil", "van der Berg", "Müller"]
NAMES = ["Ana Lee", "Bo Lee", "José Núñez", "Mary Jo Park"]


def roster(rng):
    people = rng.sample([f"{first} {last}" for first in FIRST for last in LAST], rng.randint(3, 7))
    return [name for name in people for _ in range(rng.randint(1, 3))]


def read_back(faces, place, **settings):
    """The label of each of the first gallery images, in their order."""
    found = read_labelled(Path(place), Settings(**settings))
    label_of = {image.tobytes(): label for image, label in zip(found.images, found.labels)}
    return [label_of[image.tobytes()] for image in faces.train[: len(found.images)]]


@pytest.mark.parametrize("seed", range(20))
def test_flat_folders(faces, seed):
    rng = random.Random(seed)
    names, counter = roster(rng), rng.choice(["_{:04d}", " ({})", "-{}", " {}", ".{}"])
    is_first_bare = rng.random() < 0.5
    for index, name in enumerate(names):
        number = names[: index + 1].count(name)
        ending = "" if number == 1 and is_first_bare else counter.format(number)
        save_image(f"flat/{name}{ending}.{rng.choice(['png', 'PNG', 'bmp'])}", faces.train[index])
    assert read_back(faces, "flat") == names


@pytest.mark.filterwarnings("ignore:.*is read as")
@pytest.mark.parametrize("seed", range(60))
def test_lists(faces, seed):
    rng = random.Random(seed)
    names, delimiter, has_header = roster(rng), rng.choice(",;\t "), rng.random() < 0.7
    columns = {"file": [f"photos/p{index}.png" for index in range(len(names))], rng.choice(["name", "person"]): names}
    for path, image in zip(columns["file"], faces.train):
        save_image(path, image)
    named = {}
    if has_header and delimiter != " " and rng.random() < 0.5:
        named = {"labels": list(columns)[1]}
        columns["class"] = [rng.choice(["7a", "7b"]) for _ in names]
    heads = rng.sample(list(columns), len(columns))
    rows, stream = [heads] * has_header + list(zip(*map(columns.get, heads))), io.StringIO()
    ending = rng.choice(["\n", "\r\n"])
    if delimiter == " ":
        stream.writelines(" ".join(row) + ending for row in rows)
    else:
        quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
        csv.writer(stream, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
    listing = Path("list.csv" if delimiter in ",;" else "list.txt")
    listing.write_bytes(stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    assert read_back(faces, listing, **named) == names


@pytest.mark.filterwarnings("ignore:.*is read as")
@pytest.mark.parametrize("seed", range(15))
def test_label_files_beside_an_array(faces, seed):
    rng = random.Random(seed)
    names = roster(rng)
    np.save("faces.npy", faces.train[: len(names)])
    text = rng.choice(["\n", "\r\n"]).join(rng.choice([[], ["name"]]) + names) + rng.choice(["", "\n"])
    Path("labels.txt").write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    assert read_back(faces, "faces.npy", label_file="labels.txt") == names


@pytest.fixture
def photos(faces):
    for index in range(8):
        save_image(f"photos/p{index}.png", faces.train[5 * (index // 2) + index % 2])
    save_image("probe.png", faces.train[7])
    return [(f"photos/p{index}.png", NAMES[index // 2]) for index in range(8)]


def test_the_label_is_the_named_column_or_an_announced_one_and_never_a_guess(call, photos):
    lines = [f"{path},{'7a' if n < 4 else '7b'},{name}" for n, (path, name) in enumerate(photos)]
    Path("roster.csv").write_text("\n".join(["photo,class,pupil_name", *lines]), encoding="utf-8")
    command = identify, "roster.csv", "probe.png", "--method", "crc"
    code, _, error = call(*command)
    assert code == 2 and "dataset.labels=class|pupil_name" in error
    assert call(*command, "dataset.labels=pupil_name")[1].startswith("probe.png: Bo Lee")
    assert "has no column teacher" in call(*command, "dataset.labels=teacher")[2]
    Path("roster.csv").write_text("\n".join(["photo,room,pupil_name", *lines]), encoding="utf-8")
    assert "the labels are column pupil_name" in call(*command)[2]


@pytest.mark.parametrize(
    "setting", ["dataset.labels=name", "dataset.per_class=2", "dataset.train_fraction=0.3", "--overwrite"]
)
def test_a_setting_that_does_not_apply_is_an_error(call, faces, photos, setting):
    code, _, error = call(identify, save_classes("people", faces.train, faces.train_labels), "probe.png", setting)
    assert code == 2 and setting.split("=")[0] in error and error.count("\n") == 1


def test_a_list_of_pairs_and_a_list_of_no_labels(faces, photos):
    Path("pairs.txt").write_text("".join(f"{photos[0][0]} {path} {n % 2}\n" for n, (path, _) in enumerate(photos[1:])))
    with pytest.raises(InputError, match="lists pairs"):
        read_labelled(Path("pairs.txt"), Settings())
    np.save("faces.npy", faces.train)
    Path("labels.csv").write_text("id,name\n")
    with pytest.raises(InputError, match="labels.csv"):
        read_labelled(Path("faces.npy"), Settings(label_file="labels.csv"))


def test_a_row_of_totals_is_no_person(faces):
    pixels = faces.train.reshape(30, -1).astype(int)
    rows = [["label", *(f"p{n}" for n in range(480))], *zip(faces.train_labels, *pixels.T), ["Total", *pixels.sum(0)]]
    Path("table.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    with pytest.warns(DataWarning, match="Total|total"):
        assert read_back(faces, "table.csv") == faces.train_labels.tolist()


def test_a_struct_of_cells(faces):
    people = np.empty(4, [("name", object), ("images", object)])
    for index, name in enumerate(NAMES):
        cells = np.empty(5, object)
        cells[:] = list(faces.train[5 * index : 5 * index + 5])
        people[index] = name, cells
    savemat("people.mat", {"people": people})
    assert read_back(faces, "people.mat") == np.repeat(NAMES, 5).tolist()


def test_nothing_leaves_a_gallery_in_silence(call, faces, photos):
    save_classes("people", faces.train[::5], [*NAMES, "김민준", "이서연"])
    Path("people/Nobody Yet").mkdir()
    os.symlink("gone.png", "people/Bo Lee/link.png")
    save_image("people/Ana Lee/twin.png", faces.train[10])
    save_image("korean.png", faces.train[20])
    code, output, error = call(identify, "people", "korean.png", "--method", "crc", "--closed-set", "--explain", "why")
    assert code == 0 and "김민준" in output and error.count("\n") <= 5
    assert all(part in error for part in ("Nobody Yet", "link.png (to gone.png)", "twin.png"))


def test_sorted_columns_remarks_and_a_no_break_space_change_nothing(faces):
    names = np.repeat(NAMES, 5).tolist()
    table = pd.DataFrame(faces.train[:20].reshape(20, -1)).add_prefix("p")
    table = table.assign(name=["Ana\u00a0Lee", *names[1:]], remarks=["blurred", "fine"] * 10)
    table[sorted(table)].to_csv("table.csv", index=False)
    assert read_back(faces, "table.csv") == names
