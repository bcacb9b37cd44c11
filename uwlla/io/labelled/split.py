"""Training and test images, and seeded ways to divide and thin them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uwlla.checks import check_choice, check_count, check_number
from uwlla.errors import InputError, warn


@dataclass(frozen=True)
class Split:
    """A gallery and its probes, as every loader returns them.

    Attributes
    ----------
    train, test : ndarray of shape (n, height, width)
        The gallery's images and the probes, in 8 bits. Photographs of various sizes are an array of n arrays.
    train_labels, test_labels : ndarray of shape (n,)
    differences : tuple of str
        How the data differs from the published set. A split with any is not compared with the paper.
    origin : str
        Where the split came from.
    development : tuple or None
        The subjects on whose probes settings are chosen. None is every third in sorted order.
    faceless : tuple of int
        The probes in which no face was found. They are blank, and count as wrong.
    models : tuple of str
        The files of the trained models that aligned the images.
    """

    train: np.ndarray
    train_labels: np.ndarray
    test: np.ndarray
    test_labels: np.ndarray
    differences: tuple[str, ...] = ()
    origin: str = "the data set's protocol"
    development: tuple[Any, ...] | None = None
    faceless: tuple[int, ...] = ()
    models: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not len(self.train) or not len(self.test):
            raise InputError(
                f"the data gives {len(self.train)} training and {len(self.test)} test images: "
                "both need at least one, so add images or change the split"
            )

    def probes_of(self, subjects: str) -> np.ndarray:
        """Choose the probes of some subjects.

        Parameters
        ----------
        subjects : {"all", "development", "test"}

        Returns
        -------
        ndarray of shape (n_chosen,)
            Indices into ``test``.
        """
        check_choice("subjects", subjects, ["all", "development", "test"])
        development = np.unique(self.train_labels)[::3] if self.development is None else self.development
        is_development = np.isin(self.test_labels, development)
        chosen = np.flatnonzero((is_development == (subjects == "development")) | (subjects == "all"))
        if not len(chosen):
            raise InputError(f"subjects={subjects} leaves no probes: give data with more subjects, or set subjects=all")
        return chosen

    def thinned(self, train_per_class: int, seed: int) -> "Split":
        """Keep some of each person's training images. The probes stay as they are.

        Parameters
        ----------
        train_per_class : int
        seed : int
            Draws them. With one seed, a larger count includes a smaller one.

        Returns
        -------
        Split
        """
        kept = seeded_split(self.train, self.train_labels, seed, 0.5, train_per_class)[0]
        origin = f"{self.origin}, with {train_per_class} training images of each class drawn by seed {seed}"
        return replace(self, train=self.train[kept], train_labels=self.train_labels[kept], origin=origin)

    def describe(self) -> str:
        """Say what the split holds.

        Returns
        -------
        str
            One line, with the classes, the counts and the size.
        """
        size = "x".join(map(str, self.train.shape[1:3])) or "various sizes"
        counts = f"{len(self.train)} training and {len(self.test)} test images of {size}"
        if self.faceless:
            counts += f"; {len(self.faceless)} test images show no face, and count as wrong"
        return f"{describe_classes(self.train_labels)}; {counts}; split by {self.origin}"


def divided(images: np.ndarray, labels: np.ndarray, is_train: np.ndarray, differences: tuple[str, ...]) -> Split:
    return Split(images[is_train], labels[is_train], images[~is_train], labels[~is_train], differences)


def describe_classes(labels: np.ndarray) -> str:
    classes = [str(label) for label in np.unique(labels)]
    return f"{len(classes)} classes ({', '.join(classes if len(classes) <= 6 else [*classes[:3], '...', classes[-1]])})"


def compare_counts(name: str, where: object, counts: dict[str, tuple[int, int]]) -> tuple[str, ...]:
    """Warn of, and return, each (found, expected) that differs."""
    differences = tuple(f"{found} {what}, not {wanted}" for what, (found, wanted) in counts.items() if found != wanted)
    if differences:
        warn(f"{name} at {where} has {'; '.join(differences)}. Results are not comparable with the paper's")
    return differences


def seeded_split(
    images: np.ndarray, labels: np.ndarray, seed: int, train_fraction: float, train_per_class: int | None
) -> tuple[np.ndarray, np.ndarray]:
    """Indices of the training and the test images. Every class gets at least one training image."""
    check_number("dataset.train_fraction", train_fraction, above=0, most=0.999)
    if train_per_class is not None:
        check_count("dataset.train_per_class", train_per_class)
        names, counts = np.unique(labels, return_counts=True)
        if train_per_class > counts.min():
            raise InputError(
                f"dataset.train_per_class={train_per_class} is more than the {counts.min()} images that "
                f"{names[counts.argmin()]} has to train on: give at most {counts.min()}"
            )
    rng = np.random.default_rng(seed)
    is_train = np.zeros(len(images), bool)
    # In order of appearance, so that the spelling of the labels cannot change the split.
    for label in dict.fromkeys(labels.tolist()):
        members = rng.permutation(np.flatnonzero(labels == label))
        count = train_per_class or max(1, min(len(members) - 1, round(train_fraction * len(members))))
        is_train[members[:count]] = True
    return np.flatnonzero(is_train), np.flatnonzero(~is_train)


def user_split(images: np.ndarray, labels: np.ndarray, names: list[str], train: np.ndarray, test: np.ndarray) -> Split:
    """A split of a user's images, with a warning for what would make its accuracy misleading."""
    in_train = {images[i].tobytes(): i for i in train}
    twins = [(in_train[key], i) for i in test if (key := images[i].tobytes()) in in_train]
    if twins:
        first, second = twins[0]
        warn(
            f"the same image is in both train and test ({len(twins)} in all; first {names[first]} and "
            f"{names[second]}), which inflates the accuracy: remove the duplicates"
        )
    unknown = sorted(set(labels[test].tolist()) - set(labels[train].tolist()))
    if unknown:
        warn(f"{len(unknown)} test classes have no training image (first {unknown[0]!r}) and count as errors")
    return Split(images[train], labels[train], images[test], labels[test])


def spread_over_classes(labels: np.ndarray, limit: int | None) -> np.ndarray:
    """Indices of at most ``limit`` probes, dealt out to the classes in turn. The choice is always the same."""
    if limit is None or limit >= len(labels):
        return np.arange(len(labels))
    rng = np.random.default_rng(0)
    turn = np.empty(len(labels))
    for label in dict.fromkeys(labels.tolist()):
        members = np.flatnonzero(labels == label)
        turn[members] = rng.permutation(len(members)) + rng.random()
    return np.sort(np.argsort(turn)[:limit])
