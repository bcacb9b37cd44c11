"""The feature-sign search of HQ's authors: a lasso by active set, whose weights are renewed after every step.

    min sum(w (Dx - t)^2) / 2 + gamma ||x||_1

The multiplicative form has the weights w and t = y. The additive form has w = 1 and t = y + (1 - weights) (Dx - y).

    repeat:  g = D'(w (Dx - t));  the largest |g_i| outside S joins S with the sign -sign(g_i), if it reaches gamma
        repeat:  z = (D_S' W D_S + eps I)^-1 (D_S' W t - gamma signs)
                 if z has the signs of x_S, take it and leave this loop
                 else walk toward z, from one zero crossing to the next, while the objective falls
                 renew the weights from Dx - y

A walk that cannot start changes nothing, so the authors' code repeats it up to its cap. Here the probe ends at once,
with the same x. Many probes end that way, and count as not converged.
"""

from collections.abc import Callable

import numpy as np

from uwlla.numerics.batch import Weighted
from uwlla.numerics.rows import correlations

# The authors' cap on each loop, and their eps. The additive form takes its eps only for a singular system.
MULTIPLICATIVE_CAP, ADDITIVE_CAP = 400, 1000
MULTIPLICATIVE_RIDGE, SINGULAR_RIDGE = 1e-5, 5e-4
# S stays so far below the rank of D. That would leave a small gallery no image at all, so it may always use as many.
SPARE = 10


class _Probe:
    """One probe's active set. It is in float64, because a rounded sign would send the search another way."""

    def __init__(self, y: np.ndarray) -> None:
        self.y = self.target = y.astype(np.float64)
        self.weights, self.residual = np.ones_like(self.y), -self.y
        self.active, self.x, self.signs = np.zeros(0, int), np.zeros(0), np.zeros(0)
        self.rounds, self.converged = 0, False


class FeatureSign:
    """``weigh`` turns rows of residuals into rows of weights."""

    def __init__(
        self, atoms: np.ndarray, gamma: float, is_additive: bool, weigh: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        self.atoms, self.gamma, self.is_additive, self.weigh = atoms, gamma, is_additive, weigh
        self.exact_atoms = atoms.astype(np.float64, copy=False)
        # Without weights, one Gram matrix serves every probe. A gallery of more images than pixels does without.
        self.gram = self.exact_atoms @ self.exact_atoms.T if is_additive and len(atoms) <= atoms.shape[1] else None
        self.cap = ADDITIVE_CAP if is_additive else MULTIPLICATIVE_CAP
        self.most_active = max(min(atoms.shape) - SPARE, min(*atoms.shape, SPARE))

    def __call__(self, y: np.ndarray) -> Weighted:
        """The probes advance together, so that their gradients are one matrix product."""
        running = probes = [_Probe(row) for row in y]
        for _ in range(self.cap):
            # In both forms w (Dx - t) is the weights times Dx - y.
            pulls = np.array([probe.weights * probe.residual for probe in running], y.dtype)
            gradients = correlations(pulls, self.atoms)
            running = [p for p, gradient in zip(running, gradients) if self._grow(p, gradient) and self._settle(p)]
            if not running:
                break
        final = Weighted(np.zeros((len(y), len(self.atoms)), y.dtype), np.array([p.weights for p in probes], y.dtype))
        for row, probe in enumerate(probes):
            final.x[row, probe.active] = probe.x
            final.steps[row], final.converged[row] = max(1, probe.rounds), probe.converged
        return final

    def _grow(self, probe: _Probe, gradient: np.ndarray) -> bool:
        """Whether the search goes on, with one more image in S."""
        gradient[probe.active] = 0
        best = int(np.abs(gradient).argmax())
        probe.converged = bool(abs(gradient[best]) < self.gamma)
        if probe.converged or len(probe.active) >= self.most_active:
            return False
        probe.signs = np.append(np.sign(probe.x), -np.sign(gradient[best]))
        probe.active, probe.x = np.append(probe.active, best), np.append(probe.x, 0)
        return True

    def _settle(self, probe: _Probe) -> bool:
        """The inner loop. Returns whether the signs settled."""
        atoms = self.exact_atoms[probe.active]
        if self.is_additive:
            gram = atoms @ atoms.T if self.gram is None else self.gram[np.ix_(probe.active, probe.active)]
        for _ in range(self.cap):
            probe.rounds += 1
            if self.is_additive:
                pull = atoms @ probe.target
            else:
                rooted = atoms * np.sqrt(probe.weights)
                gram, pull = rooted @ rooted.T, atoms @ (probe.weights * probe.y)
            z = self._solve(gram, pull - self.gamma * probe.signs)
            is_settled = np.array_equal(np.sign(z), np.sign(probe.x))
            x = z if is_settled else _walk(probe.x, z, gram, pull, self.gamma)
            if x is probe.x:
                return False
            if not (kept := x != 0).all():
                probe.active, x, atoms, gram = probe.active[kept], x[kept], atoms[kept], gram[kept][:, kept]
            probe.x, probe.signs, probe.residual = x, np.sign(x), x @ atoms - probe.y
            probe.weights = self.weigh(probe.residual[None])[0]
            if self.is_additive:
                probe.target = probe.y + (1 - probe.weights) * probe.residual
            if is_settled or not len(x):
                return is_settled
        return False

    def _solve(self, gram: np.ndarray, right: np.ndarray) -> np.ndarray:
        identity = np.eye(len(gram))
        try:
            return np.linalg.solve(gram if self.is_additive else gram + MULTIPLICATIVE_RIDGE * identity, right)
        except np.linalg.LinAlgError:
            return np.linalg.solve(gram + SINGULAR_RIDGE * identity, right)


def _walk(x: np.ndarray, z: np.ndarray, gram: np.ndarray, pull: np.ndarray, gamma: float) -> np.ndarray:
    """The last zero crossing on the way to z, or z, at which the objective still fell. Else ``x`` itself."""
    direction = z - x
    bent = gram @ direction
    curvature, slope = direction @ bent / 2, x @ bent - direction @ pull
    crossings = np.divide(-x, direction, out=np.zeros_like(x), where=direction != 0)
    best, least = x, gamma * np.abs(x).sum()
    for tau in [*np.sort(crossings[(crossings > 0) & (crossings < 1)]), 1.0]:
        point = np.where(crossings == tau, 0, x + tau * direction)
        objective = (curvature * tau + slope) * tau + gamma * np.abs(point).sum()
        if objective >= least:
            break
        best, least = point, objective
    return best
