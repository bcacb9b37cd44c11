"""Records as DataFrames, and the conditions that such a frame holds."""

import os
from collections import defaultdict

import numpy as np
import pandas as pd

from uwlla.checks import check_choice
from uwlla.errors import InputError
from uwlla.experiments.plan.experiment import Experiment
from uwlla.experiments.records import Finder, Record, correct_in, read_record
from uwlla.experiments.reports.cells import BETWEEN_NAMES
from uwlla.experiments.reports.frame import IDENTITY, MEASURES, tidy_frame
from uwlla.experiments.statistics import subject_interval
from uwlla.experiments.store.shipped import Store, cell_of
from uwlla.utils.paths import user_path

PER_PROBE = ["data_fingerprint", "probe_indices", "labels", "predictions"]
CONDITION = ["dataset", "session", "corruption", "level", "subjects"]
# Of a column that holds a varied key.
VARIED = ("method.", "dataset.", "corruption.")


def public_frame(experiment: Experiment, find: Finder) -> pd.DataFrame:
    tidy = tidy_frame(experiment, find)
    varied = pd.DataFrame([dict(entry.varied) for entry in tidy["entry"]])
    varied = varied.drop(columns=IDENTITY, errors="ignore")
    varied.columns = [key if key.startswith(VARIED) else f"method.{key}" for key in varied.columns]
    details = pd.DataFrame([_details(record) if record else {} for record in tidy["record"]])
    details = details.reindex(columns=["low", "high", "stored", *PER_PROBE])
    frame = pd.concat([tidy[IDENTITY], varied, tidy[MEASURES], details], axis=1)
    return frame.astype({"accuracy": float, "published": float, "seconds_per_probe": float}).infer_objects()


def _details(record: Record) -> dict[str, object]:
    low, high = subject_interval(correct_in(record), record["labels"])
    return {"low": low, "high": high, "stored": record.get("stored", False)} | {k: record.get(k) for k in PER_PROBE}


def read_records(folder: str | os.PathLike[str] | None = None, experiment: str | None = None) -> pd.DataFrame:
    """Read the records of a run, or those that the package ships.

    Parameters
    ----------
    folder : path, default=None
        What ``output=`` named, or its ``records`` folder. None is the shipped store.
    experiment : str, default=None
        Only the store's records of this experiment, such as "table1".

    Returns
    -------
    pandas.DataFrame
        A row for each record and a column for each key. Nested keys are spelled out, as in "config.method.beta1".
        ``subjects`` tells a search's trials ("development") from results. The store's have their ``experiments``.

    Examples
    --------
    >>> from uwlla import read_records
    >>> sorted(set(read_records(experiment="table1")["corruption"]))
    ['block', 'mix']
    """
    if folder is None:
        return _stored_records(experiment)
    if experiment is not None:
        raise InputError("experiment= chooses among the shipped records: leave out either it or the folder")
    place = user_path(folder)
    paths = sorted((place / "records" if (place / "records").is_dir() else place).glob("*.json"))
    if not paths:
        raise InputError(f"{place} holds no records: give the folder that a run's output= named")
    return _as_frame(list(map(read_record, paths)))


def _stored_records(experiment: str | None) -> pd.DataFrame:
    store = Store.read()
    check_choice("experiment", experiment, [None, *store.experiments])
    names = defaultdict(list)
    for name, keys in store.experiments.items():
        for key in keys:
            names[key].append(name)
    keys = list(names) if experiment is None else store.experiments[experiment]
    frame = _as_frame([store.records[key] for key in keys])
    return frame.assign(experiments=[BETWEEN_NAMES.join(names[key]) for key in keys])


def _as_frame(records: list[Record]) -> pd.DataFrame:
    return pd.json_normalize([{**record, "subjects": cell_of(record).subjects} for record in records])


def finished(frame: pd.DataFrame) -> pd.DataFrame:
    """The cells that have a result. Those of one method and condition must differ in their seed alone."""
    needed = ["method", "seed", "accuracy", *CONDITION, *PER_PROBE]
    if missing := [column for column in needed if column not in getattr(frame, "columns", ())]:
        raise InputError(f"the frame lacks the column {missing[0]}: give what evaluate() or read_records() returns")
    frame = frame[frame["accuracy"].notna()]
    if frame.empty:
        raise InputError("the frame holds no finished cell: give one that has some")
    place = [*condition_columns(frame), "method", "seed"]
    if (twice := frame[frame.duplicated(place)]).size:
        cell = ", ".join(f"{column}={value}" for column, value in twice.iloc[0][place].items() if value != "")
        raise InputError(f"the frame has several rows for {cell}: keep one, as read_records(experiment=...) may")
    return frame


def condition_columns(frame: pd.DataFrame) -> list[str]:
    return [*CONDITION, *(column for column in frame.columns if str(column).startswith(VARIED))]


def outcomes(cells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Whether each probe of each of these cells was named correctly, and its subject."""
    correct = np.concatenate([correct_in(record) for record in cells[["labels", "predictions"]].to_dict("records")])
    return correct, np.concatenate(cells["labels"].tolist())
