"""An unverified version of LUM (Dong, Zheng and Lian, CVPR 2019).

Only the abstract and the group's code for a sister method were at hand. The form of the weight is from
that code. The splitting and every constant are our choice.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.kernels import kernel
from uwlla.numerics.products import ExactProducts, Fit, fastest_products
from uwlla.numerics.rows import TINY, moved_less_than, soft, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import Threshold, new_bases, shrink, singular_values
from uwlla.numerics.svt_tracking import ROUGH_DRIFT
from uwlla.numerics.weights import falling_sigmoid
from uwlla.parameters import Count, Flag, NonNegative, Positive, among
from uwlla.solution import ChunkResult

# Steps after which the gallery's weak directions catch up.
LONGEST_WAIT = 4
# Under a block the steps swing to and fro, so L's input resembles that of the step before last more than the last.
BASES_PER_PROBE = 2


@dataclass
class _State(Fit):
    rank_weights: np.ndarray
    """The s_i, smallest singular value first."""
    inverse_rho: np.ndarray
    """1/rho = ||y||_1 / (2 pixels)."""
    u1: np.ndarray
    """The scaled dual of the sparse copy e of r."""
    u2: np.ndarray
    """The scaled dual of the low-rank copy L of r."""
    u3: np.ndarray
    """The scaled dual of the sparse copy z of x."""


@kernel
def _add_residual(r: np.ndarray, limit: np.ndarray, u1: np.ndarray, u2: np.ndarray, low_rank: np.ndarray) -> None:
    """u1 becomes u1 + r - e, which soft thresholding leaves within the limit. u2 + r is the SVT's input."""
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            u1[p, j] = min(max(u1[p, j] + r[p, j], -limit[p, j]), limit[p, j])
            u2[p, j] += r[p, j]
            low_rank[p, j] = u2[p, j]


@kernel
def _follow_fit(target: np.ndarray, fit: np.ndarray, r: np.ndarray, u1: np.ndarray, u2: np.ndarray) -> None:
    """Renew r, and move both duals by as much."""
    for p in range(r.shape[0]):
        for j in range(r.shape[1]):
            residual = target[p, j] - fit[p, j]
            change = residual - r[p, j]
            r[p, j] = residual
            u1[p, j] += change
            u2[p, j] += change


@dataclass(kw_only=True, eq=False, repr=False)
class LUM(RobustClassifier):
    """Low-rank Laplacian-uniform mixed model (unverified).

        min ||w r||_1 + lambda1 sqrt(longer side) sum(s_i sigma_i(r)) + lambda2 ||x||_1,   r = y - Dx
        label = argmin_c ||w (y - D_c x_c)||

    A pass takes ``steps_per_pass`` ADMM steps on copies e, L and z of r, r and x, and then renews
    s_i = mean(sigma) / (sigma_i + mean(sigma)) and the weights:

        scale="relative":  w = 1 / (1 + c exp(b (|r| / mean|r| - 1)))
        scale="fixed":     w = 1 / (1 + c exp(b |r| / rms(y)))

    Parameters
    ----------
    lambda1 : float, default=0.206
        The strength of the low-rank term.
    lambda2 : float, default=0.01
        The l1 penalty on x.
    b : float, default=23.5
        How steeply the weight falls.
    c : float, default=0.843
        The odds of the uniform part, which is the outliers.
    scale : {"relative", "fixed"}, default="fixed"
        What a residual is measured against, as above.
    steps_per_pass : int, default=8
        ADMM steps between renewals of the weights.
    min_passes : int, default=10
        Passes before the stopping rule applies.
    max_passes : int, default=60
        The cap on passes.
    tol : float, default=0.05
        The relative change of w that ends a run.
    shortcuts : bool, default=True
        In float32, track the SVT's basis and multiply at two rates. float64 never does.
    """

    lambda1: NonNegative = 0.206
    lambda2: NonNegative = 0.01
    b: Positive = 23.5
    c: Positive = 0.843
    scale: Annotated[str, among("relative", "fixed")] = "fixed"
    steps_per_pass: Count = 8
    min_passes: Count = 10
    max_passes: Count = 60
    tol: NonNegative = 0.05
    shortcuts: Flag = True

    def _prepare(self, gallery: Gallery) -> None:
        spectrum = Spectrum(gallery.atoms)
        self.inverse_ = RidgeInverse(spectrum, 2.0, 1.0)
        has_shortcuts = self.shortcuts and gallery.atoms.dtype == np.float32
        self.drift_ = ROUGH_DRIFT if has_shortcuts else 0
        self.products_ = fastest_products(spectrum, 2.0, 1.0) if has_shortcuts else ExactProducts(gallery.atoms)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        x = np.full((len(y), len(gallery.atoms)), 1 / len(gallery.atoms), y.dtype)
        lengths = np.maximum(np.linalg.norm(probes, axis=1, keepdims=True), 1e-6)
        target, weak = self.products_.start(y, x)
        start = _State(
            x=x,
            target=target,
            weak=weak,
            r=y - x[:1] @ gallery.atoms,
            w=self._weigh((probes - gallery.mean_image) / lengths),
            rank_weights=np.ones((len(y), min(gallery.shape)), y.dtype),
            inverse_rho=np.abs(y).mean(axis=1, keepdims=True) / 2,
            u1=np.zeros_like(y),
            u2=np.zeros_like(y),
            u3=np.zeros_like(x),
        )
        bases = [new_bases(len(y), gallery.shape, y.dtype) for _ in range(BASES_PER_PROBE)]
        batch, work = Batch(start), np.empty_like(y)
        for passes, s in enumerate(batch, start=1):
            pixel_threshold = s.w * s.inverse_rho
            self.products_.begin_pass(s)
            for step in range(1, self.steps_per_pass + 1):
                self._step(s, bases[s.steps[0] % BASES_PER_PROBE], pixel_threshold, work[: len(s.x)])
                if step % LONGEST_WAIT == 0 or step == self.steps_per_pass:
                    self.products_.catch_up(s, [s.u1, s.u2])
            record(s.x, s.probe)
            w, sigma = self._weigh(s.r), singular_values(s.r, gallery.shape)
            mean = np.maximum(sigma.mean(axis=1, keepdims=True), TINY)
            s.converged = moved_less_than(w, s.w, self.tol) & (passes >= self.min_passes)
            s.w, s.rank_weights = w, mean / (sigma + mean)
            batch.retire(s.converged | (passes >= self.max_passes))
        final = batch.final()
        return gallery.result(probes, final, np.sqrt(gallery.class_errors(y, final.x, final.w**2)))

    def _step(self, s: _State, bases: np.ndarray, pixel_threshold: np.ndarray, work: np.ndarray) -> None:
        """The duals first hold u + r - copy, which is all that the x-step needs, and then follow x."""
        shape = self.gallery_.shape
        _add_residual(s.r, pixel_threshold, s.u1, s.u2, work)
        threshold = Threshold(self.lambda1 * math.sqrt(max(shape)))
        shrink(work, shape, bases, s.probe, threshold, self.drift_, s.rank_weights * s.inverse_rho)
        s.u2 -= work
        s.u3 += s.x
        s.u3 -= soft(s.u3, float(self.lambda2) * s.inverse_rho)
        change = self.inverse_(self.products_.correlate(s, np.add(s.u1, s.u2, out=work)) - s.u3)
        s.x += change
        s.u3 += change
        self.products_.fit(s, work)
        _follow_fit(s.target, work, s.r, s.u1, s.u2)
        s.steps += 1

    def _weigh(self, r: np.ndarray) -> np.ndarray:
        sizes = np.abs(r)
        if self.scale == "relative":
            sizes = sizes / np.maximum(sizes.mean(axis=1, keepdims=True), TINY) - 1
        else:
            sizes *= math.sqrt(r.shape[1])
        return falling_sigmoid(float(self.b) * sizes + math.log(self.c))
