"""Sparse representation classifier (Wright, Yang, Ganesh, Sastry and Ma, IEEE TPAMI 2009)."""

from dataclasses import dataclass

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, State
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.rows import correlations, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.weights import display_weights
from uwlla.parameters import Count, NonNegative
from uwlla.solution import ChunkResult

# ADMM's thresholds, which set its speed and not its answer: of e, in typical pixels of y; and of x.
ERROR_THRESHOLD = 0.1
COEFFICIENT_THRESHOLD = 0.01
RELAXATION = 1.7


@dataclass
class _State(State):
    r: np.ndarray
    """The residual y - Dx."""
    u1: np.ndarray
    """The scaled dual of e = r."""
    u2: np.ndarray
    """The scaled dual of x and its sparse copy."""


@dataclass(kw_only=True, eq=False, repr=False)
class SRC(RobustClassifier):
    """Sparse representation classifier in its form for occlusion, solved by over-relaxed ADMM.

        min ||x||_1 + ||e||_1   subject to   y = Dx + e
        label = argmin_c ||y - e - D_c x_c||

    SRC learns no weights; those returned are ``1 - |e| / max|e|``, for display.

    Parameters
    ----------
    tol : float, default=2e-3
        It stops when x moves, and differs from its sparse copy, by less than this share of its length.
    max_steps : int, default=500
        The cap on ADMM steps.
    """

    tol: NonNegative = 2e-3
    max_steps: Count = 500

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        self.error_threshold_ = ERROR_THRESHOLD / gallery.atoms.shape[1] ** 0.5
        self.ridge_ = self.error_threshold_ / COEFFICIENT_THRESHOLD
        self.inverse_ = RidgeInverse(Spectrum(gallery.atoms), 1.0, self.ridge_)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        x = np.zeros((len(y), len(gallery.atoms)), y.dtype)
        batch = Batch(_State(x=x, r=y.copy(), u1=np.zeros_like(y), u2=x.copy()))
        for s in batch:
            self._step(s)
            batch.retire(s.converged | (s.steps >= self.max_steps))
        final = batch.final()
        faces = (final.x @ gallery.atoms) * row_norms(probes)[:, None]
        errors = np.sqrt(gallery.class_errors(y - final.r, final.x, np.ones_like(y)))
        return ChunkResult(final.x, display_weights(final.r), faces, errors, final.steps, final.converged)

    def _step(self, s: _State) -> None:
        # a - soft(a + u, t) = clip(a + u, t) - u
        fit_gap = np.clip(s.r + s.u1, -self.error_threshold_, self.error_threshold_) - s.u1
        copy_gap = np.clip(s.x + s.u2, -COEFFICIENT_THRESHOLD, COEFFICIENT_THRESHOLD) - s.u2
        s.u1 += RELAXATION * fit_gap
        s.u2 += RELAXATION * copy_gap
        change = self.inverse_(correlations(s.u1, self.gallery_.atoms) - self.ridge_ * s.u2)
        image = change @ self.gallery_.atoms
        s.x += change
        s.u2 += change
        s.r -= image
        s.u1 -= image
        s.steps += 1
        record(s.x, s.probe, lambda: np.abs(s.x).sum(axis=1) + np.abs(s.r).sum(axis=1))
        unrest = np.maximum.reduce([row_norms(change), row_norms(copy_gap), row_norms(fit_gap)])
        s.converged = unrest <= self.tol * row_norms(s.x)
