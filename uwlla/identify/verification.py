"""Whether two pictures show one person."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from uwlla.checks import check_number
from uwlla.errors import InputError
from uwlla.faces.embedder import Embedder
from uwlla.faces.quality import Appearance, is_poor
from uwlla.identify.choices import chosen_jobs, extractor_for
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.matching import appearances
from uwlla.identify.open_set import pair_thresholds
from uwlla.identify.pictures import Source, pictures_in
from uwlla.io.images import Depth
from uwlla.io.labelled.collection import Settings
from uwlla.utils.progress import progress

if TYPE_CHECKING:
    from uwlla.estimator import RobustClassifier

RATE = 0.001


@dataclass(frozen=True)
class Verification:
    """What ``verify`` says of two pictures. It is true if they show one person.

    Attributes
    ----------
    same : bool
        Whether the score reaches the threshold. False if a picture shows no face.
    score : float or None
        The cosine of the best pair of faces. None if a picture shows no face.
    threshold : float or None
        The cosine that the share ``rate`` of pairs of pictures of different people reach. It is higher for poor
        pictures, and for pictures with several faces.
    rate : float
        The stated rate of false matches.
    restoration : (tuple of str, tuple of str)
        What was done to each photograph.
    quality : (float, float)
        How much each face shows of who it is, from 0 to 1. None with another network than SFace.
    too_poor : bool
        Whether they do not match and both are poor, so that they may be one person all the same.
    boxes : (list of int, list of int)
        Left, top, right and bottom of the two faces. None for a picture without one.
    faces : (int, int)
        How many faces each picture shows.
    """

    same: bool
    score: float | None
    threshold: float | None
    rate: float
    restoration: tuple[tuple[str, ...], tuple[str, ...]]
    quality: tuple[float | None, float | None] = (None, None)
    too_poor: bool = False
    boxes: tuple[list[int] | None, list[int] | None] = (None, None)
    faces: tuple[int, int] = (1, 1)

    def __bool__(self) -> bool:
        return self.same


def verify(
    a: Source,
    b: Source,
    rate: float = RATE,
    method: RobustClassifier | None = None,
    restore: bool = True,
    n_jobs: int | None = None,
) -> Verification:
    """Say whether somebody is in both photographs, by the best pair of their faces.

    Parameters
    ----------
    a, b : picture
        A path, bytes, a binary stream, a Pillow image or an array.
    rate : float, default=0.001
        The share of pairs of different people that may be called the same. It holds for SFace on assorted
        photographs. Faces that share a camera and a room match more often.
    method : Network, default=None
        None is SFace.
    restore : bool, default=True
        Whether a damaged photograph is restored before the face is found.
    n_jobs : int, default=None
        As in ``FaceGallery``.

    Returns
    -------
    Verification

    Raises
    ------
    InputError
        If a picture cannot be read.
    """
    extractor = _extractor(rate, method, restore, n_jobs)
    with ExitStack() as stack:
        pictures = list(islice(pictures_in([a, b], Depth(), stack), 3))
        if len(pictures) != 2:
            raise InputError("verifying takes two pictures: give one file or image on each side")
        first, second = extractor.extract(pictures, all_faces=True)
    if isinstance(found := _compared(first, second, rate), InputError):
        raise found
    return found


def verify_pairs(
    pairs: Sequence[tuple[Path, Path]], rate: float, method: RobustClassifier | None, restore: bool, n_jobs: int | None
) -> list[Verification | InputError]:
    """Each file is embedded once. A pair with a picture that cannot be read has the reason in its place."""
    extractor = _extractor(rate, method, restore, n_jobs)
    paths = list(dict.fromkeys(chain(*pairs)))
    with ExitStack() as stack:
        pictures = (next(pictures_in([path], Depth(), stack)) for path in paths)
        seen = extractor.extract(pictures, all_faces=True)
        faces = dict(zip(paths, progress(seen, "embedding", total=len(paths), unit="picture")))
    return [_compared(faces[first], faces[second], rate) for first, second in pairs]


def _extractor(rate: float, method: RobustClassifier | None, restore: bool, n_jobs: int | None) -> FaceExtractor:
    check_number("rate", rate, above=0, most=0.5)
    if method is not None and not isinstance(method, Embedder):
        raise InputError("verifying needs a network: leave the method out, or give one such as `network`")
    return replace(extractor_for(method, True, Settings(), restore), n_jobs=chosen_jobs(n_jobs))


def _compared(first: list[DetectedFace], second: list[DetectedFace], rate: float) -> Verification | InputError:
    for face in (first[0], second[0]):
        if face.refusal and face.is_unreadable:
            return face.refusal
    return best_pair(first, second, rate)


class Comparison(NamedTuple):
    """A row for each face of one side, and a column for each of the other."""

    scores: np.ndarray
    thresholds: np.ndarray

    @property
    def is_match(self) -> np.ndarray:
        return self.scores >= self.thresholds


def compare(rows: Appearance, columns: Appearance, rate: float, knows_quality: bool = True) -> Comparison:
    thresholds = pair_thresholds(rows.at(np.s_[:, None]), columns, rate, knows_quality)
    return Comparison(rows.embedding @ columns.embedding.T, thresholds)


def best_pair(first: list[DetectedFace], second: list[DetectedFace], rate: float) -> Verification:
    """Of all the faces of two pictures. Every pair is a chance of a false match, so they share the rate."""
    counts = first[0].n_faces, second[0].n_faces
    if first[0].refusal or second[0].refusal:
        return Verification(False, None, None, rate, ((), ()), boxes=(first[0].box, second[0].box), faces=counts)
    pairs = compare(
        appearances(first), appearances(second), rate / len(first) / len(second), first[0].quality is not None
    )
    row, column = np.unravel_index((pairs.scores - pairs.thresholds).argmax(), pairs.scores.shape)
    a = first[row]
    b = second[column]
    same = bool(pairs.is_match[row, column])
    return Verification(
        same=same,
        score=float(pairs.scores[row, column]),
        threshold=float(pairs.thresholds[row, column]),
        rate=rate,
        restoration=(a.restoration, b.restoration),
        quality=(a.quality, b.quality),
        too_poor=not same and is_poor(a.quality, b.quality),
        boxes=(a.box, b.box),
        faces=counts,
    )
