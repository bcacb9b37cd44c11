"""Robust sparse coding (Yang, Zhang, Yang and Zhang, CVPR 2011), the forerunner of RRC-L1."""

from dataclasses import dataclass

import numpy as np

from uwlla.baselines.rrc import DEFAULT_LAMBDA, RRC
from uwlla.numerics.weights import logistic
from uwlla.parameters import Positive

# ADMM's penalties, which set its speed and not its answer. So large a lam needs a second one in proportion.
RHO1 = 0.2
RHO2_OVER_LAM = 12


@dataclass(kw_only=True, eq=False, repr=False)
class RSC(RRC):
    """RRC-L1 with the constants of its authors' demo for blocks, and a weight whose slope can be set.

        w = 1 / (1 + exp(steepness (r^2 / delta - 1))),   delta = the ``quantile`` of r^2

    Parameters
    ----------
    steepness : float, default=8.0
        How quickly the weight falls. The demo for pixel noise takes 1.
    penalty : {"l1", "l2"}, default="l1"
        The penalty on x.
    lam : float, default=0.0025
        Its strength. That is the demo's 0.005, whose solver has no 1/2 before the square.
    quantile : float, default=0.7
        The share of pixels that weigh more than 1/2.
    max_passes : int, default=10
        The cap on renewals of the weights.
    """

    steepness: Positive = 8.0
    penalty: str = "l1"
    lam: float | None = 0.0025
    quantile: float = 0.7
    max_passes: int | None = 10

    def _lasso_rho(self) -> tuple[float, float]:
        return RHO1, RHO2_OVER_LAM * float(self.lam or DEFAULT_LAMBDA["l1"])

    def _weigh(self, residuals: np.ndarray) -> np.ndarray:
        return logistic(residuals, self.quantile, float(self.steepness))
