"""UWLLA as a classifier: its settings, and the batched solver that they choose."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics import weights
from uwlla.numerics.admm import AdmmSettings, ReweightedAdmm
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import unit_rows
from uwlla.numerics.svt import Threshold
from uwlla.parameters import Count, Flag, NonNegative, Positive, among
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class UWLLA(RobustClassifier):
    """Regression with generalised correntropy on the error's pixels and on its singular values.

    With the probe y, a training image in each column of D, the error e and the pixels' weights w::

        min f(e; alpha1, beta1) + lambda1 f(singular values of e; alpha2, beta2)
        subject to e = y - Dx and x >= 0
        f(z; alpha, beta) = sum(1 - exp(-|z/beta|^alpha))
        label = argmin_c sum(w (y - D_c x_c)^2)

    The defaults are the paper's. It takes ``beta1=0.07`` for occlusion and 0.11 with pixel noise.

    Parameters
    ----------
    alpha1 : float, default=1.7
        The shape of the loss on pixels: 1 is like a Laplacian kernel, and 2 a Gaussian one.
    beta1 : float, default=0.07
        Its width, as a share of the largest residual. Pixels that miss by much more are set aside.
    alpha2 : float, default=1.0
        The shape of the loss on singular values.
    beta2 : float, default=0.7
        Its width. Much larger singular values are not shrunk.
    lambda1 : float, default=0.01
        The strength of the low-rank term; 0 removes it.
    lambda2 : float, default=1.0
        The ridge penalty on x, which only ``ridge="exact"`` applies.
    rho1 : float, default=1.0
        ADMM's penalty on y - Dx = e.
    rho2 : float, default=0.1
        ADMM's penalty on x = h, where h is the non-negative copy of x.
    loops : {"nested", "single"}, default="nested"
        Renew w once the ADMM has settled, or at every step as Algorithm 1 prints it.
    exponent : {"printed", "derivative"}, default="printed"
        The weight's exponent: the alpha1/2 - 1 of eq. 28, or the exact alpha1 - 2.
    ridge : {"printed", "exact"}, default="printed"
        Ignore lambda2, as the solution of eq. 32 does, or apply it.
    weight : {"correntropy", "logistic"}, default="correntropy"
        The paper's weights, or those of F-LR-IRNNLS (an ablation).
    rank : {"correntropy", "nuclear"}, default="correntropy"
        The paper's threshold, or a constant one (an ablation).
    max_passes : int, default=100
        The cap on renewals of the weights.
    max_steps : int, default=1000
        The cap on ADMM steps in one pass.
    tol : float, default=0.01
        The relative change of w that ends a run.
    shortcuts : bool, default=True
        In float32, track the SVT's basis and multiply at two rates. float64 never does.

    Examples
    --------
    >>> from uwlla import UWLLA
    >>> from uwlla.corruptions import Corruption
    >>> from uwlla.datasets import load_synthetic
    >>> faces = load_synthetic(n_classes=3, test_per_class=1)
    >>> probes = Corruption(blocks=1).apply(faces.test, 0.2, seed=0)
    >>> UWLLA().fit(faces.train, faces.train_labels).predict(probes).tolist()
    ['face00', 'face01', 'face02']
    """

    alpha1: Positive = 1.7
    beta1: Positive = 0.07
    alpha2: Positive = 1.0
    beta2: Positive = 0.7
    lambda1: NonNegative = 0.01
    lambda2: NonNegative = 1.0
    rho1: Positive = 1.0
    rho2: Positive = 0.1
    loops: Annotated[str, among("nested", "single")] = "nested"
    exponent: Annotated[str, among("printed", "derivative")] = "printed"
    ridge: Annotated[str, among("printed", "exact")] = "printed"
    weight: Annotated[str, among("correntropy", "logistic")] = "correntropy"
    rank: Annotated[str, among("correntropy", "nuclear")] = "correntropy"
    max_passes: Count = 100
    max_steps: Count = 1000
    tol: NonNegative = 0.01
    shortcuts: Flag = True

    def _prepare(self, gallery: Gallery) -> None:
        alpha = float(self.alpha1)
        power = alpha / 2 - 1 if self.exponent == "printed" else alpha - 2
        weigh = partial(weights.correntropy, alpha=alpha, beta=float(self.beta1), power=power)
        if self.weight == "logistic":
            weigh = partial(weights.logistic, quantile=0.6)
        rank_shape = (self.alpha2, self.beta2) if self.rank == "correntropy" else (1.0, math.inf)
        settings = AdmmSettings(
            threshold=Threshold(self.lambda1, *rank_shape),
            rho1=float(self.rho1),
            rho2=float(self.rho2),
            max_passes=self.max_passes,
            max_steps=self.max_steps,
            tol=self.tol,
            shortcuts=self.shortcuts,
            lambda2=float(self.lambda2) if self.ridge == "exact" else 0.0,
            single_loop=self.loops == "single",
        )
        self.solver_ = ReweightedAdmm(gallery, weigh, settings)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        y = unit_rows(probes)
        final = self.solver_.solve(y)
        return self.gallery_.result(probes, final, self.gallery_.class_errors(y, final.x, final.w))
