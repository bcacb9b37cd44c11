"""Half-quadratic sparse representation, HQ-A and HQ-M (He, Zheng, Tan and Sun, IEEE TPAMI 2014)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, Weighted
from uwlla.numerics.feature_sign import FeatureSign
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.lasso import PlainLasso, ReweightingState, WeightedLasso, cold_start
from uwlla.numerics.rows import TINY, moved_less_than, unit_rows
from uwlla.numerics.weights import EXPONENT_CAP
from uwlla.parameters import Count, NonNegative, Positive, among
from uwlla.solution import ChunkResult

# ADMM's penalties, which set its speed and not its answer.
RHO_OF_ERROR, RHO_PER_GAMMA = 0.5, 40.0


@dataclass(kw_only=True, eq=False, repr=False)
class HQ(RobustClassifier):
    """Half-quadratic sparse representation, under a robust loss.

        min sum(loss(y - Dx)) + gamma ||x||_1

    The loss becomes a weight w for each pixel. With r = y - Dx, and the scale renewed with the weights::

        welsch:  w = exp(-r^2 / s^2),   s^2 = scale mean(r^2)      scale defaults to 0.5
        huber:   w = min(1, k / |r|),   k = scale median|r|        scale defaults to 0.8

    Parameters
    ----------
    form : {"multiplicative", "additive"}, default="multiplicative"
        HQ-M weights the lasso by w. HQ-A runs the plain lasso on the corrected probe y - (1 - w) r.
    solver : {"alternation", "feature_sign"}, default="feature_sign"
        "alternation" solves a whole lasso and then renews the weights, as HQ's paper prints it. "feature_sign" renews
        them after every step of an active-set search, as its authors' code does. They often give different labels.
    loss : {"welsch", "huber"}, default="welsch"
        Which weights, as above.
    label : {"plain", "robust"}, default="plain"
        "plain" is the paper's argmin_c ||y - D_c x_c||. "robust" weights that residual by the root of w (HQ-M),
        or takes it from the corrected probe (HQ-A).
    gamma : float, default=0.001
        The l1 penalty.
    scale : float, default=None
        The width of the loss, as above.
    max_passes : int, default=100
        The cap on renewals of the weights. This and the next two apply to "alternation" alone.
    tol : float, default=1e-3
        The relative change of x that ends a run.
    lasso_tol : float, default=0.01
        The relative change of x that ends one lasso.
    """

    form: Annotated[str, among("additive", "multiplicative")] = "multiplicative"
    solver: Annotated[str, among("alternation", "feature_sign")] = "feature_sign"
    loss: Annotated[str, among("welsch", "huber")] = "welsch"
    label: Annotated[str, among("plain", "robust")] = "plain"
    gamma: Positive = 0.001
    scale: Positive | None = None
    max_passes: Count = 100
    tol: NonNegative = 1e-3
    lasso_tol: Positive = 0.01

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        rho = RHO_PER_GAMMA * float(self.gamma)
        if self.solver == "feature_sign":
            self.search_ = FeatureSign(gallery.atoms, float(self.gamma), self.form == "additive", self._weigh)
        elif self.form == "additive":
            self.plain_lasso_ = PlainLasso(gallery.atoms, rho, self.lasso_tol, max_steps=5000)
        else:
            self.lasso_ = WeightedLasso(gallery.atoms, RHO_OF_ERROR, rho, self.lasso_tol, max_steps=5000)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        final = self.search_(y) if self.solver == "feature_sign" else self._alternate(y)
        target, trust = y, np.ones_like(y)
        if self.label == "robust" and self.form == "additive":
            target = y - (1 - final.w) * (y - final.x @ gallery.atoms)
        elif self.label == "robust":
            trust = final.w
        return gallery.result(probes, final, np.sqrt(gallery.class_errors(target, final.x, trust)))

    def _alternate(self, y: np.ndarray) -> Weighted:
        gallery, is_additive = self.gallery_, self.form == "additive"
        batch = Batch(ReweightingState(y=y.copy(), w=np.ones_like(y), **cold_start(y, len(gallery.atoms))))
        for passes, s in enumerate(batch, start=1):
            previous = s.x.copy()
            if is_additive:
                self.plain_lasso_.resume(s, s.y - (1 - s.w) * s.r, float(self.gamma))
                s.r = s.y - s.x @ gallery.atoms
            else:
                self.lasso_.resume(s, s.w, np.full((len(s.x), 1), self.gamma, y.dtype))
            record(s.x, s.probe)
            s.w = self._weigh(s.r)
            s.converged = moved_less_than(s.x, previous, self.tol)
            batch.retire(s.converged | (passes >= self.max_passes))
        return batch.final()

    def _weigh(self, r: np.ndarray) -> np.ndarray:
        if self.loss == "welsch":
            squares = r * r
            width = float(self.scale or 0.5) * squares.mean(axis=1, keepdims=True)
            return np.exp(-np.minimum(squares / np.maximum(width, TINY), EXPONENT_CAP))
        sizes = np.abs(r)
        knee = np.maximum(float(self.scale or 0.8) * np.median(sizes, axis=1, keepdims=True), TINY)
        return knee / np.maximum(sizes, knee)
