"""Gradient direction-based hierarchical adaptive sparse and low-rank regression (Wu and Ding, 2018)."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Batch, State
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import TINY, correlations, row_dots, row_norms, soft
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.parameters import Count, Flag, NonNegative, Number, Positive
from uwlla.solution import ChunkResult

# The authors' constants: the shape of the prior, ADMM's penalty over the features' mean size, and their stopping rule.
PRIOR_SHAPE, PENALTY = 1e-6, 20.0
TOLERANCE = 1e-6
# Among classes with equal votes, their ranks in the three orders count so much.
RANK_WEIGHTS = (3, 10, 10)
# A gradient below this share of white is rounding, which must not pick the side of a division by zero.
FLAT = 4e-4
# The shortcut's own penalty for each pixel, which sets its speed and not its answer.
RHO_PER_PIXEL = 0.1
# Below this the shortcut's lasso is not the recursion's point of rest.
LEAST_GAIN = 0.05


@dataclass
class _Shortcut(State):
    u: np.ndarray
    pull: np.ndarray
    """A'f."""
    energy: np.ndarray
    """f'f."""
    beta: np.ndarray


@dataclass(kw_only=True, eq=False, repr=False)
class GDHASLR(RobustClassifier):
    """Sparse regression on gradient directions of three orders, which then vote. It is not from the paper.

    With the Sobel gradients of each order, and A the features of the gallery::

        f = tanh(slope (vertical / horizontal - shift))
        repeat:  L = shrink(beta (Ax - f + Z / beta) / (beta + 2), alpha / (beta + 2))
                 x = the lasso of f - L + Z / beta on A, with a threshold that falls as |x| grows
                 Z += beta (Ax - f - L)
        each order votes for the n_votes classes with the least ||f - A_c x_c - L||

    The signs are those of the authors' code. That code applies its "nuclear norm" to L as a vector, so ``shrink``
    shortens L by its Euclidean norm, and nothing here is of low rank. ``coefficients`` are those of the first order.
    For display, a weight says how well the features fit, and the reconstruction is the class's least-squares fit.

    Parameters
    ----------
    slope : float, default=7.3
        As above.
    shift : float, default=0.51
        As above.
    alpha : float, default=100.0
        The penalty on the length of L.
    n_votes : int, default=15
        The classes for which each order votes. Equal votes are decided by the ranks.
    max_passes : int, default=101
        The cap of the recursion.
    max_steps : int, default=100
        The cap of its lasso.
    shortcuts : bool, default=True
        Whether to solve directly for the point at which the recursion comes to rest. False runs the authors' own
        loops, one probe at a time. They also take over for a probe that the gallery fits almost exactly.
    """

    slope: Positive = 7.3
    shift: Number = 0.51
    alpha: NonNegative = 100.0
    n_votes: Count = 15
    max_passes: Count = 101
    max_steps: Count = 100
    shortcuts: Flag = True

    # In a smaller image the border swamps the gradients of the third order.
    _least_side = 5

    def _prepare(self, gallery: Gallery) -> None:
        self.features_ = self._features(gallery.images())
        self.rho_ = RHO_PER_PIXEL * gallery.atoms.shape[1]
        self.inverses_ = [RidgeInverse(Spectrum(atoms), 1.0, self.rho_) for atoms in self.features_]
        # Most galleries never need the authors' loops, so their Gram matrices wait until a probe does.
        self.grams_: dict[int, tuple[np.ndarray, float]] = {}

    def _features(self, images: np.ndarray) -> list[np.ndarray]:
        orders, horizontal, vertical = [], images.astype(np.float64), images.astype(np.float64)
        for _ in RANK_WEIGHTS:
            horizontal, vertical = _sobel(horizontal, 2), _sobel(vertical, 1)
            with np.errstate(divide="ignore", invalid="ignore"):
                f = np.nan_to_num(np.tanh(self.slope * (vertical / horizontal - self.shift)))
            orders.append(f.reshape(len(images), -1).astype(images.dtype))
        return orders

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, finals, ranks, misfits = self.gallery_, [], [], []
        features = self._features(probes.reshape(-1, *gallery.shape))
        for order, (f, atoms) in enumerate(zip(features, self.features_)):
            beta = PENALTY / np.maximum(np.abs(f).mean(axis=1), 1e-6)
            final, low_rank = (self._at_rest if self.shortcuts else self._recur)(f, order, beta)
            target = f - low_rank
            errors = np.stack([row_norms(target - final.x[:, c] @ atoms[c]) for c in gallery.class_slices], axis=1)
            ranks.append(errors.argsort(axis=1, kind="stable").argsort(axis=1))
            finals.append(final)
            misfits.append(np.abs(low_rank))
        lost_votes = (np.array(ranks) >= self.n_votes).sum(axis=0)
        lateness = np.tensordot(RANK_WEIGHTS, ranks, 1) / (sum(RANK_WEIGHTS) * len(gallery.class_slices))
        errors = (lost_votes + lateness).astype(probes.dtype)
        faces = np.array([gallery.class_fit(c, probe) for c, probe in zip(errors.argmin(axis=1), probes)])
        weights = np.clip(1 - np.mean(misfits, axis=0) / 2, 0, 1)
        steps, converged = np.sum([s.steps for s in finals], axis=0), np.all([s.converged for s in finals], axis=0)
        return ChunkResult(finals[0].x, weights, faces @ gallery.atoms, errors, steps, converged)

    def _recur(self, features: np.ndarray, order: int, betas: np.ndarray) -> tuple[State, np.ndarray]:
        """The authors' loops. Returns the final state and L."""
        atoms = self.features_[order]
        if order not in self.grams_:
            gram = atoms @ atoms.T
            self.grams_[order] = gram, 1 / max(float(np.linalg.eigvalsh(gram)[-1]), TINY)
        gram, step_size = self.grams_[order]
        final, low_ranks = State(np.zeros((len(features), len(atoms)), atoms.dtype)), np.zeros_like(features)
        for row, (f, beta) in enumerate(zip(features, betas)):
            x, low_rank, dual = final.x[row], low_ranks[row], np.ones_like(f)
            for _ in range(self.max_passes):
                last_x, last_low_rank = x, low_rank
                low_rank = (beta * (x @ atoms - f) + dual) / (beta + 2)
                low_rank *= max(0, 1 - self.alpha / (beta + 2) / max(np.linalg.norm(low_rank), TINY))
                x, steps = _fista(gram, atoms @ (f - low_rank + dual / beta), x, step_size, self.max_steps)
                dual = dual + beta * (x @ atoms - f - low_rank)
                final.steps[row] += steps
                if _stands_still(x, last_x) and _stands_still(low_rank, last_low_rank):
                    final.converged[row] = True
                    break
            final.x[row], low_ranks[row] = x, low_rank
        return final, low_ranks

    def _at_rest(self, f: np.ndarray, order: int, beta: np.ndarray) -> tuple[State, np.ndarray]:
        """At rest L = Ax - f and Z = (2 + alpha / ||L||) L. So x solves one lasso of f, whose threshold is divided
        by gain = 2 - (2 + alpha / ||L||) / beta. ADMM solves it here. Returns the final state and L.
        """
        atoms, inverse = self.features_[order], self.inverses_[order]
        x = np.zeros((len(f), len(atoms)), f.dtype)
        batch = Batch(_Shortcut(x, x.copy(), correlations(f, atoms), row_dots(f, f), beta.copy()))
        tolerance = max(TOLERANCE, 1000 * float(np.finfo(f.dtype).eps))
        for step, s in enumerate(batch, start=1):
            right = s.pull + self.rho_ * (s.x - s.u)
            dense = inverse(right)
            # A'A dense = right - rho dense, so the length of L needs no product with A.
            squared = s.energy + row_dots(dense, right - self.rho_ * dense - 2 * s.pull)
            gain = np.maximum(2 - (2 + self.alpha / np.sqrt(np.maximum(squared, 1e-6))) / s.beta, LEAST_GAIN)
            sparse = soft(dense + s.u, _threshold(s.x) / (self.rho_ * gain[:, None]))
            s.u += dense - sparse
            unrest = np.maximum(row_norms(sparse - s.x), row_norms(dense - sparse))
            s.x, s.converged = sparse, unrest <= tolerance * np.maximum(row_norms(sparse), 0.01)
            s.converged &= gain > LEAST_GAIN
            s.steps += 1
            batch.retire(s.converged | (step >= 2 * self.max_steps))
        final = batch.final()
        low_rank = final.x @ atoms - f
        if (rest := ~final.converged).any():
            looped, low_rank[rest] = self._recur(f[rest], order, beta[rest])
            final.x[rest], final.converged[rest] = looped.x, looped.converged
            final.steps[rest] += looped.steps
        return final, low_rank


def _sobel(images: np.ndarray, axis: int) -> np.ndarray:
    """Along axis 1 or 2, with zeros beyond the image."""
    slopes = ndimage.correlate1d(images, [-1, 0, 1], axis, mode="constant")
    slopes = ndimage.correlate1d(slopes, [1, 2, 1], 3 - axis, mode="constant")
    return np.where(np.abs(slopes) < FLAT, 0, slopes)


def _threshold(x: np.ndarray) -> np.ndarray:
    """The normal inverse Gaussian prior's (log K1(shape t) - log t) / 2, t^2 = 1 + x^2. K1(z) is 1 / z to 1e-11."""
    return -np.log(PRIOR_SHAPE * (1 + x * x)) / 2


def _fista(gram: np.ndarray, pull: np.ndarray, x: np.ndarray, step_size: float, cap: int) -> tuple[np.ndarray, int]:
    ahead, momentum, steps = x, 1.0, 0
    while steps < cap:
        last, x = x, soft(ahead - step_size * (gram @ ahead - pull), step_size * _threshold(x))
        steps += 1
        if _stands_still(x, last):
            break
        earlier, momentum = momentum, (1 + (1 + 4 * momentum**2) ** 0.5) / 2
        ahead = x + (earlier - 1) / momentum * (x - last)
    return x, steps


def _stands_still(new: np.ndarray, old: np.ndarray) -> bool:
    return bool(np.linalg.norm(new - old) < TOLERANCE * np.linalg.norm(old))
