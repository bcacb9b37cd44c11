"""The yardsticks: UWLLA and HQ as one would first write them, and the floor that UWLLA's two matrix products set."""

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


def plain_feature_sign(D: np.ndarray, y: np.ndarray, gamma: float, is_additive: bool) -> np.ndarray:
    """HQ's search as one would first write it: every product anew in every round. D has unit columns."""
    x, w, target, settled = np.zeros(D.shape[1]), np.ones_like(y), y, False
    S: list[int] = []
    cap = 1000 if is_additive else 400
    for _ in range(cap):
        g, theta = D.T @ (w * (D @ x - target)), np.sign(x)
        g[S] = 0
        if abs(g[i := int(np.abs(g).argmax())]) >= gamma:
            S, theta[i] = [*S, i], -np.sign(g[i])
        elif settled:
            break
        if len(S) > min(D.shape) - 10:
            break
        for _ in range(cap):
            G, c = D[:, S].T @ (w[:, None] * D[:, S]), D[:, S].T @ (w * target)
            z = np.linalg.solve(G + (0 if is_additive else 1e-5) * np.eye(len(S)), c - gamma * theta[S])
            if settled := bool((np.sign(z) == np.sign(x[S])).all()):
                x[S] = z
            elif (walked := _walk(x[S], z, G, c, gamma)) is not None:
                x[S], theta[S] = walked, np.sign(walked)
                S = [member for member in S if x[member]]
            r = D @ x - y
            trust = np.exp(-(r**2) / (0.5 * np.mean(r**2)))
            w, target = (w, y + r * (1 - trust)) if is_additive else (trust, y)
            if settled or not S:
                break
        if not settled:
            break
    return x


def _walk(x: np.ndarray, z: np.ndarray, G: np.ndarray, c: np.ndarray, gamma: float) -> np.ndarray | None:
    """From x towards z, through the points where an entry is 0, while the objective falls. None if it never does."""
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = x / (x - z)
    best, lowest = None, x @ G @ x / 2 - c @ x + gamma * np.abs(x).sum()
    for tau in [*np.sort(crossings[(crossings > 0) & (crossings < 1)]), 1]:
        point = np.where(crossings == tau, 0, x + tau * (z - x))
        if (value := point @ G @ point / 2 - c @ point + gamma * np.abs(point).sum()) >= lowest:
            break
        best, lowest = point, value
    return best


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
