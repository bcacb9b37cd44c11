"""The faces that error rates are measured on. Each picture is read, found and embedded once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from uwlla.datasets import load_photographs
from uwlla.faces.embedder import Embedder
from uwlla.identify.enrolment import Enroller
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.pictures import Picture, Source


@dataclass(frozen=True)
class Sample:
    faces: list[DetectedFace]
    """The main one of each picture."""
    labels: np.ndarray

    @classmethod
    def of(cls, pictures: Sequence[Source] | np.ndarray, labels: np.ndarray) -> "Sample":
        return cls(main_faces(pictures), labels)

    def rows(self, chosen: np.ndarray) -> "Sample":
        indices = np.arange(len(self.labels))[chosen]
        return Sample([self.faces[index] for index in indices], self.labels[indices])

    @property
    def has_face(self) -> np.ndarray:
        return np.array([face.refusal is None for face in self.faces], bool)


@dataclass
class RememberingEnroller(Enroller):
    """Hundreds of galleries are drawn from the same pictures."""

    extractor: FaceExtractor = field(default_factory=partial(FaceExtractor, "networks", embedder=Embedder()))
    groups: dict[Picture, list[DetectedFace]] = field(default_factory=dict)

    def all_faces(self, main: DetectedFace) -> list[DetectedFace]:
        if main.picture not in self.groups:
            self.groups[main.picture] = super().all_faces(main)
        return self.groups[main.picture]


def main_faces(pictures: Sequence[Source] | np.ndarray) -> list[DetectedFace]:
    faces = FaceExtractor("networks", embedder=Embedder()).main_faces(pictures)
    return [replace(face, restored=None) for face in faces]


def photographs(source: str, subjects: str, quick: bool, sides: str = "both") -> tuple[list[np.ndarray], np.ndarray]:
    """``sides`` is "gallery", "probes" or "both". Of LFW, both are seven pictures of each person."""
    split = load_photographs(source, per_person=4)
    everybody = np.unique(split.train_labels)
    people = everybody[(np.arange(len(everybody)) % 3 == 0) == (subjects == "development")][: 4 if quick else None]
    parts = {"gallery": (split.train, split.train_labels), "probes": (split.test, split.test_labels)}
    chosen = [part for name, part in parts.items() if sides in (name, "both")]
    pairs = [(image, label) for part in chosen for image, label in zip(*part) if label in people]
    return [image for image, _ in pairs], np.array([label for _, label in pairs])


@cache
def sample(source: str, subjects: str, quick: bool, sides: str = "both") -> Sample:
    return Sample.of(*photographs(source, subjects, quick, sides))
