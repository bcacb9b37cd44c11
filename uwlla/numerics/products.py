"""The products D x and D'q of an ADMM: exact, or at two rates.

The weak singular directions of D (s^2 far below the x-step's ridge) move little in a few steps. ``TwoRateProducts``
multiplies by the strong directions at every step, and by the weak ones only when the solver lets them catch up.
Meanwhile it predicts their share of D'q from the steps before, and afterwards it makes up the difference. No direction
is dropped, and the weights are always renewed from the exact residual.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uwlla.numerics.batch import Rows, Weighted
from uwlla.numerics.rows import TINY, correlations, row_dots
from uwlla.numerics.spectrum import Spectrum

# A direction is weak if one step takes it at most this share of the way to its least-squares fit.
# If it catches up every n steps, it is stable for a share below 4 / (n (n + 2)).
WEAK_RATE = 0.05
# Beyond this many images, finding the directions takes longer than they save on some hundred probes.
MOST_IMAGES = 3000


@dataclass
class WeakPart(Rows):
    """What a probe remembers of the weak directions. With exact products it is empty."""

    fit: np.ndarray
    """Their share of Dx, when they last caught up."""
    last_q: np.ndarray
    """``q_sum`` at that time, divided by its squared length."""
    last_pull: np.ndarray
    """Their share of D' times that sum."""
    q_sum: np.ndarray
    """The sum of q over this pass."""
    taken: np.ndarray
    """The sum of what was taken for their share of D'q in this pass."""
    waited: np.ndarray
    """Steps since they last caught up."""


@dataclass
class Fit(Weighted):
    """The part of the ADMM's state that the products read and write."""

    r: np.ndarray
    """The residual y - Dx."""
    target: np.ndarray
    """y less the weak fit, so that r = target - (the product of ``fit``)."""
    weak: WeakPart


class ExactProducts:
    def __init__(self, atoms: np.ndarray) -> None:
        self.atoms = atoms

    def start(self, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, WeakPart]:
        """The first ``target`` and ``weak``."""
        return y.copy(), _no_weak_part(y[:, :0], x[:, :0])

    def begin_pass(self, s: Fit) -> None:
        s.weak.q_sum[:] = s.weak.taken[:] = 0

    def correlate(self, s: Fit, q: np.ndarray) -> np.ndarray:
        return correlations(q, self.atoms)

    def fit(self, s: Fit, out: np.ndarray) -> None:
        np.matmul(s.x, self.atoms, out=out)

    def catch_up(self, s: Fit, duals: Sequence[np.ndarray] = (), is_free: np.ndarray | bool = True) -> None:
        """Make r exact, and give x and the scaled ``duals``, which add up r, what they have missed.

        A coefficient that is not free is held at a bound, and a missed pull would not have moved it.
        """


class TwoRateProducts(ExactProducts):
    def __init__(self, spectrum: Spectrum, n_strong: int, scale: float, ridge: float) -> None:
        super().__init__(spectrum.atoms)
        parts = np.hsplit(spectrum.vectors, [n_strong])
        self.strong_vectors, self.weak_vectors = map(np.ascontiguousarray, parts)
        self.strong, self.weak = self.strong_vectors.T @ self.atoms, self.weak_vectors.T @ self.atoms
        self.weak_curvatures = scale * spectrum.values[n_strong:] + ridge

    def start(self, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, WeakPart]:
        weak = _no_weak_part(y, x)
        weak.fit = self._weak_fit(x)
        return y - weak.fit, weak

    def correlate(self, s: Fit, q: np.ndarray) -> np.ndarray:
        weak = s.weak
        weak.q_sum += q
        weak.waited += 1
        prediction = row_dots(q, weak.last_q)[:, None] * weak.last_pull
        weak.taken += prediction
        return correlations(q, self.strong) @ self.strong_vectors.T + prediction

    def fit(self, s: Fit, out: np.ndarray) -> None:
        np.matmul(s.x @ self.strong_vectors, self.strong, out=out)

    def catch_up(self, s: Fit, duals: Sequence[np.ndarray] = (), is_free: np.ndarray | bool = True) -> None:
        weak = s.weak
        weak.last_pull[:] = correlations(weak.q_sum, self.weak) @ self.weak_vectors.T
        np.divide(weak.q_sum, np.maximum(row_dots(weak.q_sum, weak.q_sum), TINY)[:, None], out=weak.last_q)
        missed = (weak.last_pull - weak.taken) * is_free
        s.x += (missed @ self.weak_vectors / self.weak_curvatures) @ self.weak_vectors.T
        change = self._weak_fit(s.x)
        change -= weak.fit
        weak.fit += change
        s.target -= change
        s.r -= change
        for dual in duals:
            # Had the change come evenly over n steps, the dual would have added up (n + 1)/2 of it. With less, the weak
            # directions swing ever wider.
            dual -= (weak.waited + 1) / 2 * change
        weak.taken[:] = weak.last_pull
        weak.waited[:] = 0

    def _weak_fit(self, x: np.ndarray) -> np.ndarray:
        return (x @ self.weak_vectors) @ self.weak


def _no_weak_part(y: np.ndarray, x: np.ndarray) -> WeakPart:
    return WeakPart(
        fit=np.zeros_like(y),
        last_q=np.zeros_like(y),
        last_pull=np.zeros_like(x),
        q_sum=np.zeros_like(y),
        taken=np.zeros_like(x),
        waited=np.zeros((len(y), 1), y.dtype),
    )


def fastest_products(spectrum: Spectrum, scale: float, ridge: float) -> ExactProducts:
    """For an x-step that applies (scale D'D + ridge I)^-1.

    It takes two rates where most directions are weak and D is large enough for its products to matter.
    """
    atoms = spectrum.atoms
    if atoms.size >= 2**19 and min(atoms.shape) <= MOST_IMAGES:
        n_strong = int((scale * spectrum.values > WEAK_RATE * ridge).sum())
        if 0 < n_strong <= len(spectrum.values) / 2:
            return TwoRateProducts(spectrum, n_strong, scale, ridge)
    return ExactProducts(atoms)
