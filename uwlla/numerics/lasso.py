"""The lasso for many probes at once, by over-relaxed ADMM.

    min sum(w e^2) / 2 + gamma ||z||_1   subject to   e = y - Dx,  z = x

The weights enter the e-step alone, so one inverse serves every probe and every w:

    e   = rho1 (r + u1) / (w + rho1),   r = y - Dx
    z   = soft(x + u2, gamma / rho2)
    x  += (rho1 D'D + rho2 I)^-1 (rho1 D'(u1 + a (r - e)) - rho2 (u2 + a (x - z)))
    u1 += a (r - e) + the change of r;   u2 += a (x - z) + the change of x

with the relaxation a. A reweighting method resumes each pass from the x, r, u1 and u2 of the last.
"""

from dataclasses import dataclass

import numpy as np

from uwlla.numerics.batch import Batch, State, Weighted
from uwlla.numerics.kernels import kernel
from uwlla.numerics.rows import correlations, row_norms, soft
from uwlla.numerics.spectrum import RidgeInverse, Spectrum

RELAXATION = 1.7


@dataclass
class LassoState(Weighted):
    """What a reweighting method carries from one lasso to the next."""

    z: np.ndarray
    """The sparse copy of x."""
    r: np.ndarray
    """The residual y - Dx."""
    u1: np.ndarray
    """The scaled dual of e = y - Dx."""
    u2: np.ndarray
    """The scaled dual of z = x."""


@dataclass
class ReweightingState(LassoState):
    y: np.ndarray
    """The probe, of length 1."""


@dataclass
class _WeightedRun(LassoState):
    threshold: np.ndarray
    """gamma / rho2."""


@dataclass
class _PlainRun(State):
    u: np.ndarray
    """The scaled dual of the sparse x and its dense copy."""
    ridge_fit: np.ndarray
    """(D'D + rho I)^-1 D'y."""


@kernel
def _error_step(r: np.ndarray, w: np.ndarray, rho1: np.floating, u1: np.ndarray) -> None:
    """u1 += a (r - e)."""
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            e = rho1 * (r[p, j] + u1[p, j]) / (w[p, j] + rho1)
            u1[p, j] += np.float32(RELAXATION) * (r[p, j] - e)


def cold_start(y: np.ndarray, n_atoms: int) -> dict[str, np.ndarray]:
    """The fields of a ``LassoState`` at x = 0, but for the weights."""
    state = {name: np.zeros((len(y), n_atoms), y.dtype) for name in ("x", "z", "u2")}
    return {**state, "r": y.copy(), "u1": np.zeros_like(y), "steps": np.zeros(len(y), int)}


class WeightedLasso:
    def __init__(self, atoms: np.ndarray, rho1: float, rho2: float, tol: float, max_steps: int) -> None:
        self.atoms, self.rho1, self.rho2, self.tol, self.max_steps = atoms, rho1, rho2, tol, max_steps
        self.inverse = RidgeInverse(Spectrum(atoms), rho1, rho2)

    def resume(self, state: LassoState, w: np.ndarray, gamma: np.ndarray) -> None:
        """Step until x and z agree and stand still, within ``tol``. Updates the arrays of ``state``."""
        batch = Batch(_WeightedRun(state.x, w.copy(), state.z, state.r, state.u1, state.u2, gamma / self.rho2))
        relaxation = float(np.float32(RELAXATION))
        for step, s in enumerate(batch, start=1):
            _error_step(s.r, s.w, w.dtype.type(self.rho1), s.u1)
            s.z = soft(s.x + s.u2, s.threshold)
            s.u2 += relaxation * (s.x - s.z)
            change = self.inverse(self.rho1 * correlations(s.u1, self.atoms) - self.rho2 * s.u2)
            image = change @ self.atoms
            s.x += change
            s.u2 += change
            s.r -= image
            s.u1 -= image
            s.steps += 1
            unrest = np.maximum(row_norms(change), row_norms(s.x - s.z))
            batch.retire(_is_at_rest(unrest, s.x, self.tol) | (step >= self.max_steps))
        final = batch.final()
        state.x, state.z, state.r, state.u1, state.u2 = final.x, final.z, final.r, final.u1, final.u2
        state.steps += final.steps


class PlainLasso:
    """min ||y - Dx||^2 / 2 + gamma ||x||_1. Without weights, no step needs a product with D:

    x = (D'D + rho I)^-1 (D'y + rho (z - u));   u += a x + (1 - a) z;   z = soft(u, gamma / rho);   u -= z
    """

    def __init__(self, atoms: np.ndarray, rho: float, tol: float, max_steps: int) -> None:
        self.atoms, self.rho, self.tol, self.max_steps = atoms, rho, tol, max_steps
        self.inverse = RidgeInverse(Spectrum(atoms), 1.0, rho)
        self.precise_inverse = RidgeInverse(Spectrum(atoms), 1.0, rho, precise=True)

    def resume(self, state: LassoState, y: np.ndarray, gamma: float) -> None:
        """As ``WeightedLasso.resume``, for a new right-hand side. ``state.r`` is left alone."""
        batch = Batch(_PlainRun(state.x, state.u2, self.precise_inverse(correlations(y, self.atoms))))
        for step, s in enumerate(batch, start=1):
            dense = s.ridge_fit + self.rho * self.inverse(s.x - s.u)
            s.u += s.x + RELAXATION * (dense - s.x)
            sparse = soft(s.u, gamma / self.rho)
            s.u -= sparse
            unrest = np.maximum(row_norms(sparse - s.x), row_norms(dense - sparse))
            s.x = sparse
            s.steps += 1
            batch.retire(_is_at_rest(unrest, s.x, self.tol) | (step >= self.max_steps))
        final = batch.final()
        state.x, state.u2 = final.x, final.u
        state.steps += final.steps


def _is_at_rest(unrest: np.ndarray, x: np.ndarray, tol: float) -> np.ndarray:
    # The floor lets a probe whose answer is x = 0 stop too.
    return unrest <= tol * np.maximum(row_norms(x), 0.01)
