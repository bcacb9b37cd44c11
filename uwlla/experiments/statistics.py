"""Intervals and paired tests for accuracies. The subject is the unit, because one person's probes go together.

``correct`` has a value for each probe: whether it was named correctly, or over several seeds how often.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special, stats

LEVEL = 0.05
# For a p-value, and for a decision at LEVEL.
RESAMPLES = 9_999
DECIDING_RESAMPLES = 1_999
# Up to so many subjects, every choice of signs is counted.
MOST_EXACT = 14


def by_subject(correct: np.ndarray, subjects: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Sums over each subject's probes."""
    return np.bincount(np.unique(subjects, return_inverse=True)[1], correct)


def subject_interval(correct: np.ndarray, subjects: Sequence[Any] | np.ndarray) -> tuple[float, float]:
    """The 95% interval in percent. With one probe for each subject it is Clopper and Pearson's.

    Each end reweights the subjects at random, as the Bayesian bootstrap does, together with one more who is always
    wrong (for the lower end) or right. A beta distribution with the same two moments gives the quantile.
    """
    hits = by_subject(correct, subjects)
    counts = np.unique(subjects, return_counts=True)[1]
    weights = np.append(counts, counts.mean()) / (counts.sum() + counts.mean())
    ends = []
    for unseen, tail in ((0.0, LEVEL / 2), (1.0, 1 - LEVEL / 2)):
        shares = np.append(hits / counts, unseen)
        if (shares == unseen).all():
            ends.append(unseen)
            continue
        mean = weights @ shares
        variance = len(shares) / (len(shares) + 1) * np.sum((weights * (shares - mean)) ** 2)
        size = max(mean * (1 - mean) / variance - 1, 1.0)
        ends.append(special.betaincinv(mean * size, (1 - mean) * size, tail))
    return 100 * float(ends[0]), 100 * float(ends[1])


def _flip_signs(differences: np.ndarray, resamples: int) -> Any:
    """|sum| of each row, if each subject's difference is as likely to have either sign."""
    return stats.permutation_test(
        (np.ones(differences.shape[1]),),
        lambda signs, axis: np.abs(signs @ differences.T).round(9),
        permutation_type="samples",
        vectorized=True,
        n_resamples=resamples,
        alternative="greater",
        random_state=np.random.default_rng(0),
    )


def paired_p_values(differences: Sequence[np.ndarray]) -> np.ndarray:
    """The two-sided p of each comparison, from each subject's difference in probes named correctly."""
    # A subject without a difference changes no test.
    rows = [row[np.abs(row) > 1e-9] for row in differences]
    p_values = np.array([_exact_p(row) if len(row) <= MOST_EXACT else np.nan for row in rows])
    if sampled := [row for row in rows if len(row) > MOST_EXACT]:
        width = max(map(len, sampled))
        padded = np.array([np.pad(row, (0, width - len(row))) for row in sampled])
        p_values[np.isnan(p_values)] = _flip_signs(padded, RESAMPLES).pvalue
    return p_values


def _exact_p(differences: np.ndarray) -> float:
    sums = np.zeros(1)
    for difference in differences:
        sums = np.concatenate([sums + difference, sums - difference])
    return float(np.mean(np.abs(sums) >= abs(differences.sum()) - 1e-9))


def least_p(n_subjects: int) -> float:
    """That a paired test of so many subjects can give."""
    return min(1.0, 2.0 ** (1 - n_subjects)) if n_subjects <= MOST_EXACT else 1 / (RESAMPLES + 1)


def not_behind(hits: np.ndarray, resamples: int = DECIDING_RESAMPLES) -> np.ndarray:
    """Which methods no other is clearly ahead of, from their hits as (methods, subjects).

    The best is known only afterwards, so each lead is held against the largest that chance gives among all pairs. The
    method furthest behind leaves, and the rest are tested again (the model confidence set of Hansen, Lunde and Nason).
    """
    first, second = np.nonzero(hits.sum(axis=1)[:, None] >= hits.sum(axis=1) + np.tri(len(hits)) * 1e-9)
    kept = np.ones(len(hits), bool)
    leads = np.pad(hits[first] - hits[second], [(0, 0), (0, int(hits.shape[1] < 2))])
    if not len(leads):
        return kept
    test = _flip_signs(leads / np.maximum(np.linalg.norm(leads, axis=1, keepdims=True), 1e-12), resamples)
    while (pairs := np.flatnonzero(kept[first] & kept[second])).size:
        largest = pairs[test.statistic[pairs].argmax()]
        as_large = test.null_distribution[:, pairs].max(axis=1) >= test.statistic[largest]
        if (as_large.sum() + 1) / (len(as_large) + 1) > LEVEL:
            break
        kept[second[largest]] = False
    return kept
