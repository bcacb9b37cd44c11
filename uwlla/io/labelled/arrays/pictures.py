"""Make upright 8-bit pictures of the variables that hold images."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PIL import Image

from uwlla.errors import InputError, warn
from uwlla.io.images import commonest, resize_stack, resized
from uwlla.io.labelled.arrays.grey_levels import grey_levels
from uwlla.io.labelled.arrays.layout import Layout, as_images, flat_layout, is_sideways
from uwlla.io.labelled.arrays.roles import Reading
from uwlla.io.labelled.collection import Settings
from uwlla.io.variables import Variables


def pictures(variables: Variables, readings: list[Reading], settings: Settings) -> tuple[np.ndarray, bool]:
    """Upright 8-bit images of one size, and whether which way is up had to be guessed."""
    subject = f"{readings[0].images} in {variables.where}"
    parts = [_items(variables, reading) for reading in readings]
    if len({part.shape[1:] for part in parts}) > 1 and (settings.shape is None or parts[0].ndim == 2):
        raise InputError(f"{subject} and {readings[-1].images} hold images of different sizes: name a matching pair")
    for reading, part in zip(readings, parts):
        if not np.isfinite(part).all():
            raise InputError(f"{reading.images} in {variables.where} holds NaN or infinity: mend or drop those images")
    order, is_flat = settings.order or variables.order, parts[0].ndim == 2
    if not is_flat and tuple(settings.image_shape or parts[0].shape[1:3]) != parts[0].shape[1:3]:
        settings.refuse(["image_shape"], f"{subject} already holds images of {parts[0].shape[1:]}")
    if not is_flat:
        settings.refuse(["order"], f"{subject} holds no flat images (dataset.transpose=true turns them)")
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
        warn(
            f"it is unsure which way is up in {subject}: look with `uwlla-data --show`, "
            "and set dataset.transpose=true or false"
        )
    if turn and settings.transpose is None and not is_flat:
        warn(f"the faces of {subject} lie on their side, and are turned upright: dataset.transpose=false leaves them")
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
