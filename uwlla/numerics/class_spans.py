"""The span of each class's images, in orthonormal coordinates. A fit is far better conditioned in these than in x."""

import numpy as np
from scipy.linalg import block_diag

from uwlla.numerics.batch import Weighted
from uwlla.numerics.gallery import Gallery
from uwlla.solution import ChunkResult


class ClassSpans:
    """``basis`` has the rows B_c of every class, one class after another."""

    def __init__(self, gallery: Gallery) -> None:
        self.gallery = gallery
        bases = [gallery.class_basis(c) for c in range(len(gallery.class_slices))]
        sizes = [len(basis) for basis in bases]
        ends = np.cumsum(sizes)
        self.basis = np.concatenate(bases)
        self.class_index = np.repeat(np.arange(len(bases)), sizes)
        self.slices = [slice(end - size, end) for size, end in zip(sizes, ends)]
        # D_c' = C_c B_c.
        self._blocks = [gallery.atoms[members] @ basis.T for members, basis in zip(gallery.class_slices, bases)]

    def images_in_basis(self) -> np.ndarray:
        """C, with a row for each image."""
        return block_diag(*self._blocks)

    def coefficients(self, z: np.ndarray, lengths: np.ndarray | None = None) -> np.ndarray:
        """The shortest x with D_c x_c = B_c' z_c in every class, for columns of these lengths (1 by default)."""
        x = np.zeros((len(z), len(self.gallery.atoms)), z.dtype)
        for members, span, block in zip(self.gallery.class_slices, self.slices, self._blocks):
            scaled = block if lengths is None else block * lengths[members, None]
            x[:, members] = z[:, span] @ np.linalg.pinv(scaled)
        return x

    def best_class_result(self, probes: np.ndarray, fits: Weighted, errors: np.ndarray) -> ChunkResult:
        """For a method that fits each class alone. ``fits.x`` holds every class's z, and the best one's is kept."""
        is_best = self.class_index == errors.argmin(axis=1)[:, None]
        fits.x = self.coefficients(fits.x * is_best)
        return self.gallery.result(probes, fits, errors)
