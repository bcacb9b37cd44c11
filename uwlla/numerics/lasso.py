"""The lasso for many probes at once, by over-relaxed ADMM.

    min sum(w e^2) / 2 + gamma ||z||_1   subject to   e = y - Dx,  z = x

The weights enter the e-step alone, so one inverse serves every probe and every w:

    e   = rho1 (r + u1) / (w + rho1),   r = y - Dx
    z   = soft(x + u2, gamma / rho2)
    x  += (rho1 D'D + rho2 I)^-1 (rho1 D'(u1 + a (r - e)) - rho2 (u2 + a (x - z)))
    u1 += a (r - e) + the change of r;   u2 += a (x - z) + the change of x

with the relaxation a. A reweighting method resumes each pass from the x, r, u1 and u2 of the last.
"""

import numpy as np
from numba import njit

from uwlla.numerics.rows import Running, row_norms, soft
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import FAST_MATH

RELAXATION = 1.7
STATE = ("x", "z", "r", "u1", "u2", "steps")


@njit(cache=True, nogil=True, error_model="numpy", fastmath=FAST_MATH)
def _error_step(r: np.ndarray, w: np.ndarray, rho1: np.floating, u1: np.ndarray) -> None:
    """u1 += a (r - e)."""
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            e = rho1 * (r[p, j] + u1[p, j]) / (w[p, j] + rho1)
            u1[p, j] += np.float32(RELAXATION) * (r[p, j] - e)


def cold_start(y: np.ndarray, n_atoms: int) -> dict[str, np.ndarray]:
    """The solver's state at x = 0. ``z`` is the sparse copy of x."""
    state = {name: np.zeros((len(y), n_atoms), y.dtype) for name in ("x", "z", "u2")}
    return {**state, "r": y.copy(), "u1": np.zeros_like(y), "steps": np.zeros(len(y), int)}


class WeightedLasso:
    def __init__(self, atoms: np.ndarray, rho1: float, rho2: float, tol: float, max_steps: int) -> None:
        self.atoms, self.rho1, self.rho2, self.tol, self.max_steps = atoms, rho1, rho2, tol, max_steps
        self.inverse = RidgeInverse(Spectrum(atoms), rho1, rho2)

    def resume(self, state: Running, w: np.ndarray, gamma: np.ndarray) -> None:
        """Step until x and z agree and stand still, within ``tol``. Updates the arrays of ``state``."""
        arrays = {name: getattr(state, name) for name in STATE}
        run = Running(STATE, w=w.copy(), threshold=gamma / self.rho2, **arrays)
        relaxation = float(np.float32(RELAXATION))
        step = 0
        while len(run):
            step += 1
            _error_step(run.r, run.w, w.dtype.type(self.rho1), run.u1)
            run.z = soft(run.x + run.u2, run.threshold)
            run.u2 += relaxation * (run.x - run.z)
            change = self.inverse(self.rho1 * (run.u1 @ self.atoms.T) - self.rho2 * run.u2)
            image = change @ self.atoms
            run.x += change
            run.u2 += change
            run.r -= image
            run.u1 -= image
            run.steps += 1
            unrest = np.maximum(row_norms(change), row_norms(run.x - run.z))
            run.retire(_is_at_rest(unrest, run.x, self.tol) | (step >= self.max_steps))
        for name, values in run.final.items():
            setattr(state, name, values)


class PlainLasso:
    """min ||y - Dx||^2 / 2 + gamma ||x||_1. Without weights, no step needs a product with D:

    x = (D'D + rho I)^-1 (D'y + rho (z - u));   u += a x + (1 - a) z;   z = soft(u, gamma / rho);   u -= z
    """

    def __init__(self, atoms: np.ndarray, rho: float, tol: float, max_steps: int) -> None:
        self.atoms, self.rho, self.tol, self.max_steps = atoms, rho, tol, max_steps
        self.spectrum = Spectrum(atoms)
        self.inverse = RidgeInverse(self.spectrum, 1.0, rho)

    def resume(self, state: Running, y: np.ndarray, gamma: float) -> None:
        """As ``WeightedLasso.resume``, for a new right-hand side. ``state.r`` is left alone."""
        ridge_fit = self.spectrum.solve(y @ self.atoms.T, 1.0, self.rho)
        run = Running(("x", "u2", "steps"), ridge_fit=ridge_fit, x=state.x, u2=state.u2, steps=state.steps)
        step = 0
        while len(run):
            step += 1
            dense = run.ridge_fit + self.rho * self.inverse(run.x - run.u2)
            run.u2 += run.x + RELAXATION * (dense - run.x)
            sparse = soft(run.u2, gamma / self.rho)
            run.u2 -= sparse
            unrest = np.maximum(row_norms(sparse - run.x), row_norms(dense - sparse))
            run.x = sparse
            run.steps += 1
            run.retire(_is_at_rest(unrest, run.x, self.tol) | (step >= self.max_steps))
        for name, values in run.final.items():
            setattr(state, name, values)


def _is_at_rest(unrest: np.ndarray, x: np.ndarray, tol: float) -> np.ndarray:
    # The floor lets a probe whose answer is x = 0 stop too.
    return unrest <= tol * np.maximum(row_norms(x), 0.01)
