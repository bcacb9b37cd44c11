"""Fit and time any classifier on a cell's images. This file is part of every cell's code fingerprint."""

import random
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from uwlla.errors import InputError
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


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """The global generators of Python, NumPy and PyTorch, from which a user's method may draw."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def evaluate(
    model: Any,
    train: np.ndarray,
    labels: np.ndarray,
    probes: np.ndarray,
    seed: int,
    advance: Callable[[int], object],
) -> Evaluation:
    """A RobustClassifier gets the 8-bit images. Any other gets flat rows from 0 to 1, and classes from 0 to n - 1."""
    is_robust, is_flat = isinstance(model, RobustClassifier), not getattr(model, "takes_photographs", False)
    settings = model.get_params() if hasattr(model, "get_params") else {}
    for name, value in settings.items():
        fallback = {"random_state": seed, "image_shape": train.shape[1:]}.get(name.split("__")[-1])
        if value is None and fallback is not None:
            model.set_params(**{name: fallback})
    if not is_robust and is_flat:
        train, probes = train.reshape(len(train), -1) / 255, probes.reshape(len(probes), -1) / 255
    elif is_robust and type(model).__module__.startswith("uwlla."):
        # Only settings that are words, such as dtype, choose other kernels.
        variant = type(model), *(value for value in settings.values() if isinstance(value, str))
        if variant not in _warmed_up:
            model.warm_up()
            _warmed_up.add(variant)
    classes, numbers = np.unique(labels, return_inverse=True)
    started, is_numbered = time.perf_counter(), False
    if not is_robust and is_flat and not _name_a_class(settings or getattr(model, "__dict__", {}), classes.tolist()):
        # One that reads something from its labels fails here, and gets them as they are.
        with suppress(AttributeError, KeyError, TypeError):
            model.fit(train, numbers)
            is_numbered = True
    if not is_numbered:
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
    if not is_robust and is_flat:
        predictions = _as_labels(predictions, len(probes), classes.tolist(), is_numbered)
    return Evaluation(predictions, iterations, converged, fitted - started, seconds, cpu_seconds)


def _name_a_class(settings: dict[str, Any], classes: list[Any]) -> bool:
    """As class_weight and a dummy's constant do."""
    named = [key for value in settings.values() if isinstance(value, dict) for key in value]
    named += [value for name, value in settings.items() if isinstance(value, str) or name.endswith("constant")]
    return any(np.isscalar(value) and value in classes for value in named)


def _as_labels(returned: np.ndarray, n_probes: int, classes: list[Any], is_numbered: bool) -> np.ndarray:
    """None, a negative number or a word such as "unknown" names nobody, and counts as wrong."""
    if returned.shape not in [(n_probes,), (n_probes, 1)]:
        raise InputError(f"predict returned the shape {returned.shape} for {n_probes} probes: return a label per probe")
    known = {label: label for label in classes if not is_numbered or isinstance(label, str)}
    if is_numbered:
        known |= {form: label for number, label in enumerate(classes) for form in (number, str(number))}
    values = returned.ravel().tolist()
    foreign = [value for value in values if value not in known]
    numbers = [value for value in foreign if isinstance(value, int | float) and value >= 0]
    if numbers or len(foreign) == n_probes > 1:
        first, last = (0, len(classes) - 1) if is_numbered else (classes[0], classes[-1])
        raise InputError(
            f"predict returned {(numbers or foreign)[0]!r}, which is no label that fit was given ({first!r} to "
            f"{last!r}): return one of those for each probe"
        )
    return np.array([known.get(value) for value in values], object if foreign else None)
