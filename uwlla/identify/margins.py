"""Open-set identification by the spatial mixture's margin: (best score - second) / (1 + second).

A stranger's scores are taken to be normal. The gallery's own pictures, each fitted with its person left out, show
their deviation. The margin is then the gap between the two largest of n such values, which exceeds g deviations with
probability

    n integral of pdf(x + g) cdf(x)^(n - 1) dx
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

if TYPE_CHECKING:
    from uwlla.methods.spatial_mixture.classifier import SpatialMixture

# The deviation on development subjects, and as how many people it counts beside the gallery's.
PRIOR_DEVIATION = 0.075
PRIOR_PEOPLE = 12
PICTURES_FITTED = 32
PEOPLE_MET = 64
# Noise and blank pictures score below this with everybody.
LEAST_SCORE = 0.1
GAPS = np.linspace(0, 8, 401)


class MarginRule:
    def __init__(self, model: SpatialMixture) -> None:
        """The model is fitted, on two people or more."""
        self.n_people = len(model.classes_)
        self.deviation = PRIOR_DEVIATION
        # With one of two people left out, no second score remains.
        if self.n_people > 2:
            scores = -model.errors_as_strangers(PICTURES_FITTED, PEOPLE_MET)
            mean_gap = _chances(scores.shape[1]).sum() * GAPS[1]
            weight = min(self.n_people, PICTURES_FITTED) - 2
            measured = margins(scores).mean() / mean_gap
            self.deviation = (weight * measured + PRIOR_PEOPLE * PRIOR_DEVIATION) / (weight + PRIOR_PEOPLE)

    def needed_scores(self, scores: np.ndarray, rate: float) -> np.ndarray:
        """For each row of scores, the best one from which on its margin is beyond all but that share of strangers'."""
        gap = np.interp(-rate, -_chances(self.n_people), GAPS)
        second = np.sort(scores, axis=-1)[..., -2]
        return np.maximum(second + self.deviation * gap * (1 + second.clip(0)), LEAST_SCORE)


def margins(scores: np.ndarray) -> np.ndarray:
    ranked = np.sort(scores, axis=-1)
    return (ranked[..., -1] - ranked[..., -2]) / (1 + ranked[..., -2].clip(0))


@cache
def _chances(n: int) -> np.ndarray:
    """That the gap exceeds each of GAPS."""
    x, step = np.linspace(-8, 8, 801, retstep=True)
    density = np.exp(-((x + GAPS[:, None]) ** 2) / 2) / np.sqrt(2 * np.pi)
    return n * step * (density @ ndtr(x) ** (n - 1))
