"""Weighted ridge regression for many probes at once, by preconditioned conjugate gradients.

    min sum(w (y - Dx)^2) + sum(penalty x^2)

No Gram matrix is formed for a probe: a step costs two products with D, shared by the batch.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sklearn.utils.extmath import randomized_svd

from uwlla.numerics.batch import Batch, Rows, Weighted
from uwlla.numerics.rows import TINY, correlations, row_dots
from uwlla.numerics.spectrum import Spectrum

# Stop when the objective can fall by no more than about this share.
TOLERANCE = {"float32": 1e-6, "float64": 1e-16}
MAX_STEPS = 1000
LEADING_DIRECTIONS = 96


@dataclass
class Woodbury(Rows):
    """(LL' mean(w) + diag(d))^-1 = diag(1/d) - diag(1/d) L core L' diag(1/d)."""

    inverse_diagonal: np.ndarray
    core: np.ndarray


@dataclass
class _Descent(Weighted):
    r: np.ndarray
    """The residual y - Dx."""
    penalty: np.ndarray
    descent: np.ndarray
    """Minus half the gradient."""
    direction: np.ndarray
    energy: np.ndarray
    """The descent times its preconditioned self: about how far the objective can still fall."""
    objective: np.ndarray
    floor: np.ndarray
    """The energy that rounding leaves, for an exact fit with no objective to compare with."""
    mean_weight: np.ndarray
    woodbury: Woodbury | None


class WeightedRidge:
    """The preconditioner puts the mean weight in place of w: (mean(w) D'D + diag(penalty))^-1.

    With a penalty for each coefficient, it takes D'D as its leading part plus a diagonal. Where such penalties are
    slight beside the weights, it is better to keep D'D whole and take their median.
    """

    def __init__(self, atoms: np.ndarray, tolerance: float | None = None, has_slight_penalties: bool = False) -> None:
        self.has_slight_penalties = has_slight_penalties
        self.atoms, self.spectrum = atoms, Spectrum(atoms)
        self.tolerance = tolerance or TOLERANCE[atoms.dtype.name]

    def prepared(self, per_coefficient: bool) -> "WeightedRidge":
        """Factor now what the first solve would."""
        _ = self._leading if per_coefficient else self.spectrum.values
        return self

    @cached_property
    def _leading(self) -> tuple[np.ndarray, np.ndarray]:
        """L and d, with D'D close to LL' + diag(d)."""
        vectors, sizes, _ = randomized_svd(self.atoms, LEADING_DIRECTIONS, n_iter=2, random_state=0)
        leading = vectors.astype(np.float64) * sizes
        return leading, np.maximum(row_dots(self.atoms, self.atoms) - row_dots(leading, leading), 0)

    def factor(self, w: np.ndarray, penalty: np.ndarray) -> Woodbury:
        """The preconditioner for a penalty for each coefficient. It also serves for penalties nearby."""
        (leading, trailing), mean_weight = self._leading, np.maximum(w.mean(axis=1, keepdims=True), TINY)
        inverse_diagonal = 1 / (penalty + mean_weight * trailing)
        grams = np.array([(part := leading * root[:, None]).T @ part for root in np.sqrt(inverse_diagonal)])
        return Woodbury(inverse_diagonal, np.linalg.inv(grams + np.eye(leading.shape[1]) / mean_weight[:, None]))

    def solve(
        self, x: np.ndarray, r: np.ndarray, w: np.ndarray, penalty: np.ndarray, woodbury: Woodbury | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """From x and r = y - Dx, return both at the minimum, and the steps taken.

        ``penalty`` has one column for a plain ridge, or a column for each coefficient.
        """
        if penalty.shape[1] > 1 and not self.has_slight_penalties:
            woodbury = self.factor(w, penalty) if woodbury is None else woodbury.mapped(np.copy)
        batch = Batch(self._start(x, r, w, penalty, woodbury))
        for step, s in enumerate(batch):
            if step:
                self._step(s)
            smoothed = self._precondition(s)
            energy = row_dots(s.descent, smoothed)
            s.direction = smoothed + (energy / s.energy)[:, None] * s.direction
            s.energy = energy
            batch.retire((energy <= np.maximum(self.tolerance * s.objective, s.floor)) | (step >= MAX_STEPS))
        final = batch.final()
        return final.x, final.r, final.steps

    def _start(
        self, x: np.ndarray, r: np.ndarray, w: np.ndarray, penalty: np.ndarray, woodbury: Woodbury | None
    ) -> _Descent:
        weighted = w * r
        objective = row_dots(weighted, r) + row_dots(penalty * x, x)
        return _Descent(
            x=x.copy(),
            w=w.copy(),
            r=r.copy(),
            penalty=penalty.copy(),
            descent=correlations(weighted, self.atoms) - penalty * x,
            direction=np.zeros_like(x),
            energy=np.ones(len(x), x.dtype),
            objective=objective,
            floor=np.finfo(x.dtype).eps ** 2 * (1 + objective),
            mean_weight=w.mean(axis=1, keepdims=True),
            woodbury=woodbury,
        )

    def _step(self, s: _Descent) -> None:
        image = s.direction @ self.atoms
        curvature = correlations(s.w * image, self.atoms) + s.penalty * s.direction
        length = (s.energy / np.maximum(row_dots(s.direction, curvature), TINY**2))[:, None]
        s.x += length * s.direction
        image *= length
        s.r -= image
        s.descent -= length * curvature
        s.objective -= length[:, 0] * s.energy
        s.steps += 1

    def _precondition(self, s: _Descent) -> np.ndarray:
        if s.woodbury is None:
            return self.spectrum.solve(s.descent, s.mean_weight, np.median(s.penalty, axis=1, keepdims=True))
        leading, scaled = self._leading[0], s.descent * s.woodbury.inverse_diagonal
        inner = np.matmul(s.woodbury.core, (scaled @ leading)[:, :, None])[:, :, 0]
        return (scaled - s.woodbury.inverse_diagonal * (inner @ leading.T)).astype(s.x.dtype)
