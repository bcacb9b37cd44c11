"""An example of a method from outside the package: linear regression classification with Huber's loss."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from uwlla import RobustClassifier
from uwlla.parameters import Count, Positive
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class HuberLRC(RobustClassifier):
    """Fits the probe by each class alone, by reweighted least squares, for all probes at once."""

    knee: Positive = 0.02
    passes: Count = 10

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        classes = self.gallery_.class_slices
        images = self.gallery_.atoms
        x = np.zeros((len(probes), len(images)), probes.dtype)
        errors = np.empty((len(probes), len(classes)), probes.dtype)
        for number in range(self.passes):
            for c, members in enumerate(classes):
                weights = self._weights(probes - x[:, members] @ images[members]) if number else np.ones_like(probes)
                x[:, members] = weighted_fit(images[members], probes, weights)
                errors[:, c] = self._loss(probes - x[:, members] @ images[members])
            self._record(x, objective=partial(errors.min, axis=1))
        x *= self.gallery_.class_index == errors.argmin(axis=1)[:, None]
        faces = x @ images
        return ChunkResult(
            coefficients=x,
            weights=self._weights(probes - faces),
            reconstructions=faces,
            class_errors=errors,
            iterations=np.full(len(probes), self.passes),
            converged=np.zeros(len(probes), bool),
        )

    def _weights(self, residuals: np.ndarray) -> np.ndarray:
        return self.knee / np.maximum(np.abs(residuals), self.knee)

    def _loss(self, residuals: np.ndarray) -> np.ndarray:
        sizes = np.abs(residuals)
        inside = np.minimum(sizes, self.knee)
        return (inside * (sizes - inside / 2)).sum(axis=1)


def weighted_fit(images: np.ndarray, probes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    count = len(images)
    products = (images[:, None] * images).reshape(count * count, -1)
    grams = (weights @ products.T).reshape(-1, count, count) + 1e-6 * np.eye(count)
    return np.linalg.solve(grams, ((weights * probes) @ images.T)[..., None])[..., 0]
