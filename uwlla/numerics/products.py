"""The products D x and D'q within one pass of the ADMM: exact, or at two rates.

The weak singular directions of D (s^2 far below rho2/rho1) move little in a pass. ``TwoRatePass``
multiplies by the strong directions at every step, and by the weak ones once, at the end. Meanwhile it
predicts their share of D'q from the pass before, and afterwards it makes up the difference. No direction
is dropped, and the weights are always renewed from the exact residual.
"""

from collections.abc import Callable

import numpy as np

from uwlla.numerics.rows import TINY, Running, row_dots
from uwlla.numerics.spectrum import Spectrum

# A direction is weak if one step takes it at most this share of the way to its least-squares fit.
# At 0.04 some lightly corrupted Yale B probes oscillate; at 0.02 none that we tried did.
WEAK_RATE = 0.015
# In a longer pass the dual builds up and a prediction would diverge. So the rest of that pass, and the
# probe's next one, are exact ("careful").
LONGEST_WAIT = 9


class ExactPass:
    """``run`` holds the probes of a whole run, ``inner`` those that are still inside the pass."""

    keep: tuple[str, ...] = ()

    def __init__(self, atoms: np.ndarray) -> None:
        self.atoms = atoms

    def begin(self, run: Running) -> dict[str, np.ndarray]:
        """Arrays for ``inner``, with a ``target`` such that target - fit is the residual y - Dx."""
        return {"target": run.y.copy()}

    def correlate(self, inner: Running, q: np.ndarray) -> np.ndarray:
        return q @ self.atoms.T

    def fit(self, inner: Running, out: np.ndarray) -> None:
        np.matmul(inner.x, self.atoms, out=out)

    def end(self, run: Running, final: dict[str, np.ndarray]) -> None:
        run.x, run.r = final["x"], final["r"]


class TwoRatePass(ExactPass):
    keep = ("q_sum", "predicted", "weak_fit", "length")

    def __init__(
        self, atoms: np.ndarray, spectrum: Spectrum, n_strong: int, x_step: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        super().__init__(atoms)
        parts = np.hsplit(spectrum.vectors, [n_strong])
        self.strong_vectors, self.weak_vectors = map(np.ascontiguousarray, parts)
        self.strong, self.weak = self.strong_vectors.T @ atoms, self.weak_vectors.T @ atoms
        self.x_step = x_step

    def begin(self, run: Running) -> dict[str, np.ndarray]:
        if not hasattr(run, "weak_fit"):
            run.weak_fit = (run.x @ self.weak_vectors) @ self.weak
            run.last_q, run.last_pull = np.zeros_like(run.y), np.zeros_like(run.x)
            run.careful = np.ones(len(run), bool)
        return {
            "careful": run.careful,
            "length": np.zeros(len(run), int),
            "target": run.y - run.weak_fit,
            "weak_fit": run.weak_fit,
            "last_q": run.last_q,
            "last_energy": np.maximum(row_dots(run.last_q, run.last_q), TINY),
            "last_pull": run.last_pull,
            "q_sum": np.zeros_like(run.y),
            "predicted": np.zeros_like(run.x),
        }

    def correlate(self, inner: Running, q: np.ndarray) -> np.ndarray:
        inner.q_sum += q
        inner.length += 1
        inner.careful |= inner.length > LONGEST_WAIT
        prediction = (row_dots(q, inner.last_q) / inner.last_energy)[:, None] * inner.last_pull
        if inner.careful.any():
            prediction[inner.careful] = self._weak_pull(q[inner.careful])
        inner.predicted += prediction
        return (q @ self.strong.T) @ self.strong_vectors.T + prediction

    def fit(self, inner: Running, out: np.ndarray) -> None:
        if inner.careful.any():
            weak_fit = (inner.x[inner.careful] @ self.weak_vectors) @ self.weak
            inner.target[inner.careful] += inner.weak_fit[inner.careful] - weak_fit
            inner.weak_fit[inner.careful] = weak_fit
        np.matmul(inner.x @ self.strong_vectors, self.strong, out=out)

    def end(self, run: Running, final: dict[str, np.ndarray]) -> None:
        run.last_q, run.last_pull = final["q_sum"], self._weak_pull(final["q_sum"])
        run.x = final["x"] + self.x_step(run.last_pull - final["predicted"])
        run.weak_fit = (run.x @ self.weak_vectors) @ self.weak
        run.r = final["r"] + final["weak_fit"] - run.weak_fit
        run.careful = final["length"] > LONGEST_WAIT

    def _weak_pull(self, q: np.ndarray) -> np.ndarray:
        return (q @ self.weak.T) @ self.weak_vectors.T


def fastest_pass(
    atoms: np.ndarray, spectrum: Spectrum, ridge: float, x_step: Callable[[np.ndarray], np.ndarray]
) -> ExactPass:
    """Two rates where most directions are weak and D is large enough for its products to matter."""
    n_strong = int((spectrum.values > WEAK_RATE * ridge).sum())
    if atoms.size >= 2**19 and 0 < n_strong <= len(spectrum.values) / 2:
        return TwoRatePass(atoms, spectrum, n_strong, x_step)
    return ExactPass(atoms)
