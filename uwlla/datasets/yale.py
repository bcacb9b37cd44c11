"""Extended Yale B with the paper's protocol: subsets 1 and 2 for training, subset 3 for testing."""

import math
import re
from collections.abc import Sequence

import numpy as np

from uwlla.checks import check_choice, check_size
from uwlla.datasets.catalog import locate, nothing_found, refuse_second_copy
from uwlla.datasets.split import Split, compare_counts
from uwlla.files.images import IMAGE_SUFFIXES, read_images
from uwlla.files.sources import File, open_files

NAME = re.compile(r"yaleB(\d+)_P00A([+-]\d{3})E([+-]\d{2})(\.\w+)?", re.IGNORECASE)
# Largest angle between light and camera. The nominal 25 and 50 degrees do not give the paper's 719 and 455.
TRAIN_ANGLE, TEST_ANGLE = 25.5, 55.0
# The angles above and up to which a subset lies, and its number of images.
SUBSETS = {3: (TRAIN_ANGLE, TEST_ANGLE, 455), 4: (TEST_ANGLE, 78.0, 526), 5: (78.0, 180.0, 714)}


def load_exyaleb(path: str | None = None, size: Sequence[int] = (96, 84), subset: int = 3) -> Split:
    """``subset`` gives the probes: the paper's 3, or 4 or 5, whose light comes from further to the side."""
    check_choice("dataset.subset", subset, SUBSETS)
    low, high, n_test = SUBSETS[subset]
    shape = check_size("dataset.size", size)
    place = locate("exyaleb", path)
    with open_files(place) as files:
        shots: dict[tuple[int, str, str], File] = {}
        for file in files:
            match = NAME.fullmatch(file.relative.name)
            if match and (match[4] is None or match[4].lower() in IMAGE_SUFFIXES):
                refuse_second_copy(shots, (int(match[1]), match[2], match[3]), file)
        keys = sorted(key for key in shots if (angle := _light_angle(*key[1:])) <= TRAIN_ANGLE or low < angle <= high)
        if not keys:
            raise nothing_found("exyaleb", place, "yaleB01_P00A+000E+00.pgm")
        images = read_images([shots[key] for key in keys], shape)
    labels = np.array([f"yaleB{key[0]:02d}" for key in keys])
    is_train = np.array([_light_angle(*key[1:]) <= TRAIN_ANGLE for key in keys])
    counts = {
        "subjects": (len(set(labels)), 38),
        "training images": (int(is_train.sum()), 719),
        "test images": (int((~is_train).sum()), n_test),
    }
    differences = compare_counts("Extended Yale B", place, counts)
    return Split(images[is_train], labels[is_train], images[~is_train], labels[~is_train], differences)


def _light_angle(azimuth: str, elevation: str) -> float:
    return math.degrees(math.acos(math.cos(math.radians(int(azimuth))) * math.cos(math.radians(int(elevation)))))
