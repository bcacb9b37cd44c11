"""Regularised robust coding, RRC-L1 and RRC-L2 (Yang, Zhang, Yang and Zhang, IEEE TIP 2013)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.lasso import ReweightingState, WeightedLasso, cold_start
from uwlla.numerics.ridge import WeightedRidge
from uwlla.numerics.rows import moved_less_than, row_norms, unit_rows
from uwlla.numerics.weights import logistic
from uwlla.parameters import Count, NonNegative, Positive, Share, among
from uwlla.solution import ChunkResult

DEFAULT_LAMBDA = {"l1": 1e-4, "l2": 1e-3}
DEFAULT_PASSES = {"l1": 15, "l2": 30}
# ADMM's penalties, which set its speed and not its answer.
LASSO_RHO = (0.3, 0.002)


@dataclass(kw_only=True, eq=False, repr=False)
class RRC(RobustClassifier):
    """Regularised robust coding.

    It alternates a weighted fit with w = logistic(y - Dx), until w moves by less than ``tol``::

        l2:  min ||w (y - Dx)||^2 + lam ||w y|| ||x||^2
        l1:  min ||w (y - Dx)||^2 / 2 + lam ||w y|| ||x||_1
        label = argmin_c ||w (y - D_c x_c)||

    Rows are weighted by w and not by its root, as in the code that the published comparisons used. That
    code approaches the l1 problem by reweighted least squares; here ADMM solves it, to ``lasso_tol``.

    Parameters
    ----------
    penalty : {"l2", "l1"}, default="l2"
        The penalty on x.
    lam : float, default=None
        Its strength: 1e-3 for l2 and 1e-4 for l1 if not given.
    quantile : float, default=0.6
        The share of pixels that weigh more than 1/2.
    max_passes : int, default=None
        The cap on renewals of the weights: 30 for l2 and 15 for l1 if not given.
    tol : float, default=0.05
        The relative change of w that ends a run.
    lasso_tol : float, default=0.01
        The relative change of x that ends one l1 solve.
    """

    penalty: Annotated[str, among("l1", "l2")] = "l2"
    lam: Positive | None = None
    quantile: Share = 0.6
    max_passes: Count | None = None
    tol: NonNegative = 0.05
    lasso_tol: Positive = 0.01

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        if self.penalty == "l1":
            self.lasso_ = WeightedLasso(gallery.atoms, *self._lasso_rho(), self.lasso_tol, max_steps=5000)
        else:
            self.ridge_ = WeightedRidge(gallery.atoms).prepared(per_coefficient=False)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        w = self._weigh(probes - gallery.mean_image)
        batch = Batch(ReweightingState(y=y.copy(), w=w, **cold_start(y, len(gallery.atoms))))
        for passes, s in enumerate(batch, start=1):
            self._fit_coefficients(s)
            record(s.x, s.probe)
            w = self._weigh(s.r)
            s.converged, s.w = moved_less_than(w, s.w, self.tol), w
            batch.retire(s.converged | (passes >= (self.max_passes or DEFAULT_PASSES[self.penalty])))
        final = batch.final()
        return gallery.result(probes, final, np.sqrt(gallery.class_errors(y, final.x, final.w**2)))

    def _lasso_rho(self) -> tuple[float, float]:
        return LASSO_RHO

    def _weigh(self, residuals: np.ndarray) -> np.ndarray:
        return logistic(residuals, self.quantile)

    def _fit_coefficients(self, s: ReweightingState) -> None:
        kept = np.where(s.w > 0.001 * s.w.max(axis=1, keepdims=True), s.w, 0)
        lam = float(self.lam or DEFAULT_LAMBDA[self.penalty])
        # The floor keeps the problem regular where every kept pixel is black.
        strength = lam * np.maximum(row_norms(kept * s.y), 1e-3)[:, None]
        if self.penalty == "l1":
            self.lasso_.resume(s, kept * kept, strength)
        else:
            s.x, s.r, steps = self.ridge_.solve(s.x, s.r, kept * kept, strength)
            s.steps += steps
