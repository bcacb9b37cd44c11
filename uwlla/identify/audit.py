"""A gallery's check of itself: one person under two names, and a picture of somebody else in a person's folder."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uwlla.errors import warn
from uwlla.faces.embedder import CosineScorer, unit
from uwlla.identify.people import Label, People

# Two people's mean embeddings are one person's above this cosine...
SAME_PERSON = 0.5
# ...and this many deviations above the gallery's usual one, which one camera and one room raise.
DEVIATIONS = 4.5
# A picture is somebody else's if its cosine with the mean of the person's other pictures is below this.
SOMEBODY_ELSE = 0.3
MOST_SAMPLED = 1500
SHOWN = 10


class Audit(NamedTuple):
    twins: list[tuple[int, int]]
    """Pairs of people, by their class index, who look like one."""
    misfiled: np.ndarray
    """For each picture, whether it looks like none of its person's others."""
    same_person: float
    """The cosine above which two people count as one in this gallery."""


def audit(embeddings: np.ndarray, class_index: np.ndarray, among: np.ndarray | None = None) -> Audit:
    """``among`` are the people to compare with all others. By default, a sample of them."""
    misfiled = _misfiled(embeddings, class_index)
    # A misfiled picture would make its folder look like its true owner's.
    is_kept = ~misfiled | (np.bincount(class_index, ~misfiled) == 0)[class_index]
    means = CosineScorer(embeddings[is_kept], class_index[is_kept]).means
    sample = np.arange(len(means))[:: -(-len(means) // MOST_SAMPLED)]
    cosines = means[sample] @ means[sample].T
    cut = _same_person(cosines[np.triu_indices(len(sample), 1)])
    if among is None:
        pairs = sample[np.argwhere(cosines > cut)].tolist()
    else:
        pairs = [[one, other] for one in among.tolist() for other in np.flatnonzero(means @ means[one] > cut).tolist()]
    return Audit(sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}), misfiled, cut)


def _same_person(cosines: np.ndarray) -> float:
    """The cut rises from below, so that the pairs which it is to find never count towards it."""
    cut = SAME_PERSON
    if len(cosines) >= 3:
        # Where most pairs are above it, they cannot all be twins.
        cut = max(cut, float(np.median(cosines)) + 0.1)
    for _ in range(5):
        if len(usual := cosines[cosines <= cut]) >= 3:
            cut = max(cut, float(usual.mean() + DEVIATIONS * min(usual.std(), 0.095)))
    return cut


def _misfiled(embeddings: np.ndarray, class_index: np.ndarray) -> np.ndarray:
    order = np.argsort(class_index, kind="stable")
    sums = np.add.reduceat(embeddings[order], np.flatnonzero(np.diff(class_index[order], prepend=-1)))
    to_others = np.einsum("ij,ij->i", embeddings, unit(sums[class_index] - embeddings))
    return (to_others < SOMEBODY_ELSE) & (np.bincount(class_index)[class_index] > 1)


def show_one_person(embeddings: np.ndarray, labels: Sequence[Label]) -> bool:
    """Whether several labels all belong to one face."""
    classes, class_index = np.unique(labels, return_inverse=True)
    if not 1 < len(classes) < MOST_SAMPLED:
        return False
    means = CosineScorer(embeddings, class_index).means
    return bool(np.einsum("ij,ij->i", means, unit(means.sum(axis=0) - means)).min() > SAME_PERSON)


def warn_of_twins(people: People, is_new: np.ndarray) -> None:
    """Of those that concern the people who have a new picture."""
    classes, class_index = np.unique(people.labels, return_inverse=True)
    twins = audit(people.embeddings, class_index, np.unique(class_index[is_new])).twins

    def named(person: int) -> str:
        return f"{classes[person]} ({people.sources[class_index == person][0]})"

    if twins:
        pairs = [f"{named(first)} and {named(second)}" for first, second in twins[:SHOWN]]
        more = f"; and {len(twins) - SHOWN} more pairs" if len(twins) > SHOWN else ""
        warn(f"{'; '.join(pairs)}{more} look like one person: if so, merge them with rename(OLD, NEW)")
