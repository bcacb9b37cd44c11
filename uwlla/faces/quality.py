"""How much of the cosine between two faces may come from their being poor in the same way.

Faces that are degraded alike move in one direction, and so match each other. Three things show it:

- both lie along one of some 300 known directions d, by  likeness = max over d of sqrt((a . d) (b . d));
- both embeddings were short, before they were scaled to length 1;
- both have odd pixels (texture.py), which also catches kinds that no direction was taken from.

A threshold rises by the *allowance*, their weighted sum. One sound face is enough to keep it at 0. The weights follow
the 99.9th percentile of the cosines between different people, on development subjects in 19 kinds of poor picture.

`uwlla-bench degraded` measures the directions on development subjects. They and the lengths are SFace's alone.
"""

import json
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

# Likenesses, and what each adds. Between sound faces it is about 0.1, and up to 0.17 by chance.
LIKENESSES = (0.09, 0.17, 0.3, 1.0)
LIKENESS_COSTS = (0.0, 0.06, 0.25, 0.75)
FULL_LENGTH = 13.0
LENGTH_WEIGHT = 0.02
ODDNESS_RANGE = (4.0, 8.0)
ODDNESS_WEIGHT = 0.12
# Sound photographs reach about this sum, and the thresholds already allow for it.
SOUND_SUM = 0.09
# A face that needs this allowance against itself has the quality 0.
HOPELESS = 0.5
# Below this a picture is called poor. Between two such pictures even one person's seldom reach the threshold.
POOR = 0.65


class Appearance(NamedTuple):
    """Of one face, or with leading axes of many."""

    embedding: np.ndarray
    """Of length 1."""
    length: np.ndarray
    """Before that scaling. NaN if a saved gallery did not keep it."""
    oddness: np.ndarray

    def at(self, index: Any) -> "Appearance":
        return Appearance(*(values[index] for values in self))


@cache
def _degraded() -> tuple[str, np.ndarray]:
    content = json.loads((resources.files("uwlla.assets") / "degraded.json").read_bytes())
    return content["model"], np.array(list(content["directions"].values()), np.float32)


def is_measured(model: str) -> bool:
    """For the network of that ``Embedder.identity``."""
    return model == _degraded()[0]


def allowance(first: Appearance, second: Appearance) -> np.ndarray:
    """The leading axes broadcast."""
    directions = _degraded()[1]
    along_both = (first.embedding @ directions.T).clip(0) * (second.embedding @ directions.T).clip(0)
    likeness = np.sqrt(along_both.max(axis=-1))
    shortfall = np.nan_to_num(FULL_LENGTH - np.fmax(first.length, second.length))
    oddness = np.interp(np.minimum(first.oddness, second.oddness), ODDNESS_RANGE, [0, 1])
    total = (
        np.interp(likeness, LIKENESSES, LIKENESS_COSTS)
        + LENGTH_WEIGHT * np.maximum(shortfall, 0)
        + ODDNESS_WEIGHT * oddness
    )
    return np.maximum(total - SOUND_SUM, 0)


def quality(face: Appearance) -> np.ndarray:
    """From 0 to 1: how much a face shows of who it is."""
    return np.maximum(1 - allowance(face, face) / HOPELESS, 0)


def is_poor(*qualities: float | None) -> bool:
    """Whether all of them are."""
    return all(value is not None and value < POOR for value in qualities)
