"""The reweighted low-rank ADMM behind UWLLA and F-LR-IRNNLS.

    min  sum(w e^2) + rank penalty(e)   subject to   y - Dx = e,  x = h,  h >= 0

Each pass fixes w, clears the duals u1 = v1/rho1 and u2 = v2/rho2, and repeats, with r = y - Dx:

    e   = SVT((r + u1) / (1 + 2w/rho1))                                          eq. 30, 31
    h   = max(x + u2, 0) / (1 + 2 lambda2/rho2)                                  eq. 32
    x  += (rho1 D'D + rho2 I)^-1 (rho1 D'(r - e + u1) + rho2 (h - x - u2))       eq. 35
    u1 += y - Dx - e;   u2 += x - h

until both constraints nearly hold; then w is renewed from y - Dx. Eq. 35 is written as a change of x,
which loses far less to rounding. All probes take a pass together, and each leaves it on its own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

from uwlla.numerics.gallery import Gallery
from uwlla.numerics.products import ExactPass, fastest_pass
from uwlla.numerics.rows import Running, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import FAST_MATH, Threshold, new_bases, shrink

FIT_GAP = 0.01
SIGN_GAP = 0.1
BASES_PER_PROBE = 8
# x moves fast in every direction at first.
EXACT_PASSES = 2


@dataclass(frozen=True)
class AdmmSettings:
    threshold: Threshold
    rho1: float
    rho2: float
    max_passes: int
    max_steps: int
    tol: float
    shortcuts: bool
    lambda2: float = 0.0
    single_loop: bool = False
    """Algorithm 1 as printed: every step is a pass, and the duals are never cleared."""


@njit(cache=True, nogil=True, error_model="numpy", fastmath=FAST_MATH)
def _weighted_shrink(r: np.ndarray, u1: np.ndarray, damping: np.ndarray, e: np.ndarray) -> None:
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            e[p, j] = (r[p, j] + u1[p, j]) * damping[p, j]


@njit(cache=True, nogil=True, fastmath=FAST_MATH)
def _misfit(r: np.ndarray, e: np.ndarray, u1: np.ndarray, q: np.ndarray) -> None:
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            q[p, j] = r[p, j] - e[p, j] + u1[p, j]


@njit(cache=True, nogil=True, fastmath=FAST_MATH)
def _dual_step(target: np.ndarray, fit: np.ndarray, e: np.ndarray, r: np.ndarray, u1: np.ndarray) -> np.ndarray:
    """Renew r and u1; return ||r - e||."""
    gaps = np.zeros(len(r), r.dtype)
    for p in range(r.shape[0]):
        total = gaps[p]
        for j in range(r.shape[1]):
            residual = target[p, j] - fit[p, j]
            gap = residual - e[p, j]
            r[p, j] = residual
            u1[p, j] += gap
            total += gap * gap
        gaps[p] = np.sqrt(total)
    return gaps


class ReweightedAdmm:
    def __init__(self, gallery: Gallery, weigh: Callable[[np.ndarray], np.ndarray], settings: AdmmSettings) -> None:
        self.gallery, self.weigh, self.settings = gallery, weigh, settings
        spectrum = Spectrum(gallery.atoms)
        self.ridge = settings.rho2 / settings.rho1
        self.inverse = RidgeInverse(spectrum, 1.0, self.ridge)
        self.exact = self.fastest = ExactPass(gallery.atoms)
        self.track = settings.shortcuts and gallery.atoms.dtype == np.float32
        if self.track and not settings.single_loop:
            self.fastest = fastest_pass(gallery.atoms, spectrum, self.ridge, self.inverse)

    def solve(self, y: np.ndarray) -> dict[str, np.ndarray]:
        """The final ``x``, ``w``, ``steps`` and ``converged`` for probes of length 1."""
        atoms, settings = self.gallery.atoms, self.settings
        x = np.full((len(y), len(atoms)), 1 / len(atoms), y.dtype)
        run = Running(
            ("x", "w", "steps", "converged"),
            y=y.copy(),
            x=x,
            r=y - x[:1] @ atoms,
            w=self.weigh(y - unit_rows(self.gallery.mean_image[None])),
            u1=np.zeros_like(y),
            u2=np.zeros_like(x),
            steps=np.zeros(len(y), int),
            converged=np.zeros(len(y), bool),
        )
        # E restarts with the duals, so it resembles the same step of the last pass more than the last step.
        slots = BASES_PER_PROBE if self.track else 1
        bases = [new_bases(len(y), self.gallery.shape, y.dtype) for _ in range(slots)]
        passes = 0
        while len(run):
            passes += 1
            self._pass(run, self.exact if passes <= EXACT_PASSES else self.fastest, bases)
            w = self.weigh(run.r)
            run.converged, run.w = row_norms(w - run.w) < settings.tol * row_norms(run.w), w
            run.retire(run.converged | (passes >= settings.max_passes))
        return run.final

    def _pass(self, run: Running, products: ExactPass, bases: list[np.ndarray]) -> None:
        single_loop = self.settings.single_loop
        duals = ("u1", "u2") if single_loop else ()
        inner = Running(
            ("x", "r", "steps", *duals, *products.keep),
            probe=run.rows.copy(),
            x=run.x,
            r=run.r,
            damping=1 / (1 + (2 / self.settings.rho1) * run.w),
            u1=run.u1 if single_loop else np.zeros_like(run.r),
            u2=run.u2 if single_loop else np.zeros_like(run.x),
            steps=run.steps,
            **products.begin(run),
        )
        e, scratch = np.empty_like(run.r), np.empty_like(run.r)
        step = 0
        while len(inner):
            count, step = len(inner), step + 1
            feasible = self._step(inner, products, bases, step, e[:count], scratch[:count])
            inner.retire(feasible | single_loop | (step >= self.settings.max_steps))
        products.end(run, inner.final)
        for name in ("steps", *duals):
            setattr(run, name, inner.final[name])

    def _step(
        self,
        inner: Running,
        products: ExactPass,
        bases: list[np.ndarray],
        step: int,
        e: np.ndarray,
        scratch: np.ndarray,
    ) -> np.ndarray:
        """One ADMM step; returns where both constraints hold."""
        settings = self.settings
        _weighted_shrink(inner.r, inner.u1, inner.damping, e)
        shrink(
            e,
            self.gallery.shape,
            bases[min(step, len(bases)) - 1],
            inner.probe,
            settings.threshold,
            self.track,
        )
        h = np.maximum(inner.x + inner.u2, 0) / (1 + 2 * settings.lambda2 / settings.rho2)
        _misfit(inner.r, e, inner.u1, scratch)
        inner.x += self.inverse(products.correlate(inner, scratch) + self.ridge * (h - inner.x - inner.u2))
        products.fit(inner, scratch)
        fit_gaps = _dual_step(inner.target, scratch, e, inner.r, inner.u1)
        inner.u2 += inner.x - h
        inner.steps += 1
        return (fit_gaps < FIT_GAP) & (row_norms(inner.x - h) < SIGN_GAP)
