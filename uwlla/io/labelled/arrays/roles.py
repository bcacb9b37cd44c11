"""Decide which of a file's variables are the images and which their labels. Only one reading may fit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from uwlla.errors import InputError, note, warn
from uwlla.io.labelled.arrays.layout import MIN_SIDE
from uwlla.io.labelled.collection import Settings
from uwlla.io.tables import LABEL_HEAD
from uwlla.io.variables import Variables
from uwlla.utils.messages import one_of

SIDE_NAMES = {
    "train": re.compile(r"train|gallery|(^|[_.xy])trn?(?![a-z])|^tr(?!u|an)", re.IGNORECASE),
    "test": re.compile(r"test|probe|query|(^|[_.xy])(te|tt|ts)(?![a-z])|^(te(?![xmr])|tt|ts)", re.IGNORECASE),
    "val": re.compile(r"(^|[_.xy]|(?-i:(?=V)))val(?!u)", re.IGNORECASE),
}
REMARK = re.compile(r"remark|note|comment|description", re.IGNORECASE)
NO_READING = "which give no images with a label each"


@dataclass(frozen=True)
class Reading:
    images: str
    labels: str
    axis: int
    """The axis that counts the images: 0 or -1."""


class Roles(NamedTuple):
    """What each variable of a file is for."""

    variables: Variables
    labels: dict[str, np.ndarray]
    """Every vector that could be the labels, by its name."""
    parts: list[Reading]
    """The images with their labels: one set, or a training and a test set."""
    of_split: list[str]
    """The variables that give a split."""


def side_of(name: str) -> str | None:
    return next((side for side, pattern in SIDE_NAMES.items() if pattern.search(name)), None)


def as_labels(array: np.ndarray) -> np.ndarray | None:
    """A label for each image, from a vector or a one-hot matrix, if the array is either. A missing one is NaN."""
    if array.size < 2:
        return None
    if array.size == max(array.shape):
        values = array.ravel()
        is_whole = array.dtype.kind != "f" or ((values == np.rint(values)) | np.isnan(values)).all()
        return values if is_whole else None
    if array.ndim != 2 or array.dtype.kind == "U" or array.max() != 1 or not np.isin(array, (-1, 0, 1)).all():
        return None
    for hot in (array == 1, array.T == 1):
        if len(hot) >= hot.shape[1] and hot.sum(axis=1).max() == 1:
            return np.where(hot.any(axis=1), hot.argmax(axis=1) + 1, np.nan)
    return None


def label_vectors(variables: Variables, split_names: Sequence[str]) -> dict[str, np.ndarray]:
    found = {name: as_labels(array) for name, array in variables.arrays.items() if name not in split_names}
    for name, grid in variables.arrays.items():
        # Labels for a grid of cells.
        if found.get(name) is None and any(cells.shape == grid.shape for cells in variables.cells.values()):
            found[name] = as_labels(grid.ravel("F"))
    vectors = {name: labels for name, labels in found.items() if labels is not None}
    for sizes in variables.groups.values():
        # A name for each cell of cells.
        vectors |= {n: np.repeat(v, sizes) for n, v in vectors.items() if len(v) == len(set(v.tolist())) == len(sizes)}
    return vectors


def image_counts(variables: Variables, settings: Settings) -> list[tuple[str, int, int]]:
    """(name, axis, count) for every way in which a variable could hold images."""
    axes = {None: (0, -1), "first": (0,), "last": (-1,)}[settings.image_axis]
    stacks = [
        (name, axis, array.shape[axis])
        for name, array in variables.arrays.items()
        if array.dtype.kind != "U" and array.ndim >= 2 and as_labels(array) is None
        for axis in axes
        if array.size >= max(1, array.shape[axis]) * MIN_SIDE**2
    ]
    return stacks + [(name, 0, cells.size) for name, cells in variables.cells.items()]


def choose(variables: Variables, labels: dict[str, np.ndarray], settings: Settings) -> list[Reading]:
    """One reading, or a training and a test reading; none if no variable has a label for each image."""
    fitting = [
        Reading(name, label_name, axis)
        for name, axis, count in image_counts(variables, settings)
        for label_name, values in labels.items()
        if len(values) == count
    ]
    # A member of a cell array may have as many columns as the whole has images.
    wholes = tuple(f"{r.images}." for r in fitting if r.images in variables.cells)
    fitting = [
        r for r in fitting if r.images in (settings.images, settings.test_images) or not r.images.startswith(wholes)
    ]
    train = [r for r in fitting if settings.images in (None, r.images) and settings.labels in (None, r.labels)]
    tests = [
        r for r in fitting if settings.test_images in (None, r.images) and settings.test_labels in (None, r.labels)
    ]
    if settings.test_images is not None or settings.test_labels is not None:
        others = [r for r in tests if r.images != settings.images]
        test = _only(variables, labels, _on_side(others, "test"), "test_", settings.labels)
        rest = [r for r in train if r.images != test.images]
        return [
            _only(variables, labels, _on_side([r for r in rest if r.labels != test.labels] or rest, "train"), ""),
            test,
        ]
    if not train:
        return []
    by_side = {side: [r for r in fitting if side_of(r.images) == side] for side in SIDE_NAMES}
    test_side = "test" if by_side["test"] else "val"
    if settings.images is None and by_side["train"] and by_side[test_side]:
        return _named_pair(
            variables, labels, [r for r in train if r in by_side["train"]], by_side[test_side], by_side["val"]
        )
    if settings.images is None and (pair := _unnamed_pair(train)):
        return pair
    reading = _only(variables, labels, train, "")
    if reading in by_side["train"] and by_side[test_side]:
        unused = by_side[test_side][0].images
        warn(f"{unused} in {variables.where} is unused: add dataset.test_images={unused}")
    return [reading]


def _named_pair(
    variables: Variables,
    labels: dict[str, np.ndarray],
    train: list[Reading],
    tests: list[Reading],
    validation: list[Reading],
) -> list[Reading]:
    train, tests = _on_side(train, "train"), _on_side(tests, str(side_of(tests[0].images)))
    if len({r.images for r in train}) > 1 or len({r.images for r in tests}) > 1:
        first, second = ("|".join(sorted({r.images for r in side})) for side in (train, tests))
        raise _several(variables, f"dataset.images={first} and dataset.test_images={second}")
    first_reading = _only(variables, labels, train, "")
    pair = [first_reading, _only(variables, labels, tests, "test_", first_reading.labels)]
    for unused in sorted({r.images for r in validation} - {pair[1].images}):
        warn(f"{unused} in {variables.where} is unused: to test on it, set dataset.test_images={unused}")
    return pair


def _unnamed_pair(readings: list[Reading]) -> list[Reading] | None:
    """numpy.savez(file, a, b, c, d): two sets of images and two of labels, with the training ones first."""
    images, labels = sorted({r.images for r in readings}), sorted({r.labels for r in readings})
    if len(images) != 2 or len(labels) != 2 or not all(re.fullmatch(r"arr_\d", name) for name in images + labels):
        return None
    sides = [[r for r in readings if (r.images, r.labels) == names] for names in zip(images, labels)]
    # NumPy counts images along the first axis.
    return [side[0] for side in sides] if all(sides) else None


def _on_side(readings: list[Reading], side: str) -> list[Reading]:
    """Those whose labels are named for the side; failing that, those whose labels are named for no other."""
    for wanted in (side, None):
        if chosen := [reading for reading in readings if side_of(reading.labels) == wanted]:
            return chosen
    return readings


def _only(
    variables: Variables, labels: dict[str, np.ndarray], readings: list[Reading], prefix: str, shared: str | None = None
) -> Reading:
    # File names and running numbers also come one to an image, but make no classes.
    readings = [r for r in readings if len(set(labels[r.labels].tolist())) < len(labels[r.labels])] or readings
    if shared is not None and len({r.labels for r in readings}) > 1:
        is_paired = side_of(shared) is not None or shared.startswith("arr_")
        readings = [r for r in readings if (r.labels != shared if is_paired else r.labels == shared)] or readings
    headed = [r for r in readings if LABEL_HEAD.fullmatch(r.labels)]
    if len(headed) == 1 < len(readings) and all(r in headed or REMARK.search(r.labels) for r in readings):
        note(f"the labels are {headed[0].labels} of {variables.where}")
        return headed[0]
    if len(readings) == 1:
        return readings[0]
    if not readings:
        raise variables.refusal(f"{NO_READING}: check dataset.{prefix}images and dataset.{prefix}labels")
    choices = {
        f"{prefix}images": {reading.images for reading in readings},
        f"{prefix}labels": {reading.labels for reading in readings},
        "image_axis": {"last" if reading.axis else "first" for reading in readings},
    }
    advice = " and ".join(f"dataset.{key}={one_of(sorted(names))}" for key, names in choices.items() if len(names) > 1)
    has_two = not prefix and len(choices["images"]) > 1
    raise _several(
        variables, advice + "; if another of them holds the test images, name it in dataset.test_images" * has_two
    )


def _several(variables: Variables, advice: str) -> InputError:
    return variables.refusal(f"which give several readings: set {advice}")
