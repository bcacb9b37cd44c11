"""Decide which of a file's variables are the images and which their labels. Only one reading may fit."""

import re
from collections.abc import Callable, Sequence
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
    chooser = _Chooser(variables, labels)
    fitting = _fitting(variables, labels, settings)
    train = _named(fitting, settings.images, settings.labels)
    if settings.test_images is not None or settings.test_labels is not None:
        return chooser.given_pair(train, _named(fitting, settings.test_images, settings.test_labels), settings)
    if not train:
        return []
    by_side = {side: [reading for reading in fitting if side_of(reading.images) == side] for side in SIDE_NAMES}
    tests = by_side["test"] or by_side["val"]
    if settings.images is None and by_side["train"] and tests:
        return chooser.named_pair([reading for reading in train if reading in by_side["train"]], tests, by_side["val"])
    if settings.images is None and (pair := _unnamed_pair(train)):
        return pair
    reading = chooser.only(train)
    if reading in by_side["train"] and tests:
        warn(f"{tests[0].images} in {variables.where} is unused: add dataset.test_images={tests[0].images}")
    return [reading]


def _fitting(variables: Variables, labels: dict[str, np.ndarray], settings: Settings) -> list[Reading]:
    """Every way to pair images with as many labels."""
    readings = [
        Reading(name, label_name, axis)
        for name, axis, count in image_counts(variables, settings)
        for label_name, values in labels.items()
        if len(values) == count
    ]
    # A member of a cell array may have as many columns as the whole has images.
    wholes = tuple(f"{reading.images}." for reading in readings if reading.images in variables.cells)
    asked_for = settings.images, settings.test_images
    return [reading for reading in readings if reading.images in asked_for or not reading.images.startswith(wholes)]


def _named(readings: list[Reading], images: str | None, labels: str | None) -> list[Reading]:
    return [reading for reading in readings if images in (None, reading.images) and labels in (None, reading.labels)]


def _preferred(readings: list[Reading], is_better: Callable[[Reading], object]) -> list[Reading]:
    return list(filter(is_better, readings)) or readings


def _on_side(readings: list[Reading], side: str | None) -> list[Reading]:
    """Those whose labels are named for the side; failing that, those whose labels are named for no other."""
    named_for_it = [reading for reading in readings if side_of(reading.labels) == side]
    return named_for_it or _preferred(readings, lambda reading: side_of(reading.labels) is None)


def _unnamed_pair(readings: list[Reading]) -> list[Reading] | None:
    """numpy.savez(file, a, b, c, d): two sets of images and two of labels, with the training ones first."""
    images = sorted({reading.images for reading in readings})
    labels = sorted({reading.labels for reading in readings})
    if len(images) != 2 or len(labels) != 2 or not all(re.fullmatch(r"arr_\d", name) for name in images + labels):
        return None
    sides = [_named(readings, *names) for names in zip(images, labels)]
    # NumPy counts images along the first axis.
    return [side[0] for side in sides] if all(sides) else None


@dataclass(frozen=True)
class _Chooser:
    variables: Variables
    labels: dict[str, np.ndarray]

    def given_pair(self, train: list[Reading], tests: list[Reading], settings: Settings) -> list[Reading]:
        """The user has named the test side."""
        others = [reading for reading in tests if reading.images != settings.images]
        test = self.only(_on_side(others, "test"), "test_", settings.labels)
        rest = [reading for reading in train if reading.images != test.images]
        return [self.only(_on_side(_preferred(rest, lambda reading: reading.labels != test.labels), "train")), test]

    def named_pair(self, train: list[Reading], tests: list[Reading], validation: list[Reading]) -> list[Reading]:
        """The variables' names tell the sides."""
        sides = _on_side(train, "train"), _on_side(tests, side_of(tests[0].images))
        first, second = (sorted({reading.images for reading in side}) for side in sides)
        if len(first) > 1 or len(second) > 1:
            raise self._several(f"dataset.images={'|'.join(first)} and dataset.test_images={'|'.join(second)}")
        training = self.only(sides[0])
        test = self.only(sides[1], "test_", training.labels)
        for unused in sorted({reading.images for reading in validation} - {test.images}):
            warn(f"{unused} in {self.variables.where} is unused: to test on it, set dataset.test_images={unused}")
        return [training, test]

    def only(self, readings: list[Reading], prefix: str = "", training_labels: str | None = None) -> Reading:
        readings = _preferred(readings, self._makes_classes)
        if training_labels is not None:
            is_paired = side_of(training_labels) is not None or training_labels.startswith("arr_")
            readings = _preferred(readings, lambda reading: (reading.labels != training_labels) == is_paired)
        if not readings:
            raise self.variables.refusal(f"{NO_READING}: check dataset.{prefix}images and dataset.{prefix}labels")
        if len(readings) == 1:
            return readings[0]
        headed = [reading for reading in readings if LABEL_HEAD.fullmatch(reading.labels)]
        if len(headed) == 1 and all(reading in headed or REMARK.search(reading.labels) for reading in readings):
            note(f"the labels are {headed[0].labels} of {self.variables.where}")
            return headed[0]
        raise self._several(_deciding_settings(readings, prefix))

    def _makes_classes(self, reading: Reading) -> bool:
        """File names and running numbers also come one to an image."""
        values = self.labels[reading.labels].tolist()
        return len(set(values)) < len(values)

    def _several(self, advice: str) -> InputError:
        return self.variables.refusal(f"which give several readings: set {advice}")


def _deciding_settings(readings: list[Reading], prefix: str) -> str:
    choices = {
        f"{prefix}images": {reading.images for reading in readings},
        f"{prefix}labels": {reading.labels for reading in readings},
        "image_axis": {"last" if reading.axis else "first" for reading in readings},
    }
    advice = " and ".join(f"dataset.{key}={one_of(sorted(names))}" for key, names in choices.items() if len(names) > 1)
    if len(choices.get("images", ())) > 1:
        advice += "; if another of them holds the test images, name it in dataset.test_images"
    return advice
