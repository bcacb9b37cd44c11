"""Sparse representation classifier (Wright, Yang, Ganesh, Sastry and Ma, IEEE TPAMI 2009)."""

from dataclasses import dataclass

import numpy as np

from uwlla.checks import check_count, check_number
from uwlla.estimator import RobustClassifier
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import TINY, Running, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.solution import ChunkResult

# ADMM's thresholds, which set its speed and not its answer: of e, in typical pixels of y; and of x.
ERROR_THRESHOLD = 0.1
COEFFICIENT_THRESHOLD = 0.01
RELAXATION = 1.7


@dataclass(kw_only=True, eq=False, repr=False)
class SRC(RobustClassifier):
    """The form for occlusion: min ||x||_1 + ||e||_1 subject to y = Dx + e, by over-relaxed ADMM.

        label = argmin_c ||y - e - D_c x_c||

    It stops when x moves, and differs from its sparse copy, by less than ``tol`` of its length. SRC
    learns no weights; those returned are 1 - |e| / max|e|, for display.
    """

    tol: float = 2e-3
    max_steps: int = 500

    def _check_settings(self) -> None:
        check_number("tol", self.tol, least=0)
        check_count("max_steps", self.max_steps)

    def _prepare(self, gallery: Gallery) -> None:
        self.error_threshold_ = ERROR_THRESHOLD / gallery.atoms.shape[1] ** 0.5
        self.ridge_ = self.error_threshold_ / COEFFICIENT_THRESHOLD
        self.inverse_ = RidgeInverse(Spectrum(gallery.atoms), 1.0, self.ridge_)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        x = np.zeros((len(y), len(gallery.atoms)), y.dtype)
        run = Running(
            ("x", "r", "steps", "converged"),
            x=x,
            r=y.copy(),
            u1=np.zeros_like(y),
            u2=x.copy(),
            steps=np.zeros(len(y), int),
            converged=np.zeros(len(y), bool),
        )
        while len(run):
            self._step(run)
            run.retire(run.converged | (run.steps >= self.max_steps))
        final = run.final
        sizes = np.abs(final["r"])
        final["w"] = 1 - sizes / np.maximum(sizes.max(axis=1, keepdims=True), TINY)
        errors = np.sqrt(gallery.class_errors(y - final["r"], final["x"], np.ones_like(y)))
        return gallery.result(probes, final, errors)

    def _step(self, run: Running) -> None:
        # a - soft(a + u, t) = clip(a + u, t) - u
        fit_gap = np.clip(run.r + run.u1, -self.error_threshold_, self.error_threshold_) - run.u1
        copy_gap = np.clip(run.x + run.u2, -COEFFICIENT_THRESHOLD, COEFFICIENT_THRESHOLD) - run.u2
        run.u1 += RELAXATION * fit_gap
        run.u2 += RELAXATION * copy_gap
        change = self.inverse_(run.u1 @ self.gallery_.atoms.T - self.ridge_ * run.u2)
        image = change @ self.gallery_.atoms
        run.x += change
        run.u2 += change
        run.r -= image
        run.u1 -= image
        run.steps += 1
        unrest = np.maximum.reduce([row_norms(change), row_norms(copy_gap), row_norms(fit_gap)])
        run.converged = unrest <= self.tol * row_norms(run.x)
