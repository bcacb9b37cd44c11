"""LFW in three alignments: the 158 subjects with ten images, five for training and five for testing."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from uwlla.checks import check_choice, check_size
from uwlla.datasets.catalog import locate, nothing_found, refuse_second_copy
from uwlla.datasets.manifest import PixelCheck, manifest
from uwlla.errors import InputError
from uwlla.faces.alignment import align_all
from uwlla.faces.dlib import models
from uwlla.io.images import IMAGE_SUFFIXES, Box, read_images
from uwlla.io.labelled.split import Split, divided
from uwlla.io.sources import File, open_files

NAME = re.compile(r"(.+)_(\d{4})(\.\w+)?")
PER_SIDE = 5
FRAME = 250
FRAMES = {"lfwa": FRAME, "lfw_deepfunneled": FRAME, "lfw3d": 90}

Shots = dict[str, dict[str, File]]
"""By subject and number."""


def load_lfw(
    alignment: str = "lfwa",
    path: str | None = None,
    seed: int = 0,
    crop: Sequence[int] = (80, 80, 170, 180),
    size: Sequence[int] = (40, 36),
    landmarks: bool = False,
) -> Split:
    """Load the 158 people of LFW who have ten photographs, with five of each on either side.

    Parameters
    ----------
    alignment : {"lfwa", "lfw_deepfunneled", "lfw3d"}, default="lfwa"
    path : str, default=None
        A folder or archive. None looks for its usual name under ``$UWLLA_DATA``.
    seed : int, default=0
        Draws each person's ten photographs.
    crop : (int, int, int, int), default=(80, 80, 170, 180)
        Left, top, right and bottom. The paper states neither this nor the size.
    size : (int, int), default=(40, 36)
        Height and width after resizing.
    landmarks : bool, default=False
        Whether each face is warped to the mean shape before the crop. That is our preprocessing, and not the paper's.

    Returns
    -------
    Split
        790 training images and 790 probes.
    """
    check_choice("dataset.landmarks", landmarks, [True, False])
    check_choice("dataset.alignment", alignment, FRAMES)
    if landmarks and alignment == "lfw3d":
        raise InputError("dataset.landmarks does not apply to LFW3D, which is already frontalised: leave it out")
    frame = FRAMES[alignment]
    shape = check_size("dataset.size", size)
    box = _check_crop(crop)
    place = locate(alignment, path)
    with open_files(place) as files:
        shots = subjects_shots(alignment, place, files)
        keys = draw_shots(shots, 2 * PER_SIDE, seed)
        drawn = [shots[name][number] for name, number in keys]
        check = PixelCheck(alignment, keys)

        def inspect(index: int, image: Image.Image) -> Image.Image:
            # A shrunk copy gets its frame back, so that the crop still takes the face.
            is_shrunk = max(check(index, image).size) < frame and (
                landmarks or box[2] > image.width or box[3] > image.height
            )
            return image.resize((frame, frame), Image.Resampling.BICUBIC) if is_shrunk else image

        if landmarks:
            images = np.array([aligned.image for aligned in align_all(drawn, shape, box, True, inspect=inspect)])
        else:
            images = read_images(drawn, shape, box, inspect=inspect)
    labels = np.repeat(list(shots), 2 * PER_SIDE)
    known = manifest(alignment)
    is_train = np.arange(len(images)) % (2 * PER_SIDE) < PER_SIDE
    # Another number of photographs gives another draw.
    check.odd_subjects |= {name for name in shots if name in known and len(shots[name]) != len(known[name])}
    differences = check.differences(place, {"subjects with ten images": (len(shots), 158)})
    files_used = (str(models.weights_file(models.LANDMARKS[68])),) if landmarks else ()
    return replace(divided(images, labels, is_train, differences), models=files_used)


def load_lfw3d(
    path: str | None = None, seed: int = 0, crop: Sequence[int] = (10, 10, 80, 80), size: Sequence[int] = (56, 56)
) -> Split:
    """Load LFW3D, the frontalised LFW of Hassner et al. (2015), with the subjects and the split of LFW-a.

    Parameters
    ----------
    path : str, default=None
        A folder or archive. None looks under ``$UWLLA_DATA``.
    seed : int, default=0
        Draws each subject's ten photographs.
    crop : (int, int, int, int)
        Left, top, right and bottom, within the 90 x 90 picture.
    size : (int, int)
        Height and width after resizing. The defaults of both come from ``make lfw3d_framing``.

    Returns
    -------
    Split
        790 training and 790 test images.
    """
    return load_lfw("lfw3d", path, seed, crop, size)


def all_shots(files: list[File]) -> Shots:
    shots: Shots = defaultdict(dict)
    for file in files:
        if key := shot_of(file):
            refuse_second_copy(shots[key[0]], key[1], file)
    return shots


def draw_shots(shots: Shots, per_subject: int, seed: int) -> list[tuple[str, str]]:
    rng = np.random.default_rng(seed)
    return [(name, str(n)) for name in shots for n in rng.permutation(sorted(shots[name]))[:per_subject]]


def subjects_shots(alignment: str, place: Path, files: list[File]) -> Shots:
    """Of the subjects with ten images."""
    shots = all_shots(files)
    subjects = sorted((name for name in shots if len(shots[name]) >= 2 * PER_SIDE), key=str.casefold)
    if not subjects:
        raise nothing_found(alignment, place, "Name/Name_0010.jpg (a subject needs ten)")
    return {name: shots[name] for name in subjects}


def shot_of(file: File) -> tuple[str, str] | None:
    """The subject and the photograph's number."""
    match = NAME.fullmatch(file.relative.name)
    return (match[1], match[2]) if match and (match[3] is None or match[3].lower() in IMAGE_SUFFIXES) else None


def _check_crop(crop: Sequence[int]) -> Box:
    try:
        left, top, right, bottom = map(int, crop)
    except (TypeError, ValueError):
        left = top = right = bottom = 0
    if not (0 <= left < right and 0 <= top < bottom):
        raise InputError(f"dataset.crop={crop!r} is not valid: give [left,top,right,bottom] in pixels")
    return left, top, right, bottom
