"""Checks of settings, arrays and problem size. They refuse or accept; they compute no result."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from sklearn.utils.multiclass import type_of_target

from uwlla.errors import InputError, TooLargeError


def check_number(
    name: str, value: Any, *, above: float = -math.inf, least: float = -math.inf, most: float = math.inf
) -> None:
    """Require a finite number with ``above < value`` and ``least <= value <= most``."""
    is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not (is_number and above < value and least <= value <= most):
        bounds = [("above", above), ("at least", least), ("at most", most)]
        wanted = " and ".join(f"{word} {bound:g}" for word, bound in bounds if math.isfinite(bound))
        raise InputError(f"{name}={value!r} is not valid: give a number {wanted}".rstrip())


def check_count(name: str, value: Any, least: int = 1) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name}={value!r} is not valid: give a whole number, at least {least}")


def check_choice(name: str, value: Any, choices: Collection[Any]) -> None:
    if value not in list(choices):
        raise InputError(f"{name}={value!r} is not valid: choose from {', '.join(map(str, choices))}")


def check_size(name: str, value: Any) -> tuple[int, int]:
    try:
        height, width = value
        check_count(name, height)
        check_count(name, width)
    except (TypeError, ValueError):
        raise InputError(f"{name}={value!r} is not valid: give [height,width] in pixels") from None
    return int(height), int(width)


def check_dtype(value: Any) -> np.dtype:
    try:
        name = np.dtype(value).name
    except TypeError:
        name = value
    check_choice("dtype", name, ["float32", "float64"])
    return np.dtype(name)


def check_jobs(value: Any) -> None:
    if value is not None and (not isinstance(value, Integral) or value == 0):
        raise InputError(f"n_jobs={value!r} is not valid: give a number of threads, or -1 for all cores")


def check_images(name: str, images: Any, shape: tuple[int, int] | None) -> np.ndarray:
    """Return ``images`` as (count, height, width), without a copy where possible."""
    try:
        array = np.asarray(images)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric images of one size: resize them first") from None
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} must be integer or float images, not {array.dtype}")
    if array.size == 0:
        raise InputError(f"{name} are empty (shape {array.shape}): give at least one image")
    if array.ndim == 2 and shape is not None and array.shape[1] == shape[0] * shape[1]:
        array = array.reshape(-1, *shape)
    if shape is None and array.ndim != 3:
        raise InputError(
            f"{name} have shape {array.shape}: give grey images as (count, height, width), "
            "or flat rows together with image_shape=(height, width)"
        )
    if shape is not None and array.shape[1:] != shape:
        raise InputError(
            f"{name} have shape {array.shape}: expected (count, {shape[0]}, {shape[1]}) "
            f"or (count, {shape[0] * shape[1]}); pass a single image as image[None]"
        )
    if array.dtype.kind == "f":
        finite = np.isfinite(array.min(axis=(1, 2))) & np.isfinite(array.max(axis=(1, 2)))
        if not finite.all():
            raise InputError(f"{name} hold NaN or infinity, first in image {finite.argmin()}: mend or drop it")
    return array


def check_labels(labels: Any, n_images: int) -> np.ndarray:
    array = np.asarray(labels)
    if array.shape not in [(n_images,), (n_images, 1)]:
        raise InputError(f"labels have shape {array.shape}: give one label for each of {n_images} images")
    if array.dtype.kind == "f" and (np.isnan(array).any() or type_of_target(array) == "continuous"):
        raise InputError("labels hold NaN or continuous values: give a class for each image")
    return array.ravel()


def available_memory() -> int:
    """Bytes that this process can still use, within its container's limit if there is one."""
    available = psutil.virtual_memory().available
    try:
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return available
    return min(available, limit - psutil.Process().memory_info().rss)


def check_memory(what: str, needed: float, mend: str) -> None:
    available = available_memory()
    if needed > available:
        raise TooLargeError(
            f"{what} would need about {needed / 1e9:.1f} GB of memory, "
            f"and {available / 1e9:.1f} GB is available: {mend}"
        )
