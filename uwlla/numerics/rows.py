"""Row-wise helpers."""

from types import SimpleNamespace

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


class Running(SimpleNamespace):
    """An untyped ``Batch``, kept for users' methods that were written against version 0.1."""

    def __init__(self, keep: tuple[str, ...], **arrays: np.ndarray) -> None:
        super().__init__(**arrays, rows=np.arange(len(next(iter(arrays.values())))))
        self.final = {name: np.empty_like(arrays[name]) for name in keep}

    def __len__(self) -> int:
        return len(self.rows)

    def retire(self, done: np.ndarray) -> None:
        for name, values in self.final.items():
            values[self.rows[done]] = getattr(self, name)[done]
        vars(self).update({name: rows[~done] for name, rows in vars(self).items() if isinstance(rows, np.ndarray)})
