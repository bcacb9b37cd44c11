"""How unlike a sound photograph a face's pixels are. Blur, blocks, streaks and drawn lines all show here.

The statistics are the strength and the peakedness of the second differences, at three scales and in three directions.
A face's oddness is their Mahalanobis distance from those of sound faces, which `uwlla-bench texture` measures.
"""

import json
from functools import cache
from importlib import resources

import numpy as np
from scipy import ndimage

from uwlla.io.images import resize_stack

SIZE = (56, 56)
# From the eyes to the mouth, where no background shows.
TOP, BOTTOM, LEFT, RIGHT = 18, 50, 14, 42
SCALES = (0, 1, 2.5)
# Steps down and across. The last two, the diagonals, count as one direction.
DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))
# In grey levels, so that a flat face has finite logarithms.
FLOOR = 0.1


def statistics(crops: np.ndarray) -> np.ndarray:
    """A row for each grey crop of the networks' frame."""
    levels = resize_stack(crops, SIZE).astype(float)
    middle = _middle(levels)
    contrast = middle.std(axis=1) + 1
    columns = [np.log(contrast), middle.mean(axis=1) / 100]
    for scale in SCALES:
        smooth = ndimage.gaussian_filter(levels, (0, scale, scale))
        bends = [_second_difference(smooth, max(1, int(scale)) * np.array(step)) for step in DIRECTIONS]
        across, down, *diagonals = (np.sqrt((bend**2).mean(axis=1)) + FLOOR for bend in bends)
        columns += [np.log(strength / contrast) for strength in (across, down, sum(diagonals))]
        for bend, strength in zip(bends, (across, down)):
            columns.append(np.log((np.abs(bend).mean(axis=1) + FLOOR) / strength))
        usual_laplacian = np.median(np.abs(bends[0] + bends[1]), axis=1)
        columns.append(np.log((usual_laplacian + 2 * FLOOR) / (across + down)))
    return np.column_stack(columns)


def oddness(crops: np.ndarray) -> np.ndarray:
    """About 4 for a sound photograph, and 8 or more for one that is blurred or in blocks."""
    mean, whitening = _sound_faces()
    return np.linalg.norm((statistics(crops) - mean) @ whitening, axis=1)


def _middle(images: np.ndarray, down: int = 0, across: int = 0) -> np.ndarray:
    """That part, moved by so many pixels."""
    return images[:, TOP + down : BOTTOM + down, LEFT + across : RIGHT + across].reshape(len(images), -1)


def _second_difference(images: np.ndarray, step: np.ndarray) -> np.ndarray:
    return _middle(images, -step[0], -step[1]) + _middle(images, *step) - 2 * _middle(images)


@cache
def _sound_faces() -> tuple[np.ndarray, np.ndarray]:
    content = json.loads((resources.files("uwlla.assets") / "texture.json").read_bytes())
    return np.array(content["mean"]), np.array(content["whitening"])
