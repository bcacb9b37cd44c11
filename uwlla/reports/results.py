"""An experiment's records, pooled over seeds."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from uwlla.experiments.cell import Cell
from uwlla.experiments.experiment import Experiment
from uwlla.experiments.published import published_for
from uwlla.experiments.records import Record, finished_record
from uwlla.experiments.statistics import wilson_interval
from uwlla.reports.labels import dataset_label, footnotes, method_label

# Table 3 sets the published LFW-a figures beside the stand-in's, and says so.
STAND_IN_FOR = {"lfw_deepfunneled": "lfwa"}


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

    def mean(self, key: str) -> float:
        return float(np.mean([record[key] for record in self.records]))

    @property
    def accuracy(self) -> float:
        return self.mean("accuracy")

    @property
    def interval(self) -> tuple[float, float]:
        # Seeds corrupt the same probes anew, so they do not add to the number of independent trials.
        return wilson_interval(self.accuracy, self.records[0]["n_test"])

    @property
    def published(self) -> float | None:
        return published_for(self.cell, STAND_IN_FOR.get(self.cell.dataset))

    @property
    def correct(self) -> np.ndarray:
        """Which probes the first seed got right."""
        return np.array(self.records[0]["predictions"]) == np.array(self.records[0]["labels"])


class Results:
    def __init__(self, experiment: Experiment) -> None:
        self.name, self.spec = experiment.name, experiment.spec
        groups = defaultdict(list)
        for entry in experiment.entries:
            groups[entry.condition, entry.varied, entry.cell.config["level"], entry.cell.method].append(entry.cell)
        self.points = []
        for (condition, varied, _, _), cells in groups.items():
            records = [record for cell in cells if (record := finished_record(cell))]
            self.points.append(Point(condition, varied, cells[0], records if len(records) == len(cells) else []))
        self.seeds = sorted({entry.cell.config["seed"] for entry in experiment.entries})
        self.methods = {point.method: method_label(point.cell) for point in self.points}
        self.conditions = list(dict.fromkeys(point.condition for point in self.points))

    @property
    def is_complete(self) -> bool:
        return all(point.records for point in self.points)

    @property
    def follows_protocol(self) -> bool:
        return not any(point.cell.facts.differences for point in self.points)

    @property
    def datasets(self) -> str:
        return " and ".join(dict.fromkeys(dataset_label(point.cell, with_session=False) for point in self.points))

    @property
    def title(self) -> str:
        is_stand_in = any(point.cell.dataset in STAND_IN_FOR for point in self.points)
        return f"{self.spec['title']}, on {self.datasets}" + (" (not the paper's LFW-a)" if is_stand_in else "")

    def rows(self) -> dict[str, dict[str, Point]]:
        """Points by the name of their condition and level, and then by method."""
        rows: dict[str, dict[str, Point]] = defaultdict(dict)
        for point in self.points:
            has_levels = len({p.level for p in self.points if p.condition == point.condition}) > 1
            rows[point.condition + (f", {100 * point.level:g}%" if has_levels else "")][point.method] = point
        return rows

    def notes(self) -> list[str]:
        counts = sorted({point.records[0]["n_test"] for point in self.points if point.records})
        is_subset = any(point.cell.config["limit"] for point in self.points)
        probes = f"{'a subset of' if is_subset else 'all'} {' or '.join(map(str, counts))} probes"
        seeds = f"mean of seeds {', '.join(map(str, self.seeds))}" if len(self.seeds) > 1 else f"seed {self.seeds[0]}"
        notes = [f"Accuracy in %, on {probes}, {seeds}. The Wilson interval counts each probe once."]
        if any(point.cell.dataset in STAND_IN_FOR for point in self.points):
            notes.append("The published figures are for LFW-a, another alignment and crop: they are not comparable.")
        differences = {difference for point in self.points for difference in point.cell.facts.differences}
        if differences:
            notes.append(f"The data differs from the paper's: {'; '.join(sorted(differences))}.")
        return notes + footnotes(list(self.methods.values()))
