"""The products D x and D'q within one pass of the ADMM: exact, or at two rates.

The weak singular directions of D (s^2 far below rho2/rho1) move little in a pass. ``TwoRatePass``
multiplies by the strong directions at every step, and by the weak ones once, at the end. Meanwhile it
predicts their share of D'q from the pass before, and afterwards it makes up the difference. No direction
is dropped, and the weights are always renewed from the exact residual.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uwlla.numerics.batch import Rows, Weighted
from uwlla.numerics.rows import TINY, correlations, row_dots
from uwlla.numerics.spectrum import Spectrum

# A direction is weak if one step takes it at most this share of the way to its least-squares fit.
# At 0.04 some lightly corrupted Yale B probes oscillate.
WEAK_RATE = 0.015
# In a longer pass the dual builds up and a prediction would diverge. So the rest of that pass, and the
# probe's next one, are exact ("careful").
LONGEST_WAIT = 9
# x moves fast in every direction at first, so these passes are careful too.
CAREFUL_PASSES = 3
# Beyond this many images, finding the directions takes longer than they save on some hundred probes.
MOST_IMAGES = 3000


@dataclass
class WeakPart(Rows):
    """What a probe remembers of the weak directions. It stays zero in an exact pass."""

    fit: np.ndarray
    """Their share of Dx, when it was last computed."""
    last_q: np.ndarray
    """The sum of q over the pass before, divided by its squared length."""
    last_pull: np.ndarray
    """Their share of D' times that sum."""
    q_sum: np.ndarray
    """The sum of q over this pass."""
    predicted: np.ndarray
    """The sum of what was taken for their share of D'q in this pass."""
    length: np.ndarray
    """Steps in this pass."""
    careful: np.ndarray
    """Whether their products are exact at every step."""


@dataclass
class Fit(Weighted):
    """The part of the ADMM's state that the products read and write."""

    r: np.ndarray
    """The residual y - Dx."""
    target: np.ndarray
    """y less the weak fit, so that r = target - (the product of ``fit``)."""
    weak: WeakPart


class ExactPass:
    def __init__(self, atoms: np.ndarray) -> None:
        self.atoms = atoms

    def start(self, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, WeakPart]:
        """The first ``target`` and ``weak``."""
        return y.copy(), _no_weak_part(y[:, :0], x[:, :0])

    def correlate(self, s: Fit, q: np.ndarray) -> np.ndarray:
        return correlations(q, self.atoms)

    def fit(self, s: Fit, out: np.ndarray) -> None:
        np.matmul(s.x, self.atoms, out=out)

    def end(self, s: Fit, passes: int) -> None:
        """Make x and r exact."""


class TwoRatePass(ExactPass):
    def __init__(
        self, atoms: np.ndarray, spectrum: Spectrum, n_strong: int, x_step: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        super().__init__(atoms)
        parts = np.hsplit(spectrum.vectors, [n_strong])
        self.strong_vectors, self.weak_vectors = map(np.ascontiguousarray, parts)
        self.strong, self.weak = self.strong_vectors.T @ atoms, self.weak_vectors.T @ atoms
        self.x_step = x_step

    def start(self, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, WeakPart]:
        return y.copy(), _no_weak_part(y, x)

    def correlate(self, s: Fit, q: np.ndarray) -> np.ndarray:
        weak = s.weak
        weak.q_sum += q
        weak.length += 1
        weak.careful |= weak.length > LONGEST_WAIT
        prediction = row_dots(q, weak.last_q)[:, None] * weak.last_pull
        if weak.careful.any():
            prediction[weak.careful] = self._weak_pull(q[weak.careful])
        weak.predicted += prediction
        return correlations(q, self.strong) @ self.strong_vectors.T + prediction

    def fit(self, s: Fit, out: np.ndarray) -> None:
        if (careful := s.weak.careful).any():
            weak_fit = self._weak_fit(s.x[careful])
            s.target[careful] += s.weak.fit[careful] - weak_fit
            s.weak.fit[careful] = weak_fit
        np.matmul(s.x @ self.strong_vectors, self.strong, out=out)

    def end(self, s: Fit, passes: int) -> None:
        weak = s.weak
        weak.last_pull = self._weak_pull(weak.q_sum)
        np.divide(weak.q_sum, np.maximum(row_dots(weak.q_sum, weak.q_sum), TINY)[:, None], out=weak.last_q)
        correction = self.x_step(weak.last_pull - weak.predicted)
        s.x += correction
        change = self._weak_fit(s.x)
        change -= weak.fit
        weak.fit += change
        s.target -= change
        s.r -= change
        weak.careful = (weak.length > LONGEST_WAIT) | (passes < CAREFUL_PASSES)
        weak.q_sum[:] = weak.predicted[:] = weak.length[:] = 0

    def _weak_fit(self, x: np.ndarray) -> np.ndarray:
        return (x @ self.weak_vectors) @ self.weak

    def _weak_pull(self, q: np.ndarray) -> np.ndarray:
        return correlations(q, self.weak) @ self.weak_vectors.T


def _no_weak_part(y: np.ndarray, x: np.ndarray) -> WeakPart:
    return WeakPart(
        fit=np.zeros_like(y),
        last_q=np.zeros_like(y),
        last_pull=np.zeros_like(x),
        q_sum=np.zeros_like(y),
        predicted=np.zeros_like(x),
        length=np.zeros(len(y), int),
        careful=np.ones(len(y), bool),
    )


def fastest_pass(
    atoms: np.ndarray, spectrum: Spectrum, ridge: float, x_step: Callable[[np.ndarray], np.ndarray]
) -> ExactPass:
    """Two rates where most directions are weak and D is large enough for its products to matter."""
    if atoms.size >= 2**19 and min(atoms.shape) <= MOST_IMAGES:
        n_strong = int((spectrum.values > WEAK_RATE * ridge).sum())
        if 0 < n_strong <= len(spectrum.values) / 2:
            return TwoRatePass(atoms, spectrum, n_strong, x_step)
    return ExactPass(atoms)
