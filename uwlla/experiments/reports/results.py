"""An experiment's records, pooled over seeds."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from uwlla.config.settings import meta_of
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import as_list
from uwlla.experiments.plan.experiment import Experiment, Varied
from uwlla.experiments.plan.labels import CHANGED, dataset_label, footnotes, method_label, value_text
from uwlla.experiments.plan.published import PAPER, published_for, published_source
from uwlla.experiments.records import Finder, Record, correct_in, finished_record
from uwlla.experiments.reports.frame import tidy_frame
from uwlla.experiments.statistics import Comparison, by_subject, paired_comparisons, subject_interval

WARPED = "Warped LFW-a takes its landmarks from the photograph before it is corrupted, which no real system could do."
INTERVALS = "Intervals take the subject as their unit."
DEVIATIONS = "± is the sample standard deviation over the seeds."


@dataclass(frozen=True)
class Point:
    """One method under one condition and level. Without records, its cells failed."""

    condition: str
    panel: str
    """The condition, and its level if it lists several."""
    row: str
    """That, and the varied values."""
    varied: Varied
    cell: Cell
    records: list[Record]
    source: str | None = PAPER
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

    @property
    def varies_with_seed(self) -> bool:
        """A deviation over seeds that change neither the pixels nor an answer would only seem to be small."""
        return len({(record["data_fingerprint"], str(record["predictions"])) for record in self.records}) > 1

    def cmc(self, rank: int) -> np.ndarray | None:
        """For each seed, the % of probes whose class is among the first so many. None if the method has no scores."""
        if not self.records or not all("ranks" in record for record in self.records):
            return None
        return np.array([100 * np.mean([0 < (place or 0) <= rank for place in r["ranks"]]) for r in self.records])

    @cached_property
    def outcomes(self) -> tuple[np.ndarray, np.ndarray]:
        """Whether each probe of each seed was named correctly, and its subject. More seeds give no more subjects."""
        correct = np.concatenate([correct_in(record) for record in self.records])
        return correct, np.concatenate([record["labels"] for record in self.records])

    @property
    def interval(self) -> tuple[float, float]:
        return subject_interval(*self.outcomes)

    @property
    def hits(self) -> np.ndarray:
        """For each subject, the probes named correctly, as a mean over the seeds."""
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
        self.name = experiment.name
        self.spec = experiment.spec
        self.searches = experiment.searches
        self.is_tuned = experiment.is_tuned
        self.frame = tidy_frame(experiment, find)
        self.points = [self._point(seeds) for _, seeds in self.frame.groupby(["row", "method"], sort=False)]
        self.seeds = sorted(set(self.frame["seed"]))
        self.conditions = list(dict.fromkeys(self.frame["condition"]))
        self.keys = list(self.spec.get("vary", {}))
        self.changes = self._changes()
        self.methods = {
            point.method: method_label(point.cell) + CHANGED * (point.method in self.changes) for point in self.points
        }
        metas = {point.method: meta_of(point.cell.config["method"]) for point in self.points}
        self.marks = {
            method: label.removeprefix(str(metas[method].get("label", method)))
            for method, label in self.methods.items()
        }
        self.latex_labels = {
            self.methods[method]: (str(meta["latex"]), self.marks[method])
            for method, meta in metas.items()
            if "latex" in meta
        }
        """By a method's label: its own LaTeX, and the marks that follow it."""
        self.look = self.spec.get("figure", {})
        self.shows_spread = self.spec.get("spread") != "none"
        wanted = [self.spec.get("reference"), "uwlla", *self.methods]
        self.reference = next((method for method in wanted if method in self.methods), "")
        self.has_deviations = self.spec.get("spread") == "std" and any(point.varies_with_seed for point in self.points)

    @cached_property
    def comparisons(self) -> dict[tuple[str, str], Comparison]:
        """The reference against each other method, by row and method. Holm's correction is over all of them."""
        pairs = {
            (name, method): (points[self.reference].outcomes, point.outcomes)
            for name, points in self.rows().items()
            for method, point in points.items()
            if method != self.reference and point.records and points[self.reference].records
        }
        return dict(
            zip(pairs, paired_comparisons([(ours, theirs, who) for (ours, who), (theirs, _) in pairs.values()]))
        )

    def _point(self, seeds: pd.DataFrame) -> Point:
        first = seeds.iloc[0]
        records = list(seeds["record"]) if seeds["record"].notna().all() else []
        source = published_source(self.spec)
        return Point(
            first["condition"],
            first["panel"],
            first["row"],
            first["entry"].varied,
            first["entry"].cell,
            records,
            source,
        )

    def _changes(self) -> dict[str, dict[str, set[str]]]:
        """By method and setting, the values that are not the published one. Where all are tuned, a note says so."""
        changes: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for point in [] if self.is_tuned else self.points:
            for key, value in point.cell.changed_settings.items():
                changes[point.method][key].add(value_text(value))
        return dict(changes)

    def spread_text(self, point: Point, digits: int = 2) -> str:
        """What follows its accuracy."""
        return f" ± {point.deviation:.{digits}f}" if self.has_deviations and point.varies_with_seed else ""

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
        """It names the data, so that synthetic faces never pass for a real set."""
        title = str(self.spec["title"])
        return title if self._names_data(title, self.points) else f"{title}, on {self.datasets}"

    def caption(self, panel: str = "", points: list[Point] | None = None) -> str:
        """The title as it was written, and then in sentences of their own the panel and the data."""
        points = points or self.points
        sentences = [str(self.spec["title"]), panel]
        if not self._names_data(" ".join(sentences), points):
            sentences.append(f"Data: {self.datasets_of(points)}")
        return " ".join(text if text.endswith((".", "?", "!")) else f"{text}." for text in sentences if text)

    @staticmethod
    def _names_data(text: str, points: list[Point]) -> bool:
        labels = {dataset_label(point.cell, with_session=False) for point in points}
        return all(re.search(rf"(?<![\w-]){re.escape(label)}(?![\w-])", text) for label in labels)

    def panels(self) -> dict[str, list[Point]]:
        """Points by the name of their condition, and of their level where a condition lists several."""
        panels = defaultdict(list)
        for point in self.points:
            panels[point.panel].append(point)
        return panels

    def rows(self) -> dict[str, dict[str, Point]]:
        """Points by the name of their panel and varied values, and then by method."""
        rows: dict[str, dict[str, Point]] = defaultdict(dict)
        for points in self.panels().values():
            for point in points:
                rows[point.row][point.method] = point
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
            spread = DEVIATIONS if self.has_deviations else INTERVALS * self.shows_spread
        notes = [f"Accuracy in %, on {self.probes}. {spread}".strip()]
        return notes + self._spread_note() + self.caveats()

    def caveats(self) -> list[str]:
        """The notes that hold whatever is shown of these cells."""
        return self._tuning_note() + self._data_notes() + self._answer_notes() + self._stored_note() + self.footnotes()

    def footnotes(self) -> list[str]:
        """For the marks on the methods' labels."""
        changed = [
            f"{self.methods[method].removesuffix(CHANGED)} has {', '.join(map(_change_text, settings.items()))}"
            for method, settings in self.changes.items()
        ]
        ours = [f"{CHANGED} Not at its published settings: {'; '.join(changed)}."] if changed else []
        return footnotes(list(self.methods.values())) + ours

    def _spread_note(self) -> list[str]:
        if self.spec.get("spread") != "std":
            return []
        if len(self.seeds) == 1 or "seed" in self.keys:
            return ["One seed gives no standard deviation."]
        if all(point.varies_with_seed for point in self.points if point.records):
            return []
        return ["No standard deviation is given where the seed changes neither the images nor an answer."]

    def _tuning_note(self) -> list[str]:
        if not self.searches:
            return []
        trials = max(len(search.trials) for search in self.searches)
        return [
            f"Each method has one setting for a data set, the best of {trials} trials on the development subjects, "
            "and is never told the corruption."
        ]

    def _data_notes(self) -> list[str]:
        # A note speaks of the data that its experiment names, and not of synthetic faces in their place.
        named = {name for condition in self.spec["conditions"] for name in as_list(condition["dataset"])}
        notes = [*self.spec.get("notes", [])] if all(point.cell.dataset in named for point in self.points) else []
        if any(point.cell.variant == "warped" and point.cell.dataset.startswith("lfw") for point in self.points):
            notes.append(WARPED)
        if differences := {difference for point in self.points for difference in point.differences}:
            notes.append(f"The data differs from the paper's: {'; '.join(sorted(differences))}.")
        return notes

    def _answer_notes(self) -> list[str]:
        records = [(point.method, record) for point in self.points for record in point.records]
        notes = list(
            dict.fromkeys(f"{self.methods[name]}: {one['warning']}." for name, one in records if "warning" in one)
        )
        if faceless := max((record["predictions"].count(None) for _, record in records), default=0):
            notes.append(f"A probe with no face or no answer counts as wrong. The most in one result is {faceless}.")
        return notes

    def _stored_note(self) -> list[str]:
        names = []
        rows = self.rows()
        for method, label in self.methods.items():
            by_row = {name: points[method] for name, points in rows.items() if method in points}
            stored = [name for name, point in by_row.items() if any(record.get("stored") for record in point.records)]
            if all(record.get("stored") for point in by_row.values() for record in point.records) and stored:
                names.append(label)
            elif stored:
                names.append(f"{label} (in whole or part: {'; '.join(stored)})")
        return [f"Stored, and not run here: {', '.join(names)}."] if names else []


def _change_text(change: tuple[str, set[str]]) -> str:
    key, values = change
    return f"{key}={next(iter(values))}" if len(values) == 1 else f"several values of {key}"
