"""A search's trials, their scores, and its choice."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import Condition
from uwlla.experiments.plan.ranges import Range
from uwlla.experiments.plan.settings import Config, as_overrides

ScoreFinder = Callable[[Cell], Mapping[str, Any] | None]


@dataclass
class Trial:
    settings: Config
    cells: list[Cell]
    """One for each gallery. Conditions that share a gallery share a fit and a batch, which halves the time."""
    accuracies: list[float] = field(default_factory=list)
    """By the search's conditions. Empty if a cell failed."""


@dataclass
class Search:
    method: str
    dataset: str
    ranges: list[Range]
    conditions: list[tuple[Condition, Cell]]
    """In the order of the trials' probes, each with its cell at the default settings."""
    trials: list[Trial]

    @property
    def cells(self) -> list[Cell]:
        return [cell for trial in self.trials for cell in trial.cells]

    def collect(self, find: ScoreFinder) -> None:
        for trial in self.trials:
            records = [record for cell in trial.cells if (record := find(cell))]
            is_whole = len(records) == len(trial.cells)
            trial.accuracies = [a for r in records for a in r.get("pooled_accuracies", [r["accuracy"]]) if is_whole]

    @property
    def scores(self) -> list[float]:
        return [float(np.mean(trial.accuracies)) if trial.accuracies else math.nan for trial in self.trials]

    @property
    def chosen(self) -> Config:
        return self.trials[best_of(self.scores)].settings

    def at_edge(self, settings: Config) -> list[str]:
        return [setting.name for setting in self.ranges if setting.is_at_edge(settings[setting.name])]


def best_of(scores: Sequence[float]) -> int:
    """The earliest of equals, so that the default stands unless a trial beats it."""
    return int(np.argmax(np.round(np.nan_to_num(scores, nan=-1), 9)))


def overrides_text(settings: Config) -> str:
    return " ".join(as_overrides({f"method.{key}": value for key, value in settings.items()}))
