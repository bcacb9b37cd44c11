"""Version 0.1's form of the spatial mixture's step. The code is in ``uwlla.methods``."""

from typing import NamedTuple

import numpy as np

from uwlla.methods.spatial_mixture import em
from uwlla.methods.spatial_mixture.em import MIN_SCALE, T_PEAK, window_sum
from uwlla.methods.spatial_mixture.pose import POSE_SIZE, Probe

__all__ = ["MIN_SCALE", "T_PEAK", "Hypotheses", "Stage", "advance", "window_sum"]


class Hypotheses(NamedTuple):
    classes: np.ndarray
    coefficients: np.ndarray
    scales: np.ndarray
    priors: np.ndarray


class Stage(NamedTuple):
    height: int
    width: int
    radius: int
    size: int


def advance(
    bases: np.ndarray,
    y: np.ndarray,
    p_out: np.ndarray,
    hypotheses: Hypotheses,
    stage: Stage,
    max_scales: np.ndarray,
    is_new: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """With fixed poses. The scores are mean log-likelihoods."""
    fixed = em.Hypotheses(*hypotheses, np.zeros((len(hypotheses.classes), POSE_SIZE), y.dtype))
    probe = Probe(y.reshape(stage[:2]), p_out.reshape(stage[:2]))
    scores, z = em.advance(
        bases, probe, fixed, em.Stage(1, stage.radius, stage.size, max_scales, is_new), np.zeros(POSE_SIZE)
    )
    return scores + np.log(p_out).mean(), z
