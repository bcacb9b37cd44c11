"""An experiment's records, pooled over seeds."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import as_list
from uwlla.experiments.plan.experiment import Experiment, Varied
from uwlla.experiments.plan.labels import dataset_label, footnotes, method_label
from uwlla.experiments.plan.published import PAPER, published_for
from uwlla.experiments.records import Finder, Record, correct_in, finished_record
from uwlla.experiments.statistics import by_subject, subject_interval

WARPED = "Warped LFW-a takes its landmarks from the photograph before it is corrupted, which no real system could do."
DEVIATIONS = "± is the sample standard deviation over the seeds."


def value_text(value: Any) -> str:
    """Of a varied value. A size reads 32×28."""
    if isinstance(value, tuple):
        return ("×" if len(value) == 2 else ",").join(map(value_text, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Point:
    """One method under one condition and level. Without records, its cells failed."""

    condition: str
    varied: Varied
    cell: Cell
    records: list[Record]
    source: str = PAPER
    """Of its published value."""

    @property
    def method(self) -> str:
        return self.cell.method

    @property
    def level(self) -> float:
        return self.cell.config["level"]

    def mean(self, key: Literal["accuracy", "cpu_seconds_per_probe", "iterations", "converged"]) -> float:
        return float(np.array([record[key] for record in self.records], float).mean())

    @property
    def accuracy(self) -> float:
        return self.mean("accuracy")

    @property
    def deviation(self) -> float:
        """The sample standard deviation of the accuracy over the seeds."""
        return float(np.std([record["accuracy"] for record in self.records], ddof=1))

    def cmc(self, rank: int) -> np.ndarray | None:
        """For each seed, the % of probes whose class is among the first so many. None if the method has no scores."""
        if not self.records or not all("ranks" in record for record in self.records):
            return None
        return np.array([100 * np.mean([0 < (own or 0) <= rank for own in r["ranks"]]) for r in self.records])

    @cached_property
    def outcomes(self) -> tuple[np.ndarray, np.ndarray]:
        """Whether each probe of each seed was named rightly, and its subject. More seeds give no more subjects."""
        correct = np.concatenate([correct_in(record) for record in self.records])
        return correct, np.concatenate([record["labels"] for record in self.records])

    @property
    def interval(self) -> tuple[float, float]:
        return subject_interval(*self.outcomes)

    @property
    def hits(self) -> np.ndarray:
        """For each subject, the probes named rightly, as a mean over the seeds."""
        return by_subject(*self.outcomes) / len(self.records)

    @property
    def published(self) -> float | None:
        return published_for(self.cell, differences=self.differences, source=self.source)

    @property
    def differences(self) -> list[str]:
        """How the data differed from the paper's."""
        return self.records[0]["data_differences"] if self.records else list(self.cell.facts.differences)

    @property
    def correct(self) -> np.ndarray:
        """Which probes the first seed got right."""
        return correct_in(self.records[0])


class Results:
    def __init__(self, experiment: Experiment, find: Finder = finished_record) -> None:
        self.name, self.spec, self.searches = experiment.name, experiment.spec, experiment.searches
        groups = defaultdict(list)
        for entry in experiment.entries:
            groups[entry.condition, entry.varied, entry.cell.config["level"], entry.cell.method].append(entry.cell)
        self.points = []
        for (condition, varied, _, _), cells in groups.items():
            records = [record for cell in cells if (record := find(cell))]
            whole = records if len(records) == len(cells) else []
            self.points.append(Point(condition, varied, cells[0], whole, self.spec.get("published", PAPER)))
        self.seeds = sorted({entry.cell.config["seed"] for entry in experiment.entries})
        self.methods = {point.method: method_label(point.cell) for point in self.points}
        self.conditions = list(dict.fromkeys(point.condition for point in self.points))
        self.keys = list(self.spec.get("vary", {}))
        wanted = [self.spec.get("reference"), "uwlla", *self.methods]
        self.reference = next((method for method in wanted if method in self.methods), "")
        self.has_deviations = self.spec.get("spread") == "std" and len(self.seeds) > 1 and "seed" not in self.keys

    def band(self, point: Point) -> tuple[float, float]:
        """One deviation either way if the experiment asks for that, and otherwise the 95% interval."""
        if not point.records:
            return np.nan, np.nan
        if self.has_deviations:
            return point.accuracy - point.deviation, point.accuracy + point.deviation
        return point.interval

    @property
    def is_complete(self) -> bool:
        trials = [trial for search in self.searches for trial in search.trials if trial.cells and not trial.may_fail]
        return all(point.records for point in self.points) and all(trial.accuracies for trial in trials)

    @property
    def follows_protocol(self) -> bool:
        return not any(point.differences for point in self.points)

    @property
    def datasets(self) -> str:
        return self.datasets_of(self.points)

    @staticmethod
    def datasets_of(points: list[Point]) -> str:
        *others, last = dict.fromkeys(dataset_label(point.cell, with_session=False) for point in points)
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def title(self) -> str:
        return f"{self.spec['title']}, on {self.datasets}"

    def panels(self) -> dict[str, list[Point]]:
        """Points by the name of their condition, and of their level where a condition lists several."""
        panels = defaultdict(list)
        # Among varied corruptions, one may have no level.
        pairs = {
            (point.condition, point.level) for point in self.points if point.level or "corruption" not in self.keys
        }
        levels = Counter(condition for condition, _ in pairs)
        is_varied = "level" in self.keys
        for point in self.points:
            level = f", {100 * point.level:g}%" if levels[point.condition] > 1 and not is_varied else ""
            panels[point.condition + level].append(point)
        return panels

    def rows(self) -> dict[str, dict[str, Point]]:
        """Points by the name of their panel and varied values, and then by method."""
        rows: dict[str, dict[str, Point]] = defaultdict(dict)
        for name, points in self.panels().items():
            for point in points:
                rows[", ".join([name, *(f"{key}={value_text(value)}" for key, value in point.varied)])][
                    point.method
                ] = point
        return rows

    @property
    def probes(self) -> str:
        counts = sorted({point.records[0]["n_test"] for point in self.points if point.records})
        is_subset = any(point.cell.config["limit"] for point in self.points)
        numbers = f"{counts[0]} to {counts[-1]}" if len(counts) > 2 else " or ".join(map(str, counts))
        whose = "" if (subjects := self.points[0].cell.subjects) == "all" else f" of the {subjects} subjects"
        seeds = f"mean of seeds {', '.join(map(str, self.seeds))}" if len(self.seeds) > 1 else f"seed {self.seeds[0]}"
        seeds = "with each seed apart" if "seed" in self.keys else seeds
        return f"{'a subset of' if is_subset else 'all'} {numbers} probes{whose}, {seeds}"

    def notes(self, spread: str | None = None) -> list[str]:
        """``spread`` says how a figure shows the uncertainty. None is as a table does."""
        if spread is None:
            spread = DEVIATIONS if self.has_deviations else "Intervals take the subject as their unit."
        notes = [f"Accuracy in %, on {self.probes}. {spread}".strip()]
        if self.spec.get("spread") == "std" and not self.has_deviations:
            notes.append("One seed gives no standard deviation.")
        # A note speaks of the data that its experiment names, and not of synthetic faces in their place.
        named = {name for condition in self.spec["conditions"] for name in as_list(condition["dataset"])}
        if all(point.cell.dataset in named for point in self.points):
            notes += self.spec.get("notes", [])
        if any(point.cell.variant == "warped" and point.cell.dataset.startswith("lfw") for point in self.points):
            notes.append(WARPED)
        if faceless := max((r["predictions"].count(None) for point in self.points for r in point.records), default=0):
            notes.append(f"A probe with no face or no answer counts as wrong. The most in one result is {faceless}.")
        if differences := {difference for point in self.points for difference in point.differences}:
            notes.append(f"The data differs from the paper's: {'; '.join(sorted(differences))}.")
        return notes + self._stored_note() + footnotes(list(self.methods.values()))

    def _stored_note(self) -> list[str]:
        names, rows = [], self.rows()
        for method, label in self.methods.items():
            own = {name: points[method] for name, points in rows.items() if method in points}
            stored = [name for name, point in own.items() if any(record.get("stored") for record in point.records)]
            if all(record.get("stored") for point in own.values() for record in point.records) and stored:
                names.append(label)
            elif stored:
                names.append(f"{label} (in whole or part: {'; '.join(stored)})")
        return [f"Stored, and not run here: {', '.join(names)}."] if names else []
