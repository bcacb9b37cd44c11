"""The reweighted low-rank ADMM behind UWLLA and F-LR-IRNNLS.

    min  sum(w e^2) + rank penalty(e)   subject to   y - Dx = e,  x = h,  h >= 0

Each pass fixes w, clears the duals u1 = v1/rho1 and u2 = v2/rho2, and repeats, with r = y - Dx:

    e   = SVT((r + u1) / (1 + 2w/rho1))                                          eq. 30, 31
    h   = max(x + u2, 0) / (1 + 2 lambda2/rho2)                                  eq. 32
    x  += (rho1 D'D + rho2 I)^-1 (rho1 D'(r - e + u1) + rho2 (h - x - u2))       eq. 35
    u1 += y - Dx - e;   u2 += x - h

until both constraints nearly hold; then w is renewed from y - Dx. Eq. 35 is written as a change of x,
which loses far less to rounding. All probes take a pass together, and each leaves it on its own.

``self.products`` gives Dx and D'q. Read them as the plain products: products.py only makes them cheaper.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uwlla.numerics.batch import Batch
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.kernels import kernel
from uwlla.numerics.products import ExactProducts, Fit, fastest_products
from uwlla.numerics.rows import row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import Threshold, new_bases, shrink
from uwlla.numerics.svt_tracking import ROUGH_DRIFT

FIT_GAP = 0.01
SIGN_GAP = 0.1
# E restarts with the duals, so it resembles the same step of the last pass more than the last step. Each of
# the first steps therefore has its own basis for the SVT; later ones share the last.
BASES_PER_PROBE = 4
# Steps after which the weak directions catch up within a pass. Most passes of UWLLA are no longer.
LONGEST_WAIT = 7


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


@dataclass
class AdmmState(Fit):
    u1: np.ndarray
    """The scaled dual of y - Dx = e."""
    u2: np.ndarray
    """The scaled dual of x = h."""
    damping: np.ndarray
    """1 / (1 + 2w/rho1)."""


@kernel
def _weighted_shrink(r: np.ndarray, u1: np.ndarray, damping: np.ndarray, e: np.ndarray) -> None:
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            e[p, j] = (r[p, j] + u1[p, j]) * damping[p, j]


@kernel
def _misfit(r: np.ndarray, e: np.ndarray, u1: np.ndarray, q: np.ndarray) -> None:
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            q[p, j] = r[p, j] - e[p, j] + u1[p, j]


@kernel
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
        has_shortcuts = settings.shortcuts and gallery.atoms.dtype == np.float32
        self.drift = ROUGH_DRIFT if has_shortcuts else 0
        self.has_memory = has_shortcuts and not settings.single_loop
        self.products = fastest_products(spectrum, 1.0, self.ridge) if self.has_memory else ExactProducts(gallery.atoms)

    def solve(self, y: np.ndarray) -> AdmmState:
        """The final state for probes of length 1."""
        settings, batch = self.settings, Batch(self._start(y))
        slots = BASES_PER_PROBE if self.has_memory else 1
        bases = [new_bases(len(y), self.gallery.shape, y.dtype) for _ in range(slots)]
        work = np.empty((2, *y.shape), y.dtype)
        for passes, s in enumerate(batch, start=1):
            self._pass(s, bases, work)
            self.products.catch_up(s, is_free=s.x + s.u2 > 0)
            record(s.x, s.probe)
            w = self.weigh(s.r)
            s.converged, s.w = row_norms(w - s.w) < settings.tol * row_norms(s.w), w
            batch.retire(s.converged | (passes >= settings.max_passes))
        return batch.final()

    def _start(self, y: np.ndarray) -> AdmmState:
        atoms = self.gallery.atoms
        x = np.full((len(y), len(atoms)), 1 / len(atoms), y.dtype)
        target, weak = self.products.start(y, x)
        return AdmmState(
            x=x,
            w=self.weigh(y - unit_rows(self.gallery.mean_image[None])),
            r=y - x[:1] @ atoms,
            target=target,
            weak=weak,
            u1=np.zeros_like(y),
            u2=np.zeros_like(x),
            damping=np.empty_like(y),
        )

    def _pass(self, state: AdmmState, bases: list[np.ndarray], work: np.ndarray) -> None:
        settings, half_rho = self.settings, self.settings.rho1 / 2
        np.divide(half_rho, np.add(state.w, half_rho, out=state.damping), out=state.damping)
        if not settings.single_loop:
            state.u1[:] = state.u2[:] = 0
        self.products.begin_pass(state)
        batch = Batch(state)
        for step, s in enumerate(batch, start=1):
            if step > 1 and (step - 1) % LONGEST_WAIT == 0:
                self.products.catch_up(s, [s.u1], is_free=s.x + s.u2 > 0)
            slot, (e, scratch) = min(step, len(bases)) - 1, work[:, : len(s.x)]
            _weighted_shrink(s.r, s.u1, s.damping, e)
            shrink(e, self.gallery.shape, bases[slot], s.probe, settings.threshold, self.drift)
            is_feasible = self._follow(s, e, scratch)
            batch.retire(is_feasible | settings.single_loop | (step >= settings.max_steps))

    def _follow(self, s: AdmmState, e: np.ndarray, scratch: np.ndarray) -> np.ndarray:
        """The steps of h, x and the duals for a new e; returns where both constraints hold."""
        h = np.maximum(s.x + s.u2, 0) / (1 + 2 * self.settings.lambda2 / self.settings.rho2)
        _misfit(s.r, e, s.u1, scratch)
        s.x += self.inverse(self.products.correlate(s, scratch) + self.ridge * (h - s.x - s.u2))
        self.products.fit(s, scratch)
        fit_gaps = _dual_step(s.target, scratch, e, s.r, s.u1)
        s.u2 += s.x - h
        s.steps += 1
        return (fit_gaps < FIT_GAP) & (row_norms(s.x - h) < SIGN_GAP)
