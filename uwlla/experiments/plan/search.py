"""A search's trials, their scores, and its choice.

Every method has the same number of trials. They are its default and then a Sobol sample of its ranges, but each of the
last four gives way to a follow-up of the best trial so far, if there is a reason for one:

- A value lies at the edge of its range. That end moves out, and the trial takes the value to the new end.
- It is the very last, and the method has a tighter stopping rule. The trial uses it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uwlla.config.settings import Config, as_overrides
from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import Condition
from uwlla.experiments.plan.ranges import Range

ScoreFinder = Callable[[Cell], Mapping[str, Any] | None]


@dataclass
class Trial:
    settings: Config
    cells: list[Cell]
    """One for each gallery. Conditions that share a gallery share a fit and a batch, which halves the time."""
    accuracies: list[float] = field(default_factory=list)
    """By the search's conditions. Empty if a cell failed."""
    may_fail: bool = False
    """It lies beyond the ranges that the method's YAML gave, so the method may refuse it."""


@dataclass
class Search:
    method: str
    dataset: str
    ranges: list[Range]
    conditions: list[tuple[Condition, Cell]]
    """In the order of the trials' probes, each with its cell at the default settings."""
    trials: list[Trial]
    """Those that are planned so far."""
    reserve: list[Trial] = field(default_factory=list)
    """The rest of the sample, which follow-ups may displace."""
    thorough: Config = field(default_factory=dict)
    widened: list[str] = field(default_factory=list)

    @property
    def cells(self) -> list[Cell]:
        return [cell for trial in self.trials for cell in trial.cells]

    def collect(self, find: ScoreFinder) -> None:
        for trial in self.trials:
            records = [record for cell in trial.cells if (record := find(cell))]
            is_whole = len(records) == len(trial.cells)
            trial.accuracies = [a for r in records for a in r.get("pooled_accuracies", [r["accuracy"]]) if is_whole]

    def plan_next(self, builds: bool) -> Trial:
        """One more trial, while there is a reserve. The earlier ones must have been collected."""
        best = self.trials[best_of(self.scores)]
        trial = self._follow_up(best, builds) if best.accuracies else None
        self.trials.append(trial or self.reserve[0])
        self.reserve.pop(-1 if trial else 0)
        return self.trials[-1]

    def _follow_up(self, best: Trial, builds: bool) -> Trial | None:
        if len(self.reserve) == 1 and self.thorough:
            cells = [cell.with_settings(self.thorough, builds) for cell in best.cells]
            return Trial(best.settings | self.thorough, cells)
        for index, setting in enumerate(self.ranges):
            if end := setting.edge_of(best.settings[setting.name]):
                self.ranges[index] = setting.widened(end)
                self.widened.append(setting.name)
                change = {setting.name: getattr(self.ranges[index], end)}
                try:
                    cells = [cell.with_settings(change, builds) for cell in best.cells]
                except InputError:
                    cells = []
                return Trial(best.settings | change, cells, may_fail=True)
        return None

    @property
    def scores(self) -> list[float]:
        return [float(np.mean(trial.accuracies)) if trial.accuracies else math.nan for trial in self.trials]

    @property
    def chosen(self) -> Config:
        return self.trials[best_of(self.scores)].settings

    def at_edge(self, settings: Config) -> list[str]:
        return [setting.name for setting in self.ranges if setting.edge_of(settings[setting.name])]


def best_of(scores: Sequence[float]) -> int:
    """The earliest of equals, so that the default stands unless a trial beats it."""
    return int(np.argmax(np.round(np.nan_to_num(scores, nan=-1), 9)))


def overrides_text(settings: Config, scope: str = "method") -> str:
    return " ".join(as_overrides({f"{scope}.{key}": value for key, value in settings.items()}))
