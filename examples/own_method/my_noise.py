"""An example of a corruption from outside the package."""

import numpy as np


def stripes(image: np.ndarray, level: float, rng: np.random.Generator, width: int) -> np.ndarray:
    """Cover the share ``level`` of the image with horizontal bands, each in one random grey."""
    tops = np.arange(0, len(image), width)
    for top in rng.choice(tops, round(level * len(tops)), replace=False):
        image[top : top + width] = rng.integers(0, 256)
    return image
