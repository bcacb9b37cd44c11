"""An experiment's records as one tidy DataFrame. Every table, figure and CSV file is a function of it."""

import pandas as pd

from uwlla.experiments.plan.experiment import Entry, Experiment
from uwlla.experiments.plan.labels import row_names
from uwlla.experiments.plan.published import published_for, published_source
from uwlla.experiments.records import Finder, Record

PLACE = ["experiment", "condition", "panel", "row"]
IDENTITY = ["method", "dataset", "session", "corruption", "level", "seed", "subjects", "limit", "settings"]
MEASURES = ["accuracy", "n_test", "seconds_per_probe", "published", "commit", "key"]
OBJECTS = ["entry", "record"]


def tidy_frame(experiment: Experiment, find: Finder) -> pd.DataFrame:
    """A row for each cell. One that failed has None as its record, and no measures."""
    names = row_names(experiment.entries, list(experiment.spec.get("vary", {})))
    rows = []
    for entry, (panel, row) in zip(experiment.entries, names):
        record = find(entry.cell)
        place = {"experiment": experiment.name, "condition": entry.condition, "panel": panel, "row": row}
        measures = _measures(entry, record, published_source(experiment.spec)) if record else {}
        rows.append(place | _identity(entry) | measures | {"entry": entry, "record": record})
    return pd.DataFrame(rows, columns=[*PLACE, *IDENTITY, *MEASURES, *OBJECTS], dtype=object)


def _identity(entry: Entry) -> dict[str, object]:
    cell = entry.cell
    return {
        "method": cell.method,
        "dataset": cell.protocol,
        "session": cell.session,
        "corruption": cell.corruption,
        "level": cell.config["level"],
        "seed": cell.config["seed"],
        "subjects": cell.subjects,
        "limit": cell.config["limit"],
        "settings": cell.settings_text,
    }


def _measures(entry: Entry, record: Record, source: str | None) -> dict[str, object]:
    return {
        "accuracy": record["accuracy"],
        "n_test": record["n_test"],
        # Processor time, because other cells share the machine during a sweep.
        "seconds_per_probe": record["cpu_seconds_per_probe"],
        "published": published_for(entry.cell, differences=record["data_differences"], source=source),
        "commit": record["commit"],
        # The whole resolved config. Where the data lies counts by its pixels.
        "key": f"{entry.cell.settings_key}-{record['data_fingerprint'][:8]}",
    }
