"""Probabilistic collaborative representation classifier (Cai, Zhang, Zuo and Feng, CVPR 2016)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Weighted
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.ridge import WeightedRidge
from uwlla.numerics.rows import correlations, moved_less_than, unit_rows
from uwlla.parameters import Count, Flag, NonNegative, Positive
from uwlla.solution import ChunkResult

LEAST_RESIDUAL = 1e-6
LEAST_COEFFICIENT = 1e-4
# Of a solve in float32, on a gallery of so many values that its products matter. The next pass resumes from it.
LOOSE_TOLERANCE = 3e-4
LARGE_GALLERY = 2**19
# The passes always run to their count. A run has converged if the last one moved x by less than this share.
AT_REST = 0.05


@dataclass(kw_only=True, eq=False, repr=False)
class ProCRC(RobustClassifier):
    """Ridge regression that also pulls each class's part of the fit toward the whole.

        min ||y - Dx||^2 + lam ||x||^2 + x'Qx,   x'Qx = gamma sum_c ||Dx - D_c x_c||^2
        label = argmin_c ||Dx - D_c x_c||

    The robust form goes on toward the l1 norms of the residual and of x, by reweighted least squares::

        w = 1 / |Dx - y|;   x = (Q + D' diag(w) D + lam diag(1/|x|))^-1 D'(w y)

    Parameters
    ----------
    gamma : float, default=1e-3
        The strength of the pull.
    lam : float, default=1e-2
        The penalty on x.
    robust : bool, default=False
        Take the robust form.
    max_passes : int, default=10
        How often that renews its weights.
    """

    gamma: NonNegative = 1e-3
    lam: Positive = 1e-2
    robust: Flag = False
    max_passes: Count = 10

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        atoms = gallery.atoms.astype(np.float64)
        gram = atoms @ atoms.T
        is_same_class = gallery.class_index[:, None] == gallery.class_index
        q = float(self.gamma) * gram * (len(gallery.class_slices) - 2 + is_same_class)
        system = gram + q + float(self.lam) * np.eye(len(gram))
        self.projection_ = scipy.linalg.solve(system, atoms, assume_a="pos").astype(gallery.atoms.dtype)
        if self.robust:
            # Q joins D as further pixels whose target is 0. Their fixed weight is a usual pixel's, which is what the
            # ridge's preconditioner expects.
            self.usual_weight_ = 10 * math.sqrt(atoms.shape[1])
            values, vectors = np.linalg.eigh(q / self.usual_weight_)
            extended = np.hstack([atoms, vectors * np.sqrt(np.maximum(values, 0))]).astype(gallery.atoms.dtype)
            tolerance = LOOSE_TOLERANCE if extended.dtype == np.float32 and atoms.size >= LARGE_GALLERY else None
            self.ridge_ = WeightedRidge(extended, tolerance, has_slight_penalties=True).prepared(per_coefficient=False)

    def _memory_needed(self, n_images: int, n_pixels: int, dtype: np.dtype) -> float:
        return super()._memory_needed(n_images, n_pixels, dtype) + 6 * 8 * n_images**2

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery = self.gallery_
        y = unit_rows(probes)
        final = Weighted.in_one_step(correlations(y, self.projection_), np.ones_like(y))
        if self.robust:
            self._reweight(final, y)
        errors = gallery.class_errors(final.x @ gallery.atoms, final.x, np.ones_like(y))
        return gallery.result(probes, final, np.sqrt(errors))

    def _reweight(self, s: Weighted, y: np.ndarray) -> None:
        n_pixels = y.shape[1]
        r = np.hstack([y, np.zeros_like(s.x)]) - s.x @ self.ridge_.atoms
        w = np.full_like(r, self.usual_weight_)
        for _ in range(self.max_passes):
            w[:, :n_pixels] = 1 / np.maximum(np.abs(r[:, :n_pixels]), LEAST_RESIDUAL)
            penalty = float(self.lam) / np.maximum(np.abs(s.x), LEAST_COEFFICIENT)
            x, r, steps = self.ridge_.solve(s.x, r, w, penalty)
            s.converged = moved_less_than(x, s.x, AT_REST)
            s.x = x
            s.steps += steps
            record(s.x)
        s.w = w[:, :n_pixels]
