"""The JSON record of a cell. The folder of records is also the cache of a sweep."""

import json
from collections.abc import Callable
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from uwlla.errors import InputError
from uwlla.experiments import provenance
from uwlla.experiments.cell import Cell
from uwlla.experiments.evaluation import evaluate
from uwlla.experiments.fingerprints import code_fingerprint
from uwlla.experiments.published import published_for
from uwlla.experiments.settings import build_method
from uwlla.experiments.statistics import wilson_interval
from uwlla.files.sources import user_path
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.threads import blas_threads, thread_count

FORMAT_VERSION = 1
Record = dict[str, Any]


def record_path(cell: Cell) -> Path:
    return user_path(cell.config["output"]) / "records" / f"{cell.name}-{cell.key}.json"


def read_record(path: Path) -> Record:
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version = record["format_version"]
        record["accuracy"], record["predictions"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a whole record: run its cell again") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, and this uwlla reads {FORMAT_VERSION}: upgrade uwlla")
    return record


def read_records() -> None: ...


def finished_record(cell: Cell) -> Record | None:
    path = record_path(cell)
    try:
        return read_record(path)
    except InputError:
        return None


def run_cell(cell: Cell, threads: int | None = None, advance: Callable[[int], object] = lambda count: None) -> Record:
    """Compute the cell and write its record. ``threads`` overrides the method's own ``n_jobs``."""
    problem, model, config = cell.problem(), build_method(cell.config["method"]), cell.config
    path = record_path(cell)
    ensure_folder(path.parent)
    if threads is not None and hasattr(model, "get_params"):
        model.set_params(**{name: threads for name in model.get_params() if name.split("__")[-1] == "n_jobs"})
    arguments = model, problem.train, problem.train_labels, problem.probes, config["seed"], advance
    if threads is None:
        result = evaluate(*arguments)
    else:
        with blas_threads(threads):
            result = evaluate(*arguments)
    n_test = len(problem.labels)
    if result.predictions.shape != (n_test,):
        raise InputError(f"method={cell.method} predicted shape {result.predictions.shape}: return a label per probe")
    share = float((result.predictions == problem.labels).mean())
    record = {
        "format_version": FORMAT_VERSION,
        "method": cell.method,
        "dataset": cell.dataset,
        "session": cell.session,
        "corruption": cell.corruption,
        "level": config["level"],
        "seed": config["seed"],
        "accuracy": 100 * share,
        "interval": wilson_interval(100 * share, n_test),
        "published": published_for(cell),
        "n_train": len(problem.train),
        "n_test": n_test,
        "image_shape": problem.train.shape[1:],
        "seconds_per_probe": result.seconds / n_test,
        "cpu_seconds_per_probe": result.cpu_seconds / n_test,
        "fit_seconds": result.fit_seconds,
        "threads": threads or thread_count(getattr(model, "n_jobs", None)),
        "config": config,
        "data_fingerprint": problem.fingerprint,
        "data_differences": problem.differences,
        "code_fingerprint": code_fingerprint(config["method"]),
        "commit": provenance.commit(),
        "versions": provenance.versions(),
        "created": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        "probe_indices": problem.indices.tolist(),
        "labels": problem.labels.tolist(),
        "predictions": result.predictions.tolist(),
        "iterations": None if result.iterations is None else result.iterations.tolist(),
        "converged": None if result.converged is None else result.converged.tolist(),
    }
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    write_atomically(path, text)
    return json.loads(text)
