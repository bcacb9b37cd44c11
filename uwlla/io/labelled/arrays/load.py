"""A file of arrays as labelled images: open it, decide each array's role, lay out the pixels, and find the split."""

from pathlib import Path

import numpy as np

from uwlla.errors import InputError
from uwlla.io.labelled.arrays.given_split import given_split, split_names
from uwlla.io.labelled.arrays.opening import Opened, open_arrays
from uwlla.io.labelled.arrays.pictures import pictures
from uwlla.io.labelled.arrays.roles import NO_READING, Roles, choose, label_vectors
from uwlla.io.labelled.arrays.unlabelled import labels_by_order
from uwlla.io.labelled.collection import Collection, Settings, checked_labels


def load_arrays(path: Path, settings: Settings) -> Collection:
    if settings.landmarks:
        raise InputError(f"{path} holds arrays, and only image files can be aligned: do not ask for landmarks")
    settings.refuse(["pattern"], f"{path} holds arrays, and no image files")

    opened = open_arrays(path, settings)
    roles = _decide_roles(opened, settings)
    images, may_be_sideways = pictures(roles.variables, roles.parts, settings)
    sides, origin = given_split(roles, opened.split) or (None, "")

    where = roles.variables.where
    labels = []
    names = []
    for part in roles.parts:
        labels.append(checked_labels(roles.labels[part.labels], f"{part.labels} in {where}"))
        names += [f"image {number + 1} of {part.images}" for number in range(len(labels[-1]))]
    return Collection(images, np.concatenate(labels), names, sides, origin, may_be_sideways)


def _decide_roles(opened: Opened, settings: Settings) -> Roles:
    """The labels are a variable if one fits the images, and otherwise come from the order of the images."""
    variables = opened.variables
    for key in ("images", "labels", "test_images", "test_labels"):
        if (name := getattr(settings, key)) is not None and name not in {*variables.arrays, *variables.cells}:
            raise InputError(f"{variables.where} has no usable {name} for dataset.{key}; it has {variables.listing()}")
    of_split = [name for name in split_names(variables) if name not in (settings.labels, settings.test_labels)]
    if settings.per_class is not None or settings.class_axis is not None:
        settings.refuse(["labels", "test_labels", "label_file"], "the order of the images is to give the classes")
        return Roles(*labels_by_order(variables, settings), of_split)
    labels = label_vectors(variables, [*of_split, *opened.no_labels])
    if parts := choose(variables, labels, settings):
        return Roles(variables, labels, parts, of_split)
    if settings.labels or settings.label_file:
        raise variables.refusal(f"{NO_READING}: check dataset.images and dataset.labels")
    return Roles(*labels_by_order(variables, settings), of_split)
