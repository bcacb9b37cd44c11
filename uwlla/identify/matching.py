"""Hold faces against a gallery's people. There is one matcher for each kind of method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, cast

import numpy as np

from uwlla.faces.embedder import CosineScorer, Embedder
from uwlla.faces.quality import is_measured, is_poor, quality, raised
from uwlla.identify.answers import Answer
from uwlla.identify.choices import is_hybrid
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.open_set import Impostors, chance_of_lead
from uwlla.identify.people import People
from uwlla.methods.explanation import Tile, explanation_tiles
from uwlla.solution import HybridSolution

if TYPE_CHECKING:
    from uwlla.estimator import RobustClassifier
    from uwlla.methods.hybrid.classifier import Hybrid

# A repair can paint a gallery's face over a stranger. It counts only if the mixture agrees, and saw enough of the face.
DOUBTFUL_LEAD, LEAST_TRUSTED = 0.3, 0.3


class Matcher(Protocol):
    batch: int
    """How many faces it takes best at once."""

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        """An answer for each face. ``rate`` is the share of strangers that may be named, or None for all."""


def matcher_for(people: People, method: RobustClassifier | None, extractor: FaceExtractor) -> Matcher:
    if is_hybrid(method):
        return HybridMatcher(people, cast("Hybrid", extractor.embedder))
    if extractor.embedder is not None:
        return CosineMatcher(people, extractor.embedder)
    if method is None or extractor.embeds_with_dlib:
        return DistanceMatcher(people)
    return CropMatcher(people, method)


class CosineMatcher:
    """A network's embeddings, by their cosines."""

    batch = 1

    def __init__(self, people: People, embedder: Embedder) -> None:
        self.people, self.embedder = people, embedder
        self.classes, self.class_index = np.unique(people.labels, return_inverse=True)
        self.scorer = CosineScorer(people.embeddings, self.class_index, embedder.nearest)
        self.qualities = _qualities(people, self.scorer)

    @cached_property
    def impostors(self) -> Impostors:
        return Impostors.of(self.scorer)

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        for face in faces:
            embedding = self._embedding(face)
            cosines = self.scorer(embedding[None])[0].astype(float)
            best = int(cosines.argmax())
            score, least = float(cosines[best]), None
            if rate is not None:
                least = float(raised(self.impostors.threshold(cosines, rate), face.quality, self.qualities[best]))
            label = self.classes[best].item() if least is None or score >= least else None
            own = np.flatnonzero(self.class_index == best)
            tiles = _tiles(face, self.people.images[own[(self.people.embeddings[own] @ embedding).argmax()]])
            yield Answer(face, label, score, least, self.classes, 1 - cosines, tiles.copy)

    def _embedding(self, face: DetectedFace) -> np.ndarray:
        if face.embedding is not None:
            return face.embedding
        return self.embedder.embed_crop(face.crop / 255, np.asarray(self.people.points))


class DistanceMatcher:
    """dlib's embeddings, by the distance to a person's nearest picture."""

    batch = 1

    def __init__(self, people: People) -> None:
        self.people = people
        self.classes, self.class_index = np.unique(people.labels, return_inverse=True)

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        for face in faces:
            embedding, errors = np.asarray(face.embedding), np.full(len(self.classes), np.inf)
            distances = np.linalg.norm(self.people.embeddings - embedding, axis=1)
            np.minimum.at(errors, self.class_index, distances)
            best, tiles = int(errors.argmin()), _tiles(face, self.people.images[distances.argmin()]).copy
            yield Answer(face, self.classes[best].item(), -float(errors[best]), None, self.classes, errors, tiles)


class CropMatcher:
    """Any regression, on the grey crops."""

    batch = 64

    def __init__(self, people: People, model: RobustClassifier) -> None:
        self.model = model.fit(people.images, people.labels)

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        solution = self.model.solve(np.array([face.crop for face in faces]))
        for index, (face, label, errors) in enumerate(zip(faces, solution.labels.tolist(), solution.class_errors)):
            tiles = explanation_tiles(face.crop, solution, index).copy
            yield Answer(face, label, -float(errors.min()), None, self.model.classes_, errors, tiles)


class HybridMatcher:
    """A face is named if either cosine or the mixture's lead passes its test. Each test gets a third of the rate."""

    batch = 16

    def __init__(self, people: People, model: Hybrid) -> None:
        self.model = model.fit_embedded(people.images, people.labels, people.embeddings, np.asarray(people.points))
        self.qualities = _qualities(people, self.model.scorer_)

    @cached_property
    def impostors(self) -> Impostors:
        return Impostors.of(self.model.scorer_)

    def halves(self, faces: list[DetectedFace]) -> HybridSolution:
        solution = cast(HybridSolution, self.model.solve(np.array([face.crop for face in faces])))
        for index, face in enumerate(faces):
            if face.embedding is not None:
                self.model.take_photograph(solution, index, face.embedding)
        return solution

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        solution, classes = self.halves(faces), self.model.classes_
        halves = zip(solution.mixture_scores, solution.network_scores, solution.repaired_scores, solution.weights)
        for index, (face, (mixture, plain, repaired, weights)) in enumerate(zip(faces, halves)):
            errors = solution.class_errors[index].astype(float)
            best = errors.argmin()
            chance = chance_of_lead(mixture) if best == mixture.argmax() else 1.0
            is_credible = chance < DOUBTFUL_LEAD and weights.mean() > LEAST_TRUSTED
            cosines = max([plain, repaired] if is_credible else [plain], key=lambda own: own[best] - own.mean())
            score, least, label = float(cosines[best]), None, classes[best].item()
            if rate is not None:
                qualities = face.quality, self.qualities[best]
                least = float(raised(self.impostors.threshold(cosines, rate / 3), *qualities))
                label = label if score >= least or (chance < rate / 3 and not is_poor(*qualities)) else None
            tiles = explanation_tiles(face.crop, solution, index).copy
            evidence = {"Mixture": mixture, "Network": plain, "Network, repaired": repaired, "Fused": -errors}
            yield Answer(face, label, score, least, classes, errors, tiles, evidence)


def _qualities(people: People, scorer: CosineScorer) -> list[float | None]:
    """Of each person. The mean of their embeddings brings out a spoiling that their pictures share."""
    if people.finder != "networks" or not is_measured(people.model):
        return [None] * len(scorer.means)
    person = np.unique(people.labels, return_inverse=True)[1]
    return quality(scorer.means, np.bincount(person, people.known_lengths()) / np.bincount(person)).tolist()


def _tiles(face: DetectedFace, nearest: np.ndarray) -> list[Tile]:
    return [("Probe", face.crop), ("Nearest", nearest)]
