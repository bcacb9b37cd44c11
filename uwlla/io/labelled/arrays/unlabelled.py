"""Images that have no variable of labels: their classes lie along an axis, in cells, or in runs of equal length."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from uwlla.errors import InputError
from uwlla.io.labelled.arrays.layout import as_images, roughness
from uwlla.io.labelled.arrays.roles import NO_READING, Reading, image_counts, side_of
from uwlla.io.labelled.collection import Settings
from uwlla.io.text import TEXT_SUFFIXES
from uwlla.io.variables import Variables
from uwlla.utils.messages import one_of

# An axis this many times as long as its neighbour holds whole flat images, and not their columns.
FLAT_RATIO = 8


def labels_by_order(variables: Variables, settings: Settings) -> tuple[Variables, dict[str, np.ndarray], list[Reading]]:
    """The variables with an image to a row, the labels that their order gives, and the readings of both."""
    names = list(dict.fromkeys(name for name, _, _ in image_counts(variables, settings)))
    names = [name for name in names if name.rpartition(".")[0] not in variables.cells]
    sides = [[name for name in names if side_of(name) == side] for side in ("train", "test")]
    if settings.images is not None:
        names = [name for name in (settings.images, settings.test_images) if name is not None]
    elif list(map(len, sides)) == [1, 1]:
        names = [side[0] for side in sides]
    elif len(names) > 1:
        raise _no_labels(variables, f"dataset.images={one_of(names)}, and ")
    if not names:
        raise variables.refusal("and none holds images: check the path")
    variables = replace(variables, arrays=dict(variables.arrays), cells=dict(variables.cells))
    labels = {}
    readings = []
    n_classes = None
    for name in names:
        items, sizes = _by_class(variables, name, settings, n_classes)
        variables.cells.pop(name, None)
        (variables.cells if items.dtype.kind == "O" else variables.arrays)[name] = items
        labels[f"the order of {name}"] = np.repeat(np.arange(1, len(sizes) + 1), sizes)
        n_classes = len(sizes)
        readings.append(Reading(name, f"the order of {name}", 0))
    return variables, labels, readings


def _by_class(
    variables: Variables, name: str, settings: Settings, n_classes: int | None
) -> tuple[np.ndarray, list[int]]:
    """The items along the first axis, and the size of each class."""
    if name in variables.cells:
        return _from_cells(variables, name, settings)
    array = variables.arrays[name]
    if settings.per_class is None:
        if (found := _along_an_axis(array, variables.order, settings.class_axis)) is None:
            raise _no_labels(variables)
        return found
    fitting = []
    order = settings.order or variables.order
    for axis in [axis for variable, axis, _ in image_counts(variables, settings) if variable == name]:
        items = np.moveaxis(array, axis, 0)
        if len(items) % (n_classes or settings.per_class) == 0 and _look_like_images(items, order, settings):
            fitting.append(items)
    if len(fitting) > 1:
        # Slices along the wrong axis cut across the images, and are far rougher than pictures.
        rough = [roughness(as_images(items, settings.image_shape, order, "")) for items in fitting]
        fitting = [items for items, amount in zip(fitting, rough) if amount < 1.5 * min(rough)]
    if len(fitting) != 1:
        fix = "set dataset.image_axis=first|last" if fitting else "check it, and dataset.image_shape"
        raise InputError(
            f"{name} in {variables.where} has no one way to hold dataset.per_class={settings.per_class} "
            f"images of each class: {fix}"
        )
    size = len(fitting[0]) // n_classes if n_classes else settings.per_class
    return fitting[0], [size] * (len(fitting[0]) // size)


def _look_like_images(items: np.ndarray, order: str, settings: Settings) -> bool:
    if settings.image_axis is not None:
        return True
    if items.ndim == 2 and settings.image_shape is None and len(items) > FLAT_RATIO * items.shape[1]:
        return False
    with suppress(InputError):
        as_images(items, settings.image_shape, order, "")
        return True
    return False


def _along_an_axis(array: np.ndarray, order: str, class_axis: str | None) -> tuple[np.ndarray, list[int]] | None:
    """pixels x shots x classes or height x width x shots x classes, as MATLAB has them; or either in reverse."""
    for side in [class_axis] if class_axis else ["last", "first"]:
        grid = np.moveaxis(array, (-1, -2), (0, 1)) if side == "last" and array.ndim > 2 else array
        is_flat = grid.ndim == 3 and grid.shape[2] > FLAT_RATIO * grid.shape[1]
        is_home = (side == "last") == (order == "F")
        is_stack = grid.ndim == 4 and is_home and not {grid.shape[1], grid.shape[3]} & {1, 3}
        if is_flat or is_stack or (class_axis and grid.ndim > 2):
            return grid.reshape(-1, *grid.shape[2:]), [grid.shape[1]] * len(grid)
    return None


def _from_cells(variables: Variables, name: str, settings: Settings) -> tuple[np.ndarray, list[int]]:
    cells = variables.cells[name]
    if name in variables.groups and settings.per_class is None:
        return cells, variables.groups[name]
    if cells.ndim == 2 and min(cells.shape) > 1:
        if settings.class_axis is None:
            raise InputError(
                f"{name} in {variables.where} is a grid of images: "
                "set dataset.class_axis=first if each row is a class, or last if each column is"
            )
        grid = cells if settings.class_axis == "first" else cells.T
        return grid.ravel(), [grid.shape[1]] * len(grid)
    if settings.per_class is not None and cells.size % settings.per_class == 0:
        return cells.ravel(), [settings.per_class] * (cells.size // settings.per_class)
    # A cell for each class, with its images along one axis.
    for axis in (-1, 0):
        groups = [np.moveaxis(cell, axis, 0) for cell in cells.flat]
        first = groups[0]
        is_stack = first.ndim == 3 and axis == -1 and {len(group) for group in groups} != {3}
        if len({group.shape[1:] for group in groups}) == 1 and (
            is_stack or (first.ndim == 2 and first.shape[1] > FLAT_RATIO * len(first))
        ):
            return np.concatenate(groups), [len(group) for group in groups]
    raise _no_labels(variables)


def _no_labels(variables: Variables, first: str = "") -> InputError:
    if variables.where.lower().endswith(TEXT_SUFFIXES):
        first += "dataset.labels=first|last if that column is the label, or "
    return variables.refusal(
        f"{NO_READING}: set {first}dataset.label_file=FILE if the labels are in another file, "
        "or dataset.per_class=N if each N images in a row are a class"
    )
