"""Compute one cell, and write its record."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.config.settings import arguments_of
from uwlla.config.targets import build_method, no_exit, target_of
from uwlla.errors import InputError
from uwlla.estimator import RobustClassifier
from uwlla.experiments import provenance
from uwlla.experiments.details import median_history, pictures_of
from uwlla.experiments.evaluation import Evaluation, evaluate, ranks_of, seeded
from uwlla.experiments.plan.abilities import RefusesStrangers
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.fingerprints import code_fingerprint
from uwlla.experiments.plan.published import published_for
from uwlla.experiments.records import FORMAT_VERSION, Record, record_path
from uwlla.experiments.statistics import subject_interval
from uwlla.io.cache import caching
from uwlla.io.checksums import checksum
from uwlla.io.writing import ensure_folder, write_atomically
from uwlla.utils.threads import blas_threads, thread_count


def answer(
    cell: Cell, probes: np.ndarray, threads: int | None, advance: Callable[[int], object] = lambda count: None
) -> tuple[Any, Evaluation]:
    """The cell's method, fitted to its gallery, and what it says of these probes."""
    problem = cell.problem()
    config = cell.config
    # Its libraries are imported before they are seeded.
    target_of(config["method"])
    with seeded(config["seed"]):
        model = build_method(config["method"])
        is_unfit = problem.train.ndim == 1 or (problem.train.ndim > 3 and isinstance(model, RobustClassifier))
        if is_unfit and not getattr(model, "takes_photographs", False):
            raise InputError(
                f"method={cell.method} takes grey crops, and dataset={cell.dataset} holds colour pictures: "
                "choose method=photographs/restored for photographs, or let the loader return grey images"
            )
        if threads is not None and hasattr(model, "get_params"):
            model.set_params(**{name: threads for name in model.get_params() if name.split("__")[-1] == "n_jobs"})
        limit = nullcontext() if threads is None else blas_threads(threads)
        with limit, caching(), no_exit(f"method={cell.method}"), _blaming_settings(cell):
            return model, evaluate(model, problem.train, problem.train_labels, probes, config["seed"], advance)


def run_cell(cell: Cell, threads: int | None = None, advance: Callable[[int], object] = lambda count: None) -> Record:
    """Compute the cell and write its record. ``threads`` overrides the method's own ``n_jobs``."""
    problem = cell.problem()
    config = cell.config
    path = record_path(cell)
    ensure_folder(path.parent)
    model, result = answer(cell, problem.probes, threads, advance)
    n_test = len(problem.labels)
    predictions = [None if n in problem.faceless else label for n, label in enumerate(result.predictions.tolist())]
    correct = np.array([given == right for given, right in zip(predictions, problem.labels.tolist())])
    share = float(correct.mean())
    model_files = [*cell.model_files(), *map(Path, problem.models)]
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
    if result.errors is not None:
        classes = np.unique(problem.train_labels).tolist()
        record["n_classes"] = len(classes)
        record["ranks"] = ranks_of(result.errors, classes, predictions, record["labels"])
    with seeded(config["seed"]):
        if "probe" in cell.keeps:
            record["pictures"] = pictures_of(model, problem.probes[0])
        if "history" in cell.keeps:
            record["history"] = median_history(model, problem.probes)
    if len(problem.part_sizes) > 1:
        record["pooled_accuracies"] = [
            100 * float(c.mean()) for c in np.split(correct, np.cumsum(problem.part_sizes)[:-1])
        ]
    if getattr(model, "takes_photographs", False) and isinstance(model, RefusesStrangers):
        record["open_set"] = model.open_set(problem.labels)
    if result.warning:
        record["warning"] = result.warning
    lines = (f" {json.dumps(key)}: {_as_json(value)}" for key, value in record.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    write_atomically(path, text)
    return json.loads(text)


def _as_json(value: object) -> str:
    """JSON has no word for infinity, but every reader takes a number beyond the largest float for it."""
    words = {"Infinity": "1e999", "NaN": "null"}
    return re.sub(r'"(?:[^"\\]|\\.)*"|Infinity|NaN', lambda match: words.get(match[0], match[0]), json.dumps(value))


@contextmanager
def _blaming_settings(cell: Cell) -> Iterator[None]:
    """A classifier from elsewhere meets a wrong setting only when it runs."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(("predict returned", "class_errors")):
            raise InputError(f"method={cell.method}: {error}") from None
        raise
    except (TypeError, ValueError) as error:
        for key, value in arguments_of(cell.config["method"]).items():
            if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?|[Tt]rue|[Ff]alse|None", value):
                cause = f"method={cell.method} failed ({error}), and its {key} is the text {value!r}"
                fix = "write it in the YAML without quotes, as in 3, 0.5, true or null"
                point = f"write a decimal point, as in {value.replace(',', '.')}"
                raise InputError(f"{cause}: {point if ',' in value else fix}") from None
        if "tuple" in str(error) or "unhashable type: 'list'" in str(error):
            fix = "write a setting that must be a tuple as {_target_: builtins.tuple, _args_: [[1, 2]]}"
            raise InputError(f"method={cell.method} failed ({error}), and YAML has only lists: {fix}") from None
        if type(error).__name__ == "InvalidParameterError":
            raise InputError(f"method={cell.method}: {error} Fix its YAML.") from None
        raise
