"""Nuclear-norm matrix regression (Yang, Luo, Qian, Tai, Zhang and Xu, IEEE TPAMI 2017)."""

import math
from dataclasses import dataclass

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, State
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.nuclear import nuclear_class_errors
from uwlla.numerics.rows import correlations, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import Threshold, new_bases, shrink, singular_values
from uwlla.numerics.svt_tracking import FINE_DRIFT
from uwlla.numerics.weights import display_weights
from uwlla.parameters import Count, Flag, NonNegative, Positive
from uwlla.solution import ChunkResult


@dataclass
class NuclearState(State):
    y: np.ndarray
    """The probe."""
    u: np.ndarray
    """The scaled dual of E = Dx - y."""
    correlated_u: np.ndarray
    """D'u."""
    descent: np.ndarray
    """Minus the gradient of the next x-step's problem."""
    rank_weights: np.ndarray
    """What multiplies each singular value of E, smallest first. NMR leaves them at 1."""


@dataclass(kw_only=True, eq=False, repr=False)
class NMR(RobustClassifier):
    """Nuclear-norm matrix regression, solved by ADMM.

        min ||Dx - y||_* + (lam/2) ||x||^2
        x = (D'D + (lam/mu) I)^-1 D'(y + E - u);   E = SVT(Dx - y + u, 1/mu);   u += Dx - y - E
        label = argmin_c ||Dx - D_c x_c||_*

    NMR learns no weights; those returned are ``1 - |E| / max|E|``, for display.

    Parameters
    ----------
    lam : float, default=1.0
        The ridge penalty.
    mu : float, default=3.0
        ADMM's penalty.
    unit_length : bool, default=True
        Scale each image to length 1, which wants a ``mu`` near 30. Otherwise intensities run from 0 to 1.
        The preprint gives no scale.
    eps_abs : float, default=1e-6
        The absolute tolerance on the primal and dual residuals.
    eps_rel : float, default=1e-3
        The relative one.
    max_steps : int, default=200
        The cap on ADMM steps.
    shortcuts : bool, default=True
        In float32, track the SVT's basis from step to step.
    """

    lam: Positive = 1.0
    mu: Positive = 3.0
    unit_length: Flag = True
    eps_abs: NonNegative = 1e-6
    eps_rel: NonNegative = 1e-3
    max_steps: Count = 200
    shortcuts: Flag = True

    def _prepare(self, gallery: Gallery) -> None:
        self.atoms_ = gallery.atoms if self.unit_length else gallery.rows()
        self.inverse_ = RidgeInverse(Spectrum(self.atoms_), 1.0, float(self.lam / self.mu), precise=True)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery = self.gallery_
        y = unit_rows(probes) if self.unit_length else probes
        x = np.zeros((len(probes), len(self.atoms_)), probes.dtype)
        start = NuclearState(
            x=x,
            y=y.copy(),
            u=np.zeros_like(y),
            correlated_u=x.copy(),
            descent=x.copy(),
            rank_weights=np.ones((len(y), min(gallery.shape)), y.dtype),
        )
        final = self._minimise(start, new_bases(len(y), gallery.shape, y.dtype))
        errors = nuclear_class_errors(final.x, self.atoms_, gallery.class_slices, gallery.shape, final.rank_weights)
        fit = final.x @ self.atoms_
        if self.unit_length:
            fit *= row_norms(probes)[:, None]
        return ChunkResult(final.x, display_weights(fit - probes), fit, errors, final.steps, final.converged)

    def _minimise(self, start: NuclearState, bases: np.ndarray) -> NuclearState:
        return self._run_admm(start, bases, self.max_steps)

    def _run_admm(self, start: NuclearState, bases: np.ndarray, max_steps: int) -> NuclearState:
        batch = Batch(start)
        for step, s in enumerate(batch, start=1):
            self._step(s, bases)
            self._record_step(s)
            batch.retire(s.converged | (step >= max_steps))
        return batch.final()

    def _record_step(self, s: NuclearState) -> None:
        record(s.x, s.probe, lambda: self._spectrum(s).sum(axis=1) + self.lam / 2 * row_norms(s.x) ** 2)

    def _spectrum(self, s: NuclearState) -> np.ndarray:
        return singular_values(s.x @ self.atoms_ - s.y, self.gallery_.shape)

    def _step(self, s: NuclearState, bases: np.ndarray) -> None:
        """x moves by the gradient of its subproblem, so that rounding errors do not add up in float32."""
        mu = float(self.mu)
        ridge = float(self.lam / self.mu)
        s.x += self.inverse_(s.descent)
        fit = s.x @ self.atoms_
        shifted = fit - s.y + s.u
        error = shifted.copy()
        drift = FINE_DRIFT if self.shortcuts and fit.dtype == np.float32 else 0
        shrink(error, self.gallery_.shape, bases, s.probe, Threshold(1 / mu), drift, s.rank_weights)
        shifted -= error
        primal = row_norms(shifted - s.u)
        correlated_u = correlations(shifted, self.atoms_)
        # The x-step's optimality gives D'(change of E) without a third product.
        moved = -ridge * s.x - correlated_u
        s.descent = moved - (correlated_u - s.correlated_u)
        s.u, s.correlated_u = shifted, correlated_u
        s.steps += 1
        largest = np.maximum.reduce([row_norms(fit), row_norms(error), row_norms(s.y)])
        n, m = self.atoms_.shape
        s.converged = (primal <= math.sqrt(m) * self.eps_abs + self.eps_rel * largest) & (
            mu * row_norms(moved) <= math.sqrt(n) * self.eps_abs + self.eps_rel * mu * row_norms(correlated_u)
        )
