"""Find how an array holds its images, from the fact that neighbouring pixels of a picture are alike."""

from collections.abc import Sequence

import numpy as np

from uwlla.errors import InputError

# Correlation of neighbours below which the values are taken for features, not pixels.
MIN_LIKENESS = 0.3
MIN_SIDE = 4
SAMPLE = 200


def as_images(rows: np.ndarray, shape: Sequence[int] | None, order: str, subject: str) -> np.ndarray:
    """(count, height, width) from (count, pixels), (count, height, width) or that with colour last."""
    if rows.ndim == 4 and rows.shape[3] in (1, 3, 4):
        colour = rows.shape[3] > 1
        rows = (
            np.rint(rows[..., :3] @ [0.299, 0.587, 0.114])
            if colour and rows.dtype.kind in "ui"
            else (rows[..., :3] @ [0.299, 0.587, 0.114] if colour else rows[..., 0])
        )
    if rows.ndim == 3:
        return rows
    if rows.ndim != 2:
        raise InputError(f"{subject} has items of shape {rows.shape[1:]}, which are not images: name another")
    if shape is None:
        shape = _infer_shape(rows, order, subject)
    elif shape[0] * shape[1] != rows.shape[1]:
        raise InputError(
            f"{subject} has {rows.shape[1]} values an image, not {shape[0]}x{shape[1]}: mend dataset.image_shape"
        )
    images = _fold(rows, shape, order)
    other = "C" if order == "F" else "F"
    if _roughness(_fold(rows[:SAMPLE], shape, other)) < 0.7 * _roughness(images[:SAMPLE]):
        raise InputError(f"{subject} is scrambled when read as {shape[0]}x{shape[1]}: set dataset.order={other}")
    return images


def _fold(rows: np.ndarray, shape: Sequence[int], order: str) -> np.ndarray:
    if order == "C":
        return rows.reshape(-1, shape[0], shape[1])
    return rows.reshape(-1, shape[1], shape[0]).transpose(0, 2, 1)


def _roughness(images: np.ndarray) -> float:
    """The mean squared step between neighbours along the rougher axis; 1 for unrelated values."""
    values = images.astype(np.float64)
    spread = 2 * values.var(axis=(1, 2)).mean() + 1e-300
    return max(float((np.diff(values, axis=axis) ** 2).mean()) for axis in (1, 2) if values.shape[axis] > 1) / spread


def _infer_shape(rows: np.ndarray, order: str, subject: str) -> tuple[int, int]:
    """The length of a line is the lag at which the fine detail of a flat image repeats."""
    n_pixels = rows.shape[1]
    sample = rows[:: max(1, len(rows) // SAMPLE)].astype(np.float64)
    detail = np.diff(sample, axis=1)
    energy = (detail**2).mean() + 1e-300
    lines = [n for n in range(MIN_SIDE, n_pixels // MIN_SIDE + 1) if n_pixels % n == 0]
    likeness = {line: (detail[:, line:] * detail[:, :-line]).mean() / energy for line in lines}
    ranked = sorted(lines, key=lambda line: -likeness[line])
    shapes = [(line, n_pixels // line) if order == "F" else (n_pixels // line, line) for line in ranked]
    # Scaling each value alone unmasks features that only share a trend, such as falling PCA variances.
    standard = (sample - sample.mean(axis=0)) / (sample.std(axis=0) + 1e-300) if len(sample) > 2 else sample
    if not ranked or likeness[ranked[0]] < 0.1 or _roughness(_fold(standard, shapes[0], order)) > 1 - MIN_LIKENESS:
        raise InputError(
            f"{subject} holds {n_pixels} values an item that look like features, not images: "
            "give a variable of pixels, or if these are pixels set dataset.image_shape=[height,width]"
        )
    # Two lines on, detail still repeats; any other close rival leaves the shape open.
    rivals = [i for i, line in enumerate(ranked) if line % ranked[0] and likeness[line] > 0.95 * likeness[ranked[0]]]
    if rivals:
        choices = " or ".join(f"[{shapes[i][0]},{shapes[i][1]}]" for i in (0, *rivals))
        raise InputError(f"{subject} could hold images of several shapes: set dataset.image_shape={choices}")
    return shapes[0]
