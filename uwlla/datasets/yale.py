"""Extended Yale B with the paper's protocol: subsets 1 and 2 for training, subset 3 for testing."""

import math
import re
from collections.abc import Sequence

import numpy as np

from uwlla.checks import check_choice, check_size
from uwlla.datasets.catalog import locate, nothing_found, refuse_second_copy
from uwlla.datasets.manifest import PixelCheck
from uwlla.io.images import IMAGE_SUFFIXES, read_images
from uwlla.io.labelled.split import Split, divided
from uwlla.io.sources import File, open_files

NAME = re.compile(r"yaleB(\d+)_P00A([+-]\d{3})E([+-]\d{2})(\.\w+)?", re.IGNORECASE)
# Largest angle between light and camera. The nominal 25 and 50 degrees do not give the paper's 719 and 455.
TRAIN_ANGLE = 25.5
TEST_ANGLE = 55.0
# The angles above and up to which a subset lies, and its number of images.
SUBSETS = {3: (TRAIN_ANGLE, TEST_ANGLE, 455), 4: (TEST_ANGLE, 78.0, 526), 5: (78.0, 180.0, 714)}


def load_exyaleb(path: str | None = None, size: Sequence[int] = (96, 84), subset: int = 3) -> Split:
    """Load Extended Yale B as the paper splits it.

    Parameters
    ----------
    path : str, default=None
        A folder or archive. None looks for its usual name under ``$UWLLA_DATA``.
    size : (int, int), default=(96, 84)
        Height and width after resizing.
    subset : {3, 4, 5}, default=3
        The probes: the paper's 3, or 4 or 5, whose light comes from further to the side.

    Returns
    -------
    Split
        719 training images of 38 people, and 455 probes in subset 3.
    """
    check_choice("dataset.subset", subset, SUBSETS)
    low, high, n_test = SUBSETS[subset]
    shape = check_size("dataset.size", size)
    place = locate("exyaleb", path)
    with open_files(place) as files:
        shots: dict[tuple[str, str], File] = {}
        for file in files:
            if key := shot_of(file):
                refuse_second_copy(shots, key, file)
        keys = sorted(key for key in shots if (angle := _light_angle(key[1])) <= TRAIN_ANGLE or low < angle <= high)
        if not keys:
            raise nothing_found("exyaleb", place, "yaleB01_P00A+000E+00.pgm")
        check = PixelCheck("exyaleb", keys)
        images = read_images([shots[key] for key in keys], shape, inspect=check)
    labels = np.array([key[0] for key in keys])
    is_train = np.array([_light_angle(key[1]) <= TRAIN_ANGLE for key in keys])
    counts = {
        "subjects": (len(set(labels)), 38),
        "training images": (int(is_train.sum()), 719),
        "test images": (int((~is_train).sum()), n_test),
    }
    return divided(images, labels, is_train, check.differences(place, counts))


def shot_of(file: File) -> tuple[str, str] | None:
    """The subject and the light, such as yaleB01 and +035+15."""
    match = NAME.fullmatch(file.relative.name)
    if match and (match[4] is None or match[4].lower() in IMAGE_SUFFIXES):
        return f"yaleB{int(match[1]):02d}", match[2] + match[3]
    return None


def _light_angle(light: str) -> float:
    azimuth = math.radians(int(light[:4]))
    elevation = math.radians(int(light[4:]))
    return math.degrees(math.acos(math.cos(azimuth) * math.cos(elevation)))
