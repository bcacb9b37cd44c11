"""How far to trust each of the hybrid's three scores, judged from the gallery and the probe.

With m the mixture's scores, and c and r the cosines of the probe as it is and as repaired, a class gets

    w_m (m - max m) + w_c max(c - mean c, 0)^2 + w_r max(r - mean r, 0)^2

The squares keep a cosine that is barely above the mean from counting. The logarithm of each weight is linear in six
signs. Its constants maximise the likelihood of the right names on development subjects (docs/hybrid.md).
"""

from typing import NamedTuple

import numpy as np


class Signs(NamedTuple):
    """Each is clipped to the range that development covered."""

    log_lead: float
    """Of the mixture's best class over its second."""
    log_fit: float
    """The best class's score. A lead counts as a share of it."""
    log_trusted: float
    """The share of the probe that the mixture takes for a face. The less that is, the more the repair invents."""
    peak: float
    """The largest cosine of the probe as it is. It is low where the network sees no face."""
    commonness: float
    """The median cosine of the repaired probe. It is high if the repair looks like anyone in the gallery."""
    singles: float
    """The share of the gallery's people who have one picture, from which the mixture learns little."""


# Rows: w_m, w_c and w_r. Columns: a constant, and the signs.
LOG_WEIGHTS = np.array(
    [
        [4.63, 1.22, -3.34, 1.91, -2.89, 8.97, -1.43],
        [2.62, 0.0, 0.0, 0.0, 4.34, 0.0, 0.0],
        [5.32, 0.0, 0.0, 0.99, -4.75, 3.59, 0.0],
    ]
)
# The best weights that are the same for every gallery and probe.
FIXED_WEIGHTS = np.array([33.0, 88.0, 32.0])


def signs_of(mixture: np.ndarray, plain: np.ndarray, repaired: np.ndarray, trusted: float, singles: float) -> Signs:
    best = np.sort(mixture)[-2:]
    logs = np.log(np.clip([np.ptp(best) + 0.01, best[-1], trusted], [0.01, 0.03, 0.05], [1, 3, 1]))
    peak, commonness = np.clip([plain.max(), np.median(repaired)], 0, [0.8, 0.35])
    return Signs(logs[0], logs[1], logs[2], peak, commonness, singles)


def judged_weights(signs: Signs) -> np.ndarray:
    return np.exp(LOG_WEIGHTS @ [1, *signs])


def fused(weights: np.ndarray, mixture: np.ndarray, plain: np.ndarray, repaired: np.ndarray) -> np.ndarray:
    leads = (np.maximum(cosines - cosines.mean(), 0) ** 2 for cosines in (plain, repaired))
    return weights @ np.array([mixture - mixture.max(), *leads])
