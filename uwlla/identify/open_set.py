"""The cosine that a name needs, if at most a stated share of strangers may get one. That share is the FPIR."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from uwlla.faces.embedder import CosineScorer
from uwlla.faces.quality import Appearance, allowance, is_measured
from uwlla.faces.texture import oddness
from uwlla.identify.audit import MOST_SAMPLED, audit
from uwlla.identify.people import People


class Prior(NamedTuple):
    """The cosines between different people, before any gallery is seen."""

    mean: float
    deviation: float
    tail: int
    """Degrees of freedom: look-alikes are commoner than a normal distribution allows."""


PHOTOGRAPHS = Prior(0.1, 0.095, 1000)
# Crops mostly share a camera and a room.
CROPS = Prior(0.22, 0.1, 60)
# A pair has no gallery to show that its faces are more alike than usual.
PAIRS = Prior(0.1, 0.095, 120)
# The prior counts as so many people beside the gallery's.
PRIOR_PEOPLE = 3
# The gallery's mean and its deviation count as so many people beside a probe's own cosines.
MEAN_PEOPLE = 6
DEVIATION_PEOPLE = 60
# From so many other people on, a gallery's own cosines show half of what its poor pictures share.
SHOWING_PEOPLE = 4
PEOPLE_COMPARED = 40
PICTURES_JUDGED = 8


class Impostors(NamedTuple):
    """The cosines between different people of one gallery, which show what a stranger's would be."""

    mean: float
    deviation: float
    tail: int
    counts: np.ndarray
    """For each person, whether they count. Of several names for one face, only the first does."""

    @classmethod
    def of(cls, scorer: CosineScorer, prior: Prior = PHOTOGRAPHS) -> "Impostors":
        """Without the pairs that a second name or a misfiled picture makes of one person."""
        found = audit(scorer.embeddings, scorer.class_index)
        person = np.arange(len(scorer.means))
        for first, second in found.twins:
            person[person == person[second]] = person[first]
        first_names = np.unique(person, return_index=True)[1]
        rows = np.flatnonzero(~found.misfiled)
        rows = rows[:: max(1, -(-len(rows) // MOST_SAMPLED))]
        cosines = scorer(scorer.embeddings[rows])
        others = cosines[(person[scorer.class_index[rows], None] != person) & (cosines < found.same_person)]
        mean = float(others.mean()) if others.size else 0.0
        variance = float(others.var()) if others.size else prior.deviation**2
        share = (len(first_names) - 1) / (len(first_names) - 1 + PRIOR_PEOPLE)
        # The mean of several pictures is shorter than each, and scaling it to length 1 magnifies what all faces share.
        sums = np.add.reduceat(scorer.embeddings, scorer.starts)
        gain = np.mean(np.bincount(scorer.class_index) / np.maximum(np.linalg.norm(sums, axis=1), 1))
        # A few people who look alike may share a camera and a room, and strangers there would share them too.
        mean = max(mean, share * mean + (1 - share) * prior.mean * float(gain))
        deviation = float(np.sqrt(share * variance + (1 - share) * prior.deviation**2))
        return cls(mean, deviation, prior.tail, np.isin(np.arange(len(person)), first_names))

    def threshold(self, cosines: np.ndarray, rate: float) -> np.ndarray:
        """What a stranger's best match exceeds with probability ``rate``, for probes with these cosines to all people.

        A probe's own cosines shift it. A mask lowers them all, a gallery's room lifts them, and sunglasses narrow them.
        """
        counted = cosines[..., self.counts]
        n_people = counted.shape[-1]
        best = counted.max(axis=-1)
        total = counted.sum(axis=-1) - best
        mean = (total + MEAN_PEOPLE * self.mean) / (n_people - 1 + MEAN_PEOPLE)
        squares = (counted**2).sum(axis=-1) - best**2 - total**2 / max(n_people - 1, 1)
        variance = (squares + DEVIATION_PEOPLE * self.deviation**2) / (max(n_people - 2, 0) + DEVIATION_PEOPLE)
        return mean + np.sqrt(variance * (1 + 1 / n_people)) * stdtrit(self.tail, (1 - rate) ** (1 / n_people))


class CosineRule:
    """The impostors' threshold, and on top of it the allowance for poor pictures that their cosines do not yet show."""

    def __init__(self, people: People, scorer: CosineScorer) -> None:
        self.people = people
        self.scorer = scorer
        self.knows_quality = people.finder == "networks" and is_measured(people.model)
        self._class_index = np.unique(people.labels, return_inverse=True)[1]
        self._oddness = np.full(len(scorer.means), np.nan)

    @cached_property
    def impostors(self) -> Impostors:
        return Impostors.of(self.scorer, CROPS if self.people.finder == "none" else PHOTOGRAPHS)

    def thresholds(self, cosines: np.ndarray, nearest: np.ndarray, probes: Appearance, rate: float) -> np.ndarray:
        """For each probe, the cosine that it needs with that person."""
        plain = self.impostors.threshold(cosines, rate)
        if not self.knows_quality:
            return plain
        return plain + np.maximum(allowance(probes, self.appearance_of(nearest)) - self._shown_allowance, 0)

    def appearance_of(self, persons: np.ndarray) -> Appearance:
        """The mean of a person's embeddings brings out what their pictures share. Textures are judged on demand."""
        for person in np.unique(persons[np.isnan(self._oddness[persons])]):
            rows = np.flatnonzero(self._class_index == person)
            self._oddness[person] = oddness(self.people.images[rows[:: -(-len(rows) // PICTURES_JUDGED)]]).mean()
        return Appearance(self.scorer.means[persons], self._lengths[persons], self._oddness[persons])

    @cached_property
    def _lengths(self) -> np.ndarray:
        return np.bincount(self._class_index, self.people.known_lengths()) / np.bincount(self._class_index)

    @cached_property
    def _shown_allowance(self) -> float:
        """Between a picture and another person, as far as the gallery has people enough to show it."""
        counted = np.flatnonzero(self.impostors.counts)
        if len(counted) < 2:
            return 0.0
        persons = counted[:: -(-len(counted) // PEOPLE_COMPARED)]
        means = self.appearance_of(persons)
        first_rows = np.unique(self._class_index, return_index=True)[1][persons]
        pictures = means._replace(embedding=self.people.embeddings[first_rows])
        allowances = allowance(pictures.at(np.s_[:, None]), means)
        usual = allowances[~np.eye(len(persons), dtype=bool)].mean()
        return float(usual * (len(counted) - 1) / (len(counted) - 1 + SHOWING_PEOPLE))


def pair_thresholds(first: Appearance, second: Appearance, rate: float, knows_quality: bool = True) -> np.ndarray:
    """The cosine that the share ``rate`` of pairs of different people reach (the FMR). The leading axes broadcast."""
    plain = PAIRS.mean + PAIRS.deviation * stdtrit(PAIRS.tail, 1 - rate)
    if not knows_quality:
        return np.full(np.broadcast(first.length, second.length).shape, plain)
    return plain + allowance(first, second)
