"""The pictures that explain an answer, as arrays."""

import numpy as np

from uwlla.solution import HybridSolution, Solution

Tile = tuple[str, np.ndarray]
EXPLANATION = ("Probe", "Reconstruction", "Error", "Weights")


def weight_picture(weights: np.ndarray) -> np.ndarray:
    """White is trusted. A few very large weights would darken the rest, so white is the 98th percentile."""
    return np.clip(weights / max(float(np.percentile(weights, 98)), 1e-12), 0, 1)


def explanation_tiles(probe: np.ndarray, solution: Solution, index: int) -> list[Tile]:
    reconstruction = solution.reconstructions[index]
    images = (
        probe,
        reconstruction,
        np.abs(probe / 255 - reconstruction),
        weight_picture(solution.weights[index]),
    )
    tiles = list(zip(EXPLANATION, images))
    return [*tiles, ("Repaired", solution.repaired[index])] if isinstance(solution, HybridSolution) else tiles
