"""See a probe in the gallery's frame, under an affine pose.

A pose is six lengths in pixels. The point (u, v) of the face, counted from its centre in units of half the
longer side, lies in the probe further down by p0 + p2 u + p3 v, and further right by p1 + p4 u + p5 v.

The probe is read at the nearest pixel, because interpolation would smear each outlier over its neighbours.
The slope of the fitted face makes up the remaining fraction of a pixel.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from uwlla.numerics.kernels import kernel

POSE_SIZE = 6
# What is read beyond the probe's border: a value that no face explains.
OUTSIDE = -1e4


class Probe(NamedTuple):
    image: np.ndarray
    """(height, width), after the tone curve."""
    p_out: np.ndarray
    """Each pixel's density as an outlier."""


@kernel
def read(probe: Probe, pose: np.ndarray, stride: int, slopes: np.ndarray, y: np.ndarray, p_out: np.ndarray) -> None:
    """Write the values and densities at every ``stride``-th pixel of the face."""
    height, width = probe.image.shape
    unit, n = np.float32(2 / max(height, width)), 0
    for i in range(0, height, stride):
        u = np.float32(i - (height - 1) / 2) * unit
        for j in range(0, width, stride):
            v = np.float32(j - (width - 1) / 2) * unit
            row, column = i + pose[0] + pose[2] * u + pose[3] * v, j + pose[1] + pose[4] * u + pose[5] * v
            if -0.5 < row < height - 0.5 and -0.5 < column < width - 0.5:
                a, b = int(row + 0.5), int(column + 0.5)
                y[n] = probe.image[a, b] + slopes[0, n] * (row - a) + slopes[1, n] * (column - b)
                p_out[n] = probe.p_out[a, b]
            else:
                y[n], p_out[n] = OUTSIDE, 1 / 256
            n += 1


@kernel
def differentiate(face: np.ndarray, shape: tuple[int, int], stride: int, slopes: np.ndarray) -> None:
    """Write the face's derivative by each part of the pose. ``face`` has every ``stride``-th pixel of ``shape``."""
    height, width = (shape[0] + stride - 1) // stride, (shape[1] + stride - 1) // stride
    unit, half = np.float32(2 / max(shape)), np.float32(0.5 / stride)
    for i in range(height):
        u = np.float32(i * stride - (shape[0] - 1) / 2) * unit
        here, above, below = i * width, max(i - 1, 0) * width, min(i + 1, height - 1) * width
        for j in range(width):
            v, n = np.float32(j * stride - (shape[1] - 1) / 2) * unit, here + j
            down = half * (face[below + j] - face[above + j])
            right = half * (face[here + min(j + 1, width - 1)] - face[here + max(j - 1, 0)])
            slopes[0, n], slopes[2, n], slopes[3, n] = down, down * u, down * v
            slopes[1, n], slopes[4, n], slopes[5, n] = right, right * u, right * v


def as_in_probe(image: np.ndarray, pose: np.ndarray) -> np.ndarray:
    """An image of the gallery's frame, moved to where the face is in the probe."""
    if not pose.any():
        return image
    centre = (np.array(image.shape) - 1) / 2
    inverse = np.linalg.pinv(np.eye(2) + pose[2:].reshape(2, 2) * 2 / max(image.shape))
    return ndimage.affine_transform(image, inverse, centre - inverse @ (centre + pose[:2]), order=1, mode="nearest")
