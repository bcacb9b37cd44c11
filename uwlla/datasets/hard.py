"""Real photographs that are hard: RMFRD's masked faces from the web, and CFP's profiles."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import Image

from uwlla.datasets.catalog import KNOWN, locate, nothing_found, refuse_second_copy
from uwlla.io.images import decode
from uwlla.io.labelled.split import compare_counts
from uwlla.io.sources import File, open_files

Photographs = tuple[list[Image.Image], np.ndarray, np.ndarray, tuple[str, ...]]
"""The pictures, their labels, which are the gallery's, and how the set differs from the usual one."""

CFP_PEOPLE = 250
CFP_SHOTS = {"frontal": 3, "profile": 2}


def read_rmfrd(path: str | None) -> Photographs:
    """A picture is of a bare face if its name holds its folder's."""
    with open_files(place := locate("rmfrd", path)) as files:
        listed = [
            (name, name in file.relative.name, file)
            for file in sorted(files, key=lambda file: file.relative)
            if file.relative.suffix == ".jpg" and (name := file.relative.parent.name)
        ]
        return _decoded("rmfrd", place, listed, "aidai/0_0_aidai_0014.jpg", (1215, 745))


def cfp_shots(files: Iterable[File]) -> dict[tuple[str, str, int], File]:
    """By the person's number, the pose and the picture's number."""
    shots: dict[tuple[str, str, int], File] = {}
    for file in files:
        if found := re.search(r"(\d{3})/(frontal|profile)/(\d+)\.jpg$", file.relative.as_posix()):
            refuse_second_copy(shots, (found[1], found[2], int(found[3])), file)
    return shots


def read_cfp(path: str | None) -> Photographs:
    with open_files(place := locate("cfp", path)) as files:
        listed = [
            (person, pose == "frontal", file)
            for (person, pose, number), file in sorted(cfp_shots(files).items())
            if int(person) <= CFP_PEOPLE and number <= CFP_SHOTS[pose]
        ]
        return _decoded("cfp", place, listed, "001/frontal/01.jpg", (750, 500))


def _decoded(
    key: str, place: Path, listed: list[tuple[str, bool, File]], example: str, usual: tuple[int, int]
) -> Photographs:
    if not listed:
        raise nothing_found(key, place, example)
    labels, is_train = (np.array([entry[column] for entry in listed]) for column in (0, 1))
    counts = {"gallery pictures": (int(is_train.sum()), usual[0]), "probes": (int((~is_train).sum()), usual[1])}
    pictures = [decode(file.read(), file.where, colour=True) for *_, file in listed]
    return pictures, labels, is_train, compare_counts(KNOWN[key].title, place, counts)
