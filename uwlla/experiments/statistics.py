"""Intervals and paired tests for accuracies. The subject is the unit, because one person's probes go together.

``correct`` has a value for each probe: whether it was named correctly, or over several seeds how often.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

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


class Comparison(NamedTuple):
    """Of two methods on the same probes. The first three are in points of accuracy."""

    difference: float
    low: float
    high: float
    p: float
    p_holm: float
    ahead: int
    """The subjects on whom the first method does better."""
    behind: int
    n_subjects: int


def paired_comparisons(pairs: Sequence[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> list[Comparison]:
    """Each pair is ``correct`` of the first method, that of the second, and the probes' subjects."""
    leads = [by_subject(first.astype(float) - second, subjects) for first, second, subjects in pairs]
    p_values = paired_p_values(leads)
    comparisons = []
    for (_, _, subjects), lead, p, p_holm in zip(pairs, leads, p_values.tolist(), holm(p_values).tolist()):
        counts = np.unique(subjects, return_counts=True)[1]
        difference = 100 * float(lead.sum() / counts.sum())
        signs = int((lead > 0).sum()), int((lead < 0).sum())
        comparisons.append(Comparison(difference, *difference_interval(lead, counts), p, p_holm, *signs, len(lead)))
    return comparisons


def difference_interval(leads: np.ndarray, counts: np.ndarray) -> tuple[float, float]:
    """The differences in points that the paired test would not reject, from each subject's lead and probes.

    Flipping the signs of some subjects leaves the sum as it is just where the difference equals those subjects' own.
    So the ends are quantiles of the differences within subsets (Hartigan 1969).
    """
    subsets = _subsets(len(leads))
    ordered = np.sort((subsets @ leads) / (subsets @ counts))
    beyond = int(LEVEL / 2 * (len(ordered) + 1))
    return (100 * float(ordered[beyond - 1]), 100 * float(ordered[-beyond])) if beyond else (-100.0, 100.0)


@lru_cache(maxsize=4)
def _subsets(n_subjects: int) -> np.ndarray:
    """A row of 0 and 1 for each that is not empty, or for a sample of them."""
    if n_subjects <= MOST_EXACT:
        return (np.arange(1, 2**n_subjects)[:, None] >> np.arange(n_subjects) & 1).astype(float)
    sample = np.random.default_rng(0).random((RESAMPLES, n_subjects)) < 0.5
    return sample[sample.any(axis=1)].astype(float)


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's step-down correction. Below LEVEL, the chance of any false finding among them all is at most that."""
    order = np.argsort(p_values)
    corrected = np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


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
