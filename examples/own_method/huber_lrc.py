"""An example of a method from outside the package: linear regression classification with Huber's loss."""

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin


class HuberLRC(ClassifierMixin, BaseEstimator):
    """Fits the probe by each class alone. The runner passes a flat image in each row, from 0 to 1."""

    def __init__(self, knee: float = 0.02, passes: int = 10) -> None:
        self.knee = knee
        self.passes = passes

    def fit(self, X: np.ndarray, y: np.ndarray) -> "HuberLRC":
        self.classes_ = np.unique(y)
        self.images_ = [X[y == label] for label in self.classes_]
        return self

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        """A score for each probe and class. It is optional, and gives the CMC curves."""
        return -np.column_stack([self._errors(images, X) for images in self.images_])

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.classes_[self.decision_function(X).argmax(axis=1)]

    def _errors(self, images: np.ndarray, probes: np.ndarray) -> np.ndarray:
        """Reweighted least squares, for all probes at once."""
        count, probes, images = len(images), probes.astype(np.float32), images.astype(np.float32)
        products, weights = (images[:, None] * images).reshape(count * count, -1), np.ones_like(probes)
        for _ in range(self.passes):
            grams = (weights @ products.T).reshape(-1, count, count) + 1e-4 * np.eye(count, dtype=np.float32)
            coefficients = np.linalg.solve(grams, ((weights * probes) @ images.T)[..., None])[..., 0]
            sizes = np.abs(probes - coefficients @ images)
            weights = self.knee / np.maximum(sizes, self.knee)
        return sizes.sum(axis=1)
