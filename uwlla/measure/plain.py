"""The baselines: HQ as one would first write it, and the floor that UWLLA's two matrix products set."""

import time

import numpy as np

from uwlla.utils.threads import map_in_rounds, thread_count


def plain_feature_sign(D: np.ndarray, y: np.ndarray, gamma: float, is_additive: bool) -> np.ndarray:
    """HQ's search as one would first write it: every product anew in every round. D has unit columns."""
    x = np.zeros(D.shape[1])
    w = np.ones_like(y)
    target = y
    settled = False
    S: list[int] = []
    cap = 1000 if is_additive else 400
    for _ in range(cap):
        g = D.T @ (w * (D @ x - target))
        theta = np.sign(x)
        g[S] = 0
        if abs(g[i := int(np.abs(g).argmax())]) >= gamma:
            S = [*S, i]
            theta[i] = -np.sign(g[i])
        elif settled:
            break
        if len(S) > min(D.shape) - 10:
            break
        for _ in range(cap):
            G = D[:, S].T @ (w[:, None] * D[:, S])
            c = D[:, S].T @ (w * target)
            z = np.linalg.solve(G + (0 if is_additive else 1e-5) * np.eye(len(S)), c - gamma * theta[S])
            if settled := bool((np.sign(z) == np.sign(x[S])).all()):
                x[S] = z
            elif (walked := _walk(x[S], z, G, c, gamma)) is not None:
                x[S] = walked
                theta[S] = np.sign(walked)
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
    best = None
    lowest = x @ G @ x / 2 - c @ x + gamma * np.abs(x).sum()
    for tau in [*np.sort(crossings[(crossings > 0) & (crossings < 1)]), 1]:
        point = np.where(crossings == tau, 0, x + tau * (z - x))
        if (value := point @ G @ point / 2 - c @ point + gamma * np.abs(point).sum()) >= lowest:
            break
        best = point
        lowest = value
    return best


def product_seconds(train: np.ndarray, probes: np.ndarray, repeats: int = 30) -> float:
    """Seconds for each probe and step that D'q and Dx alone take: float32, batched, on all cores."""
    atoms = train.reshape(len(train), -1).astype(np.float32)
    chunks = np.array_split(probes.reshape(len(probes), -1).astype(np.float32), thread_count(-1))

    def multiply(chunk: np.ndarray) -> None:
        for _ in range(repeats):
            _ = (chunk @ atoms.T) @ atoms

    started = time.perf_counter()
    list(map_in_rounds(multiply, chunks, len(chunks)))
    return (time.perf_counter() - started) / repeats / len(probes)
