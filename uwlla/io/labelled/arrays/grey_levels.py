"""Bring the variables of one data set to 8 bits: together where they share a scale, and apart where they do not."""

import numpy as np

from uwlla.io.images import to_8_bit
from uwlla.utils.grey import has_unit_length


def grey_levels(parts: list[np.ndarray]) -> list[np.ndarray]:
    kinds = list(map(_kind, parts))
    ranges = {}
    for kind in set(kinds):
        alike = [part for part, own in zip(parts, kinds) if own == kind]
        ranges[kind] = min(float(part.min()) for part in alike), max(float(part.max()) for part in alike)
    return [_scaled(part, kind, *ranges[kind]) for part, kind in zip(parts, kinds)]


def _kind(part: np.ndarray) -> str:
    low, high = float(part.min()), float(part.max())
    if low < -0.25 * high:
        return f"centred near {round(np.log10(max(high - low, 1e-300)))}"
    if part.dtype.kind != "f":
        return part.dtype.name
    if has_unit_length(part).all():
        return "length 1"
    return "fractions" if high <= 1.25 else "bytes" if high <= 1.25 * 255 else "deep"


def _scaled(part: np.ndarray, kind: str, low: float, high: float) -> np.ndarray:
    """Centred values, and tiny ones such as those of images of length 1, are stretched over the range."""
    if kind.startswith("centred"):
        return to_8_bit((part.astype(float) - low) / max(high - low, 1e-300), 1)
    return to_8_bit(part / high, 1) if 0 < high < 0.5 else to_8_bit(part, high)
