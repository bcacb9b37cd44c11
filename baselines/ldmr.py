"""Locality-constrained discriminative matrix regression (Zhang, Li, Qian, Chen and Zhou, IEEE TNNLS 2020)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, State
from uwlla.numerics.class_spans import ClassSpans
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.nuclear import nuclear_class_errors
from uwlla.numerics.rows import TINY, correlations, row_dots, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import Threshold, new_bases, shrink
from uwlla.numerics.svt_tracking import FINE_DRIFT
from uwlla.numerics.weights import display_weights
from uwlla.parameters import Count, Flag, NonNegative, Positive
from uwlla.solution import ChunkResult

START_RIDGE = 0.01
# Of the inverses that one thread holds at once.
INVERSE_VALUES = 2**25


@dataclass
class _State(State):
    """x is in the coordinates of ``ClassSpans``, in which H is regular and well conditioned. B is their basis."""

    y: np.ndarray
    """The probe."""
    fit: np.ndarray
    """Dx."""
    dual: np.ndarray
    """Z."""
    along_y: np.ndarray
    """By."""
    along_error: np.ndarray
    """BE."""
    along_dual: np.ndarray
    """BZ."""


@dataclass(kw_only=True, eq=False, repr=False)
class LDMR(RobustClassifier):
    """NMR with penalties that suppress the classes far from the probe, as its authors' code solves it.

        min ||Dx - y||_* + (alpha/2) sum_c d_c ||D_c x_c||^2 + (beta/2) sum_{c != k} d_c d_k (D_c x_c)'(D_k x_k)
        d_c = exp(R_c / (delta max R)),   R_c = ||y - D_c x_c|| for a ridge regression's x
        E = SVT(Dx - y + Z, 1);   x = H^+ D'(y + E - Z);   Z += Dx - y - E
        label = argmin_c ||Dx - D_c x_c||_*

    H is D'D plus the penalties' Hessian. LDMR learns no weights; those returned are ``1 - |E| / max|E|``, for display.

    Parameters
    ----------
    alpha : float, default=0.5
        The penalty on each class's part of the fit.
    beta : float, default=1e-3
        The penalty on what two classes' parts have in common.
    delta : float, default=2.0
        A smaller one suppresses the distant classes more.
    unit_length : bool, default=False
        Scale each image to length 1. Otherwise intensities run from 0 to 1. The authors' scale is unknown.
    max_steps : int, default=100
        The cap on ADMM steps.
    tol : float, default=1e-3
        The absolute and the relative tolerance on the primal and dual residuals.
    shortcuts : bool, default=True
        In float32, track the SVT's basis from step to step.
    """

    alpha: Positive = 0.5
    beta: NonNegative = 1e-3
    delta: Positive = 2.0
    unit_length: Flag = False
    max_steps: Count = 100
    tol: NonNegative = 1e-3
    shortcuts: Flag = True

    def _prepare(self, gallery: Gallery) -> None:
        self.lengths_ = np.ones_like(gallery.lengths) if self.unit_length else gallery.lengths
        self.atoms_ = gallery.atoms if self.unit_length else gallery.rows()
        self.spans_ = ClassSpans(gallery)
        self.gram_ = self.spans_.basis @ self.spans_.basis.T
        self.images_in_basis_ = self.spans_.images_in_basis() * self.lengths_[:, None]
        self.ridge_ = RidgeInverse(Spectrum(self.atoms_), 1.0, START_RIDGE, precise=True)

    @staticmethod
    def _chunk_size(n_images: int, n_pixels: int) -> int:
        return max(1, min(RobustClassifier._chunk_size(n_images, n_pixels), INVERSE_VALUES // n_images**2))

    def _memory_needed(self, n_images: int, n_pixels: int, dtype: np.dtype) -> float:
        squares = max(INVERSE_VALUES, n_images**2) + 5 * n_images**2
        return super()._memory_needed(n_images, n_pixels, dtype) + squares * dtype.itemsize

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, spans = self.gallery_, self.spans_
        y = unit_rows(probes) if self.unit_length else probes
        ridge_x = self.ridge_(correlations(y, self.atoms_))
        distances = np.sqrt(gallery.class_errors(y, ridge_x * self.lengths_, np.ones_like(y)))
        inverses = list(map(self._inverse, distances))
        fit = ridge_x @ self.atoms_
        along_y = correlations(y, spans.basis)
        start = _State(
            x=np.zeros_like(along_y),
            y=y.copy(),
            fit=fit,
            dual=np.zeros_like(y),
            along_y=along_y,
            along_error=along_y - correlations(fit, spans.basis),
            along_dual=np.zeros_like(along_y),
        )
        batch = Batch(start)
        bases = new_bases(len(y), gallery.shape, y.dtype)
        for s in batch:
            self._step(s, inverses, bases)
            record(s.x, s.probe)
            batch.retire(s.converged | (s.steps >= self.max_steps))
        final = batch.final()
        errors = nuclear_class_errors(final.x, spans.basis, spans.slices, gallery.shape)
        # The penalty on the fit darkens it, so it is shown at the brightness that suits the probe.
        faces = unit_rows(final.fit)
        faces *= row_dots(faces, probes)[:, None]
        x = spans.coefficients(final.x, self.lengths_)
        return ChunkResult(x, display_weights(faces - probes), faces, errors, final.steps, final.converged)

    def _inverse(self, distances: np.ndarray) -> np.ndarray:
        """Of H. Within a class, the basis's Gram matrix is the identity."""
        d = np.exp(distances / (float(self.delta) * max(distances.max(), TINY)))[self.spans_.class_index]
        hessian = self.gram_ * (1 + np.outer(float(self.beta) * d, d))
        np.fill_diagonal(hessian, 1 + float(self.alpha) * d)
        return scipy.linalg.inv(hessian, overwrite_a=True, check_finite=False)

    def _step(self, s: _State, inverses: list[np.ndarray], bases: np.ndarray) -> None:
        error = s.fit - s.y + s.dual
        drift = FINE_DRIFT if self.shortcuts and error.dtype == np.float32 else 0
        shrink(error, self.gallery_.shape, bases, s.probe, Threshold(1.0), drift)
        along_error = correlations(error, self.spans_.basis)
        targets = s.along_y + along_error - s.along_dual
        s.x = np.stack([inverses[probe] @ target for probe, target in zip(s.probe, targets)])
        s.fit = s.x @ self.spans_.basis
        gap = s.fit - s.y - error
        s.dual += gap
        s.along_dual += s.x @ self.gram_ - s.along_y - along_error
        moved = correlations(along_error - s.along_error, self.images_in_basis_)
        s.along_error = along_error
        s.steps += 1
        n, m = self.atoms_.shape
        largest = np.maximum.reduce([row_norms(s.fit), row_norms(error), row_norms(s.y)])
        dual_size = row_norms(correlations(s.along_dual, self.images_in_basis_))
        is_feasible = row_norms(gap) <= self.tol * (math.sqrt(m) + largest)
        s.converged = is_feasible & (row_norms(moved) <= self.tol * (math.sqrt(n) + dual_size))
