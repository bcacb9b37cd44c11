"""The training images as a dictionary D. ``atoms`` is its transpose: an image per row."""

import numpy as np

from uwlla.numerics.batch import Weighted
from uwlla.numerics.rows import TINY, row_dots, row_norms
from uwlla.solution import ChunkResult


class Gallery:
    """Training images of length 1, sorted by class."""

    def __init__(self, images: np.ndarray, class_index: np.ndarray, white: float, dtype: np.dtype) -> None:
        order = np.argsort(class_index, kind="stable")
        rows = np.ascontiguousarray(images[order].reshape(len(images), -1), dtype=dtype)
        rows /= dtype.type(white)
        self.shape: tuple[int, int] = images.shape[1:]
        self.position_of_input = np.argsort(order)
        self.class_index = class_index[order]
        ends = np.cumsum(np.bincount(class_index))
        self.class_slices = [slice(start, end) for start, end in zip([0, *ends[:-1]], ends)]
        self.mean_image = rows.mean(axis=0, dtype=np.float64).astype(dtype)
        self.lengths = np.maximum(row_norms(rows), TINY)
        rows /= self.lengths[:, None]
        self.atoms = rows

    def rows(self) -> np.ndarray:
        """Flat images in class order, with intensities from 0 to 1."""
        return self.atoms * self.lengths[:, None]

    def images(self) -> np.ndarray:
        return self.rows().reshape(-1, *self.shape)

    def class_fit(self, c: int, row: np.ndarray) -> np.ndarray:
        """The coefficients with which class c alone comes nearest to a flat image."""
        x, members = np.zeros(len(self.atoms), row.dtype), self.class_slices[c]
        x[members] = np.linalg.lstsq(self.atoms[members].T, row, rcond=1e-5)[0]
        return x

    def class_basis(self, c: int) -> np.ndarray:
        """Orthonormal rows that span class c, the strongest direction first."""
        atoms = self.atoms[self.class_slices[c]].astype(np.float64)
        values, vectors = np.linalg.eigh(atoms @ atoms.T)
        # Duplicate images add no direction.
        real = np.flatnonzero(values > max(1e-10 * values[-1], TINY))[::-1]
        return ((vectors[:, real] / np.sqrt(values[real])).T @ atoms).astype(self.atoms.dtype)

    def class_errors(self, y: np.ndarray, x: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """sum(weights * (y - D_c x_c)^2) for each probe and class c."""
        errors = np.empty((len(y), len(self.class_slices)), y.dtype)
        for c, members in enumerate(self.class_slices):
            residual = x[:, members] @ self.atoms[members]
            residual -= y
            residual *= residual
            errors[:, c] = row_dots(residual, weights)
        return errors

    def result(self, probes: np.ndarray, final: Weighted, errors: np.ndarray) -> ChunkResult:
        """Pack the ``x``, ``w``, ``steps`` and ``converged`` of a solver that scaled probes to length 1."""
        reconstructions = (final.x @ self.atoms) * row_norms(probes)[:, None]
        return ChunkResult(final.x, final.w, reconstructions, errors, final.steps, final.converged)
