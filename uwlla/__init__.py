"""Robust regression classifiers for face recognition. The rivals are in ``uwlla.baselines``."""

from uwlla.estimator import RobustClassifier
from uwlla.solution import Solution
from uwlla.spatial_mixture import SpatialMixture
from uwlla.unified import UWLLA

__all__ = ["UWLLA", "RobustClassifier", "Solution", "SpatialMixture"]
