"""Whether two pictures show one person."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from uwlla.checks import check_number
from uwlla.errors import InputError, warn
from uwlla.faces.embedder import Embedder
from uwlla.faces.quality import is_poor, raised
from uwlla.identify.choices import chosen_jobs, extractor_for
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.open_set import pair_threshold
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
        Whether the score reaches the threshold.
    score : float
        The cosine between the two faces.
    threshold : float
        The cosine that the share ``rate`` of pairs of different people reach. It is higher for poor pictures.
    rate : float
        The stated rate of false matches.
    restoration : (tuple of str, tuple of str)
        What was done to each photograph.
    quality : (float, float)
        How much each face shows of who it is, from 0 to 1. None with another network than SFace.
    too_poor : bool
        Whether they do not match and both are poor, so that they may be one person all the same.
    """

    same: bool
    score: float
    threshold: float
    rate: float
    restoration: tuple[tuple[str, ...], tuple[str, ...]]
    quality: tuple[float | None, float | None] = (None, None)
    too_poor: bool = False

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
    """Say whether the main faces of two photographs are one person's.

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
        If a picture cannot be read, or shows no face.
    """
    extractor = _extractor(rate, method, restore, n_jobs)
    with ExitStack() as stack:
        pictures = list(islice(pictures_in([a, b], Depth(), True, stack), 3))
        if len(pictures) != 2:
            raise InputError("verifying takes two pictures: give one file or image on each side")
        first, second = (_main_face(own) for own in extractor.extract(pictures))
    if isinstance(found := _compared(first, second, rate), InputError):
        raise found
    return found


def verify_pairs(
    pairs: Sequence[tuple[Path, Path]], rate: float, method: RobustClassifier | None, restore: bool, n_jobs: int | None
) -> list[Verification | InputError]:
    """Each file is embedded once. A pair with a picture that gives no face has the reason in its place."""
    extractor, paths = _extractor(rate, method, restore, n_jobs), list(dict.fromkeys(chain(*pairs)))
    with ExitStack() as stack:
        seen = extractor.extract(next(pictures_in([path], Depth(), True, stack)) for path in paths)
        faces = dict(zip(paths, map(_main_face, progress(seen, "embedding", total=len(paths), unit="picture"))))
    return [_compared(faces[first], faces[second], rate) for first, second in pairs]


def _extractor(rate: float, method: RobustClassifier | None, restore: bool, n_jobs: int | None) -> FaceExtractor:
    check_number("rate", rate, above=0, most=0.5)
    if method is not None and not isinstance(method, Embedder):
        raise InputError("verifying needs a network: leave the method out, or give one such as `network`")
    return replace(extractor_for(method, True, Settings(), restore), n_jobs=chosen_jobs(n_jobs))


def _main_face(faces: list[DetectedFace]) -> DetectedFace:
    if (face := faces[0]).n_faces > 1:
        warn(f"{face.picture.name} shows {face.n_faces} faces, and the main one is taken")
    return face


def _compared(first: DetectedFace, second: DetectedFace, rate: float) -> Verification | InputError:
    if refusal := first.refusal or second.refusal:
        return refusal
    score = float(np.asarray(first.embedding) @ np.asarray(second.embedding))
    qualities = first.quality, second.quality
    threshold, restoration = float(raised(pair_threshold(rate), *qualities)), (first.restoration, second.restoration)
    same = score >= threshold
    return Verification(same, score, threshold, rate, restoration, qualities, not same and is_poor(*qualities))
