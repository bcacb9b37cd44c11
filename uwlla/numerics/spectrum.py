"""Ridge solves with D'D, from the smaller side of D."""

from functools import cached_property

import numpy as np
import scipy.linalg


def _smaller_gram(exact: np.ndarray) -> np.ndarray:
    """In Fortran's order, so that LAPACK can work in place."""
    return (exact @ exact.T if len(exact) <= exact.shape[1] else exact.T @ exact).T


class Spectrum:
    """D'D = V diag(values) V', largest first. V has at most min(images, pixels) columns.

    It is computed when it is first read, because a fixed ridge needs only the far cheaper ``RidgeInverse``.
    """

    def __init__(self, atoms: np.ndarray) -> None:
        self.atoms = atoms

    @cached_property
    def _decomposition(self) -> tuple[np.ndarray, np.ndarray]:
        exact, dtype = self.atoms.astype(np.float64, copy=False), self.atoms.dtype
        # SciPy 1.11 gives "evd" too little workspace for a matrix of one number.
        driver = "evd" if min(exact.shape) > 1 else "ev"
        values, vectors = scipy.linalg.eigh(_smaller_gram(exact), overwrite_a=True, check_finite=False, driver=driver)
        if len(vectors) < len(exact):
            nonzero = values > 1e-12 * values[-1]
            values = values[nonzero]
            vectors = exact @ (vectors[:, nonzero] / np.sqrt(values))
        return np.maximum(values[::-1], 0).astype(dtype), np.ascontiguousarray(vectors[:, ::-1], dtype=dtype)

    @property
    def values(self) -> np.ndarray:
        return self._decomposition[0]

    @property
    def vectors(self) -> np.ndarray:
        return self._decomposition[1]

    @property
    def is_complete(self) -> bool:
        return len(self.atoms) <= self.atoms.shape[1]

    def solve(self, rows: np.ndarray, scale: np.ndarray | float, ridge: np.ndarray | float) -> np.ndarray:
        """(scale D'D + ridge I)^-1 applied to each row. scale and ridge are numbers or columns."""
        along = rows @ self.vectors
        if self.is_complete:
            return (along / (scale * self.values + ridge)) @ self.vectors.T
        # Woodbury: directions outside V see the ridge alone.
        return (rows - (along * (scale * self.values / (scale * self.values + ridge))) @ self.vectors.T) / ridge


class RidgeInverse:
    """Applies (scale D'D + ridge I)^-1 for fixed numbers, by Cholesky's factorisation.

    ``precise`` keeps it in float64, for a ridge so small that the inverse is too ill-conditioned for float32.
    """

    def __init__(self, spectrum: Spectrum, scale: float, ridge: float, precise: bool = False) -> None:
        exact = spectrum.atoms.astype(np.float64, copy=False)
        dtype = np.float64 if precise else spectrum.atoms.dtype
        system = _smaller_gram(exact)
        system *= scale
        # The floor keeps the factorisation going where images repeat and the ridge is below rounding.
        self.ridge = max(ridge, 1e-14 * float(system.trace()))
        system[np.diag_indices(len(system))] += self.ridge
        lower = scipy.linalg.cholesky(system, lower=True, overwrite_a=True, check_finite=False)
        self.is_complete = spectrum.is_complete
        if self.is_complete:
            half = scipy.linalg.lapack.dpotri(lower, lower=True, overwrite_c=True)[0].astype(dtype, copy=False)
            self.matrix = np.add(half, half.T, order="C")
            np.fill_diagonal(self.matrix, half.diagonal())
        else:
            # Woodbury: the inverse is (I - M'M) / ridge, with M = sqrt(scale) L^-1 D.
            self.matrix = (scale**0.5 * scipy.linalg.solve_triangular(lower, exact.T, lower=True)).astype(dtype)

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        solved = rows @ self.matrix if self.is_complete else (rows - rows @ self.matrix.T @ self.matrix) / self.ridge
        return solved.astype(rows.dtype, copy=False)
