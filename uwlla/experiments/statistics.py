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


def bootstrap_subjects(correct: np.ndarray, subjects: np.ndarray, n_draws: int = 10_000) -> np.ndarray:
    """Accuracies in % as (methods, draws), from (methods, probes). Every method sees the same draws of subjects."""
    names, owner = np.unique(subjects, return_inverse=True)
    membership = (owner[:, None] == np.arange(len(names))).astype(float)
    drawn = np.random.default_rng(0).integers(0, len(names), (n_draws, len(names)))
    totals = membership.sum(axis=0)[drawn].sum(axis=1)
    return np.array([100 * hits[drawn].sum(axis=1) / totals for hits in correct @ membership])


def paired_p(better: np.ndarray, other: np.ndarray) -> float:
    """Two-sided, from the share of paired draws in which the better method is not ahead."""
    return min(1.0, 2 * (1 + int((better <= other + 1e-9).sum())) / (1 + len(better)))


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's adjustment: the k-th smallest of n is multiplied by n - k + 1, and none falls below an earlier one."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)))
    return adjusted
