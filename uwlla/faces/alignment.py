"""Align a set of photographs, with progress, and say what was odd about them."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from uwlla.errors import DataWarning
from uwlla.faces import models
from uwlla.faces.finding import Found, find_face
from uwlla.faces.warping import CROP, warped
from uwlla.files.images import Box, decode, resized
from uwlla.files.sources import File, in_reading_order

NAMES_SHOWN = 20


@dataclass(frozen=True)
class Aligned:
    image: np.ndarray
    found: Found


def align(file: File, size: tuple[int, int], crop: Box = CROP, central: bool = False) -> Aligned:
    photograph = decode(file.read(), file.where)
    found = find_face(photograph, central)
    return Aligned(resized(warped(photograph, found.landmarks, crop), size), found)


def align_all(files: Sequence[File], size: tuple[int, int], crop: Box = CROP, central: bool = False) -> list[Aligned]:
    """A result for every file. The caller leaves out those with no face, unless ``central`` gave them a fixed box."""
    models.require("aligning by landmarks")
    order = tqdm(in_reading_order(files), "aligning", unit="photograph", leave=False, delay=1)
    aligned = {index: align(files[index], size, crop, central) for index in order}
    results = [aligned[index] for index in range(len(files))]
    for message in _remarks(files, results, central):
        warnings.warn(message, DataWarning, stacklevel=2)
    return results


def _remarks(files: Sequence[File], results: list[Aligned], central: bool) -> Iterator[str]:
    def listed(names: list[str], most: int) -> str:
        return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)

    if empty := [file.where for file, result in zip(files, results) if result.found.n_faces == 0]:
        fate = "a fixed box stands in for it" if central else "they are left out"
        yield f"no face was found in {len(empty)} of {len(files)} photographs, and {fate}: {listed(empty, NAMES_SHOWN)}"
    if crowded := [file.where for file, result in zip(files, results) if result.found.n_faces > 1]:
        choice = "one at the centre" if central else "largest"
        count = f"{len(crowded)} of {len(files)} photographs"
        yield f"{count} show several faces, and the {choice} is taken: {listed(crowded, 3)}"
