"""Row-wise helpers."""

import numpy as np

# Keeps 0/0 out of all-black images; its square is still a normal float32.
TINY = 1e-18


def row_dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.matmul(a[:, None, :], b[:, :, None])[:, 0, 0]


def correlations(rows: np.ndarray, atoms: np.ndarray) -> np.ndarray:
    """rows @ atoms.T. OpenBLAS is quicker with the large matrix on the left, by half when few probes remain."""
    return np.ascontiguousarray((atoms @ rows.T).T)


def row_norms(a: np.ndarray) -> np.ndarray:
    return np.sqrt(row_dots(a, a))


def unit_rows(a: np.ndarray) -> np.ndarray:
    """Rows scaled to length 1. A row of zeros stays zero."""
    return a / np.maximum(row_norms(a), TINY)[:, None]


def moved_less_than(new: np.ndarray, old: np.ndarray, fraction: float) -> np.ndarray:
    return row_norms(new - old) <= fraction * row_norms(old)


def soft(a: np.ndarray, threshold: np.ndarray | float) -> np.ndarray:
    """sign(a) max(|a| - threshold, 0)."""
    return a - np.minimum(np.maximum(a, -threshold), threshold)
