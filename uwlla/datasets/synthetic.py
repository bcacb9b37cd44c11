"""Synthetic faces with a protocol like Yale B's: frontal light for training, oblique light for testing."""

from collections.abc import Sequence

import numpy as np

from uwlla.checks import check_choice, check_count, check_memory, check_number, check_size
from uwlla.faces.rendering import draw_face, photograph
from uwlla.io.labelled.split import Split

TRAIN_LIGHT = (5, 28)
TEST_LIGHT = (18, 38)
USUAL_TRAIN = 8


def load_synthetic(
    n_classes: int = 20,
    train_per_class: int = USUAL_TRAIN,
    test_per_class: int = 4,
    size: Sequence[int] = (48, 42),
    jitter: float = 0.0,
    disguise: str | None = None,
    seed: int = 0,
    draw: int = 0,
) -> Split:
    """Draw synthetic faces, which need no download.

    Parameters
    ----------
    n_classes : int, default=20
        The number of people.
    train_per_class, test_per_class : int, default=8 and 4
        Images of each, under frontal and under oblique light.
    size : (int, int), default=(48, 42)
        Height and width.
    jitter : float, default=0.0
        How much pose and expression vary, from 0 (a studio) to 1 (like LFW).
    disguise : {None, "sunglass", "scarf"}, default=None
        What the probes wear.
    seed : int, default=0
        Of the faces.
    draw : int, default=0
        Picks which of a person's usual 8 training images are kept, if fewer are asked for. 0 keeps the first.

    Returns
    -------
    Split
        With the labels "face00", "face01" and so on.

    Examples
    --------
    >>> from uwlla.datasets import load_synthetic
    >>> load_synthetic(n_classes=3).train.shape
    (24, 48, 42)
    """
    check_count("dataset.n_classes", n_classes)
    check_count("dataset.train_per_class", train_per_class)
    check_count("dataset.test_per_class", test_per_class)
    check_number("dataset.jitter", jitter, least=0, most=5)
    check_choice("disguise", disguise, [None, "sunglass", "scarf"])
    shape = check_size("dataset.size", size)
    count = n_classes * (train_per_class + test_per_class)
    check_memory(f"{count} synthetic faces", (2 * count + 100) * shape[0] * shape[1], "ask for fewer or smaller")
    train = []
    test = []
    for identity in range(n_classes):
        shape_rng, train_rng, test_rng = (np.random.default_rng([seed, identity, part]) for part in range(3))
        face = draw_face(shape_rng)
        kept = np.arange(train_per_class)
        if draw and train_per_class < USUAL_TRAIN:
            kept = np.sort(np.random.default_rng([draw, identity]).permutation(USUAL_TRAIN)[:train_per_class])
        shots = [photograph(face, train_rng, shape, TRAIN_LIGHT, None, jitter) for _ in range(kept[-1] + 1)]
        train += [shots[index] for index in kept]
        test += [photograph(face, test_rng, shape, TEST_LIGHT, disguise, jitter) for _ in range(test_per_class)]
    names = [f"face{identity:02d}" for identity in range(n_classes)]
    return Split(np.array(train), np.repeat(names, train_per_class), np.array(test), np.repeat(names, test_per_class))
