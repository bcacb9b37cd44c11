"""Hold faces against a gallery's people, by their embeddings, by their crops or by both."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from uwlla.faces.viewer import Likeness, Viewer
from uwlla.own.answers import Answer
from uwlla.own.enrolment import People
from uwlla.own.explanation import Tile, explanation_tiles
from uwlla.own.sightings import Sighting
from uwlla.own.strangers import Threshold, chance_of_lead, least_cosine

# A repair can paint a gallery's face over a stranger. It counts only if the mixture agrees, and saw enough of the face.
DOUBTFUL_LEAD, LEAST_TRUSTED = 0.3, 0.3


class ByEmbedding:
    """With a ``viewer`` by cosine, and without one by dlib's distance to the nearest picture."""

    batch = 1

    def __init__(self, people: People, viewer: Viewer | None) -> None:
        self.people, self.viewer = people, viewer
        self.classes, self.class_index = np.unique(people.labels, return_inverse=True)
        self.likeness = Likeness(people.embeddings, self.class_index, viewer.nearest if viewer else 0)

    def threshold(self, rate: float) -> Threshold:
        return least_cosine(self.likeness, rate)

    def __call__(self, faces: list[Sighting], rate: float | None, threshold: Threshold | None) -> Iterator[Answer]:
        for face in faces:
            embedding = face.embedding
            if embedding is None and self.viewer and self.people.points is not None:
                embedding = self.viewer.embed(self.viewer.views(face.crop / 255, self.people.points))
            if self.viewer:
                errors = 1 - self.likeness(np.array([embedding]))[0].astype(float)
            else:
                errors = np.minimum.reduceat(cdist([embedding], self.likeness.embeddings)[0], self.likeness.starts)
            best = int(errors.argmin())
            score = float(bool(self.viewer) - errors[best])
            least = None if threshold is None else float(threshold(1 - errors))
            label = None if least is not None and score < least else self.classes[best].item()
            yield Answer(face, label, score, least, self.classes, errors, partial(self._tiles, face, embedding, best))

    def _tiles(self, face: Sighting, embedding: Any, best: int) -> list[Tile]:
        own = np.flatnonzero(self.class_index == best)
        nearest = own[cdist([embedding], self.people.embeddings[own]).argmin()]
        return [("Probe", face.crop), ("Nearest", self.people.images[nearest])]


class ByCrop:
    batch = 64

    def __init__(self, people: People, model: Any) -> None:
        self.model = model.fit(people.images, people.labels)

    def __call__(self, faces: list[Sighting], rate: float | None, threshold: Threshold | None) -> Iterator[Answer]:
        solution = self.model.solve(np.array([face.crop for face in faces]))
        for index, (face, label, errors) in enumerate(zip(faces, solution.labels.tolist(), solution.class_errors)):
            tiles = partial(explanation_tiles, face.crop, solution, index)
            yield Answer(face, label, -float(errors.min()), None, self.model.classes_, errors, tiles)


class ByHybrid:
    """A name needs one of three signs, and each gets a third of the rate: either cosine, or the mixture's lead."""

    batch = 16

    def __init__(self, people: People, model: Any) -> None:
        self.model = model.fit_embedded(people.images, people.labels, people.embeddings, people.points)

    def threshold(self, rate: float) -> Threshold:
        return least_cosine(self.model.likeness_, rate / 3)

    def __call__(self, faces: list[Sighting], rate: float | None, threshold: Threshold | None) -> Iterator[Answer]:
        solution, classes = self.model.solve(np.array([face.crop for face in faces])), self.model.classes_
        halves = zip(solution.mixture_scores, solution.network_scores, solution.repaired_scores)
        for index, (face, (mixture, plain, repaired)) in enumerate(zip(faces, halves)):
            if face.embedding is not None:
                # The photograph's own colour face says more than its grey crop.
                plain = self.model.likeness_(face.embedding[None])[0]
            errors = -self.model.fuse(mixture, plain, repaired, solution.weights[index])
            best = errors.argmin()
            chance = chance_of_lead(mixture) if best == mixture.argmax() else 1.0
            is_credible = chance < DOUBTFUL_LEAD and solution.weights[index].mean() > LEAST_TRUSTED
            cosines = max([plain, repaired][: 1 + bool(is_credible)], key=lambda own: own[best] - own.mean())
            score, least = float(cosines[best]), None if threshold is None else float(threshold(cosines))
            is_known = least is None or score >= least or chance < (rate or 0) / 3
            tiles = partial(explanation_tiles, face.crop, solution, index)
            evidence = {"Mixture": mixture, "Network": plain, "Network, repaired": repaired, "Fused": -errors}
            yield Answer(
                face, classes[best].item() if is_known else None, score, least, classes, errors, tiles, evidence
            )
