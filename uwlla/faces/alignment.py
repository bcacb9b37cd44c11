"""Align a set of photographs, with progress, and say what was odd about them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from uwlla.errors import warn
from uwlla.faces.dlib import models
from uwlla.faces.dlib.finding import Found, find_face
from uwlla.faces.warping import CROP, warped
from uwlla.io.cache import caching
from uwlla.io.images import Box, decode_all, resized
from uwlla.io.sources import File
from uwlla.utils.messages import some_of
from uwlla.utils.progress import progress

NAMES_SHOWN = 8


@dataclass(frozen=True)
class Aligned:
    image: np.ndarray
    found: Found


def align_all(
    files: Sequence[File],
    size: tuple[int, int],
    crop: Box = CROP,
    central: bool = False,
    inspect: Callable[[int, Image.Image], Image.Image] = lambda index, image: image,
) -> list[Aligned]:
    """A result for every file. One with no face has a fixed box, which only ``central`` means to be used."""
    models.require("aligning by landmarks")
    aligned = {}
    for index, decoded in progress(decode_all(files), "aligning", total=len(files), unit="photograph"):
        photograph = inspect(index, decoded)
        with caching():
            found = find_face(photograph, central)
        aligned[index] = Aligned(resized(warped(photograph, found.landmarks, crop), size), found)
    results = [aligned[index] for index in range(len(files))]
    for message in _remarks(files, results, central):
        warn(message)
    return results


def _remarks(files: Sequence[File], results: list[Aligned], central: bool) -> Iterator[str]:
    if empty := [file.where for file, result in zip(files, results) if result.found.n_faces == 0]:
        fate = "a fixed box stands in for it" if central else "a probe among them counts as wrong"
        yield (
            f"no face was found in {len(empty)} of {len(files)} photographs, and {fate}: {some_of(empty, NAMES_SHOWN)}"
        )
    if crowded := [file.where for file, result in zip(files, results) if result.found.n_faces > 1]:
        choice = "one at the centre" if central else "largest"
        count = f"{len(crowded)} of {len(files)} photographs"
        yield f"{count} show several faces, and the {choice} is taken: {some_of(crowded, 3)}"
