"""A user's own images: a folder per class, or one folder with the label in each file's name."""

import os
import re
import unicodedata
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from uwlla.checks import check_size
from uwlla.datasets.split import Split, seeded_split, user_split
from uwlla.errors import InputError
from uwlla.files.images import only_images, read_images
from uwlla.files.sources import File, open_files, user_path

# Without a size, larger images are shrunk to this area: the methods gain nothing from a photograph's megapixels.
MAX_DEFAULT_PIXELS = 128 * 128


def load_folder(
    path: str | None = None,
    train: str | None = None,
    test: str | None = None,
    pattern: str | None = None,
    size: Sequence[int] | None = None,
    train_fraction: float = 0.5,
    train_per_class: int | None = None,
    seed: int = 0,
) -> Split:
    """Split ``path`` by seed, or take ``train`` and ``test`` (relative to ``path`` if that is given)."""
    if (train is None) != (test is None) or (path is None and train is None):
        raise InputError("dataset=folder needs dataset.path=FOLDER, or both dataset.train= and dataset.test=")
    root = Path() if path is None else user_path(path)
    places = [root] if train is None or test is None else [root / user_path(train), root / user_path(test)]
    images, labels, names, sides = read_labelled(places, pattern, size)
    if sides.any():
        parts = np.flatnonzero(sides == 0), np.flatnonzero(sides == 1)
    else:
        parts = seeded_split(images, labels, seed, train_fraction, train_per_class)
    return user_split(images, labels, names, *parts)


def read_labelled(
    places: Sequence[Path], pattern: str | None, size: Sequence[int] | None, prefix: str = "dataset."
) -> tuple[np.ndarray, np.ndarray, list[str], np.ndarray]:
    """Images, labels, file names, and which place each came from. ``prefix`` spells the settings in errors.

    A single place that holds just train/ and test/ counts as those two.
    """
    shape = None if size is None else check_size(f"{prefix}size", size)
    with ExitStack() as stack:
        groups = []
        for place in places:
            groups.append(only_images(stack.enter_context(open_files(place))))
            if not groups[-1]:
                raise InputError(f"{place} holds no images: check the path")
        if len(groups) == 1:
            groups = _train_and_test(groups[0]) or groups
        may_be_one_class = [False, True]
        labels = [
            label
            for group, single in zip(groups, may_be_one_class)
            for label in _labels(group, pattern, prefix, single)
        ]
        files = [file for group in groups for file in group]
        images = read_images(files, shape, max_pixels=MAX_DEFAULT_PIXELS)
    sides = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return images, np.array(labels), [file.where for file in files], sides


def _below_common_folder(files: list[File]) -> list[tuple[str, ...]]:
    depth = len(os.path.commonprefix([file.relative.parts[:-1] for file in files]))
    return [file.relative.parts[depth:] for file in files]


def _train_and_test(files: list[File]) -> list[list[File]] | None:
    tops = [parts[0].lower() for parts in _below_common_folder(files)]
    if set(tops) != {"train", "test"}:
        return None
    return [[file for file, top in zip(files, tops) if top == side] for side in ("train", "test")]


def _labels(files: list[File], pattern: str | None, prefix: str, may_be_one_class: bool) -> list[str]:
    if pattern is not None:
        labels = _labels_from_names(files, str(pattern), prefix)
    else:
        paths = _below_common_folder(files)
        loose = [file for file, parts in zip(files, paths) if len(parts) == 1]
        if not loose:
            labels = [parts[0] for parts in paths]
        elif may_be_one_class and len(loose) == len(files) and loose[0].relative.parent.name:
            labels = [file.relative.parent.name for file in files]
        else:
            raise InputError(
                f"{loose[0].where} is not in one of several class folders: put each class in a folder, or take "
                f"the label from the file name with a regular expression, such as {prefix}pattern='^[^_.]+'"
            )
    # macOS stores accents decomposed.
    return [unicodedata.normalize("NFC", label) for label in labels]


def _labels_from_names(files: list[File], pattern: str, prefix: str) -> list[str]:
    try:
        expression = re.compile(pattern)
    except re.error as error:
        raise InputError(f"{prefix}pattern={pattern} is not a regular expression ({error}): try '^[^_.]+'") from None
    labels = []
    for file in files:
        match = expression.search(file.relative.name)
        label = match and match[expression.groupindex.get("label", min(1, expression.groups))]
        if not label:
            raise InputError(f"{file.where} does not match {prefix}pattern={pattern}: change it or move the file")
        labels.append(label)
    return labels
