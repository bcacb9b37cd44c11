"""A user's own images as a data set."""

from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.errors import InputError
from uwlla.faces.alignment import align_all
from uwlla.faces.dlib import models
from uwlla.faces.warping import SIZE
from uwlla.io.labelled.collection import Collection, Settings
from uwlla.io.labelled.folder import Pixels, as_they_are
from uwlla.io.labelled.reading import read_labelled
from uwlla.io.labelled.split import Split
from uwlla.io.sources import File
from uwlla.utils.paths import user_path


def load_folder(
    path: str | None = None,
    train: str | None = None,
    test: str | None = None,
    pattern: str | None = None,
    size: Sequence[int] | None = None,
    train_fraction: float = 0.5,
    train_per_class: int | None = None,
    seed: int = 0,
    label_file: str | None = None,
    landmarks: bool = False,
    labels: str | None = None,
    encoding: str | None = None,
) -> Split:
    """Load your own image files, with the labels in folder names, in file names or in a list.

    Parameters
    ----------
    path : str, default=None
        A folder or archive.
    train, test : str, default=None
        The two sides, if they are apart. They count from ``path`` if that is given.
    pattern, size, label_file, landmarks, labels, encoding
        As in ``uwlla.Settings``.
    train_fraction : float, default=0.5
        The share of each class that goes to the gallery, unless the data gives a split.
    train_per_class : int, default=None
        A count, in place of that share. Where the data gives a split, so many of its training images are kept.
    seed : int, default=0
        Draws the split.

    Returns
    -------
    Split
        Of 8-bit grey images, as (n, height, width).
    """
    if (train is None) != (test is None) or (path is None and train is None):
        raise InputError("dataset=folder needs dataset.path=FOLDER, or both dataset.train= and dataset.test=")
    collection = read_collection(user_path(path or "."), _settings(locals()), train, test)
    split = collection.split(seed, train_fraction, train_per_class)
    return replace(split, models=(str(models.weights_file(models.LANDMARKS[68])),)) if landmarks else split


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
    encoding: str | None = None,
) -> Split:
    """Load your own arrays. What is not given is inferred, where only one reading fits.

    Parameters
    ----------
    path : str
        A .mat, .npz, .npy, .h5 or .csv file, or a folder or archive of a few.
    images, labels, test_images, test_labels, image_axis, image_shape, order, size
        As in ``uwlla.Settings``.
    label_file, split_file, per_class, class_axis, transpose, encoding
        As in ``uwlla.Settings``.
    train_fraction : float, default=0.5
        The share of each class that goes to the gallery, unless the data gives a split.
    train_per_class : int, default=None
        A count, in place of that share. Where the data gives a split, so many of its training images are kept.
    seed : int, default=0
        Draws the split.

    Returns
    -------
    Split
        Of 8-bit grey images, as (n, height, width).
    """
    if path is None:
        raise InputError("dataset=mat needs dataset.path=FILE: a .mat, .npz, .npy, .h5 or .csv")
    collection = read_collection(user_path(path), _settings(locals()), prefers_arrays=True)
    return collection.split(seed, train_fraction, train_per_class)


def _settings(arguments: dict[str, Any]) -> Settings:
    return Settings(**{field.name: arguments[field.name] for field in fields(Settings) if field.name in arguments})


def read_collection(
    path: Path, settings: Settings, train: str | None = None, test: str | None = None, prefers_arrays: bool = False
) -> Collection:
    """With ``settings.landmarks``, dlib aligns the image files."""
    return read_labelled(path, settings, train, test, prefers_arrays, _aligned if settings.landmarks else as_they_are)


def _aligned(files: list[File], size: tuple[int, int] | None) -> Pixels:
    faces = align_all(files, size or SIZE)
    faceless = tuple(index for index, face in enumerate(faces) if not face.found.n_faces)
    if len(faceless) == len(files):
        raise InputError(
            f"no face was found in {files[0].where}, or in any other: "
            "if the images are already cropped, do not align them"
        )
    return Pixels(np.array([face.image * bool(face.found.n_faces) for face in faces]), faceless)
