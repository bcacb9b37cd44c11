"""The JSON record of a cell. The folder of records is also the cache of a sweep."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from uwlla.errors import InputError
from uwlla.experiments import provenance
from uwlla.experiments.evaluation import evaluate, seeded
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.fingerprints import code_fingerprint
from uwlla.experiments.plan.published import published_for
from uwlla.experiments.plan.settings import Config, arguments_of, build_method, target_of
from uwlla.experiments.statistics import subject_interval
from uwlla.files.checksums import checksum
from uwlla.files.sources import user_path
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.identify.classifier import PhotographClassifier
from uwlla.threads import blas_threads, thread_count

FORMAT_VERSION = 1


class _Optional(TypedDict, total=False):
    pooled_accuracies: list[float]
    """By condition, in a cell that pools several."""
    models: dict[str, str]
    """The SHA-256 of each trained model that ran, and of each file that a setting names. Version 0.1 has none."""
    open_set: dict[str, float]
    """On whole photographs, at a rate of 1%: the % of "strangers" named, and of the "known" named rightly."""
    processor: str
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


def read_records(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Read all the records of a run.

    Parameters
    ----------
    folder : path
        What ``output=`` named, or its ``records`` folder.

    Returns
    -------
    pandas.DataFrame
        A row for each record and a column for each key. Nested keys are spelled out, as in "config.method.beta1".
    """
    place = user_path(folder)
    paths = sorted((place / "records" if (place / "records").is_dir() else place).glob("*.json"))
    if not paths:
        raise InputError(f"{place} holds no records: give the folder that a run's output= named")
    return pd.json_normalize([dict(read_record(path)) for path in paths])


def correct_in(record: Record) -> np.ndarray:
    return np.array([given == right for given, right in zip(record["predictions"], record["labels"])])


def finished_record(cell: Cell) -> Record | None:
    path = record_path(cell)
    try:
        return read_record(path)
    except InputError:
        return None


def run_cell(cell: Cell, threads: int | None = None, advance: Callable[[int], object] = lambda count: None) -> Record:
    """Compute the cell and write its record. ``threads`` overrides the method's own ``n_jobs``."""
    problem, config, path = cell.problem(), cell.config, record_path(cell)
    ensure_folder(path.parent)
    # Its libraries are imported before they are seeded.
    target_of(config["method"])
    with seeded(config["seed"]):
        model = build_method(config["method"])
        if threads is not None and hasattr(model, "get_params"):
            model.set_params(**{name: threads for name in model.get_params() if name.split("__")[-1] == "n_jobs"})
        with nullcontext() if threads is None else blas_threads(threads), _blaming_settings(cell):
            result = evaluate(model, problem.train, problem.train_labels, problem.probes, config["seed"], advance)
    n_test = len(problem.labels)
    predictions = [None if n in problem.faceless else label for n, label in enumerate(result.predictions.tolist())]
    correct = np.array([given == right for given, right in zip(predictions, problem.labels.tolist())])
    share, model_files = float(correct.mean()), [*cell.model_files(), *map(Path, problem.models)]
    record: Record = {
        "format_version": FORMAT_VERSION,
        "method": cell.method,
        "dataset": cell.dataset,
        "session": cell.session,
        "corruption": cell.corruption,
        "level": config["level"],
        "seed": config["seed"],
        "accuracy": 100 * share,
        "interval": list(subject_interval(correct, problem.labels)),
        "published": published_for(cell),
        "n_train": len(problem.train),
        "n_test": n_test,
        "image_shape": list(problem.train.shape[1:]),
        "seconds_per_probe": result.seconds / n_test,
        "cpu_seconds_per_probe": result.cpu_seconds / n_test,
        "fit_seconds": result.fit_seconds,
        "threads": threads or thread_count(getattr(model, "n_jobs", None)),
        "processor": provenance.processor(),
        "config": config,
        "data_fingerprint": problem.fingerprint,
        "data_differences": list(problem.differences),
        "code_fingerprint": code_fingerprint(config["method"]),
        "commit": provenance.commit(),
        "versions": provenance.versions() | provenance.versions_for(model_files, config["method"]["_target_"]),
        "models": {file.name: checksum(file) for file in model_files} | cell.named_files,
        "created": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        "probe_indices": problem.indices.tolist(),
        "labels": problem.labels.tolist(),
        "predictions": predictions,
        "iterations": None if result.iterations is None else result.iterations.tolist(),
        "converged": None if result.converged is None else result.converged.tolist(),
    }
    if len(problem.part_sizes) > 1:
        record["pooled_accuracies"] = [
            100 * float(c.mean()) for c in np.split(correct, np.cumsum(problem.part_sizes)[:-1])
        ]
    if isinstance(model, PhotographClassifier):
        record["open_set"] = model.open_set(problem.labels)
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    write_atomically(path, text)
    return json.loads(text)


@contextmanager
def _blaming_settings(cell: Cell) -> Iterator[None]:
    """A classifier from elsewhere meets a wrong setting only when it runs."""
    try:
        yield
    except InputError as error:
        if str(error).startswith("predict returned"):
            raise InputError(f"method={cell.method}: {error}") from None
        raise
    except (TypeError, ValueError) as error:
        for key, value in arguments_of(cell.config["method"]).items():
            if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?|[Tt]rue|[Ff]alse|None", value):
                cause = f"method={cell.method} failed ({error}), and its {key} is the text {value!r}"
                raise InputError(f"{cause}: write it in the YAML without quotes, as in 3, 0.5, true or null") from None
        if "tuple" in str(error) or "unhashable type: 'list'" in str(error):
            mend = "write a setting that must be a tuple as {_target_: builtins.tuple, _args_: [[1, 2]]}"
            raise InputError(f"method={cell.method} failed ({error}), and YAML has only lists: {mend}") from None
        if type(error).__name__ == "InvalidParameterError":
            raise InputError(f"method={cell.method}: {error} Mend its YAML.") from None
        raise
