"""An unverified version of RMR (Xie, Yang, Qian, Tai and Zhang, IEEE TIP 2017).

Neither that paper nor its code was at hand. The weighted SVT and the four penalties' names are sourced (eq. 8 to 10 of
the UWLLA paper). The rest is a model's recollection of the method, with formulas and constants of our choice.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from uwlla.baselines.nmr import NMR, NuclearState
from uwlla.numerics.batch import Batch
from uwlla.numerics.history import record
from uwlla.numerics.rows import TINY, moved_less_than, row_norms
from uwlla.numerics.weights import falling_sigmoid
from uwlla.parameters import Count, NonNegative, Positive, Share, among

# Its slope falls faster than the others', so its scale is larger.
ATAN_WIDTH = 3
# Of the singular values, over the probe's length. After an exact fit f would vanish, and leave the ridge alone.
LEAST_MEAN = 0.003


@dataclass
class _State(NuclearState):
    scale: np.ndarray
    """Epsilon."""


@dataclass(kw_only=True, eq=False, repr=False)
class RMR(NMR):
    """Robust matrix regression: NMR with a concave penalty f on the singular values (unverified).

        min sum(f(sigma_i(Dx - y))) + (lam/2) ||x||^2
        label = argmin_c sum(s_i sigma_i(Dx - D_c x_c))

    It starts with NMR, and takes epsilon = ``width`` mean(sigma) from that. Each further pass replaces f by its
    tangent, whose slope at q = sigma_i / epsilon is s_i, and resumes NMR's ADMM with the thresholds s_i / mu::

        log_sum:  1 / (1 + q)            atan:     1 / (1 + q/3 + (q/3)^2)
        lp:       (1 + q)^(p - 1)        log_exp:  2 / (1 + exp(q))

    RMR learns no pixel weights; those returned are ``1 - |E| / max|E|``, for display.

    Parameters
    ----------
    penalty : {"log_sum", "atan", "lp", "log_exp"}, default="log_sum"
        The concave function f.
    p : float, default=0.5
        The exponent of ``lp``. With 1 every s_i is 1, which is NMR.
    lam : float, default=0.791
        The ridge penalty.
    width : float, default=1.71
        Epsilon, in mean singular values of NMR's error.
    mu : float, default=30.0
        ADMM's penalty, for images of length 1. The further passes are not convex, and oscillate under a smaller one.
    max_steps : int, default=50
        The cap on the ADMM steps of NMR.
    steps_per_pass : int, default=15
        The cap on those of each further pass.
    max_passes : int, default=3
        The cap on further passes.
    tol : float, default=0.01
        The relative change of s that ends a run.
    """

    penalty: Annotated[str, among("log_sum", "atan", "lp", "log_exp")] = "log_sum"
    p: Share = 0.5
    lam: Positive = 0.791
    width: Positive = 1.71
    mu: Positive = 30.0
    max_steps: Count = 50
    steps_per_pass: Count = 15
    max_passes: Count = 3
    tol: NonNegative = 0.01

    def _minimise(self, start: NuclearState, bases: np.ndarray) -> NuclearState:
        convex = self._run_admm(start, bases, self.max_steps)
        sigma = self._spectrum(convex)
        mean = np.maximum(sigma.mean(axis=1), LEAST_MEAN * row_norms(convex.y))
        scale = np.maximum(float(self.width) * mean[:, None], TINY)
        fields = {name: rows for name, rows in vars(convex).items() if name not in ("probe", "converged")}
        state = _State(**fields, scale=scale)
        state.rank_weights = self._slopes(sigma / scale)
        batch = Batch(state)
        for passes, s in enumerate(batch, start=1):
            self._run_admm(s, bases, self.steps_per_pass)
            slopes = self._slopes(self._spectrum(s) / s.scale)
            s.converged &= moved_less_than(slopes, s.rank_weights, self.tol)
            is_done = s.converged | (passes >= self.max_passes)
            # The label takes the weights that x was fitted with.
            s.rank_weights[~is_done] = slopes[~is_done]
            batch.retire(is_done)
        return batch.final()

    def _record_step(self, s: NuclearState) -> None:
        """Its objective is not known before epsilon is."""
        record(s.x, s.probe)

    def _slopes(self, q: np.ndarray) -> np.ndarray:
        if self.penalty == "atan":
            q = q / ATAN_WIDTH
            return 1 / (1 + q + q * q)
        if self.penalty == "log_exp":
            return 2 * falling_sigmoid(q)
        return (1 + q) ** (float(self.p) - 1 if self.penalty == "lp" else -1)
