"""F-LR-IRNNLS (Iliadis, Wang, Molina and Katsaggelos, IEEE TIP 2017)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.admm import AdmmSettings, ReweightedAdmm
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import unit_rows
from uwlla.numerics.svt import Threshold
from uwlla.numerics.weights import logistic
from uwlla.parameters import Count, Flag, NonNegative, Positive, Share
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class FLRIRNNLS(RobustClassifier):
    """Low-rank, iteratively reweighted, non-negative least squares.

        min sum(w e^2) + lambda_star ||e||_*,   e = y - Dx,  x >= 0,  w = logistic(e)
        label = argmin_c ||w (y - D_c x_c)||

    The defaults are those of the authors' code.

    Parameters
    ----------
    lambda_star : float, default=0.01
        The threshold on the singular values of the error.
    quantile : float, default=0.6
        The share of pixels that weigh more than 1/2.
    rho1 : float, default=1.0
        ADMM's penalty on y - Dx = e.
    rho2 : float, default=0.1
        ADMM's penalty on x = h, where h is the non-negative copy of x.
    max_passes : int, default=100
        The cap on renewals of the weights.
    max_steps : int, default=1000
        The cap on ADMM steps in one pass.
    tol : float, default=0.01
        The relative change of w that ends a run.
    shortcuts : bool, default=True
        In float32, track the SVT's basis and multiply at two rates. float64 never does.
    """

    lambda_star: NonNegative = 0.01
    quantile: Share = 0.6
    rho1: Positive = 1.0
    rho2: Positive = 0.1
    max_passes: Count = 100
    max_steps: Count = 1000
    tol: NonNegative = 0.01
    shortcuts: Flag = True

    def _prepare(self, gallery: Gallery) -> None:
        settings = AdmmSettings(
            threshold=Threshold(self.lambda_star),
            rho1=float(self.rho1),
            rho2=float(self.rho2),
            max_passes=self.max_passes,
            max_steps=self.max_steps,
            tol=self.tol,
            shortcuts=self.shortcuts,
        )
        self.solver_ = ReweightedAdmm(gallery, partial(logistic, quantile=self.quantile), settings)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        y = unit_rows(probes)
        final = self.solver_.solve(y)
        errors = np.sqrt(self.gallery_.class_errors(y, final.x, final.w**2))
        return self.gallery_.result(probes, final, errors)
