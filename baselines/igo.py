"""Image gradient orientations (Tzimiropoulos, Zafeiriou and Pantic, IEEE TPAMI 2012), classified by CRC."""

from dataclasses import dataclass

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import TINY, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.parameters import Positive
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class IGO(RobustClassifier):
    """CRC on the cosine and sine of each pixel's gradient angle. It is not from the paper.

        f = (cos(angle), sin(angle)), scaled to length 1;   F has the f of a training image in each column
        x = (F'F + lam I)^-1 F'f;   label = argmin_c ||f - F_c x_c|| / ||x_c||

    Light changes the angles little, and an occluder's angles cancel in every product. Pixel noise ruins them all.
    A pixel with no gradient has no angle, and counts as 0. For display, the weights are (1 + cos) / 2 of the angle
    between f and Fx, and the reconstruction is the chosen class's least-squares fit to the pixels.

    Parameters
    ----------
    lam : float, default=0.1
        The ridge penalty.
    """

    lam: Positive = 0.1

    def _prepare(self, gallery: Gallery) -> None:
        self.features_ = unit_rows(self._directions(gallery.atoms).reshape(len(gallery.atoms), -1))
        self.inverse_ = RidgeInverse(Spectrum(self.features_), 1.0, float(self.lam), precise=True)
        self.class_bases_ = [gallery.class_basis(c) for c in range(len(gallery.class_slices))]

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        count, directions = len(probes), self._directions(probes)
        f = unit_rows(directions.reshape(count, -1))
        x = self.inverse_(f @ self.features_.T)
        errors = np.stack(
            [
                row_norms(f - x[:, members] @ self.features_[members]) / np.maximum(row_norms(x[:, members]), TINY)
                for members in self.gallery_.class_slices
            ],
            axis=1,
        )
        fitted = _unit_pairs((x @ self.features_).reshape(directions.shape))
        weights = np.clip((1 + (directions * fitted).sum(axis=1)) / 2, 0, 1)
        bases = (self.class_bases_[c] for c in errors.argmin(axis=1))
        faces = np.array([basis @ probe @ basis for basis, probe in zip(bases, probes)])
        return ChunkResult(x, weights, faces, errors, np.ones(count, int), np.ones(count, bool))

    def _directions(self, rows: np.ndarray) -> np.ndarray:
        """(count, 2, pixels), from central differences."""
        images = rows.reshape(-1, *self.image_shape_)
        slopes = [np.gradient(images, axis=axis) if images.shape[axis] > 1 else 0 * images for axis in (1, 2)]
        return _unit_pairs(np.stack(slopes, axis=1).reshape(len(rows), 2, -1))


def _unit_pairs(pairs: np.ndarray) -> np.ndarray:
    return pairs / np.maximum(np.sqrt((pairs * pairs).sum(axis=1, keepdims=True)), TINY)
