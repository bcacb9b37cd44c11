"""Intervals and paired tests for accuracies."""

import math

import numpy as np
from scipy.special import bdtr, ndtri


def wilson_interval(accuracy: float, n_probes: int) -> tuple[float, float]:
    """The 95% Wilson score interval, in percent like ``accuracy``. The count may be a mean over seeds."""
    z, share = float(ndtri(0.975)), accuracy / 100
    centre = share + z * z / (2 * n_probes)
    half = z * math.sqrt(share * (1 - share) / n_probes + (z / (2 * n_probes)) ** 2)
    scale = 100 / (1 + z * z / n_probes)
    return max(0.0, scale * (centre - half)), min(100.0, scale * (centre + half))


def mcnemar(first_correct: np.ndarray, second_correct: np.ndarray) -> tuple[int, int, float]:
    """Probes that only the first got right, only the second, and the exact two-sided p."""
    only_first, only_second = (
        int((first_correct & ~second_correct).sum()),
        int((second_correct & ~first_correct).sum()),
    )
    tail = float(bdtr(min(only_first, only_second), only_first + only_second, 0.5))
    return only_first, only_second, min(1.0, 2 * tail)
