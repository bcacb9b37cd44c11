"""cells.csv: a row for each cell that was reported in a folder."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from uwlla.experiments.reports.formats import csv_text
from uwlla.experiments.reports.frame import IDENTITY, MEASURES

COLUMNS = [*IDENTITY, *MEASURES, "experiments"]
NUMBER_FORMS = {"level": ".12g", "accuracy": ".4f", "seconds_per_probe": ".4g", "published": ".2f"}
BETWEEN_NAMES = "|"


def cells_csv(frames: Sequence[pd.DataFrame], earlier: Path) -> str:
    """With the rows of the ``earlier`` file that belong to other experiments."""
    renewed = {name for frame in frames for name in frame["experiment"]}
    kept = _read(earlier)
    rows = pd.concat([*(_as_text(frame) for frame in frames), kept[~kept["experiments"].isin(renewed)]])
    names = rows.groupby("key")["experiments"].agg(lambda names: BETWEEN_NAMES.join(sorted(set(names))))
    # Of one cell's rows, one that has a published value stands for all.
    rows = rows.sort_values("published", ascending=False, kind="stable").drop_duplicates("key")
    rows = rows.assign(experiments=rows["key"].map(names)).sort_values([*IDENTITY[1:], "method", "key"])
    return csv_text([COLUMNS, *rows[COLUMNS].to_numpy()])


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    finished = frame[frame["record"].notna()].rename(columns={"experiment": "experiments"})
    texts = {
        column: ["" if pd.isna(value) else format(value, NUMBER_FORMS.get(column, "")) for value in finished[column]]
        for column in COLUMNS
    }
    return pd.DataFrame(texts, dtype=str)


def _read(path: Path) -> pd.DataFrame:
    """A row for each cell and experiment. A file without these columns is written anew from the records."""
    try:
        rows = pd.read_csv(path, dtype=str, keep_default_na=False, usecols=COLUMNS, encoding="utf-8-sig")
    except (OSError, ValueError):
        return pd.DataFrame(columns=COLUMNS, dtype=str)
    return rows.assign(experiments=rows["experiments"].str.split(BETWEEN_NAMES, regex=False)).explode("experiments")
