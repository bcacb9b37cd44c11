"""cells.csv: a row for each cell and seed."""

import csv
from collections.abc import Sequence
from pathlib import Path

from uwlla.errors import InputError
from uwlla.reports.formats import csv_text
from uwlla.reports.results import Results

IDENTITY = ["method", "dataset", "session", "corruption", "level", "seed"]
COLUMNS = [*IDENTITY, "accuracy", "n_test", "seconds_per_probe", "published", "commit"]


def cells_csv(all_results: Sequence[Results], earlier: Path | None = None) -> str:
    """Rows of ``earlier`` that these experiments do not renew are kept. Experiments on a subset add none."""
    rows = {}
    if earlier is not None and earlier.exists():
        with earlier.open(newline="", encoding="utf-8-sig") as stream:
            table = list(csv.reader(stream))
        if table[:1] != [COLUMNS]:
            raise InputError(f"{earlier} lacks the columns {','.join(COLUMNS)}: restore it or move it away")
        rows = {tuple(row[: len(IDENTITY)]): row for row in table[1:] if row}
    for results in all_results:
        if "limit" in results.spec or "vary" in results.spec:
            continue
        for record in (record for point in results.points for record in point.records):
            identity = [f"{record[key]:g}" if key == "level" else str(record[key]) for key in IDENTITY]
            rows[tuple(identity)] = [
                *identity,
                f"{record['accuracy']:.4f}",
                str(record["n_test"]),
                # Processor time, because other cells share the machine during a sweep.
                f"{record['cpu_seconds_per_probe']:.4g}",
                "" if record["published"] is None else f"{record['published']:.2f}",
                record["commit"],
            ]
    return csv_text([COLUMNS, *sorted(rows.values(), key=lambda row: [*row[1 : len(IDENTITY)], row[0]])])
