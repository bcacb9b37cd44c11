"""Put a face where the networks expect it. A point is x + iy, and a pixel's centre has whole coordinates."""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image

SIDE = 112
# The eyes, the tip of the nose and the corners of the mouth, each pair from the picture's left.
TEMPLATE = np.array(
    [38.2946 + 51.6963j, 73.5318 + 51.5014j, 56.0252 + 71.7366j, 41.5493 + 92.3655j, 70.7299 + 92.2041j]
)
# The order of the five points in a mirror image.
MIRRORED = [1, 0, 2, 4, 3]


class Similarity(NamedTuple):
    """z -> factor z + shift."""

    factor: complex
    shift: complex

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.factor * points + self.shift

    def inverse(self) -> "Similarity":
        return Similarity(1 / self.factor, -self.shift / self.factor)


def fitted(points: np.ndarray, places: np.ndarray = TEMPLATE) -> Similarity:
    """From a frame to the picture, so that by least squares the picture's points land on the frame's places."""
    centred = points - points.mean()
    factor = np.vdot(centred, places - places.mean()) / max(np.vdot(centred, centred).real, 1e-12) or 1
    return Similarity(complex(factor), complex(places.mean() - factor * points.mean())).inverse()


def framed(picture: Image.Image, to_picture: Similarity, side: int = SIDE) -> Image.Image:
    """Bilinear, and black beyond the picture. A much larger face is shrunk first, because sampling it would alias."""
    step = max(1, int(abs(to_picture.factor) / 1.25))
    corners = to_picture(np.array([-1 - 1j, side - 1j, side * 1j - 1, side + side * 1j]))
    left, top = (int(values.min()) - 2 * step for values in (corners.real, corners.imag))
    width, height = (int(np.ptp(values)) + 5 * step for values in (corners.real, corners.imag))
    part = _shrunk_part(picture, (left, top, left + width, top + height), step)
    # Pillow counts from a pixel's corner.
    half = 0.5 + 0.5j
    a = to_picture.factor / step
    b = (to_picture.shift - to_picture.factor * half + half - complex(left, top)) / step
    matrix = a.real, -a.imag, b.real, a.imag, a.real, b.imag
    return part.transform((side, side), Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)


def _shrunk_part(picture: Image.Image, box: tuple[int, int, int, int], step: int) -> Image.Image:
    """Shrunk before it is padded: round a close-up, the box can hold many times the picture's pixels."""
    if step == 1:
        return picture.crop(box)
    left, top, right, bottom = box
    part = Image.new(picture.mode, (math.ceil((right - left) / step), math.ceil((bottom - top) / step)))
    # The first cell of the box's grid that lies within the picture.
    column = max(0, math.ceil(-left / step))
    row = max(0, math.ceil(-top / step))
    inside = (left + column * step, top + row * step, min(right, picture.width), min(bottom, picture.height))
    if inside[0] < inside[2] and inside[1] < inside[3]:
        part.paste(picture.reduce(step, inside), (column, row))
    return part
