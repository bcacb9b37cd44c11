"""Give a meaning to the variables of a user's files: which are the images, their labels and their split."""

import numpy as np

from uwlla.errors import InputError
from uwlla.own.arrays.given_split import read_split, split_names
from uwlla.own.arrays.opening import Opened
from uwlla.own.arrays.pictures import pictures
from uwlla.own.arrays.readings import choose, label_vectors
from uwlla.own.arrays.unlabelled import labels_by_order
from uwlla.own.collection import Collection, Settings, checked_labels


def collect(opened: Opened, settings: Settings) -> Collection:
    variables, no_labels, source = opened
    for key in ("images", "labels", "test_images", "test_labels"):
        if (name := getattr(settings, key)) is not None and name not in {*variables.arrays, *variables.cells}:
            raise InputError(f"{variables.where} has no usable {name} for dataset.{key}; it has {variables.listing()}")
    of_split = [name for name in split_names(variables) if name not in (settings.labels, settings.test_labels)]
    labels = label_vectors(variables, [*of_split, *no_labels])
    is_by_order = settings.per_class is not None or settings.class_axis is not None
    if is_by_order:
        settings.refuse(["labels", "test_labels", "label_file"], "the order of the images is to give the classes")
    readings = [] if is_by_order else choose(variables, labels, settings)
    if not readings and (settings.labels or settings.label_file):
        raise InputError(
            f"{variables.where} has the variables {variables.listing()}, "
            "which give no images with a label each: check dataset.images and dataset.labels"
        )
    if not readings:
        variables, labels, readings = labels_by_order(variables, settings)

    images, may_be_sideways = pictures(variables, readings, settings)
    parts = [checked_labels(labels[r.labels], f"{r.labels} in {variables.where}") for r in readings]
    names = [f"image {i + 1} of {reading.images}" for reading, part in zip(readings, parts) for i in range(len(part))]
    if source is not None:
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
