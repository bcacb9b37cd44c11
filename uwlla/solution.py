"""What a method finds for its probes."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Solution:
    """The result of ``model.solve(probes)``. The first axis of every array is the probe."""

    labels: np.ndarray
    coefficients: np.ndarray
    """(probes, training images), in the order that ``fit`` was given."""
    weights: np.ndarray
    """(probes, height, width): large where a pixel was trusted, near 0 where it was set aside."""
    reconstructions: np.ndarray
    """(probes, height, width): the face as the gallery explains it, from 0 (black) to 1 (white)."""
    class_errors: np.ndarray
    """(probes, classes), in the order of ``classes_``. The smallest gives the label."""
    iterations: np.ndarray
    """Inner steps taken."""
    converged: np.ndarray
    """False where the method ended at its cap and not by its stopping rule."""


@dataclass(frozen=True)
class HybridSolution(Solution):
    """With what each half saw. The scores are (probes, classes), and higher is better."""

    repaired: np.ndarray
    """(probes, height, width): the probe with its damage filled in, from 0 to 1."""
    mixture_scores: np.ndarray
    """The mixture's. A class that is not on the shortlist has that of the last one on it."""
    network_scores: np.ndarray
    """Cosines, for the probe as it is."""
    repaired_scores: np.ndarray
    """Cosines, for the repaired probe."""


@dataclass
class ChunkResult:
    """A solver's result for one chunk, with flat images and the gallery in class order."""

    coefficients: np.ndarray
    weights: np.ndarray
    reconstructions: np.ndarray
    class_errors: np.ndarray
    iterations: np.ndarray
    converged: np.ndarray


@dataclass
class HybridResult(ChunkResult):
    repaired: np.ndarray
    mixture_scores: np.ndarray
    network_scores: np.ndarray
    repaired_scores: np.ndarray
