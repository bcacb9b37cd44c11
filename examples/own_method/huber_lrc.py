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

    def predict(self, X: np.ndarray) -> np.ndarray:
        errors = [[self._error(images, probe) for images in self.images_] for probe in X]
        return self.classes_[np.argmin(errors, axis=1)]

    def _error(self, images: np.ndarray, probe: np.ndarray) -> float:
        weights = np.ones_like(probe)
        for _ in range(self.passes):
            weighted = images * weights
            coefficients = np.linalg.lstsq(weighted @ images.T, weighted @ probe, rcond=None)[0]
            sizes = np.abs(probe - coefficients @ images)
            weights = self.knee / np.maximum(sizes, self.knee)
        return float(sizes.sum())
