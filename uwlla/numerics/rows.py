"""Row-wise helpers, and the bookkeeping that lets each probe of a batch stop on its own."""

from types import SimpleNamespace

import numpy as np

# Keeps 0/0 out of all-black images; its square is still a normal float32.
TINY = 1e-18


def row_dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.matmul(a[:, None, :], b[:, :, None])[:, 0, 0]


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
    """Named arrays with a row for each probe that is still running.

    ``retire`` moves the rows of finished probes into ``final`` (only the arrays named in ``keep``),
    so that later matrix products are smaller.
    """

    def __init__(self, keep: tuple[str, ...], **arrays: np.ndarray) -> None:
        super().__init__(**arrays)
        count = len(next(iter(arrays.values())))
        self.rows = np.arange(count)
        self.final = {name: np.empty_like(arrays[name]) for name in keep}

    def __len__(self) -> int:
        return len(self.rows)

    def retire(self, done: np.ndarray) -> None:
        if not done.any():
            return
        for name, values in self.final.items():
            values[self.rows[done]] = getattr(self, name)[done]
        # Fill the gaps from the end: this copies a row per finished probe, not the whole batch.
        left = len(self) - int(done.sum())
        gaps, fillers = np.flatnonzero(done[:left]), left + np.flatnonzero(~done[left:])
        for name, values in list(vars(self).items()):
            if isinstance(values, np.ndarray):
                values[gaps] = values[fillers]
                setattr(self, name, values[:left])
