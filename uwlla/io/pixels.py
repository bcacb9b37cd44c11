"""The one gate for pixels that a user's code hands over: a loader's, a corruption's, or those to be corrupted."""

from collections.abc import Sequence

import numpy as np

from uwlla.errors import InputError
from uwlla.utils.grey import OVERSHOOTS, grey_levels

CHANNELS = (1, 3)


def checked_stack(given: object, subject: str) -> np.ndarray:
    """As (n, height, width), or in colour as (n, height, width, 3). The channels may also come first, as in PyTorch."""
    try:
        images = np.asarray(given)
    except ValueError:
        raise InputError(f"{subject} differ in shape: give all images one size") from None
    shape = images.shape
    if images.dtype.kind not in "buif":
        raise InputError(f"{subject} are {images.dtype}, and no pixels: give numbers, and images of one size")
    if images.ndim == 4 and images.shape[3] not in CHANNELS and images.shape[1] in CHANNELS:
        images = np.moveaxis(images, 1, 3)
    if images.ndim == 4 and images.shape[3] == 1:
        images = images[..., 0]
    if images.ndim < 3 or images.shape[3:] not in [(), (3,)] or (images.size and min(images.shape[1:3]) < 2):
        message = f"{subject} have the shape {shape}: give (n, height, width), or 1 or 3 channels as well"
        if images.ndim == 2:
            message += ". Fold flat rows with reshape(-1, height, width), and give one image as image[None]"
        raise InputError(message)
    if images.dtype.kind == "f" and not np.isfinite(images).all():
        raise InputError(f"{subject} hold NaN or infinite pixels: fix or drop those images")
    return images


def in_8_bits(parts: Sequence[object], subject: str) -> list[np.ndarray]:
    """The stacks of one data set, scaled as a file of arrays is."""
    stacks = [checked_stack(part, subject) for part in parts]
    if len({stack.shape[1:] for stack in stacks}) > 1:
        shapes = " and ".join(str(stack.shape) for stack in stacks)
        raise InputError(f"{subject} have the shapes {shapes}: give all images one size")
    return grey_levels(stacks)


def checked_result(returned: object, image: np.ndarray) -> np.ndarray:
    """What a function made of an 8-bit image, in 8 bits. Storing it unchecked would wrap, truncate or broadcast it."""
    result = np.asarray(returned)
    if result.shape != image.shape or result.dtype.kind not in "uif":
        found = "None" if returned is None else f"{result.dtype} of shape {result.shape}"
        raise InputError(f"the function returned {found}: return the corrupted image, of shape {image.shape}")
    low = float(result.min())
    high = float(result.max())
    white = 1 if result.dtype.kind == "f" and high <= OVERSHOOTS[1] < image.max() else 255
    if not -white / 510 <= low <= high <= white + white / 510:
        raise InputError(
            f"the function returned {result.dtype} from {low:.3g} to {high:.3g}: "
            f"keep it within black and white, as np.clip(image, 0, {white}) does"
        )
    return np.rint(result * (255 / white)).clip(0, 255).astype(np.uint8)
