"""Bring images of any numeric type to intensities from 0 (black) to 1 (white)."""

import numpy as np

# A float image is on the scale 0-1 unless it overshoots 1 by more than noise could.
UNIT_SCALE_PEAK = 8.0


def gallery_white(images: np.ndarray) -> float:
    """The value that stands for white: 1, 255, or the top of the bit depth that the peak needs."""
    peak = float(images.max())
    if images.dtype.kind in "bf" and peak <= UNIT_SCALE_PEAK:
        return 1.0
    return 255.0 if peak < 512 else 2.0 ** np.ceil(np.log2(peak + 1)) - 1


def scale_probes(images: np.ndarray, white: float, dtype: np.dtype) -> np.ndarray:
    """Flat probes from 0 to 1. Each probe is judged alone, so its neighbours cannot change it."""
    rows = np.array(images, dtype=dtype, order="C").reshape(len(images), -1)
    whites = np.full((len(rows), 1), 255.0 if images.dtype == np.uint8 else max(white, 255.0), dtype)
    if images.dtype.kind in "bf":
        whites[rows.max(axis=1) <= UNIT_SCALE_PEAK] = 1
    rows /= whites
    return rows
