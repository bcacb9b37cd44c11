"""The eigendecomposition of D'D, from the smaller side of D, and ridge solves with it."""

import numpy as np
import scipy.linalg


class Spectrum:
    """D'D = V diag(values) V', largest first. V has at most min(images, pixels) columns."""

    def __init__(self, atoms: np.ndarray) -> None:
        exact = atoms.astype(np.float64, copy=False)
        n_images, n_pixels = atoms.shape
        gram = exact @ exact.T if n_images <= n_pixels else exact.T @ exact
        values, vectors = scipy.linalg.eigh(gram.T, overwrite_a=True, check_finite=False, driver="evd")
        if n_images > n_pixels:
            nonzero = values > 1e-12 * values[-1]
            values = values[nonzero]
            vectors = exact @ (vectors[:, nonzero] / np.sqrt(values))
        self.values = np.maximum(values[::-1], 0).astype(atoms.dtype)
        self.vectors = np.ascontiguousarray(vectors[:, ::-1], dtype=atoms.dtype)
        self.is_complete = self.vectors.shape[1] == n_images

    def solve(self, rows: np.ndarray, scale: np.ndarray | float, ridge: np.ndarray | float) -> np.ndarray:
        """(scale D'D + ridge I)^-1 applied to each row. scale and ridge are numbers or columns."""
        along = rows @ self.vectors
        if self.is_complete:
            return (along / (scale * self.values + ridge)) @ self.vectors.T
        # Woodbury: directions outside V see the ridge alone.
        return (rows - (along * (scale * self.values / (scale * self.values + ridge))) @ self.vectors.T) / ridge


class RidgeInverse:
    """Applies (scale D'D + ridge I)^-1 for fixed numbers, in one product where D is tall."""

    def __init__(self, spectrum: Spectrum, scale: float, ridge: float) -> None:
        self.spectrum, self.scale, self.ridge = spectrum, scale, ridge
        self.matrix = None
        if spectrum.is_complete:
            self.matrix = (spectrum.vectors / (scale * spectrum.values + ridge)) @ spectrum.vectors.T

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        if self.matrix is None:
            return self.spectrum.solve(rows, self.scale, self.ridge)
        return rows @ self.matrix
