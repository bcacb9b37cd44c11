"""The one rule for grey: how colour becomes grey, and which values stand for black and white."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

LUMA = np.array([0.299, 0.587, 0.114])
# Of 8, 10, 12, 14 and 16 bits.
WHITES = (255, 1023, 4095, 16383, 65535)
# Resizing, sharpening and noise overshoot white, by up to these factors.
OVERSHOOTS = {1: 8, 255: 2}
USUAL_OVERSHOOT = 1.25
# Values are centred, as from -1 to 1, if they reach below 0 by this share of their peak.
CENTRED = 0.25
# A set that is all darker than this is on a scale of its own, as images of length 1 are.
DIM = 0.5


class Scale(NamedTuple):
    black: float
    white: float

    def levels(self, values: np.ndarray) -> np.ndarray:
        """In 8 bits."""
        if values.dtype == np.uint8 and self == (0, 255):
            return values
        shifted = values.astype(float) - self.black if self.black else values
        return np.rint(np.clip(shifted * (255 / max(self.white - self.black, 1e-300)), 0, 255)).astype(np.uint8)

    def values(self, levels: np.ndarray) -> np.ndarray:
        return self.black + levels * ((self.white - self.black) / 255)


def grey(colour_last: np.ndarray) -> np.ndarray:
    """From grey, RGB or RGBA along the last axis, in the same type."""
    if colour_last.shape[-1] == 1:
        return colour_last[..., 0]
    values = colour_last[..., :3] @ LUMA
    return np.rint(values).astype(colour_last.dtype) if colour_last.dtype.kind in "ui" else values


def white_of(peak: float, dtype: np.dtype, is_computed: bool = False) -> float:
    """The first white that the peak fits: 1, or the top of a bit depth. Floats and computed integers may overshoot."""
    may_overshoot = is_computed or dtype.kind == "f"
    for white in (1, *WHITES) if dtype.kind in "bf" else WHITES:
        if peak <= white * (OVERSHOOTS.get(white, USUAL_OVERSHOOT) if may_overshoot else 1):
            return float(white)
    return peak


def to_8_bit(values: np.ndarray, peak: float | None = None) -> np.ndarray:
    """Of a picture whose black is 0. ``peak`` is that of the set to which it belongs."""
    return Scale(0, white_of(float(values.max()) if peak is None else peak, values.dtype)).levels(values)


def is_centred(values: np.ndarray) -> bool:
    return float(values.min()) < -CENTRED * float(values.max())


def has_unit_length(images: np.ndarray) -> np.ndarray:
    """Which images were scaled to length 1, and so have lost their brightness."""
    if images.dtype.kind != "f":
        return np.zeros(len(images), bool)
    rows = images.reshape(len(images), -1)
    return np.abs(np.einsum("ij,ij->i", rows, rows, dtype=np.float64) - 1) < 1e-3


def scales_of(parts: Sequence[np.ndarray]) -> list[Scale]:
    """For the arrays of one data set. Those of one kind share a scale. Centred and dim values fill the range."""
    kinds = list(map(_kind, parts))
    scales = {}
    for kind in set(kinds):
        alike = [part for part, other in zip(parts, kinds) if other == kind]
        low = min(float(part.min()) for part in alike)
        high = max(float(part.max()) for part in alike)
        if kind.startswith("centred"):
            scales[kind] = Scale(low, high)
        else:
            scales[kind] = Scale(0, high if 0 < high < DIM else white_of(high, alike[0].dtype))
    return [scales[kind] for kind in kinds]


def grey_levels(parts: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The arrays of one data set, in 8 bits."""
    return [scale.levels(part) for part, scale in zip(parts, scales_of(parts))]


def _kind(part: np.ndarray) -> str:
    high = float(part.max())
    if is_centred(part):
        return f"centred near {round(np.log10(max(high - float(part.min()), 1e-300)))}"
    if part.dtype.kind != "f":
        return part.dtype.name
    if has_unit_length(part).all():
        return "length 1"
    return "fractions" if high <= USUAL_OVERSHOOT else "bytes" if high <= USUAL_OVERSHOOT * 255 else "deep"
