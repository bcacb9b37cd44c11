"""Collaborative representation classifier (Zhang, Yang and Feng, ICCV 2011)."""

from dataclasses import dataclass

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Weighted
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import TINY, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.parameters import Positive
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class CRC(RobustClassifier):
    """Collaborative representation classifier: ridge regression, in which every pixel weighs 1.

        x = (D'D + lam I)^-1 D'y;   label = argmin_c ||y - D_c x_c|| / ||x_c||

    Parameters
    ----------
    lam : float, default=1e-3
        The ridge penalty.
    """

    lam: Positive = 1e-3

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        # In float64: with so small a ridge, D'D is too ill-conditioned for float32.
        self.projection_ = RidgeInverse(Spectrum(gallery.atoms), 1.0, float(self.lam), precise=True)(gallery.atoms.T)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        x, w = y @ self.projection_, np.ones_like(y)
        sizes = np.stack([row_norms(x[:, members]) for members in gallery.class_slices], axis=1)
        errors = np.sqrt(gallery.class_errors(y, x, w)) / np.maximum(sizes, TINY)
        return gallery.result(probes, Weighted.in_one_step(x, w), errors)
