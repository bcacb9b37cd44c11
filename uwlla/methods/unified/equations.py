"""UWLLA's equations as the paper prints them: one probe at a time, in float64, with a full SVD at every step.

    min f(e; alpha1, beta1) + lambda1 f(singular values of e; alpha2, beta2),   e = y - Dx,  x >= 0        eq. 15

D has a training image of length 1 in each column, y is the probe, and f is the generalised correntropy loss.
"""

import numpy as np
from numpy.linalg import norm

from uwlla.methods.unified.classifier import UWLLA
from uwlla.numerics.admm import FIT_GAP, SIGN_GAP


def pixel_weights(residual: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """Eq. 13 and 28, without their constant factor. A pixel that fits badly gets little weight."""
    u = np.abs(residual) / np.abs(residual).max()
    return np.exp(-((u / beta) ** alpha)) * np.maximum(u, 1e-4) ** (alpha / 2 - 1)


def shrink_pixels(residual: np.ndarray, v1: np.ndarray, w: np.ndarray, rho1: float) -> np.ndarray:
    """Eq. 30. The error keeps the residual where the weight is small."""
    return (residual + v1 / rho1) / (1 + 2 * w / rho1)


def shrink_singular_values(error: np.ndarray, level: float, alpha: float, beta: float) -> np.ndarray:
    """Eq. 31, with the derivative of eq. 14 as the threshold. Large singular values are spared."""
    U, s, Vt = np.linalg.svd(error, full_matrices=False)
    return (U * np.maximum(s - level * np.exp(-((s / beta) ** alpha)) * s ** (alpha - 1), 0)) @ Vt


def nonnegative_copy(x: np.ndarray, v2: np.ndarray, rho2: float) -> np.ndarray:
    """Eq. 32."""
    return np.maximum(x + v2 / rho2, 0)


class PlainUwlla:
    """The constants are ``model``'s, and the readings of the paper are the default ones."""

    def __init__(self, model: UWLLA, train: np.ndarray) -> None:
        self.model, self.shape = model, train.shape[1:]
        raw = train.reshape(len(train), -1).T.astype(np.float64)
        self.D, self.mean = raw / norm(raw, axis=0), raw.mean(axis=1) / norm(raw.mean(axis=1))
        self.P = np.linalg.inv(model.rho1 * self.D.T @ self.D + model.rho2 * np.eye(len(train)))

    def coefficients(self, y: np.ndarray, e: np.ndarray, h: np.ndarray, v1: np.ndarray, v2: np.ndarray) -> np.ndarray:
        """Eq. 35."""
        return self.P @ (self.D.T @ (self.model.rho1 * (y - e) + v1) + self.model.rho2 * h - v2)

    def solve(self, probe: np.ndarray) -> tuple[np.ndarray, int]:
        """Algorithm 1, with the weights renewed only when ADMM has settled. Returns x, and the steps taken."""
        model, y, steps = self.model, probe.ravel() / norm(probe), 0
        x = np.full(len(self.P), 1 / len(self.P))
        r, w = y - self.D @ x, pixel_weights(y - self.mean, model.alpha1, model.beta1)
        for _ in range(model.max_passes):
            v1, v2 = np.zeros_like(y), np.zeros_like(x)
            for _ in range(model.max_steps):
                error = shrink_pixels(r, v1, w, model.rho1).reshape(self.shape)
                e = shrink_singular_values(error, model.lambda1, model.alpha2, model.beta2).ravel()
                h = nonnegative_copy(x, v2, model.rho2)
                x = self.coefficients(y, e, h, v1, v2)
                r = y - self.D @ x
                v1, v2, steps = v1 + model.rho1 * (r - e), v2 + model.rho2 * (x - h), steps + 1
                if norm(r - e) < FIT_GAP and norm(x - h) < SIGN_GAP:
                    break
            w, previous = pixel_weights(r, model.alpha1, model.beta1), w
            if norm(w - previous) < model.tol * norm(previous):
                break
        return x, steps

    def class_errors(self, probe: np.ndarray, x: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Eq. 36, for each class in sorted order. The smallest gives the label."""
        y = probe.ravel() / norm(probe)
        w = pixel_weights(y - self.D @ x, self.model.alpha1, self.model.beta1)
        return np.array([w @ (y - self.D @ (x * (labels == label))) ** 2 for label in np.unique(labels)])
