"""cells.csv: a row for each cell and seed."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from uwlla.errors import InputError
from uwlla.experiments.records import Record
from uwlla.experiments.reports.formats import csv_text
from uwlla.experiments.reports.results import Point, Results

IDENTITY = ["method", "dataset", "session", "corruption", "level", "seed"]
COLUMNS = [*IDENTITY, "accuracy", "n_test", "seconds_per_probe", "published", "commit"]


def cells_csv(all_results: Sequence[Results], earlier: Path | None = None) -> str:
    """Rows of ``earlier`` that these experiments do not renew are kept. Experiments on a subset add none."""
    whole = [
        results
        for results in all_results
        if not {"limit", "vary", "subjects", "tuning_probes", "published"} & {*results.spec}
    ]
    points = [point for results in whole for point in results.points]
    rows = [_row(point, record) for point in points for record in point.records]
    table = pd.DataFrame(rows, columns=COLUMNS, dtype=str)
    if earlier is not None and earlier.exists():
        table = pd.concat([_read(earlier), table])
    table = table.drop_duplicates(IDENTITY, keep="last").sort_values([*IDENTITY[1:], "method"])
    return csv_text([COLUMNS, *table.to_numpy()])


def _read(path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(path, dtype=str, keep_default_na=False, usecols=COLUMNS)[COLUMNS]
    except ValueError:
        raise InputError(f"{path} lacks the columns {','.join(COLUMNS)}: restore it or move it away") from None


def _row(point: Point, record: Record) -> list[str]:
    return [
        record["method"],
        point.cell.protocol,
        record["session"],
        record["corruption"],
        f"{record['level']:g}",
        str(record["seed"]),
        f"{record['accuracy']:.4f}",
        str(record["n_test"]),
        # Processor time, because other cells share the machine during a sweep.
        f"{record['cpu_seconds_per_probe']:.4g}",
        "" if record["published"] is None else f"{record['published']:.2f}",
        record["commit"],
    ]
