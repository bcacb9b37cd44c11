"""The split that a file gives: indices of the training and test images, or a flag for each image."""

import re

import numpy as np

from uwlla.errors import InputError, warn
from uwlla.io.labelled.arrays.roles import Roles, side_of
from uwlla.io.labelled.collection import side_named
from uwlla.io.variables import Variables

INDEX_NAME = re.compile(r"i(n?dx|nds?|ndex|ndices|ds)(?![a-z])|mask|flag|(^|[_.])is", re.IGNORECASE)
FLAG_NAME = re.compile(r"(^|[_.])(split|set|subset|partition|usage)$", re.IGNORECASE)
LABEL_NAME = re.compile(r"lab|gnd|class|target|(^|[_.])y|y$", re.IGNORECASE)


def split_names(variables: Variables) -> list[str]:
    """The variables that give a split, and so are no labels."""
    names = []
    for name, array in variables.arrays.items():
        if array.dtype.kind == "U":
            is_split = array.size > 1 and all(map(side_named, np.unique(array)))
        elif array.ndim > 2 or not array.size or (array.dtype.kind == "f" and (array != np.rint(array)).any()):
            is_split = False
        else:
            is_vector = array.size == max(array.shape, default=0) and not LABEL_NAME.search(name)
            n_values = len(np.unique(array)) if is_vector else 0
            # Without a telling name: a mask or distinct numbers, for a side that has no images of its own.
            is_bare = n_values in (2, array.size) and not _has_images(variables, side_of(name))
            is_sided = side_of(name) is not None and (is_bare or INDEX_NAME.search(name) is not None)
            is_split = is_sided or (n_values in (2, 3) and FLAG_NAME.search(name) is not None)
        if is_split:
            names.append(name)
    return names


def _has_images(variables: Variables, side: str | None) -> bool:
    sizeable = [name for name, array in variables.arrays.items() if array.size > max(array.shape, default=1)]
    return any(side_of(name) == side for name in [*sizeable, *variables.cells])


def given_split(roles: Roles, split_file: Variables | None) -> tuple[tuple[np.ndarray, np.ndarray], str] | None:
    """From a file of its own, from two sets of images, or from variables beside the images."""
    counts = [len(roles.labels[part.labels]) for part in roles.parts]
    if split_file is not None:
        if (given := read_split(split_file, split_names(split_file), sum(counts))) is None:
            raise InputError(
                f"dataset.split_file={split_file.where} has {split_file.listing()}: name them trainIdx and testIdx"
            )
        return given
    if len(roles.parts) == 2:
        train, test = np.split(np.arange(sum(counts)), counts[:1])
        return (train, test), f"the variables {roles.parts[0].images} and {roles.parts[1].images}"
    return read_split(roles.variables, roles.of_split, sum(counts))


def read_split(variables: Variables, names: list[str], count: int) -> tuple[tuple[np.ndarray, np.ndarray], str] | None:
    """The training and the test indices, and the variables that gave them."""
    names = _single_splits(variables, names)
    if not names:
        return None
    vectors = {name: variables.arrays[name].ravel() for name in names}
    base = _first_index(list(vectors.values()), count, variables.order)
    masks: dict[str, np.ndarray] = {}
    for name, values in vectors.items():
        for side, mask in _masks(name, values, count, base, variables.where).items():
            if not np.array_equal(masks.setdefault(side, mask), mask):
                raise InputError(
                    f"{variables.where} gives several splits ({', '.join(names)}): name one file in dataset.split_file"
                )
    train = masks.get("train")
    test = masks.get("test", masks.get("val"))
    rest = ~np.any(list(masks.values()), axis=0)
    train = rest if train is None else train
    test = rest if test is None else test
    source = f"{' and '.join(names)} in {variables.where}"
    if (train & test).any():
        raise InputError(f"{source} put image {(train & test).argmax() + 1} on both sides: fix them")
    return (np.flatnonzero(train), np.flatnonzero(test)), source


def _single_splits(variables: Variables, names: list[str]) -> list[str]:
    several = [name for name in names if variables.arrays[name].size != max(variables.arrays[name].shape)]
    for name in several:
        warn(f"{name} in {variables.where} holds several splits, and none is used: save one as dataset.split_file")
    return [name for name in names if name not in several]


def _first_index(vectors: list[np.ndarray], count: int, order: str) -> int:
    """MATLAB counts from 1, unless Python wrote the file."""
    indices = [values for values in vectors if values.dtype.kind != "U" and not _is_flag(values, count)]
    if any(values.min() == 0 for values in indices):
        return 0
    return int(order == "F" or any(values.max() == count for values in indices))


def _is_flag(values: np.ndarray, count: int) -> bool:
    return len(values) == count and len(np.unique(values)) <= 3


def _masks(name: str, values: np.ndarray, count: int, base: int, where: str) -> dict[str, np.ndarray]:
    side = side_of(name)
    if len(values) == count and values.dtype.kind == "U":
        sides = np.array([side_named(value) for value in values])
        return {name: sides == name for name in set(sides.tolist())}
    if _is_flag(values, count):
        kinds = np.unique(values)
        if side is not None and set(kinds.tolist()) <= {-1, 0, 1}:
            return {side: values == 1}
        # Numbered in the order of training, validation and test.
        return {"train": values == kinds[0], "test": values == kinds[-1]}
    if side is None or values.dtype.kind == "U" or values.min() < base or values.max() >= count + base:
        raise InputError(f"{name} in {where} is no split of {count} images: fix it, or name another dataset.split_file")
    return {side: np.isin(np.arange(count) + base, values)}
