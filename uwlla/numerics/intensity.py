"""Bring images of any numeric type to intensities from 0 (black) to 1 (white)."""

import numpy as np

from uwlla.utils.grey import has_unit_length

# A float image is on the scale 0-1 unless it overshoots 1 by more than noise could.
UNIT_SCALE_PEAK = 8.0
# Float images that are all darker than this are on a scale of their own, and so is a probe that would round to black.
DIM_GALLERY, DIM_PROBE = 0.1, 0.5 / 255
USUAL_WHITES = (255.0, 1023.0, 4095.0, 65535.0)


def gallery_white(images: np.ndarray) -> float:
    """The value that stands for white: 1, 255, or the top of the bit depth that the peak needs."""
    peak = float(images.max())
    if peak > 0 and (peak < DIM_GALLERY or has_unit_length(images).all()):
        return peak
    if images.dtype.kind in "bf" and peak <= UNIT_SCALE_PEAK:
        return 1.0
    return 255.0 if peak < 512 else 2.0 ** np.ceil(np.log2(peak + 1)) - 1


def scale_probes(images: np.ndarray, white: float, dtype: np.dtype, length: float | None = None) -> np.ndarray:
    """Flat probes from 0 to 1. Each probe is judged alone, so its neighbours cannot change it.

    A probe has the first white that it fits: ``white``, or a usual one. If it has length 1 it is given ``length``.
    """
    rows = np.array(images, dtype=dtype, order="C").reshape(len(images), -1)
    peaks = rows.max(axis=1)
    choices = [255.0] if images.dtype == np.uint8 else [max(white, 255.0), *USUAL_WHITES]
    # As in gallery_white, values below 512 overshoot 255 and are no deeper scale.
    fits = [peaks < (512 if choice == 255 else 1.25 * choice) for choice in choices]
    whites = np.select(fits, choices, peaks)
    if images.dtype.kind in "bf":
        whites[peaks <= UNIT_SCALE_PEAK] = 1
        whites = np.where((peaks > 0) & (peaks < DIM_PROBE * min(white, 1)), peaks, whites)
        if white < DIM_GALLERY:
            whites[(peaks >= DIM_PROBE * white) & (peaks <= UNIT_SCALE_PEAK * white)] = white
    if length is not None:
        whites[has_unit_length(images)] = 1 / length
    rows /= whites.astype(dtype)[:, None]
    return rows
