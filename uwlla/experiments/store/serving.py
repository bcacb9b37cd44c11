"""Which of a run's cells the store can serve: those that it holds, and any subset of their probes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import cast

from uwlla.errors import warn
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.published import published_for
from uwlla.experiments.records import Record, correct_in
from uwlla.experiments.statistics import subject_interval
from uwlla.experiments.store.shipped import Store, cell_of
from uwlla.utils.messages import some_of

PER_PROBE = ("probe_indices", "labels", "predictions", "iterations", "converged", "ranks")


class StoredCells:
    def __init__(self, store: Store, serves_subsets: bool) -> None:
        self.store = store
        self.serves_subsets = serves_subsets
        self.needing_ranks: set[str] = set()
        """The settings keys of the cells whose report draws them."""
        self._served: dict[str, Record | None] = {}

    def find(self, cell: Cell) -> Record | None:
        self.judge([cell])
        record = self._served[_identity(cell)]
        return None if record and cell.settings_key in self.needing_ranks and "ranks" not in record else record

    def judge(self, cells: Iterable[Cell]) -> None:
        """Find out, once for each cell, whether a stored record covers it and still describes this code."""
        new = {key: cell for cell in cells if (key := _identity(cell)) not in self._served}
        sources = {key: source for key, cell in new.items() if (source := self._source_of(cell))}
        if stale := self.store.stale(sources.values(), has_same_pixels=True):
            reasons = some_of(sorted(set(stale.values())), 3)
            warn(f"{len(stale)} stored cells are stale, and are not used: {reasons}")
        self._served |= dict.fromkeys(new)
        for key, source in sources.items():
            if source.settings_key not in stale:
                record = self.store.records[source.settings_key]
                self._served[key] = {**(record if source is new[key] else _subset(record, new[key])), "stored": True}

    def _source_of(self, cell: Cell) -> Cell | None:
        """The cell itself or a wider one, if the store has it for the very pixels that are here."""
        if self.store.find_for_data(cell):
            return cell
        if not self.serves_subsets or "pooled" in cell.config or cell.keeps or not self.store.records:
            return None
        for record in self._by_whole_cell.get(_with_probes(cell, "all", None).settings_key, []):
            wider = _with_probes(cell, cell_of(record).subjects, record["config"]["limit"])
            if set(cell.problem().indices.tolist()) <= set(record["probe_indices"]) and self.store.find_for_data(wider):
                return wider
        return None

    @cached_property
    def _by_whole_cell(self) -> dict[str, list[Record]]:
        """The rates of strangers are not kept probe by probe, so a record that has them serves only its own cell."""
        groups = defaultdict(list)
        for record in self.store.records.values():
            if "pooled" not in record["config"] and "open_set" not in record:
                groups[_with_probes(cell_of(record), "all", None).settings_key].append(record)
        return groups


def _identity(cell: Cell) -> str:
    return cell.settings_key + cell.facts.fingerprint


def _with_probes(cell: Cell, subjects: str, limit: int | None) -> Cell:
    return replace(cell, config=cell.config | {"subjects": subjects, "limit": limit})


def _subset(record: Record, cell: Cell) -> Record:
    """A probe's pixels and its answer do not depend on which others are in its cell. Its time is the whole's mean."""
    place = {index: row for row, index in enumerate(record["probe_indices"])}
    rows = [place[index] for index in cell.problem().indices.tolist()]
    lists = {key: cast(list[object] | None, record.get(key)) for key in PER_PROBE}
    subset = cast(Record, {**record, **{key: [values[row] for row in rows] for key, values in lists.items() if values}})
    correct = correct_in(subset)
    return {
        **subset,
        "accuracy": 100 * float(correct.mean()),
        "interval": list(subject_interval(correct, subset["labels"])),
        "published": published_for(cell),
        "n_test": len(rows),
        "config": cell.config,
        "data_fingerprint": cell.facts.fingerprint,
    }
