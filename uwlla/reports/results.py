"""An experiment's records, pooled over seeds."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.experiment import Experiment
from uwlla.experiments.plan.labels import dataset_label, footnotes, method_label
from uwlla.experiments.plan.published import published_for
from uwlla.experiments.records import Finder, Record, correct_in, finished_record
from uwlla.experiments.statistics import by_subject, subject_interval

WARPED = "Warped LFW-a takes its landmarks from the photograph before it is corrupted, which no real system could do."


@dataclass(frozen=True)
class Point:
    """One method under one condition and level. Without records, its cells failed."""

    condition: str
    varied: tuple[str, Any] | None
    cell: Cell
    records: list[Record]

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
        return published_for(self.cell, differences=self.differences)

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
            self.points.append(Point(condition, varied, cells[0], records if len(records) == len(cells) else []))
        self.seeds = sorted({entry.cell.config["seed"] for entry in experiment.entries})
        self.methods = {point.method: method_label(point.cell) for point in self.points}
        self.conditions = list(dict.fromkeys(point.condition for point in self.points))

    @property
    def is_complete(self) -> bool:
        trials = [trial for search in self.searches for trial in search.trials if trial.cells and not trial.may_fail]
        return all(point.records for point in self.points) and all(trial.accuracies for trial in trials)

    @property
    def follows_protocol(self) -> bool:
        return not any(point.differences for point in self.points)

    @property
    def datasets(self) -> str:
        *others, last = dict.fromkeys(dataset_label(point.cell, with_session=False) for point in self.points)
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def title(self) -> str:
        return f"{self.spec['title']}, on {self.datasets}"

    def rows(self) -> dict[str, dict[str, Point]]:
        """Points by the name of their condition and level, and then by method."""
        rows: dict[str, dict[str, Point]] = defaultdict(dict)
        levels = Counter(condition for condition, _ in {(point.condition, point.level) for point in self.points})
        for point in self.points:
            level = f", {100 * point.level:g}%" if levels[point.condition] > 1 else ""
            rows[point.condition + level][point.method] = point
        return rows

    @property
    def probes(self) -> str:
        counts = sorted({point.records[0]["n_test"] for point in self.points if point.records})
        is_subset = any(point.cell.config["limit"] for point in self.points)
        numbers = f"{counts[0]} to {counts[-1]}" if len(counts) > 2 else " or ".join(map(str, counts))
        whose = "" if (subjects := self.points[0].cell.subjects) == "all" else f" of the {subjects} subjects"
        seeds = f"mean of seeds {', '.join(map(str, self.seeds))}" if len(self.seeds) > 1 else f"seed {self.seeds[0]}"
        return f"{'a subset of' if is_subset else 'all'} {numbers} probes{whose}, {seeds}"

    def notes(self) -> list[str]:
        notes = [f"Accuracy in %, on {self.probes}. Intervals take the subject as their unit."]
        if all(point.cell.dataset != "synthetic" for point in self.points):
            notes += self.spec.get("notes", [])
        if any(point.cell.variant == "warped" and point.cell.dataset.startswith("lfw") for point in self.points):
            notes.append(WARPED)
        if faceless := max((r["predictions"].count(None) for point in self.points for r in point.records), default=0):
            notes.append(f"A probe in which no face is found counts as wrong; a cell has up to {faceless}.")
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
