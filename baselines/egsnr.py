"""Enhanced group sparse regularised nonconvex regression (Zhang, Li, Chen, Qian and Zhou, IEEE TPAMI 2022)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.linalg import get_lapack_funcs

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, State
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.rows import TINY, correlations, row_norms, unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import singular_values
from uwlla.parameters import Count, Flag, NonNegative, within
from uwlla.solution import ChunkResult

# The authors' schedule of ADMM's penalty, and the ridge of each class's own fit.
FIRST_MU, MU_GROWTH, LAST_MU = 1.0, 1.01, 1e3
CLASS_RIDGE = 1e-3


@dataclass
class _State(State):
    y: np.ndarray
    h: np.ndarray
    """Each class's own residual, from 0 for the best to 1 for the worst."""
    r: np.ndarray
    """y - Dx."""
    sparse: np.ndarray
    u: np.ndarray
    """The copy of x."""
    v: np.ndarray
    """The copy of the classes' norms of u."""
    theta: np.ndarray
    """The copy of h v."""
    z1: np.ndarray
    z2: np.ndarray
    z3: np.ndarray
    z4: np.ndarray


@dataclass(kw_only=True, eq=False, repr=False)
class EGSNR(RobustClassifier):
    """Splits the error into a low-rank part and a sparse part, and favours few classes. It is not from the paper.

    With the minimax concave penalty (MCP), and h_c the residual of class c alone, scaled to lie from 0 to 1::

        min alpha MCP(singular values of L) + beta MCP(S) + delta MCP(h_c ||x_c||)   subject to   y = Dx + L + S
        label = argmin_c MCP(singular values of Dx - D_c x_c)

    It is solved by the ADMM of the authors' code. For display, a pixel's weight falls with its error.

    Parameters
    ----------
    alpha : float, default=1.0
        The penalty on the low-rank error.
    beta : float, default=0.1
        The penalty on the sparse error.
    delta : float, default=1.0
        The penalty on the classes.
    gamma : float, default=3.0
        Where the MCP turns flat, in all three terms. It must be above 1.
    unit_length : bool, default=True
        Whether images are scaled to length 1, or keep intensities from 0 to 1. The authors' code leaves this open.
    max_steps : int, default=200
        The cap on ADMM's steps.
    tol : float, default=1e-3
        A run ends when no constraint is violated by this much.
    """

    alpha: NonNegative = 1.0
    beta: NonNegative = 0.1
    delta: NonNegative = 1.0
    gamma: Annotated[float, within(above=1)] = 3.0
    unit_length: Flag = True
    max_steps: Count = 200
    tol: NonNegative = 1e-3

    def _prepare(self, gallery: Gallery) -> None:
        self.atoms_ = gallery.atoms if self.unit_length else gallery.rows()
        self.inverse_ = RidgeInverse(Spectrum(self.atoms_), 1.0, 1.0, precise=not self.unit_length)
        self.class_inverses_ = [
            RidgeInverse(Spectrum(self.atoms_[members]), 1.0, CLASS_RIDGE, precise=True)
            for members in gallery.class_slices
        ]
        self.starts_ = [members.start for members in gallery.class_slices]

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes) if self.unit_length else probes
        h, x = self._class_weights(y), np.zeros((len(y), len(self.atoms_)), y.dtype)
        zeros = map(np.zeros_like, (x, h, h, y, x, h, h))
        batch = Batch(_State(x, y.copy(), h, y.copy(), y.copy(), *zeros))
        for step, s in enumerate(batch):
            s.converged = self._step(s, min(FIRST_MU * MU_GROWTH**step, LAST_MU)) < self.tol
            s.steps += 1
            record(s.x, s.probe)
            batch.retire(s.converged | (step + 1 >= self.max_steps))
        final = batch.final()
        fit = y - final.r
        others = (fit - final.x[:, members] @ self.atoms_[members] for members in gallery.class_slices)
        sizes = (np.minimum(singular_values(rest, gallery.shape), self.gamma) for rest in others)
        errors = np.stack([(s - s * s / (2 * self.gamma)).sum(axis=1) for s in sizes], axis=1)
        squares = final.r**2
        weights = 1 / (1 + squares / np.maximum(squares.mean(axis=1, keepdims=True), TINY))
        faces = fit * row_norms(probes)[:, None] if self.unit_length else fit
        return ChunkResult(final.x, weights, faces, errors, final.steps, final.converged)

    def _class_weights(self, y: np.ndarray) -> np.ndarray:
        pulls = correlations(y, self.atoms_)
        classes = zip(self.class_inverses_, self.gallery_.class_slices)
        errors = np.stack([row_norms(y - solve(pulls[:, c]) @ self.atoms_[c]) for solve, c in classes], axis=1)
        errors -= errors.min(axis=1, keepdims=True)
        return errors / np.maximum(errors.max(axis=1, keepdims=True), TINY)

    def _step(self, s: _State, mu: float) -> np.ndarray:
        """Returns each probe's largest violation of a constraint."""
        dual = s.z1 / mu
        wanted = s.r + dual
        low_rank = self._shrink_singular_values(wanted - s.sparse, self.alpha / mu)
        s.sparse = self._shrink(wanted - low_rank, self.beta / mu)
        error = low_rank + s.sparse
        s.x = self.inverse_(correlations(s.y - error + dual, self.atoms_) + s.u - s.z2 / mu)
        s.r = s.y - s.x @ self.atoms_

        half = (s.x + s.z2 / mu) / 2
        lengths = np.sqrt(np.add.reduceat(half * half, self.starts_, axis=1))
        norms = np.maximum(lengths - (s.z3 / mu - s.v) / 2, 0) * (lengths > 0)
        s.u = half * (norms / np.maximum(lengths, TINY))[:, self.gallery_.class_index]
        s.v = (norms + s.h * s.theta + (s.z3 + s.h * s.z4) / mu) / (s.h * s.h + 1)
        s.theta = self._shrink(s.h * s.v - s.z4 / mu, self.delta / mu)

        gaps = s.r - error, s.x - s.u, norms - s.v, s.theta - s.h * s.v
        for z, gap in zip((s.z1, s.z2, s.z3, s.z4), gaps):
            z += mu * gap
        return np.max([np.abs(gap).max(axis=1) for gap in gaps], axis=0)

    def _shrink(self, a: np.ndarray, level: float) -> np.ndarray:
        """The firm threshold: 0 up to ``level``, the identity from gamma times that, and a straight line between."""
        sizes = np.abs(a)
        return np.copysign(np.minimum(np.maximum(sizes - level, 0) * (self.gamma / (self.gamma - 1)), sizes), a)

    def _shrink_singular_values(self, rows: np.ndarray, level: float) -> np.ndarray:
        """As in the authors' code, this threshold reaches the identity at gamma, whatever the level."""
        result = np.zeros_like(rows)
        steepness = 1 / max(1 - level / self.gamma, TINY)
        (eigenpairs,) = get_lapack_funcs(["syevr"], [rows])
        # No singular value exceeds the image's length, and only those above the level are worth finding.
        for row in np.flatnonzero(row_norms(rows) > level):
            image = rows[row].reshape(self.gallery_.shape)
            squares, vectors, count, *_ = eigenpairs(image.T @ image, range="V", vl=level**2, vu=1e30)
            shares, vectors = np.clip(steepness * (1 - level / np.sqrt(squares[:count])), 0, 1), vectors[:, :count]
            result[row] = (image @ vectors * shares @ vectors.T).ravel()
        return result
