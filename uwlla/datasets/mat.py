"""A user's own images in arrays: find the variables, decide what they mean, and make the pictures."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from PIL import Image

from uwlla.datasets.collection import Collection, Settings, checked_labels
from uwlla.datasets.given_split import read_split, split_names
from uwlla.datasets.grey_levels import grey_levels
from uwlla.datasets.layout import Layout, as_images, flat_layout, is_sideways
from uwlla.datasets.readings import Reading as Reading
from uwlla.datasets.readings import choose, label_vectors
from uwlla.datasets.split import Split
from uwlla.datasets.unlabelled import add_labels
from uwlla.errors import DataWarning, InputError
from uwlla.files.arrays import ARRAY_SUFFIXES, read_variables
from uwlla.files.images import commonest, resize_stack, resized
from uwlla.files.sources import File, open_files, some_of, user_path
from uwlla.files.tables import read_table
from uwlla.files.text import TEXT_SUFFIXES
from uwlla.files.variables import Variables

# So many files in one folder are read as one: images and labels, for up to three sides.
MOST_FILES = 6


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
    label_file: str | None = None,
    split_file: str | None = None,
    per_class: int | None = None,
    class_axis: str | None = None,
    transpose: bool | None = None,
) -> Split:
    """``images`` and ``labels`` name variables; with ``test_images`` they are the training set."""
    if path is None:
        raise InputError("dataset=mat needs dataset.path=FILE: a .mat, .npz, .npy, .h5 or .csv")
    settings = Settings(
        size=size,
        label_file=label_file,
        images=images,
        labels=labels,
        test_images=test_images,
        test_labels=test_labels,
        split_file=split_file,
        per_class=per_class,
        class_axis=class_axis,
        image_axis=image_axis,
        image_shape=image_shape,
        order=order,
        transpose=transpose,
    )
    # Imported late, because that module chooses between this one and the folder's.
    from uwlla.datasets.own import read_own

    return read_own(user_path(path), settings, prefers_arrays=True).split(seed, train_fraction, train_per_class)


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
    names = {"images": images, "labels": labels, "test_images": test_images, "test_labels": test_labels}
    found = read_arrays(path, Settings(**names, image_axis=image_axis, image_shape=image_shape, order=order))  # type: ignore[arg-type]
    train = np.arange(len(found.images)) if found.sides is None else found.sides[0]
    rows = np.concatenate([train, np.setdiff1d(np.arange(len(found.images)), train)])
    return found.images[rows], found.labels[rows], [found.names[row] for row in rows], len(train)


def array_files(files: list[File]) -> list[File]:
    """Text counts only where there is nothing else, since it is more often a note."""
    for suffixes in (ARRAY_SUFFIXES, (".csv", ".tsv"), TEXT_SUFFIXES):
        if found := [file for file in files if file.relative.suffix.lower() in suffixes]:
            return found
    return files if len(files) == 1 else []


def read_arrays(path: Path, settings: Settings) -> Collection:
    variables = _open(path, settings)
    own = set(variables.arrays)
    if settings.label_file is not None:
        variables.absorb(_open(beside(path, settings.label_file), settings), "labels")
    for key in ("images", "labels", "test_images", "test_labels"):
        if (name := getattr(settings, key)) is not None and name not in {*variables.arrays, *variables.cells}:
            raise InputError(f"{variables.where} has no usable {name} for dataset.{key}; it has {variables.listing()}")
    of_split = [name for name in split_names(variables) if name not in (settings.labels, settings.test_labels)]
    labels = label_vectors(variables, [*of_split, *(own if settings.label_file else [])])
    is_by_order = settings.per_class is not None or settings.class_axis is not None
    readings = [] if is_by_order else choose(variables, labels, settings)
    if not readings and (settings.labels or settings.label_file):
        raise InputError(
            f"{variables.where} has the variables {variables.listing()}, "
            "which give no images with a label each: check dataset.images and dataset.labels"
        )
    readings = readings or add_labels(variables, labels, settings)

    images, may_be_sideways = _pictures(variables, readings, settings)
    parts = [checked_labels(labels[r.labels], f"{r.labels} in {variables.where}") for r in readings]
    names = [f"image {i + 1} of {reading.images}" for reading, part in zip(readings, parts) for i in range(len(part))]
    if settings.split_file is not None:
        source = _open(beside(path, settings.split_file), Settings())
        if (given := read_split(source, split_names(source), len(images))) is None:
            raise InputError(
                f"dataset.split_file={source.where} has {source.listing()}: name them trainIdx and testIdx"
            )
    elif len(readings) == 2:
        first, second = np.split(np.arange(len(images)), [len(parts[0])])
        given = (first, second), f"the variables {readings[0].images} and {readings[1].images}"
    else:
        given = read_split(variables, of_split, len(images))
    sides, origin = given or (None, "")
    return Collection(images, np.concatenate(parts), names, sides, origin, may_be_sideways)


def beside(path: Path, name: str) -> Path:
    """A second file: as it is named, or else in or next to the first."""
    given = user_path(name)
    return (
        given
        if given.exists() or given.parts[: len(path.parts)] == path.parts
        else (path if path.is_dir() else path.parent) / given
    )


def _open(path: Path, settings: Settings) -> Variables:
    with open_files(path) as files:
        found = sorted(array_files(files), key=lambda file: -file.size)
        # Files that a setting names are read by that setting.
        named = {user_path(name).name for name in (settings.label_file, settings.split_file) if name}
        found = [file for file in found if file.relative.name not in named] or found
        if not 0 < len(found) <= MOST_FILES:
            raise InputError(
                f"{path} holds no single file of arrays: "
                f"set dataset.path to one ({some_of([f.where for f in found]) or 'none found'})"
            )
        variables, *others = (
            read_table(file, settings.labels) if file.relative.suffix.lower() in TEXT_SUFFIXES else read_variables(file)
            for file in found
        )
    if not others:
        return variables
    # A file's name often tells its side, as in train.mat and test.mat.
    merged = Variables(str(path), variables.order)
    for file, part in zip(found, [variables, *others]):
        stem = file.relative.stem
        for kind in ("arrays", "cells", "skipped"):
            getattr(merged, kind).update({n if n == stem else f"{stem}.{n}": v for n, v in getattr(part, kind).items()})
    return merged


def _pictures(variables: Variables, readings: list[Reading], settings: Settings) -> tuple[np.ndarray, bool]:
    """Upright 8-bit images of one size, and whether which way is up had to be guessed."""
    subject = f"{readings[0].images} in {variables.where}"
    parts = [_items(variables, reading) for reading in readings]
    if len({part.shape[1:] for part in parts}) > 1 and (settings.shape is None or parts[0].ndim == 2):
        raise InputError(f"{subject} and {readings[-1].images} hold images of different sizes: name a matching pair")
    for reading, part in zip(readings, parts):
        if not np.isfinite(part).all():
            raise InputError(f"{reading.images} in {variables.where} holds NaN or infinity: mend or drop those images")
    order, is_flat = settings.order or variables.order, parts[0].ndim == 2
    if is_flat:
        fold = _layout(variables, parts, settings.image_shape, order, subject).fold
        stacks = list(map(fold, grey_levels(parts)))
    else:
        stacks = [as_images(part, settings.image_shape, order, subject) for part in grey_levels(parts)]

    # An order, or a shape that is not square, already says which way is up.
    is_told = is_flat and (settings.order is not None or len(set(settings.image_shape or [])) == 2)
    turn = settings.transpose if settings.transpose is not None or is_told else is_sideways(stacks[0])
    is_unsure = turn is None and is_flat and not is_told
    if is_unsure:
        message = (
            f"it is unsure which way is up in {subject}: look with `uwlla-data --show`, "
            "and set dataset.transpose=true or false"
        )
        warnings.warn(message, DataWarning, stacklevel=2)
    if turn and settings.transpose is None and not is_flat:
        message = (
            f"the faces of {subject} lie on their side, and are turned upright: dataset.transpose=false leaves them"
        )
        warnings.warn(message, DataWarning, stacklevel=2)
    stacks = [stack.swapaxes(1, 2) if turn else stack for stack in stacks]
    return np.concatenate([resize_stack(stack, settings.shape or stack.shape[1:]) for stack in stacks]), is_unsure


def _layout(
    variables: Variables, parts: list[np.ndarray], shape: Sequence[int] | None, order: str, subject: str
) -> Layout:
    """Noise can hide the shape, which a clean variable of the same images then gives."""
    try:
        return flat_layout(parts[0], shape, order, subject)
    except InputError:
        matrices = [array for array in variables.arrays.values() if array.ndim == 2 and array.dtype.kind != "U"]
        for rows in [rows for matrix in matrices for rows in (matrix, matrix.T) if rows.shape[1] == parts[0].shape[1]]:
            if _share_a_mean(rows, parts[0]):
                with suppress(InputError):
                    return flat_layout(rows, shape, order, subject)
        raise


def _share_a_mean(first: np.ndarray, second: np.ndarray) -> bool:
    """Features of the same length are no noisy copy."""
    means = first.mean(axis=0), second.mean(axis=0)
    return all(map(np.ptp, means)) and np.corrcoef(*means)[0, 1] > 0.3


def _items(variables: Variables, reading: Reading) -> np.ndarray:
    """One image along the first axis."""
    if reading.images not in variables.cells:
        return np.moveaxis(variables.arrays[reading.images], reading.axis, 0)
    cells = [np.squeeze(cell) for cell in variables.cells[reading.images].ravel("F")]
    if len({(cell.shape, cell.dtype) for cell in cells}) == 1:
        return np.stack(cells)
    subject = f"{reading.images} in {variables.where}"
    if odd := [
        n for n, cell in enumerate(cells, start=1) if cell.ndim < 2 or not cell.size or not np.isfinite(cell).all()
    ]:
        raise InputError(f"cell {odd[0]} of {subject} holds no picture: mend or drop it")
    images = [as_images(cell, None, "F", subject)[0] for cell in grey_levels([cell[None] for cell in cells])]
    size = commonest([image.shape for image in images])
    return np.stack([resized(Image.fromarray(image), size) for image in images])
