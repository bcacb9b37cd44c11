"""Find how an array holds its images, from the fact that neighbouring pixels of a picture are alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from uwlla.errors import InputError
from uwlla.io.lines import LEAST_LINE, strongest_repeat
from uwlla.utils.grey import grey

# Correlation of neighbours below which the values are taken for features, not pixels.
MIN_LIKENESS = 0.3
MIN_SIDE = LEAST_LINE
SAMPLE = 200
# By how much a mean face must be more like its mirror image one way than the other, to tell which way is up.
CLEAR_SYMMETRY = 0.25


class Layout(NamedTuple):
    """Of flat images."""

    shape: tuple[int, int]
    order: str
    channels: int = 1
    is_planar: bool = False
    """Whether each colour is a whole image, and not every third value."""

    def fold(self, rows: np.ndarray) -> np.ndarray:
        return _fold(_without_colour(rows, self.channels, self.is_planar), self.shape, self.order)


def as_images(rows: np.ndarray, shape: Sequence[int] | None, order: str, subject: str) -> np.ndarray:
    """(count, height, width) from (count, pixels), (count, height, width), or that with colour first or last."""
    if rows.ndim == 4 and (axis := next((axis for axis in (3, 1) if rows.shape[axis] in (1, 3, 4)), None)):
        return grey(np.moveaxis(rows, axis, -1))
    if rows.ndim == 3 and min(rows.shape[1:]) > 1:
        return rows
    if rows.ndim > 3:
        raise InputError(f"{subject} has items of shape {rows.shape[1:]}, which are not images: name another")
    rows = rows.reshape(len(rows), -1)
    return flat_layout(rows, shape, order, subject).fold(rows)


def flat_layout(rows: np.ndarray, shape: Sequence[int] | None, order: str, subject: str) -> Layout:
    sample = rows[:: max(1, len(rows) // SAMPLE)].astype(np.float64)
    colour = (1, False) if shape is not None and shape[0] * shape[1] == rows.shape[1] else _find_colour(sample)
    sample = _without_colour(sample, *colour)
    if shape is None:
        shape = _infer_shape(sample, order, subject)
    elif shape[0] * shape[1] != sample.shape[1]:
        raise InputError(
            f"{subject} has {rows.shape[1]} values an image, not {shape[0]}x{shape[1]}: fix dataset.image_shape"
        )
    other = "C" if order == "F" else "F"
    if roughness(_fold(sample, shape, other)) < 0.7 * roughness(_fold(sample, shape, order)):
        raise InputError(f"{subject} is scrambled when read as {shape[0]}x{shape[1]}: set dataset.order={other}")
    return Layout((shape[0], shape[1]), order, *colour)


def is_sideways(images: np.ndarray) -> bool | None:
    """A mean face is nearly its own mirror image from left to right. None if the images do not tell."""
    mean = images.mean(axis=0)
    detail = mean - ndimage.gaussian_filter(mean, min(mean.shape) / 6, mode="nearest")
    upright = _correlation(detail, detail[:, ::-1])
    sideways = _correlation(detail, detail[::-1])
    return sideways > upright if abs(upright - sideways) > CLEAR_SYMMETRY and max(upright, sideways) > 0.5 else None


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    a = first - first.mean()
    b = second - second.mean()
    return float((a * b).sum() / (np.sqrt((a * a).sum() * (b * b).sum()) + 1e-300))


def _without_colour(rows: np.ndarray, channels: int, is_planar: bool) -> np.ndarray:
    return grey(
        rows.reshape(len(rows), channels, -1).swapaxes(1, 2) if is_planar else rows.reshape(len(rows), -1, channels)
    )


def _find_colour(sample: np.ndarray) -> tuple[int, bool]:
    """The channels of a colour picture share their fine detail, more than any two parts of a grey one do."""
    neighbouring_lines = strongest_repeat(sample)[1]
    for channels in (3, 4):
        if sample.shape[1] % channels or sample.shape[1] < channels * MIN_SIDE**2:
            continue
        red, green, blue = np.diff(sample.reshape(len(sample), channels, -1), axis=2).swapaxes(0, 1)[:3]
        if min(_correlation(red, green), _correlation(green, blue)) > max(0.7, neighbouring_lines):
            return channels, True
        red, green, blue = np.diff(sample.reshape(len(sample), -1, channels), axis=1).transpose(2, 0, 1)[:3]
        within = max(_unlikeness(red, green), _unlikeness(green, blue))
        # In a grey row the value after "blue" is just as near a neighbour.
        across = _unlikeness(blue[:, :-1], red[:, 1:])
        has_alpha = channels == 3 or not np.ptp(sample[:, 3::4])
        if has_alpha and within < min(0.3, 0.5 * across):
            return channels, False
    return 1, False


def _unlikeness(first: np.ndarray, second: np.ndarray) -> float:
    """1 for unrelated values. The median over positions ignores the jumps at the ends of an image's lines."""
    energy = (first**2 + second**2).sum(axis=0)
    return float(np.median(((first - second) ** 2).sum(axis=0)[energy > 0] / energy[energy > 0])) if energy.any() else 1


def _fold(rows: np.ndarray, shape: Sequence[int], order: str) -> np.ndarray:
    if order == "C":
        return rows.reshape(-1, shape[0], shape[1])
    return rows.reshape(-1, shape[1], shape[0]).transpose(0, 2, 1)


def roughness(images: np.ndarray) -> float:
    """The mean squared step between neighbours along the rougher axis; 1 for unrelated values."""
    values = images.astype(np.float64)
    spread = 2 * values.var(axis=(1, 2)).mean() + 1e-300
    return max(float((np.diff(values, axis=axis) ** 2).mean()) for axis in (1, 2) if values.shape[axis] > 1) / spread


def _infer_shape(sample: np.ndarray, order: str, subject: str) -> tuple[int, int]:
    """The length of a line is the lag at which the fine detail of a flat image repeats."""
    n_pixels = sample.shape[1]
    detail = np.diff(sample, axis=1)
    energy = (detail**2).mean() + 1e-300
    lines = [n for n in range(MIN_SIDE, n_pixels // MIN_SIDE + 1) if n_pixels % n == 0]
    likeness = {line: (detail[:, line:] * detail[:, :-line]).mean() / energy for line in lines}
    ranked = sorted(lines, key=lambda line: -likeness[line])
    shapes = [(line, n_pixels // line) if order == "F" else (n_pixels // line, line) for line in ranked]
    # Scaling each value alone unmasks features that only share a trend, such as falling PCA variances.
    standard = (sample - sample.mean(axis=0)) / (sample.std(axis=0) + 1e-300) if len(sample) > 2 else sample
    if not ranked or likeness[ranked[0]] < 0.1 or roughness(_fold(standard, shapes[0], order)) > 1 - MIN_LIKENESS:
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
