"""Hold faces against a gallery's people, and decide. There is one matcher for each kind of method."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

import numpy as np

from uwlla.errors import InputError
from uwlla.faces.embedder import CosineScorer, Embedder
from uwlla.faces.model_files import GET
from uwlla.faces.quality import Appearance, is_poor
from uwlla.identify.answers import Answer
from uwlla.identify.evidence import is_featureless
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.margins import MarginRule
from uwlla.identify.open_set import CosineRule
from uwlla.identify.people import People
from uwlla.methods.explanation import Tile, explanation_tiles
from uwlla.solution import HybridSolution, Solution

if TYPE_CHECKING:
    from uwlla.estimator import RobustClassifier
    from uwlla.methods.hybrid.classifier import Hybrid
    from uwlla.methods.spatial_mixture.classifier import SpatialMixture

# A repair can paint a gallery's face over a stranger. It counts only if the mixture agrees, by a margin that at most
# the first share of strangers reach, and if it took the second share of the probe for a face.
DOUBTFUL_LEAD = 0.1
LEAST_TRUSTED = 0.3
# The shares of the rate that the hybrid's tests get. The repaired cosine admits about ten times its own.
PLAIN_SHARE = 0.2
REPAIRED_SHARE = 0.02
MARGIN_SHARE = 0.6


class Matcher(Protocol):
    batch: int
    """How many faces it takes best at once."""
    can_refuse: bool
    """Whether it can tell a stranger."""

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        """An answer for each face. ``rate`` is the share of strangers that may be named, or None for all."""


def matcher_for(people: People, method: RobustClassifier | None, extractor: FaceExtractor) -> Matcher:
    if extractor.embedder is not None and extractor.embedder.reads_crop_pixels:
        return HybridMatcher(people, cast("Hybrid", extractor.embedder))
    if extractor.embedder is not None:
        return CosineMatcher(people, extractor.embedder)
    if method is None or extractor.embeds_with_dlib:
        return DistanceMatcher(people)
    from uwlla.methods.spatial_mixture.classifier import SpatialMixture

    return MixtureMatcher(people, method) if isinstance(method, SpatialMixture) else CropMatcher(people, method)


def answers_for(faces: list[DetectedFace], matcher: Matcher, rate: float | None) -> Iterator[Answer]:
    """One for each, also for a picture that gave no face. No detector has vouched for a crop, so it may be blank."""
    matched = matcher.match([face for face in faces if face.refusal is None], rate)
    for face in faces:
        if face.refusal:
            yield Answer(face)
        elif rate is not None and face.box is None and is_featureless(face.crop):
            yield replace(next(matched), label=None, threshold=None)
        else:
            yield next(matched)


def appearances(faces: list[DetectedFace]) -> Appearance:
    return Appearance(*map(np.array, zip(*(face.appearance for face in faces))))


class Decisions(NamedTuple):
    """A row for each probe."""

    cosines: np.ndarray
    nearest: np.ndarray
    thresholds: np.ndarray

    @property
    def is_named(self) -> np.ndarray:
        return self.cosines.max(axis=1) >= self.thresholds


class CosineMatcher:
    """A network's embeddings, by their cosines."""

    batch = 1
    can_refuse = True

    def __init__(self, people: People, embedder: Embedder) -> None:
        self.people = people
        self.embedder = embedder
        self.classes, self.class_index = np.unique(people.labels, return_inverse=True)
        self.scorer = CosineScorer(people.embeddings, self.class_index, embedder.nearest)
        self.rule = CosineRule(people, self.scorer)

    def decide(self, probes: Appearance, rate: float | None) -> Decisions:
        cosines = self.scorer(probes.embedding).astype(float)
        nearest = cosines.argmax(axis=1)
        if rate is None:
            return Decisions(cosines, nearest, np.full(len(cosines), -np.inf))
        return Decisions(cosines, nearest, self.rule.thresholds(cosines, nearest, probes, rate))

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        for face in faces:
            probe = face.appearance._replace(embedding=self._embedding(face))
            decided = self.decide(probe.at(None), rate)
            best = decided.nearest[0]
            rows = np.flatnonzero(self.class_index == best)
            likest = rows[(self.people.embeddings[rows] @ probe.embedding).argmax()]
            yield Answer(
                face,
                label=self.classes[best].item() if decided.is_named[0] else None,
                score=float(decided.cosines[0, best]),
                threshold=None if rate is None else float(decided.thresholds[0]),
                classes=self.classes,
                errors=1 - decided.cosines[0],
                tiles=_tiles(face, self.people.images[likest]).copy,
            )

    def _embedding(self, face: DetectedFace) -> np.ndarray:
        if face.embedding is not None:
            return face.embedding
        return self.embedder.embed_crop(face.crop / 255, np.asarray(self.people.points))


class DistanceMatcher:
    """dlib's embeddings, by the distance to a person's nearest picture."""

    batch = 1
    can_refuse = False

    def __init__(self, people: People) -> None:
        self.people = people
        self.classes, self.class_index = np.unique(people.labels, return_inverse=True)

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        for face in faces:
            distances = np.linalg.norm(self.people.embeddings - np.asarray(face.embedding), axis=1)
            errors = np.full(len(self.classes), np.inf)
            np.minimum.at(errors, self.class_index, distances)
            best = errors.argmin()
            tiles = _tiles(face, self.people.images[distances.argmin()]).copy
            yield Answer(face, self.classes[best].item(), -float(errors[best]), None, self.classes, errors, tiles)


class CropMatcher:
    """Any regression, on the grey crops."""

    batch = 64
    can_refuse = False

    def __init__(self, people: People, model: RobustClassifier) -> None:
        self.model = model.fit(people.images, people.labels)

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        solution = self.model.solve(np.array([face.crop for face in faces]))
        thresholds = self._thresholds(solution, rate)
        for index, face in enumerate(faces):
            errors = solution.class_errors[index]
            score = -float(errors.min())
            threshold = thresholds[index]
            label = solution.labels[index].item() if threshold is None or score >= threshold else None
            tiles = explanation_tiles(face.crop, solution, index).copy
            yield Answer(face, label, score, threshold, self.model.classes_, errors, tiles)

    def _thresholds(self, solution: Solution, rate: float | None) -> list[float | None]:
        return [None] * len(solution.labels)


class MixtureMatcher(CropMatcher):
    """The spatial mixture, which refuses strangers by its margin."""

    can_refuse = True

    @cached_property
    def rule(self) -> MarginRule:
        if len(self.model.classes_) < 2:
            raise InputError(
                "without the networks, telling strangers takes two people or more: "
                f"enrol another, or {GET}, or name everybody with unknown=None"
            )
        return MarginRule(cast("SpatialMixture", self.model))

    def _thresholds(self, solution: Solution, rate: float | None) -> list[float | None]:
        if rate is None:
            return super()._thresholds(solution, rate)
        return self.rule.needed_scores(-solution.class_errors.astype(float), rate).tolist()


class HybridMatcher:
    """A face is named if any of three tests passes: its cosine, its cosine once repaired, or the mixture's margin.

    The three share the allowed strangers.
    """

    batch = 16
    can_refuse = True

    def __init__(self, people: People, model: Hybrid) -> None:
        self.model = model.fit_embedded(people.images, people.labels, people.embeddings, np.asarray(people.points))
        self.cosine_rule = CosineRule(people, self.model.scorer_)

    @cached_property
    def margin_rule(self) -> MarginRule:
        return MarginRule(self.model)

    def halves(self, faces: list[DetectedFace]) -> HybridSolution:
        solution = cast(HybridSolution, self.model.solve(np.array([face.crop for face in faces])))
        for index, face in enumerate(faces):
            if face.embedding is not None:
                self.model.take_photograph(solution, index, face.embedding)
        return solution

    def match(self, faces: list[DetectedFace], rate: float | None) -> Iterator[Answer]:
        solution = self.halves(faces)
        classes = self.model.classes_
        for index, face in enumerate(faces):
            errors = solution.class_errors[index].astype(float)
            best = int(errors.argmin())
            evidence = {
                "Mixture": solution.mixture_scores[index],
                "Network": solution.network_scores[index],
                "Network, repaired": solution.repaired_scores[index],
                "Fused": -errors,
            }
            score, threshold, is_named = self._decide(face, solution, index, best, rate)
            tiles = explanation_tiles(face.crop, solution, index).copy
            label = classes[best].item() if is_named else None
            yield Answer(face, label, score, threshold, classes, errors, tiles, evidence)

    def _decide(
        self, face: DetectedFace, solution: HybridSolution, index: int, best: int, rate: float | None
    ) -> tuple[float, float | None, bool]:
        """The cosine that comes nearest to its threshold, that threshold, and whether the face is named."""
        if rate is None:
            return float(solution.network_scores[index, best]), None, True
        mixture = solution.mixture_scores[index].astype(float)
        views = {PLAIN_SHARE: solution.network_scores[index]}
        if solution.weights[index].mean() > LEAST_TRUSTED and self._leads(mixture, best, DOUBTFUL_LEAD):
            views[REPAIRED_SHARE] = solution.repaired_scores[index]
        tests = []
        for share, cosines in views.items():
            needed = self.cosine_rule.thresholds(cosines[None], np.array([best]), face.appearance, share * rate)
            tests.append((float(cosines[best]), float(needed[0])))
        score, threshold = max(tests, key=lambda test: test[0] - test[1])
        is_named = score >= threshold or (self._leads(mixture, best, MARGIN_SHARE * rate) and not is_poor(face.quality))
        return score, threshold, is_named

    def _leads(self, mixture: np.ndarray, best: int, rate: float) -> bool:
        return len(mixture) > 1 and bool(mixture[best] >= self.margin_rule.needed_scores(mixture, rate))


def _tiles(face: DetectedFace, nearest: np.ndarray) -> list[Tile]:
    return [("Probe", face.crop), ("Nearest", nearest)]
