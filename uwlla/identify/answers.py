"""What a gallery says of one face."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np

from uwlla.identify.extraction import DetectedFace
from uwlla.identify.people import Label
from uwlla.methods.explanation import Tile


class Ranked(TypedDict):
    label: Label
    error: float


class _Optional(TypedDict, total=False):
    box: list[int]
    threshold: float
    quality: float
    refused: str
    restoration: list[str]


class Summary(_Optional):
    probe: str
    label: Label | None
    nearest: Label | None
    error: float | None
    margin: float | None
    runners_up: list[Ranked]
    score: float | None
    faces: int


@dataclass(frozen=True)
class Answer:
    """What ``FaceGallery.identify`` says of one face. It can be pickled.

    Attributes
    ----------
    label : str, int or None
        The person's name. None for a stranger, and for a picture that gave no face.
    score : float or None
        Of the nearest person; higher is more alike. With a network it is the cosine.
    threshold : float or None
        The score that a name needed. None where everybody is named. The hybrid may also name a face by its margin.
    classes : ndarray of shape (n_people,)
        Everybody in the gallery.
    errors : ndarray of shape (n_people,)
        How badly each of them fits. The smallest gives the label.
    evidence : dict of str to ndarray of shape (n_people,)
        With the hybrid, the scores of each of its halves.
    """

    face: DetectedFace = field(repr=False)
    label: Label | None = None
    score: float | None = None
    threshold: float | None = None
    classes: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    errors: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    tiles: Callable[[], list[Tile]] = field(default=list, repr=False)
    evidence: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    @property
    def probe(self) -> str:
        """The picture's path, or "image N" for one in memory."""
        return self.face.picture.name

    @property
    def nearest(self) -> Label | None:
        """The most alike person, whether or not the face got their name. None if the picture gave no face."""
        return self.classes[self.errors.argmin()].item() if len(self.errors) else None

    @property
    def n_faces(self) -> int:
        """How many faces the picture shows. 0 if it shows none, or cannot be read."""
        return self.face.n_faces

    @property
    def is_unreadable(self) -> bool:
        """Whether the picture could not be read. One that merely shows no face could."""
        return self.face.is_unreadable

    @property
    def box(self) -> list[int] | None:
        """Left, top, right and bottom, in the pixels of the photograph as its EXIF tag turns it."""
        return self.face.box

    @property
    def refused(self) -> str | None:
        """Why the picture gave no face, or None."""
        return None if self.face.refusal is None else str(self.face.refusal)

    @property
    def restoration(self) -> tuple[str, ...]:
        """What was done to the photograph before the face was found, such as "noise smoothed"."""
        return self.face.restoration

    @property
    def quality(self) -> float | None:
        """How much the face shows of who it is, from 0 to 1. Only photographs that SFace sees have one."""
        return self.face.quality

    def summary(self, n_runners_up: int = 2) -> Summary:
        """Give the answer as ``uwlla-identify --json`` prints it.

        Parameters
        ----------
        n_runners_up : int, default=2
            How many other people to list. For a stranger they start with the nearest person.

        Returns
        -------
        dict
            ``probe``, ``label``, ``nearest``, ``error``, ``margin``, ``runners_up``, ``score`` and ``faces``; and where
            they apply ``box``, ``restoration``, ``quality``, ``threshold`` and ``refused``.
        """
        order = np.argsort(self.errors, kind="stable")[: max(2, n_runners_up + 1)]
        ranked = [Ranked(label=self.classes[c].item(), error=float(self.errors[c])) for c in order]
        others = ranked if self.label is None else ranked[1:]
        entry = Summary(
            probe=self.probe,
            label=self.label,
            nearest=self.nearest,
            error=ranked[0]["error"] if ranked else None,
            margin=_margin(ranked[0]["error"], ranked[1]["error"]) if len(ranked) > 1 else None,
            runners_up=others[:n_runners_up],
            score=self.score,
            faces=self.n_faces,
        )
        if self.box is not None:
            entry["box"] = self.box
            entry["restoration"] = list(self.restoration)
        if self.quality is not None:
            entry["quality"] = self.quality
        if self.threshold is not None:
            entry["threshold"] = self.threshold
        if self.refused is not None:
            entry["refused"] = self.refused
        return entry


def _margin(best: float, second: float) -> float:
    return (second - best) / max(abs(best), abs(second), 1e-300)
