"""Robust regression classifiers for face recognition. The rivals are in ``uwlla.baselines``."""

from typing import TYPE_CHECKING

from uwlla.lazy import lazy_names

if TYPE_CHECKING:
    from uwlla.estimator import RobustClassifier
    from uwlla.experiments.records import read_records
    from uwlla.solution import Solution
    from uwlla.spatial_mixture import SpatialMixture
    from uwlla.unified import UWLLA

__all__ = ["UWLLA", "RobustClassifier", "Solution", "SpatialMixture", "read_records"]
__getattr__, __dir__ = lazy_names(
    globals(),
    UWLLA="unified",
    RobustClassifier="estimator",
    Solution="solution",
    SpatialMixture="spatial_mixture",
    read_records="experiments.records",
)
