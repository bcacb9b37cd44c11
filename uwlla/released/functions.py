"""Functions that earlier releases offered and that the package itself no longer calls."""

import importlib
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.special import bdtr, ndtri

from uwlla.own.arrays.load import load_arrays
from uwlla.own.arrays.unlabelled import labels_by_order
from uwlla.own.collection import Collection, Settings
from uwlla.own.folder import read_files
from uwlla.reports.tables import paired_table


def lazy_names(namespace: dict[str, Any], **homes: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's ``__getattr__`` and ``__dir__``. ``homes`` gives the submodule of each name."""
    package = namespace["__name__"]

    def find(name: str) -> Any:
        if name in homes:
            return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)
        try:
            return importlib.import_module(f"{package}.{name}")
        except ModuleNotFoundError as error:
            if error.name != f"{package}.{name}":
                raise
            raise AttributeError(f"module {package!r} has no attribute {name!r}") from None

    return find, lambda: sorted({*namespace, *homes})


def read_arrays(path: Path, settings: Settings) -> Collection:
    return load_arrays(path, settings)


def add_labels(variables: Any, labels: dict[str, np.ndarray], settings: Settings) -> list[Any]:
    changed, by_order, readings = labels_by_order(variables, settings)
    vars(variables).update(vars(changed))
    labels.update(by_order)
    return readings


def read_labelled(
    places: Sequence[Path], pattern: str | None, size: Sequence[int] | None, prefix: str = "dataset."
) -> tuple[np.ndarray, np.ndarray, list[str], np.ndarray]:
    """Images, labels, file names, and 0 or 1 for each image's side. Two places are the training and the test side."""
    sides = [("train", places[0]), ("test", places[1])] if len(places) > 1 else [(None, places[0])]
    found = read_files(sides, Settings(size=size, pattern=pattern, prefix=prefix))
    is_test = np.isin(np.arange(len(found.images)), [] if found.sides is None else found.sides[1])
    return found.images, found.labels, found.names, is_test.astype(int)


def read_labelled_array(
    path: Path,
    images: str | None = None,
    labels: str | None = None,
    test_images: str | None = None,
    test_labels: str | None = None,
    image_axis: str | None = None,
    image_shape: Sequence[int] | None = None,
    order: str | None = None,
) -> tuple[np.ndarray, np.ndarray, list[str], int]:
    """All images, their labels and names, and how many at the front the file keeps for training."""
    names = {"images": images, "labels": labels, "test_images": test_images, "test_labels": test_labels}
    found = read_arrays(path, Settings(**names, image_axis=image_axis, image_shape=image_shape, order=order))  # type: ignore[arg-type]
    train = np.arange(len(found.images)) if found.sides is None else found.sides[0]
    rows = np.concatenate([train, np.setdiff1d(np.arange(len(found.images)), train)])
    return found.images[rows], found.labels[rows], [found.names[row] for row in rows], len(train)


class Running(SimpleNamespace):
    """An untyped ``Batch``, kept for users' methods that were written against version 0.1."""

    def __init__(self, keep: tuple[str, ...], **arrays: np.ndarray) -> None:
        super().__init__(**arrays, rows=np.arange(len(next(iter(arrays.values())))))
        self.final = {name: np.empty_like(arrays[name]) for name in keep}

    def __len__(self) -> int:
        return len(self.rows)

    def retire(self, done: np.ndarray) -> None:
        for name, values in self.final.items():
            values[self.rows[done]] = getattr(self, name)[done]
        vars(self).update({name: rows[~done] for name, rows in vars(self).items() if isinstance(rows, np.ndarray)})


def wilson_interval(accuracy: float, n_probes: int) -> tuple[float, float]:
    """The 95% Wilson score interval, in percent like ``accuracy``. The count may be a mean over seeds."""
    z, share = float(ndtri(0.975)), accuracy / 100
    centre = share + z * z / (2 * n_probes)
    half = z * math.sqrt(share * (1 - share) / n_probes + (z / (2 * n_probes)) ** 2)
    scale = 100 / (1 + z * z / n_probes)
    return max(0.0, scale * (centre - half)), min(100.0, scale * (centre + half))


def mcnemar(first_correct: np.ndarray, second_correct: np.ndarray) -> tuple[int, int, float]:
    """Probes that only the first got right, only the second, and the exact two-sided p."""
    only_first = int((first_correct & ~second_correct).sum())
    only_second = int((second_correct & ~first_correct).sum())
    tail = float(bdtr(min(only_first, only_second), only_first + only_second, 0.5))
    return only_first, only_second, min(1.0, 2 * tail)


def bootstrap_subjects(correct: np.ndarray, subjects: np.ndarray, n_draws: int = 10_000) -> np.ndarray:
    """Accuracies in % as (methods, draws), from (methods, probes). Every method sees the same draws of subjects."""
    names, owner = np.unique(subjects, return_inverse=True)
    membership = (owner[:, None] == np.arange(len(names))).astype(float)
    drawn = np.random.default_rng(0).integers(0, len(names), (n_draws, len(names)))
    totals = membership.sum(axis=0)[drawn].sum(axis=1)
    return np.array([100 * hits[drawn].sum(axis=1) / totals for hits in correct @ membership])


def paired_p(better: np.ndarray, other: np.ndarray) -> float:
    """Two-sided, from the share of paired draws in which the better method is not ahead."""
    return min(1.0, 2 * (1 + int((better <= other + 1e-9).sum())) / (1 + len(better)))


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's adjustment: the k-th smallest of n is multiplied by n - k + 1, and none falls below an earlier one."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)))
    return adjusted


mcnemar_table = paired_table
CROP_SIZE = (120, 165)
