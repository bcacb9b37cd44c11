"""The JSON record of a cell. The folder of records is also the cache of a sweep."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from uwlla.config.settings import Config
from uwlla.errors import InputError
from uwlla.experiments.details import Pictures
from uwlla.experiments.plan.cell import Cell
from uwlla.utils.paths import user_path

FORMAT_VERSION = 1


class _Optional(TypedDict, total=False):
    pooled_accuracies: list[float]
    """By condition, in a cell that pools several."""
    models: dict[str, str]
    """The SHA-256 of each trained model that ran, and of each file that a setting names. Version 0.1 has none."""
    open_set: dict[str, float]
    """On whole photographs, at a rate of 1%: the % of "strangers" named, and of the "known" named correctly."""
    ranks: list[int | None]
    """The place of each probe's true class, from 1, where the method gives scores."""
    n_classes: int
    """In the gallery. It comes with the ranks."""
    pictures: Pictures
    history: dict[str, list[float]]
    """By quantity, its median over the probes in each iteration."""
    processor: str
    warning: str
    """What was odd about the method's answers."""
    stored: bool
    """Set on a record that a run took from the store. It is never written."""


class Record(_Optional):
    """A plain dictionary; docs/experiments.md explains its keys."""

    format_version: int
    method: str
    dataset: str
    session: str
    corruption: str
    level: float
    seed: int
    accuracy: float
    interval: list[float]
    published: float | None
    n_train: int
    n_test: int
    image_shape: list[int]
    seconds_per_probe: float
    cpu_seconds_per_probe: float
    fit_seconds: float
    threads: int
    config: Config
    data_fingerprint: str
    data_differences: list[str]
    code_fingerprint: str
    commit: str
    versions: dict[str, str]
    created: str
    probe_indices: list[int]
    labels: list[Any]
    predictions: list[Any]
    iterations: list[int] | None
    converged: list[bool] | None


Finder = Callable[[Cell], Record | None]


def record_path(cell: Cell) -> Path:
    return user_path(cell.config["output"]) / "records" / f"{cell.name}-{cell.key}.json"


def read_record(path: Path) -> Record:
    """Read one cell's record.

    Parameters
    ----------
    path : pathlib.Path
        A JSON file from the ``records`` folder of a run.

    Returns
    -------
    dict
        With ``accuracy``, ``predictions``, ``config`` and the other keys that the manual lists.
    """
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version = record["format_version"]
        record["accuracy"], record["predictions"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a whole record: run its cell again") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, and this uwlla reads {FORMAT_VERSION}: upgrade uwlla")
    return record


def correct_in(record: Record) -> np.ndarray:
    return np.array([given == right for given, right in zip(record["predictions"], record["labels"])])


def finished_record(cell: Cell) -> Record | None:
    path = record_path(cell)
    try:
        return read_record(path)
    except InputError:
        return None
