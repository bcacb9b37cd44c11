"""A ``FaceGallery`` as a classifier of whole photographs, so that experiments measure the path that a user takes."""

import hashlib
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
from PIL import Image, ImageFilter
from sklearn.base import BaseEstimator, ClassifierMixin

from uwlla.errors import without_data_warnings
from uwlla.faces.embedder import Embedder
from uwlla.identify.choices import DEFAULT_RATE, extractor_for
from uwlla.identify.enrolment import Enroller
from uwlla.identify.matching import answers_for, matcher_for
from uwlla.identify.people import People
from uwlla.identify.pictures import pictures_in
from uwlla.identify.sources import Listed
from uwlla.io.images import Depth
from uwlla.io.labelled.collection import Settings
from uwlla.methods.hybrid.classifier import Hybrid

# The cells of an experiment share their gallery, and enrolling it takes as long as naming their probes.
_enrolled: dict[tuple[bytes, str, bool], People] = {}


@dataclass(kw_only=True, eq=False, repr=False)
class PhotographClassifier(ClassifierMixin, BaseEstimator):
    """It enrols, restores and matches as ``FaceGallery`` does.

    A probe gets the nearest person, or None if it has no face.

    Parameters
    ----------
    restore : bool, default=True
    hybrid : bool, default=False
        Whether the hybrid names the faces, or the network alone.
    median : int, default=0
        The side of a median filter that each probe passes first. 0 is none.
    halvings : int, default=20
        To count strangers, the people are divided in two so many times. Each probe meets the half that lacks it.
    n_jobs : int, default=-1
    """

    restore: bool = True
    hybrid: bool = False
    median: int = 0
    halvings: int = 20
    n_jobs: int | None = -1
    takes_photographs: ClassVar[bool] = True

    def check_settings(self) -> None:
        Embedder().check_embedder("naming faces in photographs")

    def model_files(self) -> list[Path]:
        return Embedder().model_files()

    def fit(self, X: np.ndarray, y: np.ndarray) -> "PhotographClassifier":
        self.method_ = Hybrid(n_jobs=self.n_jobs) if self.hybrid else None
        self.extractor_ = extractor_for(self.method_, True, Settings(), self.restore)
        self.extractor_.n_jobs = self.n_jobs
        labels = np.asarray(y).tolist()
        content = hashlib.sha256(b"".join(image.tobytes() for image in X) + repr(labels).encode()).digest()
        if (key := (content, self.extractor_.model_identity(), self.restore)) not in _enrolled:
            with ExitStack() as stack, without_data_warnings():
                listed = Listed(list(pictures_in(X, Depth(), stack)), labels)
                nobody = People.nobody("networks", self.extractor_.size)
                _enrolled[key] = Enroller(self.extractor_).from_pictures(listed, nobody)
        self.people_ = _enrolled[key]
        self.classes_ = np.unique(y)
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        images = map(Image.fromarray, X)
        probes = (image.filter(ImageFilter.MedianFilter(self.median)) if self.median else image for image in images)
        faces = self.extractor_.main_faces(probes)
        matcher = matcher_for(self.people_, self.method_, self.extractor_)
        self.answers_ = list(answers_for(faces, matcher, DEFAULT_RATE))
        self.class_errors_ = np.full((len(faces), len(self.classes_)), np.inf)
        for row, answer in zip(self.class_errors_, self.answers_):
            if not answer.refused:
                row[np.searchsorted(self.classes_, answer.classes)] = answer.errors
        return np.array([answer.nearest for answer in self.answers_], object)

    def open_set(self, truth: np.ndarray) -> dict[str, float]:
        """For the last probes, at a rate of 1%: the % given their own name, and the % named if they are strangers."""
        rng = np.random.default_rng(0)
        n_named = 0
        for _ in range(self.halvings):
            for half in np.array_split(rng.permutation(self.classes_), 2):
                people = self.people_.rows(np.isin(self.people_.labels, half))
                faces = [
                    a.face for a, true_label in zip(self.answers_, truth) if not a.refused and true_label not in half
                ]
                if faces and len(people):
                    answers = matcher_for(people, self.method_, self.extractor_).match(faces, DEFAULT_RATE)
                    n_named += sum(answer.label is not None for answer in answers)
        n_right = sum(answer.label == true_label for answer, true_label in zip(self.answers_, truth.tolist()))
        return {"known": 100 * n_right / len(truth), "strangers": 100 * n_named / self.halvings / len(truth)}
