"""x"""

import numpy as np


def has_unit_length(images: np.ndarray) -> np.ndarray:
    """Which images were scaled to length 1, and so have lost their brightness."""
    if images.dtype.kind != "f":
        return np.zeros(len(images), bool)
    rows = images.reshape(len(images), -1)
    return np.abs(np.einsum("ij,ij->i", rows, rows, dtype=np.float64) - 1) < 1e-3
