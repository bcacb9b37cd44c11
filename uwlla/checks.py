"""Checks of settings, arrays and problem size. They refuse or accept; they compute no result."""

import difflib
import math
import warnings
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from uwlla.errors import InputError, InputTypeError, TooLargeError
from uwlla.utils.memory import available_memory

# A flat row with fewer values is no picture of a face. It needs no shape, and counts as an image one pixel high.
LEAST_PICTURE = 64
MOST_LISTED = 16
# Of a size that images are drawn at or resized to. The methods gain nothing beyond a hundredth of it.
MOST_PIXELS = 1024 * 1024


def check_number(
    name: str, value: Any, *, above: float = -math.inf, least: float = -math.inf, most: float = math.inf
) -> None:
    """Require a finite number with ``above < value`` and ``least <= value <= most``."""
    is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not (is_number and above < value and least <= value <= most):
        bounds = [("above", above), ("at least", least), ("at most", most)]
        wanted = " and ".join(f"{word} {bound:g}" for word, bound in bounds if math.isfinite(bound))
        form = ", with a decimal point" if isinstance(value, str) and "," in value else ""
        raise InputError(f"{name}={value!r} is not valid: give a number {wanted}".rstrip() + form)


def check_count(name: str, value: Any, least: int = 1) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name}={value!r} is not valid: give a whole number, at least {least}")


def check_choice(name: str, value: Any, choices: Collection[Any]) -> None:
    if value not in list(choices):
        raise InputError(f"{name}={value!r} is not valid: {fix_for(value, choices)}")


def check_keys(where: str, given: Iterable[Any], known: Collection[str]) -> None:
    """No key is ignored in silence."""
    for key in given:
        if key not in known:
            raise InputError(f"{where}{key} is not a setting here: {fix_for(key, known)}")


def fix_for(value: Any, choices: Collection[Any]) -> str:
    """The nearest of the choices, and all of them unless that one stands among many."""
    names = {str(choice).lower(): str(choice) for choice in choices}
    listing = f"choose from {', '.join(names.values())}"
    if close := difflib.get_close_matches(str(value).lower(), names, 1):
        return f"did you mean {names[close[0]]}?" + f" Or {listing}" * (1 < len(names) <= MOST_LISTED)
    return listing if names else "leave it out"


def check_class_errors(errors: Any, n_probes: int, n_classes: int) -> None:
    if np.shape(errors) != (n_probes, n_classes):
        raise InputError(
            f"class_errors have the shape {np.shape(errors)}: give a row for each of {n_probes} probes, "
            f"and a column for each of {n_classes} classes"
        )
    if not np.isfinite(least := np.min(errors, axis=1)).all():
        raise InputError(
            f"class_errors hold {'NaN' if np.isnan(least).any() else 'no finite least value'}, so they name nobody: "
            "look for a division by zero, or a solver that diverges"
        )


def check_size(name: str, value: Any) -> tuple[int, int]:
    try:
        height, width = value
        check_count(name, height)
        check_count(name, width)
    except (TypeError, ValueError):
        raise InputError(f"{name}={value!r} is not valid: give [height,width] in pixels") from None
    if name.endswith("size") and height * width > MOST_PIXELS:
        raise InputError(
            f"{name}=[{height},{width}] is beyond the limit of {MOST_PIXELS:,} pixels: give a smaller size"
        )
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


def _as_numbers(name: str, images: Any) -> np.ndarray:
    """The messages hold the phrases that scikit-learn's conventions ask for."""
    if hasattr(images, "toarray"):
        raise InputTypeError(f"{name} are a sparse matrix: call its toarray()")
    try:
        array = np.asarray(images)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except TypeError as error:
        raise InputTypeError(f"{name} must be numeric images ({error})") from None
    except ValueError:
        raise InputError(f"{name} must be numeric images of one size: resize them first") from None
    if array.dtype.kind not in "buif":
        reason = "Complex data not supported: " if array.dtype.kind == "c" else ""
        raise InputError(f"{reason}{name} must be integer or float images, not {array.dtype}")
    if array.size == 0:
        found = f"0 {'feature' if len(array) else 'sample'}(s) (shape={array.shape})"
        raise InputError(f"{name} are empty, with {found} while a minimum of 1 is required: give at least one image")
    return array


def check_images(
    name: str, images: Any, shape: tuple[int, int] | None, method: str = "the method", takes_features: bool = False
) -> np.ndarray:
    """Return ``images`` as (count, height, width), without a copy where possible."""
    array = _as_numbers(name, images)
    if array.ndim == 2 and shape is None and (takes_features or array.shape[1] < LEAST_PICTURE):
        shape = (1, array.shape[1])
    if array.ndim == 2 and shape is not None and array.shape[1] == shape[0] * shape[1]:
        array = array.reshape(-1, *shape)
    if shape is None and array.ndim != 3:
        raise InputError(
            f"{name} have shape {array.shape}. Reshape your data to grey images as (count, height, width), "
            "or give flat rows together with image_shape=(height, width). For feature vectors, choose a method that "
            "needs no shape, such as SRC"
        )
    if shape is not None and array.shape[1:] != shape:
        found = math.prod(array.shape[1:])
        wanted = shape[0] * shape[1]
        counts = f" (X has {found} features, but {method} is expecting {wanted} features as input)" * (found != wanted)
        raise InputError(
            f"{name} have shape {array.shape}{counts}. Reshape your data to (count, {shape[0]}, {shape[1]}) "
            f"or (count, {wanted}); pass a single image as image[None]"
        )
    if array.dtype.kind == "f":
        finite = np.isfinite(array.min(axis=(1, 2))) & np.isfinite(array.max(axis=(1, 2)))
        if not finite.all():
            raise InputError(f"{name} hold NaN or infinity, first in image {finite.argmin()}: fix or drop it")
    if array.dtype.kind in "if" and array.ndim == 3 and min(array.shape[1:]) >= 8 and array.min() < 0:
        _refuse_centred(name, array)
    return array


def _refuse_centred(name: str, images: np.ndarray) -> None:
    """Noise and resizing leave single pixels below 0. Centring leaves whole patches there."""
    count, height, width = images.shape
    whole = images[:, : height // 4 * 4, : width // 4 * 4]
    patches = whole.reshape(count, height // 4, 4, width // 4, 4).mean(axis=(2, 4))
    if patches.min() < -0.2 * images.max():
        raise InputError(
            f"{name} have negative pixels, down to {images.min():.3g}, and the methods take 0 for black: "
            "give values from 0 to 1 or 255, as (x + 1) / 2 does for -1 to 1, and do not standardise them"
        )


def check_labels(labels: Any, n_images: int) -> np.ndarray:
    if labels is None:
        raise InputError("fit requires y to be passed, but the target y is None: give one label for each image")
    array = np.asarray(labels)
    if array.shape not in [(n_images,), (n_images, 1)]:
        raise InputError(f"labels have shape {array.shape}: give one label for each of {n_images} images")
    if array.dtype.kind == "f" and not (np.isfinite(array) & (array == np.rint(array))).all():
        raise InputError("labels hold NaN or continuous values: give a class for each image")
    # A list of names with a NaN among them would turn it into the name "nan".
    values = np.asarray(labels, object).ravel()
    if missing := [i for i, label in enumerate(values) if label is None or str(label != label) != "False"]:
        raise InputError(f"the label of image {missing[0]} is missing: give a class for each image")
    if array.ndim == 2:
        # Imported late, because reading data needs nothing else of scikit-learn.
        from sklearn.exceptions import DataConversionWarning

        message = "A column-vector y was passed when a 1d array was expected: pass y.ravel()"
        warnings.warn(message, DataConversionWarning, stacklevel=3)
    return array.ravel()


def check_memory(what: str, needed: float, fix: str) -> None:
    available = available_memory()
    if needed > available:
        raise TooLargeError(
            f"{what} would need about {needed / 1e9:.1f} GB of memory, and {available / 1e9:.1f} GB is available: {fix}"
        )
