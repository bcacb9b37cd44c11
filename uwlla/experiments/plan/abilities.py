"""What a method may offer beyond ``fit`` and ``predict``."""

from pathlib import Path
from typing import Protocol, runtime_checkable

import numpy as np


@runtime_checkable
class RunsModels(Protocol):
    def model_files(self) -> list[Path]:
        """The trained models that it runs."""


@runtime_checkable
class RefusesStrangers(Protocol):
    def open_set(self, truth: np.ndarray) -> dict[str, float]:
        """For the last probes: the % of "strangers" named, and of the "known" given their own name."""
