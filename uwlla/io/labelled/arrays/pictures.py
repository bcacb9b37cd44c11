"""Make upright 8-bit pictures of the variables that hold images."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PIL import Image

from uwlla.errors import InputError, warn
from uwlla.io.images import commonest, resize_stack, resized
from uwlla.io.labelled.arrays.layout import Layout, as_images, flat_layout, is_sideways
from uwlla.io.labelled.arrays.roles import Reading
from uwlla.io.labelled.collection import Settings
from uwlla.io.variables import Variables
from uwlla.utils.grey import grey_levels


def pictures(variables: Variables, readings: list[Reading], settings: Settings) -> tuple[np.ndarray, bool]:
    """Upright 8-bit images of one size, and whether which way is up had to be guessed."""
    subject = f"{readings[0].images} in {variables.where}"
    parts = [_items(variables, reading) for reading in readings]
    is_flat = parts[0].ndim == 2
    if len({part.shape[1:] for part in parts}) > 1 and (settings.shape is None or is_flat):
        raise InputError(f"{subject} and {readings[-1].images} hold images of different sizes: name a matching pair")
    for reading, part in zip(readings, parts):
        if not np.isfinite(part).all():
            raise InputError(f"{reading.images} in {variables.where} holds NaN or infinity: fix or drop those images")
    stacks = (
        _folded(variables, parts, settings, subject) if is_flat else _stacked(parts, variables.order, settings, subject)
    )
    is_turned = _is_to_be_turned(stacks[0], is_flat, settings, subject)
    if is_turned:
        stacks = [stack.swapaxes(1, 2) for stack in stacks]
    images = np.concatenate([resize_stack(stack, settings.shape or stack.shape[1:]) for stack in stacks])
    return images, is_turned is None


def _folded(variables: Variables, parts: list[np.ndarray], settings: Settings, subject: str) -> list[np.ndarray]:
    layout = _layout(variables, parts, settings.image_shape, settings.order or variables.order, subject)
    return list(map(layout.fold, grey_levels(parts)))


def _stacked(parts: list[np.ndarray], order: str, settings: Settings, subject: str) -> list[np.ndarray]:
    if tuple(settings.image_shape or parts[0].shape[1:3]) != parts[0].shape[1:3]:
        settings.refuse(["image_shape"], f"{subject} already holds images of {parts[0].shape[1:]}")
    settings.refuse(["order"], f"{subject} holds no flat images (dataset.transpose=true turns them)")
    return [as_images(part, settings.image_shape, order, subject) for part in grey_levels(parts)]


def _is_to_be_turned(images: np.ndarray, were_flat: bool, settings: Settings, subject: str) -> bool | None:
    """None if nothing tells."""
    if settings.transpose is not None:
        return settings.transpose
    # An order, or a shape that is not square, already says which way is up.
    if were_flat and (settings.order is not None or len(set(settings.image_shape or [])) == 2):
        return False
    is_turned = is_sideways(images)
    if is_turned is None and were_flat:
        advice = "look with `uwlla-data --show`, and set dataset.transpose=true or false"
        warn(f"it is unsure which way is up in {subject}: {advice}")
        return None
    if is_turned and not were_flat:
        warn(f"the faces of {subject} lie on their side, and are turned upright: dataset.transpose=false leaves them")
    return bool(is_turned)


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
        raise InputError(f"cell {odd[0]} of {subject} holds no picture: fix or drop it")
    images = [as_images(cell, None, "F", subject)[0] for cell in grey_levels([cell[None] for cell in cells])]
    size = commonest([image.shape for image in images])
    return np.stack([resized(Image.fromarray(image), size) for image in images])
