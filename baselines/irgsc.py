"""An unverified version of IRGSC (Zheng, Yang, Chen, Shen and Wang, IEEE TIP 2017).

Neither that paper nor its code was at hand. Only the pixel weights are sourced (eq. 4 and 5 of the
UWLLA paper). The rest is a model's recollection of the method, with constants of our choice.
"""

import copy
import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, Weighted
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import record
from uwlla.numerics.kernels import kernel
from uwlla.numerics.ridge import WeightedRidge
from uwlla.numerics.rows import TINY, correlations, moved_less_than, row_dots, unit_rows
from uwlla.numerics.weights import kth_smallest
from uwlla.parameters import Count, NonNegative, Positive, Share, within
from uwlla.solution import ChunkResult

SOLVES_PER_PASS = 3
# Of the solves in float32. The next solve resumes from each with another penalty, so more digits are lost work.
# A pass's last solve gives the weights and the label. The earlier ones only give the next penalty.
LAST_TOLERANCE, EARLY_TOLERANCE = 1e-4, 1e-3
# In float32, eta is kept until the weights have moved by this share. It sums over all pixels, so it moves far less.
ETA_DRIFT = 0.2
PAIRS_AT_ONCE = 256


@dataclass
class _State(Weighted):
    y: np.ndarray
    """The probe, of length 1."""
    r: np.ndarray
    """The residual y - Dx."""
    eta: np.ndarray
    w_of_eta: np.ndarray
    """The weights that ``eta`` was computed with."""


@dataclass(kw_only=True, eq=False, repr=False)
class IRGSC(RobustClassifier):
    """Iteratively re-constrained group sparse classifier (unverified).

    min sum(w (y - Dx)^2) + lam sum_c ||eta_c x_c||^p,   by reweighted ridge solves
    w = max(1 - r^2 / d, 0), with d such that the share ``keep`` of the pixels has weight
    eta_i = (distance of y to the span of i's class) (distance of y to image i), each over its maximum
    label = argmin_c sum(w (y - D_c x_c)^2)

    Parameters
    ----------
    lam : float, default=0.000909
        The strength of the group penalty.
    p : float, default=1.28
        Its exponent, above 0 and at most 2. A smaller one leaves fewer classes.
    keep : float, default=0.51
        The share of pixels that have weight.
    max_passes : int, default=15
        The cap on renewals of the weights.
    tol : float, default=0.05
        The relative change of w that ends a run.
    """

    lam: Positive = 0.000909
    p: Annotated[float, within(above=0, most=2)] = 1.28
    keep: Share = 0.51
    max_passes: Count = 15
    tol: NonNegative = 0.05

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        self.ridge_ = WeightedRidge(gallery.atoms).prepared(per_coefficient=True)
        self.early_ridge_ = copy.copy(self.ridge_)
        if gallery.atoms.dtype == np.float32:
            self.ridge_.tolerance, self.early_ridge_.tolerance = LAST_TOLERANCE, EARLY_TOLERANCE
        self.squared_atoms_ = gallery.atoms**2
        self.class_bases_ = [gallery.class_basis(c) for c in range(len(gallery.class_slices))]

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        x = np.zeros((len(y), len(gallery.atoms)), y.dtype)
        w = self._weigh(probes - gallery.mean_image)
        batch = Batch(_State(x=x, w=w, y=y.copy(), r=y.copy(), eta=self._locality(y, w), w_of_eta=w.copy()))
        for passes, s in enumerate(batch, start=1):
            self._renew_eta(s)
            for solve in range(SOLVES_PER_PASS):
                q = s.eta**2 if (passes, solve) == (1, 0) else self._group_penalty(s.eta, s.x)
                # The floor keeps the system regular where y is itself a training image.
                penalty = np.maximum(float(self.lam) * q, 1e-9)
                if passes == 1 or solve == 0:
                    woodbury = self.ridge_.factor(s.w, penalty)
                ridge = self.ridge_ if solve == SOLVES_PER_PASS - 1 else self.early_ridge_
                s.x, s.r, steps = ridge.solve(s.x, s.r, s.w, penalty, woodbury)
                s.steps += steps
            record(s.x, s.probe)
            w = self._weigh(s.r)
            s.converged, s.w = moved_less_than(w, s.w, self.tol), w
            batch.retire(s.converged | (passes >= self.max_passes))
        final = batch.final()
        return gallery.result(probes, final, gallery.class_errors(y, final.x, final.w))

    def _weigh(self, r: np.ndarray) -> np.ndarray:
        squares = r * r
        return np.maximum(1 - squares / kth_smallest(squares, math.floor(self.keep * r.shape[1]) + 1), 0)

    def _group_penalty(self, eta: np.ndarray, x: np.ndarray) -> np.ndarray:
        starts = [members.start for members in self.gallery_.class_slices]
        energy = np.add.reduceat((eta * x) ** 2, starts, axis=1)[:, self.gallery_.class_index]
        p = float(self.p)
        return (p / 2) * eta**2 * (energy + 1e-8) ** (p / 2 - 1)

    def _renew_eta(self, s: _State) -> None:
        is_due = ~moved_less_than(s.w, s.w_of_eta, ETA_DRIFT if s.w.dtype == np.float32 else 0)
        if is_due.any():
            s.eta[is_due] = self._locality(s.y[is_due], s.w[is_due])
            s.w_of_eta[is_due] = s.w[is_due]

    def _locality(self, y: np.ndarray, w: np.ndarray) -> np.ndarray:
        gallery, weighted = self.gallery_, w * y
        energy = row_dots(weighted, y)
        to_image = energy[:, None] - 2 * correlations(weighted, gallery.atoms) + correlations(w, self.squared_atoms_)
        to_class = np.stack([energy - _explained(basis, w, weighted) for basis in self.class_bases_], axis=1)
        return _over_maximum(to_class.astype(y.dtype))[:, gallery.class_index] * _over_maximum(to_image)


@kernel
def _pair_products(basis: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    products = np.empty((len(first), basis.shape[1]), basis.dtype)
    for n in range(len(first)):
        a, b, product = basis[first[n]], basis[second[n]], products[n]
        for j in range(len(product)):
            product[j] = a[j] * b[j]
    return products


def _explained(basis: np.ndarray, w: np.ndarray, weighted_y: np.ndarray) -> np.ndarray:
    """The part of sum(w y^2) that weighted least squares on the rows of ``basis`` removes."""
    size = len(basis)
    gram = np.empty((len(w), size, size))
    # One product for all probes gives a block of entries of every Gram matrix.
    rows, columns = np.triu_indices(size)
    for start in range(0, len(rows), PAIRS_AT_ONCE):
        i, j = rows[start : start + PAIRS_AT_ONCE], columns[start : start + PAIRS_AT_ONCE]
        gram[:, i, j] = gram[:, j, i] = correlations(w, _pair_products(basis, i, j))
    along = correlations(weighted_y, basis).astype(np.float64)
    gram += 10 * np.finfo(w.dtype).eps * np.eye(size)
    return row_dots(along, np.linalg.solve(gram, along[:, :, None])[:, :, 0])


def _over_maximum(squared_distances: np.ndarray) -> np.ndarray:
    distances = np.sqrt(np.maximum(squared_distances, 0))
    return distances / np.maximum(distances.max(axis=1, keepdims=True), TINY)
