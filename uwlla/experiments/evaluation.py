"""Fit and time any classifier on a cell's images. This file is part of every cell's code fingerprint."""

import random
import re
import sys
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from uwlla.errors import InputError, without_data_warnings
from uwlla.estimator import RobustClassifier

NO_ANSWER = re.compile(r"none|unknown|-[1-9]\d*(\.0)?|", re.IGNORECASE)
CONTRADICTION = (
    "its scores contradict its predictions, so it gets no ranks: decision_function must be highest for the best class"
)

_warmed_up: set[tuple[object, ...]] = set()


@dataclass(frozen=True)
class Evaluation:
    predictions: np.ndarray
    iterations: np.ndarray | None
    converged: np.ndarray | None
    fit_seconds: float
    seconds: float
    cpu_seconds: float
    errors: np.ndarray | None = None
    """(probes, classes in sorted order), if the method gives scores. Lower is better."""
    warning: str = ""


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


class _Adapter:
    """How one kind of method is called. This one takes the images and the labels as they are."""

    def __init__(self, model: Any, labels: np.ndarray) -> None:
        self.model = model
        self.labels = labels
        self.classes = np.unique(labels).tolist()
        self.is_numbered = False
        self.iterations: np.ndarray | None = None
        self.converged: np.ndarray | None = None

    def prepared(self, images: np.ndarray) -> np.ndarray:
        return images

    def fit(self, train: np.ndarray) -> None:
        self.model.fit(train, self.labels)

    def predict(self, probes: np.ndarray, advance: Callable[[int], object]) -> Any:
        returned = self.model.predict(probes)
        advance(len(probes))
        return returned

    def errors(self, probes: np.ndarray) -> np.ndarray | None:
        """Of the 8-bit probes. It is asked after ``predict``, and not timed."""
        return getattr(self.model, "class_errors_", None)


class _Robust(_Adapter):
    """A RobustClassifier that keeps its ``predict``. One pass gives its labels, its scores and its steps."""

    def predict(self, probes: np.ndarray, advance: Callable[[int], object]) -> Any:
        parts = []
        for part in self.model.solve_in_chunks(probes):
            parts.append((part.labels, part.class_errors, part.iterations, part.converged))
            advance(len(part.labels))
        labels, self.class_errors, self.iterations, self.converged = map(np.concatenate, zip(*parts))
        return labels

    def errors(self, probes: np.ndarray) -> np.ndarray:
        return self.class_errors


class _Flat(_Adapter):
    """Any other classifier gets flat rows from 0 to 1, and classes from 0 to n - 1."""

    def prepared(self, images: np.ndarray) -> np.ndarray:
        return images.reshape(len(images), -1) / 255

    def fit(self, train: np.ndarray) -> None:
        if not _name_a_class(_settings_of(self.model) or getattr(self.model, "__dict__", {}), self.classes):
            # One that reads something from its labels fails here, and gets them as they are.
            with suppress(AttributeError, KeyError, TypeError):
                self.model.fit(train, np.unique(self.labels, return_inverse=True)[1])
                self.is_numbered = True
        if not self.is_numbered:
            super().fit(train)

    def errors(self, probes: np.ndarray) -> np.ndarray | None:
        """Scores that are not one number for each probe and class give no ranks."""
        for name in ("decision_function", "predict_proba"):
            with suppress(AttributeError, NotImplementedError, TypeError, ValueError):
                # The method may write to what it is given, so each call gets rows of its own.
                scores = np.asarray(getattr(self.model, name)(self.prepared(probes)), float)
                scores = np.column_stack([-scores, scores]) if scores.ndim == 1 else scores
                if scores.shape == (len(probes), len(self.classes)):
                    return -scores[:, np.argsort(getattr(self.model, "classes_", self.classes))]
        return None


def _adapter_for(model: Any, labels: np.ndarray) -> _Adapter:
    if isinstance(model, RobustClassifier):
        return (_Robust if type(model).predict is RobustClassifier.predict else _Adapter)(model, labels)
    return (_Adapter if getattr(model, "takes_photographs", False) else _Flat)(model, labels)


def evaluate(
    model: Any,
    train: np.ndarray,
    labels: np.ndarray,
    probes: np.ndarray,
    seed: int,
    advance: Callable[[int], object],
) -> Evaluation:
    """The images are in 8 bits. A probe that the method does not name has the prediction None."""
    _fill_in(model, seed, train.shape[1:])
    _warm_up(model)
    adapter = _adapter_for(model, labels)
    gallery = adapter.prepared(train)
    given = adapter.prepared(probes)
    started = time.perf_counter()
    adapter.fit(gallery)
    fitted = time.perf_counter()
    cpu_started = time.process_time()
    returned = adapter.predict(given, advance)
    times = fitted - started, time.perf_counter() - fitted, time.process_time() - cpu_started
    predictions = _checked_labels(returned, len(probes), adapter.classes, adapter.is_numbered)
    errors = adapter.errors(probes)
    if errors is not None and _contradict(errors, predictions, adapter.classes):
        return Evaluation(predictions, adapter.iterations, adapter.converged, *times, warning=CONTRADICTION)
    return Evaluation(predictions, adapter.iterations, adapter.converged, *times, errors)


def _fill_in(model: Any, seed: int, image_shape: tuple[int, ...]) -> None:
    """Settings that were left at None. A step of a pipeline that takes features may no longer be given images."""
    settings = _settings_of(model)
    for name, value in settings.items():
        owner, _, setting = name.rpartition("__")
        shape = None if getattr(settings.get(owner), "takes_features", False) else image_shape
        fallback = {"random_state": seed, "image_shape": shape}.get(setting)
        if value is None and fallback is not None:
            model.set_params(**{name: fallback})


def _contradict(errors: np.ndarray, predictions: np.ndarray, classes: list[Any]) -> bool:
    """Whether the predicted class seldom scores best. A few exceptions are usual, as in an SVM's probabilities."""
    answered = [(row, classes.index(label)) for row, label in zip(errors, predictions.tolist()) if label is not None]
    if n_broken := sum(np.isnan(row).any() for row, _ in answered):
        raise InputError(
            f"predict returned labels whose scores are NaN, for {n_broken} of {len(errors)} probes, so they mean "
            "nothing: look for a division by zero or an overflow"
        )
    return sum(row[label] <= row.min() for row, label in answered) < len(answered) / 2


def _settings_of(model: Any) -> dict[str, Any]:
    return model.get_params() if hasattr(model, "get_params") else {}


def _warm_up(model: Any) -> None:
    if isinstance(model, RobustClassifier) and type(model).__module__.startswith("uwlla."):
        # Only settings that are words, such as dtype, choose other kernels.
        variant = type(model), *(value for value in model.get_params().values() if isinstance(value, str))
        if variant not in _warmed_up:
            with without_data_warnings():
                model.warm_up()
            _warmed_up.add(variant)


def _name_a_class(settings: dict[str, Any], classes: list[Any]) -> bool:
    """As class_weight and a dummy's constant do."""
    named = [key for value in settings.values() if isinstance(value, dict) for key in value]
    named += [value for name, value in settings.items() if isinstance(value, str) or name.endswith("constant")]
    return any(np.isscalar(value) and value in classes for value in named)


def _checked_labels(returned: Any, n_probes: int, classes: list[Any], is_numbered: bool) -> np.ndarray:
    """Whatever any method's ``predict`` returns passes here. A value is a label, or the one sign for "no answer"."""
    values = _one_value_each(returned, n_probes)
    known = {label: label for label in classes if not is_numbered or isinstance(label, str)}
    if is_numbered:
        known |= {form: label for number, label in enumerate(classes) for form in (number, str(number))}
    foreign = [value for value in values if value not in known]
    wrong = [value for value in foreign if not NO_ANSWER.fullmatch(str(value))]
    if wrong and not _is_word_for_no_answer(wrong, n_probes):
        first, last = (0, len(classes) - 1) if is_numbered else (classes[0], classes[-1])
        raise InputError(
            f"predict returned {wrong[0]!r}, which is no label that fit was given ({first!r} to {last!r}): "
            "return one of those for each probe, or -1 for no answer"
        )
    return np.array([known.get(value) for value in values], object if foreign else None)


def _one_value_each(returned: Any, n_probes: int) -> list[Hashable]:
    array = np.asarray(returned, object)
    if array.shape not in [(n_probes,), (n_probes, 1)]:
        found = {0: repr(returned), 1: f"{array.size} labels"}.get(array.ndim, f"the shape {array.shape}")
        raise InputError(f"predict returned {found} for {n_probes} probes: return one label for each probe")
    values = [value.tolist() if hasattr(value, "tolist") else value for value in array.ravel()]
    return [value if isinstance(value, Hashable) else repr(value) for value in values]


def _is_word_for_no_answer(values: list[Any], n_probes: int) -> bool:
    """One word of the method's own, such as "stranger", unless it is all that comes."""
    word = values[0]
    is_word = isinstance(word, str) and word.replace(" ", "").isalpha() and word.lower() != "nan"
    return is_word and len(set(values)) == 1 and len(values) < n_probes


def ranks_of(errors: np.ndarray, classes: list[Any], predictions: list[Any], truth: list[Any]) -> list[int | None]:
    """The true class's place, from 1. The prediction always comes first, so that rank 1 is the accuracy.

    A tie counts against the method. None where it gave no answer, or the gallery lacks the class.
    """
    place = {label: index for index, label in enumerate(classes)}
    ranks = list[int | None]()
    for row, given, right in zip(errors, predictions, truth):
        if given is None or right not in place:
            ranks.append(None)
        else:
            is_ahead = (row <= row[place[right]]) | (np.arange(len(row)) == place[given])
            ranks.append(1 if given == right else int(is_ahead.sum()))
    return ranks
