"""LFW-a and deep-funneled LFW: the 158 subjects with ten images, five for training and five for testing."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from uwlla.checks import check_choice, check_size
from uwlla.datasets.catalog import KNOWN, locate, nothing_found, refuse_second_copy
from uwlla.datasets.split import Split, compare_counts
from uwlla.errors import InputError
from uwlla.faces.alignment import align_all
from uwlla.files.images import IMAGE_SUFFIXES, Box, read_images
from uwlla.files.sources import File, open_files

NAME = re.compile(r"(.+)_(\d{4})(\.\w+)?")
PER_SIDE = 5


def load_lfw(
    alignment: str = "lfwa",
    path: str | None = None,
    seed: int = 0,
    crop: Sequence[int] = (80, 80, 170, 180),
    size: Sequence[int] = (40, 36),
    landmarks: bool = False,
) -> Split:
    """``crop`` is (left, top, right, bottom). The paper states neither it nor the size.

    ``landmarks`` warps each face to the mean shape before the crop. That is our preprocessing, not the paper's.
    """
    check_choice("dataset.landmarks", landmarks, [True, False])
    check_choice("dataset.alignment", alignment, ["lfwa", "lfw_deepfunneled"])
    shape, box = check_size("dataset.size", size), _check_crop(crop)
    place = locate(alignment, path)
    with open_files(place) as files:
        shots: dict[str, dict[int, File]] = defaultdict(dict)
        for file in files:
            match = NAME.fullmatch(file.relative.name)
            if match and (match[3] is None or match[3].lower() in IMAGE_SUFFIXES):
                refuse_second_copy(shots[match[1]], int(match[2]), file)
        subjects = sorted((name for name in shots if len(shots[name]) >= 2 * PER_SIDE), key=str.casefold)
        if not subjects:
            raise nothing_found(alignment, place, "Name/Name_0010.jpg (a subject needs ten)")
        rng = np.random.default_rng(seed)
        drawn = [shots[name][n] for name in subjects for n in rng.permutation(sorted(shots[name]))[: 2 * PER_SIDE]]
        if landmarks:
            images = np.array([aligned.image for aligned in align_all(drawn, shape, box, central=True)])
        else:
            images = read_images(drawn, shape, box)
    labels = np.repeat(subjects, 2 * PER_SIDE)
    is_train = np.arange(len(images)) % (2 * PER_SIDE) < PER_SIDE
    counts = {"subjects with ten images": (len(subjects), 158)}
    differences = compare_counts(KNOWN[alignment].title, place, counts)
    return Split(images[is_train], labels[is_train], images[~is_train], labels[~is_train], differences)


def _check_crop(crop: Sequence[int]) -> Box:
    try:
        left, top, right, bottom = map(int, crop)
    except (TypeError, ValueError):
        left = top = right = bottom = 0
    if not (0 <= left < right and 0 <= top < bottom):
        raise InputError(f"dataset.crop={crop!r} is not valid: give [left,top,right,bottom] in pixels")
    return left, top, right, bottom
