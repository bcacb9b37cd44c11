"""The search that every method gets: the same number of trials, scored on the same development probes."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from uwlla.errors import InputError
from uwlla.experiments.cell import Cell
from uwlla.experiments.conditions import Condition, Spec
from uwlla.experiments.experiment import Planner
from uwlla.experiments.ranges import Range, read_ranges, trial_settings
from uwlla.experiments.records import Record
from uwlla.experiments.settings import Config, as_overrides, meta_of

TRIALS, QUICK_TRIALS = 16, 2
DEFAULT_PROBES, QUICK_PROBES = 60, 4
# Settings of a data set that choose the probes and leave the gallery as it is.
PROBE_KEYS = ("subset", "disguise")
Finder = Callable[[Cell], Record | None]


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

    def collect(self, find: Finder) -> None:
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


def plan_search(
    planner: Planner, method: str, conditions: Sequence[Condition], spec: Spec, unsourced_only: bool = False
) -> Search:
    """For conditions of one data set. A method without ranges has one trial, and that has no cells."""
    dataset, is_quick = conditions[0].datasets[0], planner.settings["quick"]
    usual = QUICK_PROBES if is_quick else spec.get("tuning_probes", {}).get(dataset, DEFAULT_PROBES)
    values = {"seed": planner.seeds(spec)[0], "limit": planner.limit({"limit": usual}), "subjects": "development"}
    by_gallery = defaultdict(list)
    for condition in conditions:
        for level in condition.levels:
            cell = planner.cell(method, condition, {**values, "level": level}, told=False)
            gallery = {key: value for key, value in cell.config["dataset"].items() if key not in PROBE_KEYS}
            by_gallery[json.dumps(gallery)].append((condition, cell))
    ordered = [pair for group in by_gallery.values() for pair in group]
    pools = [Cell.pooled([cell for _, cell in group]) for group in by_gallery.values()]

    node = pools[0].config["method"]
    ranges = read_ranges(method, node)
    if unsourced_only:
        ranges = [setting for setting in ranges if setting.name in meta_of(node).get("unsourced", [])]
    try:
        trials = [
            Trial(settings, [pool.with_settings(settings, planner.builds) for pool in pools if ranges])
            for settings in trial_settings(ranges, QUICK_TRIALS if is_quick else TRIALS)
        ]
    except InputError as error:
        raise InputError(f"meta.ranges of method={method} are too wide: {error}") from None
    return Search(method, dataset, ranges, ordered, trials)


def scores_in_paper(searches: Sequence[Search], noise: bool) -> list[float]:
    """Each trial's mean over those conditions that the paper has, with pixel noise or without."""
    kinds = [(c.in_paper, cell.config["corruption"]["noise"]) for search in searches for c, cell in search.conditions]
    wanted = [kind == (True, noise) for kind in kinds]
    rows = ([a for trial in trials for a in trial.accuracies] for trials in zip(*(s.trials for s in searches)))
    return [float(np.mean(row, where=wanted)) if len(row) == len(wanted) and any(wanted) else math.nan for row in rows]
