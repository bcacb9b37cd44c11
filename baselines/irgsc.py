"""A reconstruction of IRGSC (Zheng, Yang, Chen, Shen and Wang, IEEE TIP 2017).

Neither that paper nor its code was at hand. Only the pixel weights are sourced (eq. 4 and 5 of the
UWLLA paper). The rest is a model's recollection of the method, with constants of our choice.
"""

import math
from dataclasses import dataclass

import numpy as np

from uwlla.checks import check_count, check_number
from uwlla.estimator import RobustClassifier
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.ridge import WeightedRidge
from uwlla.numerics.rows import TINY, Running, moved_less_than, row_dots, unit_rows
from uwlla.numerics.weights import kth_smallest
from uwlla.solution import ChunkResult

SOLVES_PER_PASS = 3


@dataclass(kw_only=True, eq=False, repr=False)
class IRGSC(RobustClassifier):
    """Iteratively re-constrained group sparse classifier (a reconstruction).

    min sum(w (y - Dx)^2) + lam sum_c ||eta_c x_c||^p,   by reweighted ridge solves
    w = max(1 - r^2 / d, 0), with d such that the share ``keep`` of the pixels has weight
    eta_i = (distance of y to the span of i's class) (distance of y to image i), each over its maximum
    label = argmin_c sum(w (y - D_c x_c)^2)
    """

    lam: float = 1e-3
    p: float = 1.0
    keep: float = 0.6
    max_passes: int = 15
    tol: float = 0.05

    def _check_settings(self) -> None:
        check_number("lam", self.lam, above=0)
        check_number("p", self.p, above=0, most=2)
        check_number("keep", self.keep, above=0, most=1)
        check_number("tol", self.tol, least=0)
        check_count("max_passes", self.max_passes)

    def _prepare(self, gallery: Gallery) -> None:
        self.ridge_ = WeightedRidge(gallery.atoms)
        self.class_bases_ = [gallery.class_basis(c) for c in range(len(gallery.class_slices))]

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, y = self.gallery_, unit_rows(probes)
        run = Running(
            ("x", "w", "steps", "converged"),
            y=y.copy(),
            x=np.zeros((len(y), len(gallery.atoms)), y.dtype),
            r=y.copy(),
            w=self._weigh(probes - gallery.mean_image),
            steps=np.zeros(len(y), int),
            converged=np.zeros(len(y), bool),
        )
        passes = 0
        while len(run):
            eta = self._locality(run.y, run.w)
            for solve in range(SOLVES_PER_PASS):
                q = eta**2 if passes == solve == 0 else self._group_penalty(eta, run.x)
                # The floor keeps the system regular where y is itself a training image.
                penalty = np.maximum(float(self.lam) * q, 1e-9)
                run.x, run.r, steps = self.ridge_.solve(run.x, run.r, run.w, penalty)
                run.steps += steps
            passes += 1
            w = self._weigh(run.r)
            run.converged, run.w = moved_less_than(w, run.w, self.tol), w
            run.retire(run.converged | (passes >= self.max_passes))
        return gallery.result(probes, run.final, gallery.class_errors(y, run.final["x"], run.final["w"]))

    def _weigh(self, r: np.ndarray) -> np.ndarray:
        squares = r * r
        return np.maximum(1 - squares / kth_smallest(squares, math.floor(self.keep * r.shape[1]) + 1), 0)

    def _group_penalty(self, eta: np.ndarray, x: np.ndarray) -> np.ndarray:
        starts = [members.start for members in self.gallery_.class_slices]
        energy = np.add.reduceat((eta * x) ** 2, starts, axis=1)[:, self.gallery_.class_index]
        p = float(self.p)
        return (p / 2) * eta**2 * (energy + 1e-8) ** (p / 2 - 1)

    def _locality(self, y: np.ndarray, w: np.ndarray) -> np.ndarray:
        gallery, weighted = self.gallery_, w * y
        energy = row_dots(weighted, y)
        to_image = np.empty((len(y), len(gallery.atoms)), y.dtype)
        to_class = np.empty_like(to_image)
        for members, basis in zip(gallery.class_slices, self.class_bases_):
            atoms = gallery.atoms[members]
            to_image[:, members] = energy[:, None] - 2 * weighted @ atoms.T + w @ (atoms * atoms).T
            to_class[:, members] = (energy - _explained(basis, w, weighted))[:, None]
        return _over_maximum(to_class) * _over_maximum(to_image)


def _explained(basis: np.ndarray, w: np.ndarray, weighted_y: np.ndarray) -> np.ndarray:
    """The part of sum(w y^2) that weighted least squares on the rows of ``basis`` removes."""
    size = len(basis)
    gram = np.empty((len(w), size, size))
    # One product for all probes gives a block of rows of every Gram matrix.
    for i in range(size):
        gram[:, i, i:] = gram[:, i:, i] = w @ (basis[i] * basis[i:]).T
    along = (weighted_y @ basis.T).astype(np.float64)
    gram += 10 * np.finfo(w.dtype).eps * np.eye(size)
    return row_dots(along, np.linalg.solve(gram, along[:, :, None])[:, :, 0])


def _over_maximum(squared_distances: np.ndarray) -> np.ndarray:
    distances = np.sqrt(np.maximum(squared_distances, 0))
    return distances / np.maximum(distances.max(axis=1, keepdims=True), TINY)
