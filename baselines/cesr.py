"""Correntropy-based sparse representation (He, Zheng and Hu, IEEE TPAMI 2011; eq. 1 and 2 of the UWLLA paper)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, Weighted
from uwlla.numerics.history import record
from uwlla.numerics.rows import TINY, correlations, unit_rows
from uwlla.numerics.weights import EXPONENT_CAP
from uwlla.parameters import Count, Positive, among
from uwlla.solution import ChunkResult


@dataclass
class _State(Weighted):
    y: np.ndarray
    """The probe, of length 1."""
    entering: np.ndarray
    """The image that joins the active set next."""


@dataclass(kw_only=True, eq=False, repr=False)
class CESR(RobustClassifier):
    """Non-negative regression that maximises correntropy, by the active-set search of its author's code.

        max sum(exp(-r^2 / s^2)),   r = Dx - y,   x >= 0,   s^2 = scale mean(r^2)
        label = argmin_c ||y - D_c x_c||

    Each pass admits the image with the most negative gradient, refits the active ones under the weights
    w = exp(-r^2 / s^2), and renews w. As in that code, the gradient takes the weights from before the renewal.

    Parameters
    ----------
    scale : float, default=1.0
        The kernel's width. The code has 1, and the paper 2.
    label : {"plain", "robust"}, default="plain"
        Compare the classes by the plain residual, or by the weighted one.
    max_passes : int, default=200
        The cap on admissions.
    """

    scale: Positive = 1.0
    label: Annotated[str, among("plain", "robust")] = "plain"
    max_passes: Count = 200

    takes_features = True

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery = self.gallery_
        y = unit_rows(probes)
        likeness = correlations(y, gallery.atoms)
        batch = Batch(_State(x=np.zeros_like(likeness), w=np.ones_like(y), y=y.copy(), entering=likeness.argmax(1)))
        for s in batch:
            self._pass(s)
            record(s.x, s.probe)
            batch.retire(s.converged | (s.steps >= self.max_passes))
        final = batch.final()
        weights = final.w if self.label == "robust" else np.ones_like(y)
        return gallery.result(probes, final, np.sqrt(gallery.class_errors(y, final.x, weights)))

    def _pass(self, s: _State) -> None:
        atoms = self.gallery_.atoms
        residuals = -s.y
        for x, y, w, entering, residual in zip(s.x, s.y, s.w, s.entering, residuals):
            active = np.append(np.flatnonzero(x), entering)
            images = atoms[active].astype(np.float64)
            weighted = images * w
            fitted = _refit(weighted @ images.T, weighted @ y, x[active].astype(np.float64))
            x[active] = fitted
            residual += fitted @ images
        gradient = np.where(s.x > 0, 0, correlations(s.w * residuals, atoms))
        s.entering = gradient.argmin(axis=1)
        # After an exact fit the gradient is rounding.
        s.converged = gradient.min(axis=1) >= -np.finfo(atoms.dtype).eps
        squares = residuals * residuals
        squares /= np.maximum(float(self.scale) * squares.mean(axis=1, keepdims=True), TINY**2)
        s.w = np.exp(-np.minimum(squares, EXPONENT_CAP))
        s.steps += 1


def _refit(gram: np.ndarray, pull: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Lawson and Hanson's inner loop: walk toward the least-squares fit, and drop whatever reaches 0 first."""
    kept = np.arange(len(x))
    while len(kept):
        goal = np.linalg.lstsq(gram[np.ix_(kept, kept)], pull[kept], rcond=None)[0]
        negative = np.flatnonzero(goal < 0)
        if not len(negative):
            x[kept] = goal
            break
        shares = x[kept[negative]] / (x[kept[negative]] - goal[negative])
        x[kept] += shares.min() * (goal - x[kept])
        leaving = negative[shares.argmin()]
        x[kept[leaving]] = 0
        kept = np.delete(kept, leaving)
    return x
