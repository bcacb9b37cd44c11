"""A user's own images as a data set."""

from collections.abc import Sequence
from dataclasses import replace

from uwlla.errors import InputError
from uwlla.faces import models
from uwlla.files.sources import user_path
from uwlla.own.collection import Settings
from uwlla.own.reading import read_own
from uwlla.split import Split as Split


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
    """Split ``path`` by seed, or take ``train`` and ``test`` (relative to ``path`` if that is given)."""
    if (train is None) != (test is None) or (path is None and train is None):
        raise InputError("dataset=folder needs dataset.path=FOLDER, or both dataset.train= and dataset.test=")
    settings = Settings(
        size=size, label_file=label_file, pattern=pattern, landmarks=landmarks, labels=labels, encoding=encoding
    )
    split = read_own(user_path(path or "."), settings, train, test).split(seed, train_fraction, train_per_class)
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
        encoding=encoding,
    )
    return read_own(user_path(path), settings, prefers_arrays=True).split(seed, train_fraction, train_per_class)
