"""How far to trust each of the hybrid's three scores, judged from the gallery and the probe.

With m the mixture's scores, and c and r the cosines of the probe as it is and as repaired, a class gets

    w_m (m - max m) + w_c max(c - usual c, 0)^2 + w_r max(r - usual r, 0)^2

The squares keep a cosine that is barely above the usual one from counting. The logarithm of each weight is linear in
eight signs. `make trust` fits its constants, by the likelihood of the right names on development subjects.

Heavy noise blinds the network, whose cosines then look no different from those of a face under a block. So w_c is
also multiplied by ``sight``, which comes from the probe's pixels and takes no part in that fit.
"""

from typing import NamedTuple

import numpy as np

from uwlla.faces.filters import noise_level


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
    """The usual cosine of the repaired probe. It is high if the repair looks like anyone in the gallery."""
    singles: float
    """The share of the gallery's people who have one picture, from which the mixture learns little."""
    fewness: float
    """One over the root of the number of people. From few, the mixture and the repair learn little of faces."""
    is_colour: float
    """Whether the network saw the colour photograph, and not only its grey crop."""


# Rows: w_m, w_c and w_r. Columns: a constant, and the signs.
LOG_WEIGHTS = np.array(
    [
        [4.15, 0.61, -1.87, 0.49, -2.2, 2.47, -0.53, -1.49, 0.0],
        [3.3, 0.0, 0.0, 0.0, 3.06, 0.0, 0.0, 0.64, 1.22],
        [4.5, 0.0, 0.0, 0.68, -0.81, 2.85, 0.0, -2.25, 0.0],
    ]
)
# The best weights that are the same for every gallery and probe.
FIXED_WEIGHTS = np.array([34.0, 97.0, 32.0])
# Between different people in assorted photographs.
USUAL_COSINE = 0.1
# Of a probe's deviation, the shares of noise between which the network loses sight of it. On development subjects a
# clean or blocked face has under 0.15, and one with 20% of its pixels replaced about 0.5.
BLINDING_NOISE = (0.45, 0.65)


def sight(probe: np.ndarray) -> float:
    """1 if the network can see a face through the probe's noise, and 0 if it cannot."""
    if min(probe.shape) < 3 or not probe.std():
        return 1.0
    return float(np.interp(noise_level(probe.astype(float)) / probe.std(), BLINDING_NOISE, [1, 0]))


def usual(cosines: np.ndarray) -> float:
    """Of a wrong person. The best is left out, because in a small gallery the right one would lift the mean."""
    return float(cosines.sum() - cosines.max() + USUAL_COSINE) / len(cosines)


def signs_of(
    mixture: np.ndarray,
    plain: np.ndarray,
    repaired: np.ndarray,
    trusted: float,
    singles: float,
    is_colour: bool = False,
) -> Signs:
    best = np.sort(mixture)[-2:]
    logs = np.log(np.clip([np.ptp(best) + 0.01, best[-1], trusted], [0.01, 0.03, 0.05], [1, 3, 1]))
    peak, commonness = np.clip([plain.max(), usual(repaired)], 0, [0.8, 0.35])
    return Signs(logs[0], logs[1], logs[2], peak, commonness, singles, len(mixture) ** -0.5, float(is_colour))


def judged_weights(signs: Signs) -> np.ndarray:
    return np.exp(LOG_WEIGHTS @ [1, *signs])


def terms(mixture: np.ndarray, plain: np.ndarray, repaired: np.ndarray) -> np.ndarray:
    """(3, classes): what the three weights multiply."""
    leads = (np.maximum(cosines - usual(cosines), 0) ** 2 for cosines in (plain, repaired))
    return np.array([mixture - mixture.max(), *leads])


def fused(weights: np.ndarray, mixture: np.ndarray, plain: np.ndarray, repaired: np.ndarray) -> np.ndarray:
    return weights @ terms(mixture, plain, repaired)
