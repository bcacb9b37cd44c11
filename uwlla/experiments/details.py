"""What a record keeps beside its answers, so that a figure of weights or of convergence needs no data and no method."""

from typing import TypedDict

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.methods.explanation import weight_picture

Picture = list[list[int]]


class Pictures(TypedDict):
    """Of one probe, in 8 bits."""

    probe: Picture
    weights: Picture
    reconstruction: Picture


def pictures_of(model: RobustClassifier, probe: np.ndarray) -> Pictures:
    solution = model.solve(probe[None])
    return {
        "probe": probe.tolist(),
        "weights": _in_8_bits(weight_picture(solution.weights[0])),
        "reconstruction": _in_8_bits(solution.reconstructions[0]),
    }


def _in_8_bits(image: np.ndarray) -> Picture:
    return np.rint(255 * np.nan_to_num(image).clip(0, 1)).astype(int).tolist()


def median_history(model: RobustClassifier, probes: np.ndarray) -> dict[str, list[float]]:
    """By quantity, the median over the probes. One that has stopped keeps its last value, and the curve ends when
    half of them have.
    """
    histories = model.history(probes)
    medians = {}
    for quantity in set.intersection(*map(set, histories)):
        curves = [history[quantity] for history in histories]
        length = int(np.median([len(curve) for curve in curves]))
        held = [np.pad(curve[:length], (0, max(0, length - len(curve))), "edge") for curve in curves]
        medians[quantity] = np.median(held, axis=0).tolist()
    return dict(sorted(medians.items()))
