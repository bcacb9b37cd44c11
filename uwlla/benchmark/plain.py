"""The yardsticks: UWLLA as one would first write it, and the floor that its two matrix products set."""

import time

import numpy as np

from uwlla.threads import map_chunks, thread_count
from uwlla.unified import UWLLA


class PlainUwlla:
    """One probe at a time, in float64, with a full SVD at every step. The settings are ``model``'s."""

    def __init__(self, model: UWLLA, train: np.ndarray) -> None:
        self.model, self.shape = model, train.shape[1:]
        raw = train.reshape(len(train), -1).T.astype(np.float64)
        self.D = raw / np.linalg.norm(raw, axis=0)
        self.mean = raw.mean(axis=1) / np.linalg.norm(raw.mean(axis=1))
        self.P = np.linalg.inv(model.rho1 * self.D.T @ self.D + model.rho2 * np.eye(len(train)))

    def _weights(self, residual: np.ndarray) -> np.ndarray:
        u, alpha = np.abs(residual) / np.abs(residual).max(), self.model.alpha1
        return np.exp(-((u / self.model.beta1) ** alpha)) * np.maximum(u, 1e-4) ** (alpha / 2 - 1)

    def solve(self, probe: np.ndarray) -> tuple[np.ndarray, int]:
        """The coefficients, and the steps taken."""
        model, D, rho1, rho2 = self.model, self.D, self.model.rho1, self.model.rho2
        y = probe.ravel() / np.linalg.norm(probe)
        x, w, steps = np.full(D.shape[1], 1 / D.shape[1]), self._weights(y - self.mean), 0
        r = y - D @ x
        for _ in range(model.max_passes):
            v1, v2 = np.zeros_like(y), np.zeros_like(x)
            for _ in range(model.max_steps):
                U, s, Vt = np.linalg.svd(
                    ((r + v1 / rho1) / (1 + 2 * w / rho1)).reshape(self.shape), full_matrices=False
                )
                t = model.lambda1 * np.exp(-((s / model.beta2) ** model.alpha2)) * s ** (model.alpha2 - 1)
                e = ((U * np.maximum(s - t, 0)) @ Vt).ravel()
                h = np.maximum(x + v2 / rho2, 0)
                x = self.P @ (D.T @ (rho1 * (y - e) + v1) + rho2 * h - v2)
                r = y - D @ x
                v1, v2, steps = v1 + rho1 * (r - e), v2 + rho2 * (x - h), steps + 1
                if np.linalg.norm(r - e) < 0.01 and np.linalg.norm(x - h) < 0.1:
                    break
            w, previous = self._weights(r), w
            if np.linalg.norm(w - previous) < model.tol * np.linalg.norm(previous):
                break
        return x, steps


def product_seconds(train: np.ndarray, probes: np.ndarray, repeats: int = 30) -> float:
    """Seconds for each probe and step that D'q and Dx alone take: float32, batched, on all cores."""
    atoms = train.reshape(len(train), -1).astype(np.float32)
    chunks = np.array_split(probes.reshape(len(probes), -1).astype(np.float32), thread_count(-1))

    def multiply(chunk: np.ndarray) -> None:
        for _ in range(repeats):
            _ = (chunk @ atoms.T) @ atoms

    started = time.perf_counter()
    list(map_chunks(multiply, chunks, len(chunks)))
    return (time.perf_counter() - started) / repeats / len(probes)
