"""Robust regression classifiers for face recognition. The rivals are in ``uwlla.baselines``."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from uwlla.estimator import RobustClassifier
    from uwlla.experiments.records import read_records
    from uwlla.solution import Solution
    from uwlla.spatial_mixture import SpatialMixture
    from uwlla.unified import UWLLA

__all__ = ["UWLLA", "RobustClassifier", "Solution", "SpatialMixture", "read_records"]
_HOMES = {
    "UWLLA": "unified",
    "RobustClassifier": "estimator",
    "Solution": "solution",
    "SpatialMixture": "spatial_mixture",
    "read_records": "experiments.records",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that a command's --help does not wait for scikit-learn and Numba."""
    if name in _HOMES:
        return getattr(importlib.import_module(f"uwlla.{_HOMES[name]}"), name)
    try:
        return importlib.import_module(f"uwlla.{name}")
    except ModuleNotFoundError as error:
        if error.name != f"uwlla.{name}":
            raise
        raise AttributeError(f"module 'uwlla' has no attribute {name!r}") from None


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
