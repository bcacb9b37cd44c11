"""Fit and time any classifier on a cell's images. This file is part of every cell's code fingerprint."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from uwlla.estimator import RobustClassifier

_warmed_up: set[tuple[object, ...]] = set()


@dataclass(frozen=True)
class Evaluation:
    predictions: np.ndarray
    iterations: np.ndarray | None
    converged: np.ndarray | None
    fit_seconds: float
    seconds: float
    cpu_seconds: float


def evaluate(
    model: Any,
    train: np.ndarray,
    labels: np.ndarray,
    probes: np.ndarray,
    seed: int,
    advance: Callable[[int], object],
) -> Evaluation:
    """A RobustClassifier gets the 8-bit images; any other classifier flat rows from 0 to 1."""
    is_robust = isinstance(model, RobustClassifier)
    settings = model.get_params() if hasattr(model, "get_params") else {}
    for name, value in settings.items():
        fallback = {"random_state": seed, "image_shape": train.shape[1:]}.get(name.split("__")[-1])
        if value is None and fallback is not None:
            model.set_params(**{name: fallback})
    if not is_robust:
        train, probes = train.reshape(len(train), -1) / 255, probes.reshape(len(probes), -1) / 255
    elif type(model).__module__.startswith("uwlla."):
        # Only settings that are words, such as dtype, choose other kernels.
        variant = type(model), *(value for value in settings.values() if isinstance(value, str))
        if variant not in _warmed_up:
            model.warm_up()
            _warmed_up.add(variant)

    started = time.perf_counter()
    model.fit(train, labels)
    fitted, cpu_started = time.perf_counter(), time.process_time()
    iterations = converged = None
    if is_robust:
        parts = []
        for part in model.solve_in_chunks(probes):
            parts.append((part.labels, part.iterations, part.converged))
            advance(len(part.labels))
        predictions, iterations, converged = map(np.concatenate, zip(*parts))
    else:
        predictions = np.asarray(model.predict(probes))
        advance(len(probes))
    seconds, cpu_seconds = time.perf_counter() - fitted, time.process_time() - cpu_started
    return Evaluation(predictions, iterations, converged, fitted - started, seconds, cpu_seconds)
