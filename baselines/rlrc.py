"""An unverified version of RLRC (Naseem, Togneri and Bennamoun, Pattern Recognition 2012).

Only the abstract was at hand, which names Huber's estimate. Its scale and the rule for the label are a model's
recollection.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.special import ndtri

from uwlla.baselines.lrc import LRC
from uwlla.numerics.batch import Batch, State, Weighted
from uwlla.numerics.rows import TINY, correlations, row_norms, unit_rows
from uwlla.numerics.weights import kth_smallest
from uwlla.parameters import Count, NonNegative, Positive, among
from uwlla.solution import ChunkResult

MEDIAN_IN_DEVIATIONS = float(ndtri(0.75))
# The loss curves at most as much as least squares does, so any step below 2 lowers it.
RELAXATION = 1.4


@dataclass
class _State(State):
    r: np.ndarray
    """The residual y - D_c t. The state's x is t, in the class's orthonormal basis."""


@dataclass(kw_only=True, eq=False, repr=False)
class RLRC(LRC):
    """Robust linear regression classifier: Huber's estimate on each class alone (unverified).

        t_c = argmin_t sum(huber(y - D_c t; k sigma)),   sigma = median|y - D_c t_c| / 0.6745
        label = argmin_c sigma

    Each step regresses the clipped residual on the class, which is Huber's own algorithm. It has the fixed point of
    reweighted least squares, and forms no Gram matrix. The coefficients and weights returned are the best class's.

    Parameters
    ----------
    k : float, default=1.345
        Where the loss turns from a square into a line, in robust standard deviations.
    label : {"robust", "plain"}, default="robust"
        Compare the classes by sigma, or by the residual's length.
    max_steps : int, default=100
        The cap on the steps of one class.
    tol : float, default=1e-3
        It stops when the fit moves by less than this share of the clipped residual's length.
    """

    k: Positive = 1.345
    label: Annotated[str, among("plain", "robust")] = "robust"
    max_steps: Count = 100
    tol: NonNegative = 1e-3

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        spans = self.spans_
        y = unit_rows(probes)
        best = Weighted(np.empty((len(y), len(spans.basis)), y.dtype), np.ones_like(y))
        errors = np.full((len(y), len(spans.slices)), np.inf, y.dtype)
        for c, span in enumerate(spans.slices):
            fit = self._estimate(y, spans.basis[span])
            sigma = _deviation(fit.r)
            best.x[:, span] = fit.x
            errors[:, c] = row_norms(fit.r) if self.label == "plain" else sigma[:, 0]
            leads = errors.argmin(axis=1) == c
            best.w[leads] = np.minimum(1, float(self.k) * sigma[leads] / np.maximum(np.abs(fit.r[leads]), TINY))
            best.steps[leads] = fit.steps[leads]
            best.converged[leads] = fit.converged[leads]
        return spans.best_class_result(probes, best, errors)

    def _estimate(self, y: np.ndarray, basis: np.ndarray) -> _State:
        t = correlations(y, basis)
        batch = Batch(_State(t, y - t @ basis))
        for s in batch:
            corner = float(self.k) * _deviation(s.r)
            clipped = np.maximum(np.minimum(s.r, corner), -corner)
            change = RELAXATION * correlations(clipped, basis)
            s.x += change
            s.r -= change @ basis
            s.steps += 1
            s.converged = row_norms(change) <= self.tol * row_norms(clipped) + np.finfo(y.dtype).eps
            batch.retire(s.converged | (s.steps >= self.max_steps))
        return batch.final()


def _deviation(residuals: np.ndarray) -> np.ndarray:
    return kth_smallest(np.abs(residuals), residuals.shape[1] // 2 + 1) / MEDIAN_IN_DEVIATIONS
