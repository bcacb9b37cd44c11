"""How much a face's embedding says of who it is, from 0 to 1.

Faces that are spoilt in one way all move in one direction, and so match each other. Some 200 such directions are known.
Most poor faces also have short embeddings, which catches further ways. With l the length, and c the largest cosine
with such a direction,

    quality = min((NO_LIKENESS - c) / (NO_LIKENESS - USUAL_LIKENESS), (l - NO_LENGTH) / (USUAL_LENGTH - NO_LENGTH))

`uwlla-bench spoilt` measures the directions on development subjects. They and the lengths are SFace's alone.
"""

import json
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

# The quality falls from 1 at the first value to 0 at the second.
USUAL_LIKENESS, NO_LIKENESS = 0.2, 0.65
USUAL_LENGTH, NO_LENGTH = 11.0, 3.0
# Below this a picture is called poor. Between two such pictures even one person's seldom reach the threshold.
POOR = 0.65


@cache
def _spoilt() -> tuple[str, np.ndarray]:
    content = json.loads((resources.files("uwlla.assets") / "spoilt.json").read_bytes())
    return content["model"], np.array(list(content["directions"].values()))


def is_measured(model: str) -> bool:
    """For the network of that ``Embedder.identity``."""
    return model == _spoilt()[0]


def quality(embeddings: np.ndarray, lengths: np.ndarray | float) -> np.ndarray:
    """The embeddings have been scaled to length 1, from ``lengths``. A length that was not kept is NaN."""
    likeness = (embeddings @ _spoilt()[1].T).max(axis=-1)
    by_length = np.interp(lengths, [NO_LENGTH, USUAL_LENGTH], [0, 1])
    return np.fmin(np.interp(likeness, [USUAL_LIKENESS, NO_LIKENESS], [1, 0]), by_length)


def is_poor(*qualities: float | None) -> bool:
    """Whether all of them are."""
    return all(own is not None and own < POOR for own in qualities)


def raised(threshold: Any, first: Any, second: Any) -> Any:
    """For faces of these qualities, as numbers or arrays. One good face is enough: it shares no spoiling."""
    return threshold if first is None or second is None else 1 - (1 - threshold) * np.maximum(first, second)
