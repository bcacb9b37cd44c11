"""A user's own images in a MATLAB or .npz file. Names and layout are inferred where one reading fits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from uwlla.checks import check_choice, check_size
from uwlla.datasets.layout import MIN_SIDE, as_images
from uwlla.datasets.split import Split, seeded_split, user_split
from uwlla.errors import InputError
from uwlla.files.arrays import ARRAY_SUFFIXES, Variables, read_variables
from uwlla.files.images import resize_stack, to_8_bit
from uwlla.files.sources import open_files, user_path

TRAIN_NAME = re.compile(r"train|gallery|(^|[_.xy])(tr|trn)|^tr", re.IGNORECASE)
TEST_NAME = re.compile(r"test|probe|query|(^|[_.xy])(te|tt|ts)", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    images: str
    labels: str
    axis: int
    """The axis that counts the images: 0 or -1."""


def load_mat(
    path: str | None = None,
    images: str | None = None,
    labels: str | None = None,
    test_images: str | None = None,
    test_labels: str | None = None,
    image_axis: str | None = None,
    image_shape: Sequence[int] | None = None,
    order: str | None = None,
    size: Sequence[int] | None = None,
    train_fraction: float = 0.5,
    train_per_class: int | None = None,
    seed: int = 0,
) -> Split:
    """``images`` and ``labels`` name variables; with ``test_images`` they are the training set."""
    if path is None:
        raise InputError("dataset=mat needs dataset.path=FILE, a .mat or .npz")
    stack, classes, names, n_train = read_labelled_array(
        user_path(path), images, labels, test_images, test_labels, image_axis, image_shape, order
    )
    if size is not None:
        stack = resize_stack(stack, check_size("dataset.size", size))
    if n_train < len(stack):
        parts = np.arange(n_train), np.arange(n_train, len(stack))
    else:
        parts = seeded_split(stack, classes, seed, train_fraction, train_per_class)
    return user_split(stack, classes, names, *parts)


def read_labelled_array(
    path: Path,
    images: str | None = None,
    labels: str | None = None,
    test_images: str | None = None,
    test_labels: str | None = None,
    image_axis: str | None = None,
    image_shape: Sequence[int] | None = None,
    order: str | None = None,
) -> tuple[np.ndarray, np.ndarray, list[str], int]:
    """All images, their labels and names, and how many at the front the file keeps for training."""
    check_choice("dataset.image_axis", image_axis, [None, "first", "last"])
    check_choice("dataset.order", order, [None, "F", "C"])
    shape = None if image_shape is None else check_size("dataset.image_shape", image_shape)
    variables = _open(path)
    named = {"images": images, "labels": labels, "test_images": test_images, "test_labels": test_labels}
    for key, name in named.items():
        if name is not None and name not in variables.arrays:
            raise InputError(f"{variables.where} has no usable {name} for dataset.{key}; it has {variables.listing()}")
    readings = _choose(variables, {None: (0, -1), "first": (0,), "last": (-1,)}[image_axis], **named)
    subject = f"{readings[0].images} in {variables.where}"
    parts = [np.moveaxis(variables.arrays[reading.images], reading.axis, 0) for reading in readings]
    if parts[0].shape[1:] != parts[-1].shape[1:]:
        raise InputError(f"{subject} and {readings[-1].images} hold images of different sizes: name a matching pair")
    values = np.concatenate(parts)
    if not np.isfinite(values).all():
        raise InputError(f"{subject} holds NaN or infinity: mend or drop those images")
    stack = _grey_levels(as_images(values, shape, order or variables.order, subject))
    classes = np.concatenate([_as_labels(variables.arrays[reading.labels]) for reading in readings])
    names = [f"image {i + 1} of {reading.images}" for reading, part in zip(readings, parts) for i in range(len(part))]
    return stack, classes, names, len(parts[0])


def _open(path: Path) -> Variables:
    with open_files(path) as files:
        arrays = [file for file in files if file.relative.suffix.lower() in ARRAY_SUFFIXES] or files
        if len(arrays) != 1:
            found = ", ".join(file.where for file in arrays[:5] if file.relative.suffix.lower() in ARRAY_SUFFIXES)
            raise InputError(f"{path} holds no single .mat or .npz: set dataset.path to one ({found or 'none found'})")
        return read_variables(arrays[0])


def _is_labels(array: np.ndarray) -> bool:
    if array.size < 2 or array.size != max(array.shape):
        return False
    return array.dtype.kind != "f" or bool((np.isfinite(array) & (array == np.rint(array))).all())


def _as_labels(array: np.ndarray) -> np.ndarray:
    return array.ravel() if array.dtype.kind == "U" else array.ravel().astype(np.int64)


def _fitting(variables: Variables, axes: Sequence[int], images: str | None, labels: str | None) -> list[Reading]:
    arrays = variables.arrays
    return [
        Reading(name, label_name, axis)
        for name, array in arrays.items()
        if images in (None, name) and array.dtype.kind != "U" and array.ndim >= 2
        for label_name, classes in arrays.items()
        if labels in (None, label_name) and _is_labels(classes)
        for axis in axes
        if array.shape[axis] == classes.size and array.size >= classes.size * MIN_SIDE**2
    ]


def _choose(
    variables: Variables,
    axes: Sequence[int],
    images: str | None,
    labels: str | None,
    test_images: str | None,
    test_labels: str | None,
) -> list[Reading]:
    """One reading, or a training and a test reading."""
    readings = _fitting(variables, axes, images, labels)
    if test_images is not None or test_labels is not None:
        test = _only(variables, _fitting(variables, axes, test_images, test_labels), "test_")
        return [
            _only(variables, [reading for reading in readings if reading.images != test.images], ""),
            test,
        ]
    if images is None:
        train, tests = (
            [r for r in readings if side.search(r.images) and side.search(r.labels)] for side in (TRAIN_NAME, TEST_NAME)
        )
        if train and tests and {r.images for r in readings} == {train[0].images, tests[0].images}:
            return [_only(variables, train, ""), _only(variables, tests, "test_")]
    return [_only(variables, readings, "")]


def _only(variables: Variables, readings: list[Reading], prefix: str) -> Reading:
    if len(readings) == 1:
        return readings[0]
    if not readings:
        problem = f"no images with a label each: check dataset.{prefix}images and dataset.{prefix}labels"
    else:
        settings = {
            f"{prefix}images": {reading.images for reading in readings},
            f"{prefix}labels": {reading.labels for reading in readings},
            "image_axis": {"last" if reading.axis else "first" for reading in readings},
        }
        open_settings = [
            f"dataset.{key}={'|'.join(sorted(values))}" for key, values in settings.items() if len(values) > 1
        ]
        problem = f"several readings: set {' and '.join(open_settings)}"
    raise InputError(f"{variables.where} has the variables {variables.listing()}, which give {problem}")


def _grey_levels(images: np.ndarray) -> np.ndarray:
    """8 bits. Centred values, and images of length 1 with their tiny values, are stretched over the range."""
    low, high = float(images.min()), float(images.max())
    if low < -0.25 * high:
        return to_8_bit((images - low) / max(high - low, 1e-300))
    return to_8_bit(images / high if 0 < high < 0.5 else images)
