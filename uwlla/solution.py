"""What a method finds for its probes."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Solution:
    """What ``model.solve(probes)`` finds.

    Attributes
    ----------
    labels : ndarray of shape (n_probes,)
    coefficients : ndarray of shape (n_probes, n_images)
        How much of each training image is in the fit, in the order that ``fit`` was given.
    weights : ndarray of shape (n_probes, height, width)
        Large where a pixel was trusted, and near 0 where it was set aside.
    reconstructions : ndarray of shape (n_probes, height, width)
        The face as the gallery explains it, from 0 (black) to 1 (white).
    class_errors : ndarray of shape (n_probes, n_classes)
        In the order of ``classes_``. The smallest gives the label.
    iterations : ndarray of shape (n_probes,)
        Inner steps taken.
    converged : ndarray of shape (n_probes,)
        False where the method ended at its cap, and not by its stopping rule.
    """

    labels: np.ndarray
    coefficients: np.ndarray
    weights: np.ndarray
    reconstructions: np.ndarray
    class_errors: np.ndarray
    iterations: np.ndarray
    converged: np.ndarray


@dataclass(frozen=True)
class HybridSolution(Solution):
    """A ``Solution``, with what each half of the hybrid saw. Higher scores are better.

    Attributes
    ----------
    repaired : ndarray of shape (n_probes, height, width)
        The probe with its damage filled in, from 0 to 1.
    mixture_scores : ndarray of shape (n_probes, n_classes)
        A class that is not on the shortlist has the score of the last one on it.
    network_scores, repaired_scores : ndarray of shape (n_probes, n_classes)
        Cosines, for the probe as it is and as repaired.
    """

    repaired: np.ndarray
    mixture_scores: np.ndarray
    network_scores: np.ndarray
    repaired_scores: np.ndarray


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
