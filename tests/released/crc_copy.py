"""Collaborative representation classifier (Zhang, Yang and Feng, ICCV 2011)."""

from dataclasses import dataclass

import numpy as np

from uwlla.checks import check_number
from uwlla.estimator import RobustClassifier
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import TINY, row_norms, unit_rows
from uwlla.numerics.spectrum import Spectrum
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class CRC(RobustClassifier):
    """x = (D'D + lam I)^-1 D'y;  label = argmin_c ||y - D_c x_c|| / ||x_c||. Every pixel weighs 1."""

    lam: float = 1e-3

    def _check_settings(self) -> None:
        check_number("lam", self.lam, above=0)

    def _prepare(self, gallery: Gallery) -> None:
        # In float64: with so small a ridge, D'D is too ill-conditioned for float32.
        atoms = gallery.atoms.astype(np.float64)
        self.projection_ = Spectrum(atoms).solve(atoms.T, 1.0, float(self.lam)).astype(gallery.atoms.dtype)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        x, w = y @ self.projection_, np.ones_like(y)
        sizes = np.stack([row_norms(x[:, members]) for members in gallery.class_slices], axis=1)
        errors = np.sqrt(gallery.class_errors(y, x, w)) / np.maximum(sizes, TINY)
        final = {"x": x, "w": w, "steps": np.ones(len(y), int), "converged": np.ones(len(y), bool)}
        return gallery.result(probes, final, errors)
