"""Open-set identification: the cosine that a name needs, if at most a stated share of strangers may get one."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from uwlla.faces.embedder import CosineScorer
from uwlla.identify.audit import MOST_SAMPLED, audit

# The cosines between different people in assorted photographs, and as how many people that prior counts.
PRIOR_MEAN, PRIOR_DEVIATION, PRIOR_PEOPLE = 0.1, 0.095, 3
# Degrees of freedom of their tail: look-alikes are commoner than a normal distribution allows.
TAIL = 120
# The gallery's mean and its deviation count as so many people beside a probe's own cosines.
MEAN_PEOPLE, DEVIATION_PEOPLE = 5, 15
RIVALS = 10


class Impostors(NamedTuple):
    """The cosines between different people of one gallery, which show what a stranger's would be."""

    mean: float
    deviation: float
    counts: np.ndarray
    """For each person, whether they count. Of several names for one face, only the first does."""

    @classmethod
    def of(cls, scorer: CosineScorer) -> "Impostors":
        """Without the pairs that a second name or a misfiled picture makes of one person."""
        found, n_names = audit(scorer.embeddings, scorer.class_index), len(scorer.means)
        person = np.arange(n_names)
        for first, second in found.twins:
            person[person == person[second]] = person[first]
        n_people = len(np.unique(person))
        rows = np.flatnonzero(~found.misfiled)
        rows = rows[:: max(1, -(-len(rows) // MOST_SAMPLED))]
        cosines = scorer(scorer.embeddings[rows])
        others = cosines[(person[scorer.class_index[rows], None] != person) & (cosines < found.same_person)]
        mean, variance = (float(others.mean()), float(others.var())) if others.size else (0.0, PRIOR_DEVIATION**2)
        share = (n_people - 1) / (n_people - 1 + PRIOR_PEOPLE)
        # A few people who look alike may share a camera and a room, and strangers there would share them too.
        mean = max(mean, share * mean + (1 - share) * PRIOR_MEAN)
        deviation = float(np.sqrt(share * variance + (1 - share) * PRIOR_DEVIATION**2))
        return cls(mean, deviation, np.isin(np.arange(n_names), np.unique(person, return_index=True)[1]))

    def threshold(self, cosines: np.ndarray, rate: float) -> np.ndarray:
        """What a stranger's best match exceeds with probability ``rate``, for probes with these cosines to all people.

        A probe's own cosines shift it. A mask lowers them all, a gallery's room lifts them, and sunglasses narrow them.
        """
        own = cosines[..., self.counts]
        n_people, best = own.shape[-1], own.max(axis=-1)
        total = own.sum(axis=-1) - best
        mean = (total + MEAN_PEOPLE * self.mean) / (n_people - 1 + MEAN_PEOPLE)
        squares = (own**2).sum(axis=-1) - best**2 - total**2 / max(n_people - 1, 1)
        variance = (squares + DEVIATION_PEOPLE * self.deviation**2) / (max(n_people - 2, 0) + DEVIATION_PEOPLE)
        return mean + np.sqrt(variance * (1 + 1 / n_people)) * stdtrit(TAIL, (1 - rate) ** (1 / n_people))


def pair_threshold(rate: float) -> float:
    """The cosine that the share ``rate`` of pairs of different people reach."""
    return float(PRIOR_MEAN + PRIOR_DEVIATION * stdtrit(TAIL, 1 - rate))


def chance_of_lead(scores: np.ndarray) -> float:
    """How often the best of these scores would lead the second by so much, if all were those of wrong people.

    In an exponential tail the i-th gap from the top, times i, has one exponential distribution for every i.
    """
    gaps = -np.diff(np.sort(scores)[::-1][: RIVALS + 1])
    if len(gaps) < 3:
        return 1.0
    others = float(np.arange(2, len(gaps) + 1) @ gaps[1:])
    return float((1 + gaps[0] / max(others, 1e-12)) ** (1 - len(gaps)))
