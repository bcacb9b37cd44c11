"""Superposed sparse representation classifier (Deng, Hu and Guo, CVPR 2013), after a third party's port."""

from dataclasses import dataclass

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Weighted
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.lasso import LassoState, PlainLasso, cold_start
from uwlla.numerics.rows import TINY, row_norms, unit_rows
from uwlla.parameters import Count, Positive
from uwlla.solution import ChunkResult

# ADMM's penalty over lam, which sets its speed and not its answer.
RHO_OVER_LAM = 30
# An image that is this close to its class's mean, for its length, differs from it by rounding alone.
NO_VARIATION = 1e-4


@dataclass(kw_only=True, eq=False, repr=False)
class SSRC(RobustClassifier):
    """A lasso on the classes' means P and on V, which holds each image less its class's mean.

        min ||y - Pa - Vb||^2 / 2 + lam (||a||_1 + ||b||_1);   label = argmin_c ||y - P_c a_c - Vb||

    The columns of P and V have length 1. It models only the variation that the gallery shows, and every pixel weighs 1.

    Parameters
    ----------
    lam : float, default=0.01
        The l1 penalty.
    tol : float, default=1e-3
        The relative change of the coefficients that ends a run.
    max_steps : int, default=1000
        The cap on ADMM steps.
    """

    lam: Positive = 0.01
    tol: Positive = 1e-3
    max_steps: Count = 1000

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        images = gallery.rows()
        means = np.stack([images[members].mean(axis=0) for members in gallery.class_slices])
        columns = np.concatenate([means, images - means[gallery.class_index]])
        lengths = row_norms(columns)
        least = np.concatenate([np.full(len(means), TINY), NO_VARIATION * gallery.lengths])
        self.column_scales_ = (lengths > least) / np.maximum(lengths, TINY)
        self.columns_ = columns * self.column_scales_[:, None]
        self.lasso_ = PlainLasso(self.columns_, RHO_OVER_LAM * float(self.lam), self.tol, self.max_steps)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        y = unit_rows(probes)
        code = LassoState(w=np.ones_like(y), **cold_start(y, len(self.columns_)))
        self.lasso_.resume(code, y, float(self.lam))
        n_classes = len(self.classes_)
        plain_face = y - code.x[:, n_classes:] @ self.columns_[n_classes:]
        errors = [row_norms(plain_face - np.outer(code.x[:, c], self.columns_[c])) for c in range(n_classes)]
        final = Weighted(self._on_images(code.x), code.w, steps=code.steps)
        final.converged = code.steps < self.max_steps
        return self.gallery_.result(probes, final, np.stack(errors, axis=1))

    def _on_images(self, code: np.ndarray) -> np.ndarray:
        """The x with Dx = Pa + Vb."""
        gallery = self.gallery_
        a, b = np.hsplit(code * self.column_scales_, [len(self.classes_)])
        starts = [members.start for members in gallery.class_slices]
        sizes = np.bincount(gallery.class_index).astype(code.dtype)
        of_mean = (a - np.add.reduceat(b, starts, axis=1)) / sizes
        return (b + of_mean[:, gallery.class_index]) * gallery.lengths
