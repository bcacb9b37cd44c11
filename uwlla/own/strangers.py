"""When to answer "unknown"."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from uwlla.faces.viewer import Likeness

# The cosines between different people in assorted photographs, and as how many people that prior counts.
PRIOR_MEAN, PRIOR_DEVIATION, PRIOR_PEOPLE = 0.1, 0.095, 3
# Degrees of freedom of their tail: look-alikes are commoner than a normal distribution allows.
TAIL = 120
# The gallery's mean counts as so many people beside a probe's own cosines.
GALLERY_PEOPLE = 5
MOST_SAMPLED = 1500
RIVALS = 10


class Threshold(NamedTuple):
    """The cosine that a name needs."""

    mean: float
    """Of the cosines between different people."""
    margin: float

    def __call__(self, cosines: np.ndarray) -> np.ndarray:
        """For each probe, from its cosines to all people. A mask lowers them all, and the gallery's room lifts them."""
        others = cosines.sum(axis=-1) - cosines.max(axis=-1)
        return (others + GALLERY_PEOPLE * self.mean) / (cosines.shape[-1] - 1 + GALLERY_PEOPLE) + self.margin


def least_cosine(likeness: Likeness, rate: float) -> Threshold:
    """What a stranger's best match exceeds with probability ``rate``, judged from the gallery's own pairs."""
    n_people, step = len(likeness.means), -(-len(likeness.embeddings) // MOST_SAMPLED)
    cosines = likeness(likeness.embeddings[::step])
    others = cosines[likeness.class_index[::step, None] != np.arange(n_people)]
    mean, variance = (float(others.mean()), float(others.var())) if n_people > 1 else (0.0, 0.0)
    share = (n_people - 1) / (n_people - 1 + PRIOR_PEOPLE)
    # A few people who look alike may share a camera and a room, and strangers there would share them too.
    mean = max(mean, share * mean + (1 - share) * PRIOR_MEAN)
    deviation = np.sqrt(share * variance + (1 - share) * PRIOR_DEVIATION**2)
    return Threshold(mean, deviation * np.sqrt(1 + 1 / n_people) * stdtrit(TAIL, (1 - rate) ** (1 / n_people)))


def chance_of_lead(scores: np.ndarray) -> float:
    """How often the best of these scores would lead the second by so much, if all were those of wrong people.

    In an exponential tail the i-th gap from the top, times i, has one exponential distribution for every i.
    """
    gaps = -np.diff(np.sort(scores)[::-1][: RIVALS + 1])
    if len(gaps) < 3:
        return 1.0
    others = float(np.arange(2, len(gaps) + 1) @ gaps[1:])
    return float((1 + gaps[0] / max(others, 1e-12)) ** (1 - len(gaps)))
