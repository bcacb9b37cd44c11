"""Bring images of any numeric type to intensities from 0 (black) to 1 (white)."""

import numpy as np

from uwlla.utils.grey import OVERSHOOTS, has_unit_length, white_of

UNIT_SCALE_PEAK = OVERSHOOTS[1]
# Float images that are all darker than this are on a scale of their own, and so is a probe that would round to black.
DIM_GALLERY, DIM_PROBE = 0.1, 0.5 / 255


def gallery_white(images: np.ndarray) -> float:
    """The value that stands for white: 1, 255, or the top of the bit depth that the peak needs."""
    peak = float(images.max())
    if peak > 0 and (peak < DIM_GALLERY or has_unit_length(images).all()):
        return peak
    return white_of(peak, images.dtype, is_computed=True)


def feature_scale(features: np.ndarray) -> float:
    """Features have no white. One scale, for the gallery and every probe, brings them within 1."""
    if features.dtype.kind != "f" and features.min() >= 0:
        return gallery_white(features)
    return max(float(features.max()), -float(features.min())) or 1.0


def scale_probes(images: np.ndarray, white: float, dtype: np.dtype, length: float | None = None) -> np.ndarray:
    """Flat probes from 0 to 1. Each probe is judged alone, so its neighbours cannot change it.

    A probe has the first white that it fits: ``white``, or a usual one. If it has length 1 it is given ``length``.
    """
    rows = np.array(images, dtype=dtype, order="C").reshape(len(images), -1)
    peaks = rows.max(axis=1)
    whites = np.array([white_of(peak, images.dtype, is_computed=True) for peak in peaks.tolist()])
    if images.dtype != np.uint8:
        # A dark probe of a deep gallery would pass for a shallower one.
        whites[whites > 1] = np.maximum(whites[whites > 1], white)
    if images.dtype.kind in "bf":
        whites = np.where((peaks > 0) & (peaks < DIM_PROBE * min(white, 1)), peaks, whites)
        if white < DIM_GALLERY:
            whites[(peaks >= DIM_PROBE * white) & (peaks <= UNIT_SCALE_PEAK * white)] = white
    if length is not None:
        whites[has_unit_length(images)] = 1 / length
    rows /= whites.astype(dtype)[:, None]
    return rows
