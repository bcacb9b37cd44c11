"""An experiment with its records, as a report keeps it. It can be reported again with no data set and no method."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from uwlla.config.settings import Config
from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.experiment import Entry, Experiment, frozen
from uwlla.experiments.plan.problem import Facts
from uwlla.experiments.plan.ranges import Range
from uwlla.experiments.plan.reading import checked_spec
from uwlla.experiments.plan.search import Search, Trial
from uwlla.experiments.records import Finder, Record
from uwlla.io.writing import write_atomically

FORMAT_VERSION = 1
FOLDER = "saved"


class Saved(NamedTuple):
    experiment: Experiment
    find: Finder


def save(experiment: Experiment, find: Finder, report_folder: Path) -> None:
    content = {
        "format_version": FORMAT_VERSION,
        "spec": experiment.spec,
        "entries": [_entry_node(entry, find(entry.cell)) for entry in experiment.entries],
        "searches": list(map(_search_node, experiment.searches)),
    }
    write_atomically(report_folder / FOLDER / f"{experiment.name}.json", json.dumps(content, separators=(",", ":")))


def _entry_node(entry: Entry, record: Record | None) -> Config:
    return asdict(entry) | {"facts": asdict(entry.cell.facts), "record": record}


def _search_node(search: Search) -> Config:
    return {
        "method": search.method,
        "dataset": search.dataset,
        "ranges": list(map(asdict, search.ranges)),
        "trials": [{"settings": trial.settings, "accuracies": trial.accuracies} for trial in search.trials],
        "widened": search.widened,
    }


def files_under(folder: Path) -> dict[str, list[Path]]:
    """By the name of their report's folder. ``folder`` is a run's output, or one of those."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: give the one that a run's output= named")
    reports = [folder] if (folder / FOLDER).is_dir() else sorted(path.parent for path in folder.glob(f"*/{FOLDER}"))
    files = {report.resolve().name: sorted(report.glob(f"{FOLDER}/[!.]*.json")) for report in reports}
    if not any(files.values()):
        raise InputError(
            f"{folder} holds no report/{FOLDER}/: run `uwlla-paper` there again, which reuses the finished cells"
        )
    return {name: paths for name, paths in files.items() if paths}


def read(path: Path) -> Saved:
    """Nothing that the file names is imported or opened."""
    try:
        content = json.loads(path.read_bytes())
        if (version := content["format_version"]) != FORMAT_VERSION:
            raise InputError(f"it has format version {version}: upgrade uwlla")
        entries = list(map(_entry, content["entries"]))
        records = {id(entry.cell): node["record"] for entry, node in zip(entries, content["entries"])}
        experiment = Experiment(
            path.stem, checked_spec(content["spec"]), entries, list(map(_search, content["searches"]))
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not a whole saved experiment: copy it again, or run `uwlla-paper` anew") from None
    return Saved(experiment, lambda cell: records[id(cell)])


def _entry(node: Any) -> Entry:
    cell = Cell(**node["cell"] | {"set_keys": tuple(node["cell"]["set_keys"])})
    # In place of reading the data.
    vars(cell)["facts"] = Facts(**node["facts"] | {"differences": tuple(node["facts"]["differences"])})
    return Entry(node["condition"], cell, frozen(node["varied"]), node["chosen"])


def _search(node: Any) -> Search:
    ranges = [Range(**one) for one in node["ranges"]]
    trials = [Trial(trial["settings"], [], trial["accuracies"]) for trial in node["trials"]]
    return Search(node["method"], node["dataset"], ranges, [], trials, widened=node["widened"])
