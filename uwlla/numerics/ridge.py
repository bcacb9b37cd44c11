"""Weighted ridge regression for many probes at once, by preconditioned conjugate gradients.

    min sum(w (y - Dx)^2) + sum(penalty x^2)

No Gram matrix is formed for a probe: a step costs two products with D, shared by the batch.
"""

import numpy as np

from uwlla.numerics.rows import TINY, Running, row_dots
from uwlla.numerics.spectrum import Spectrum

# Stop when the objective can fall by no more than about this share.
TOLERANCE = {"float32": 1e-6, "float64": 1e-16}
MAX_STEPS = 1000
LEADING_DIRECTIONS = 96


class WeightedRidge:
    """The preconditioner puts the mean weight in place of w: (mean(w) D'D + diag(penalty))^-1."""

    def __init__(self, atoms: np.ndarray) -> None:
        self.atoms = atoms
        self.spectrum = Spectrum(atoms)
        k = LEADING_DIRECTIONS
        self.leading = self.spectrum.vectors[:, :k].astype(np.float64) * np.sqrt(self.spectrum.values[:k])
        self.trailing_diagonal = np.maximum(row_dots(atoms, atoms) - row_dots(self.leading, self.leading), 0)

    def solve(
        self, x: np.ndarray, r: np.ndarray, w: np.ndarray, penalty: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """From x and r = y - Dx, return both at the minimum, and the steps taken.

        ``penalty`` has one column for a plain ridge, or a column for each coefficient.
        """
        run = Running(
            ("x", "r", "steps"),
            x=x.copy(),
            r=r.copy(),
            w=w.copy(),
            penalty=penalty.copy(),
            mean_weight=w.mean(axis=1, keepdims=True),
            direction=np.zeros_like(x),
            energy=np.ones(len(x), x.dtype),
            steps=np.zeros(len(x), int),
        )
        if penalty.shape[1] > 1:
            self._factor_woodbury(run)
        weighted = w * r
        run.descent = weighted @ self.atoms.T - penalty * x
        run.objective = row_dots(weighted, r) + row_dots(penalty * x, x)
        # An exact fit leaves no objective to compare with, so rounding sets the floor.
        run.floor = np.finfo(x.dtype).eps ** 2 * (1 + run.objective)
        while True:
            smoothed = self._precondition(run)
            energy = row_dots(run.descent, smoothed)
            run.direction = smoothed + (energy / run.energy)[:, None] * run.direction
            run.energy = energy
            enough = np.maximum(TOLERANCE[x.dtype.name] * run.objective, run.floor)
            run.retire((energy <= enough) | (run.steps >= MAX_STEPS))
            if not len(run):
                return run.final["x"], run.final["r"], run.final["steps"]
            self._step(run)

    def _step(self, run: Running) -> None:
        image = run.direction @ self.atoms
        curvature = (run.w * image) @ self.atoms.T + run.penalty * run.direction
        length = (run.energy / np.maximum(row_dots(run.direction, curvature), TINY**2))[:, None]
        run.x += length * run.direction
        image *= length
        run.r -= image
        run.descent -= length * curvature
        run.objective -= length[:, 0] * run.energy
        run.steps += 1

    def _factor_woodbury(self, run: Running) -> None:
        """With a penalty for each coefficient, D'D is taken as its leading part plus a diagonal."""
        run.inverse_diagonal = 1 / (run.penalty + run.mean_weight * self.trailing_diagonal)
        k = self.leading.shape[1]
        run.core = np.empty((len(run), k, k))
        for p in range(len(run)):
            scaled = self.leading * np.sqrt(run.inverse_diagonal[p])[:, None]
            run.core[p] = np.linalg.inv(scaled.T @ scaled + np.eye(k) / max(float(run.mean_weight[p, 0]), TINY))

    def _precondition(self, run: Running) -> np.ndarray:
        if run.penalty.shape[1] == 1:
            return self.spectrum.solve(run.descent, run.mean_weight, run.penalty)
        scaled = run.descent * run.inverse_diagonal
        inner = np.matmul(run.core, (scaled @ self.leading)[:, :, None])[:, :, 0]
        return (scaled - run.inverse_diagonal * (inner @ self.leading.T)).astype(run.x.dtype)
