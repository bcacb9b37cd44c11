"""The cited methods as their equations read: one probe at a time, in float64, with direct solves and full SVDs.

They are the baselines of `uwlla-bench cited`, and oracles for the tests.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy.special import expit
from sklearn.linear_model import Lasso


class Fit(NamedTuple):
    x: np.ndarray
    class_errors: np.ndarray


Solver = Callable[[np.ndarray], Fit]
"""It takes a flat probe with intensities from 0 to 1."""


class Problem:
    """``raw`` has an 8-bit training image in each column, from 0 to 1, and ``unit`` has them at length 1."""

    def __init__(self, train: np.ndarray, labels: np.ndarray) -> None:
        self.shape = train.shape[1:]
        self.raw = train.reshape(len(train), -1).T / 255
        self.unit = self.raw / norm(self.raw, axis=0)
        self.class_index = np.unique(labels, return_inverse=True)[1]
        self.classes = [self.class_index == c for c in range(self.class_index.max() + 1)]
        self.is_same_class = self.class_index[:, None] == self.class_index

    def parts(self, D: np.ndarray, x: np.ndarray) -> Iterator[np.ndarray]:
        return (D[:, members] @ x[members] for members in self.classes)

    def spectrum(self, flat: np.ndarray) -> np.ndarray:
        return np.linalg.svd(flat.reshape(self.shape), compute_uv=False)

    def svt(self, flat: np.ndarray, threshold: np.ndarray | float) -> np.ndarray:
        U, sigma, Vt = np.linalg.svd(flat.reshape(self.shape), full_matrices=False)
        return ((U * np.maximum(sigma - threshold, 0)) @ Vt).ravel()

    def by_class(
        self, y: np.ndarray, regress: Callable[[np.ndarray], np.ndarray], size: Callable[..., Any] = norm
    ) -> Fit:
        x = np.zeros(len(self.class_index))
        for members in self.classes:
            x[members] = regress(self.unit[:, members])
        errors = np.array([size(y - part) for part in self.parts(self.unit, x)])
        return Fit(x * self.classes[errors.argmin()], errors)


def lrc(model: Any, problem: Problem) -> Solver:
    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe)
        return problem.by_class(y, lambda D: np.linalg.lstsq(D, y, rcond=None)[0])

    return solve


def rlrc(model: Any, problem: Problem) -> Solver:
    def deviation(residual: np.ndarray) -> float:
        return float(np.median(np.abs(residual))) / 0.67449

    def huber(D: np.ndarray, y: np.ndarray) -> np.ndarray:
        t = np.linalg.lstsq(D, y, rcond=None)[0]
        for _ in range(model.max_steps):
            sizes = np.abs(y - D @ t)
            w = np.minimum(1, model.k * deviation(sizes) / np.maximum(sizes, 1e-300))
            previous = t
            t = np.linalg.solve(D.T @ (w[:, None] * D), D.T @ (w * y))
            if norm(D @ (t - previous)) <= model.tol * norm(w * sizes):
                break
        return t

    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe)
        return problem.by_class(y, lambda D: huber(D, y), norm if model.label == "plain" else deviation)

    return solve


def ssrc(model: Any, problem: Problem) -> Solver:
    """scikit-learn's coordinate descent solves the lasso. Its x is on the columns of P and V."""
    means = np.column_stack([problem.raw[:, members].mean(axis=1) for members in problem.classes])
    columns = np.hstack([means, problem.raw - means[:, problem.class_index]])
    columns = np.asfortranarray(columns / np.maximum(norm(columns, axis=0), 1e-300))
    count = len(problem.classes)
    gram = columns.T @ columns
    lasso = Lasso(model.lam / len(columns), fit_intercept=False, precompute=gram, tol=model.tol / 100, max_iter=10**5)

    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe)
        code = lasso.fit(columns, y).coef_
        face = y - columns[:, count:] @ code[count:]
        return Fit(code, norm(face[:, None] - columns[:, :count] * code[:count], axis=0))

    return solve


def cesr(model: Any, problem: Problem) -> Solver:
    D = problem.unit

    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe)
        x = np.zeros(D.shape[1])
        w = np.ones_like(y)
        g = -D.T @ y
        S: list[int] = []
        for _ in range(model.max_passes):
            g[S] = 0
            if g.min() >= 0:
                break
            S.append(int(g.argmin()))
            while (z := np.linalg.solve(D[:, S].T @ (w[:, None] * D[:, S]), D[:, S].T @ (w * y))).min() < 0:
                tau = np.where(z < 0, x[S] / np.where(z < 0, x[S] - z, 1), np.inf)
                x[S] += tau.min() * (z - x[S])
                x[S.pop(int(tau.argmin()))] = 0
            x[S] = z
            r = D @ x - y
            g = D.T @ (w * r)
            w = np.exp(-(r**2) / (model.scale * np.mean(r**2)))
        return Fit(x, np.array([norm(y - part) for part in problem.parts(D, x)]))

    return solve


def rsc(model: Any, problem: Problem) -> Solver:
    """scikit-learn's coordinate descent solves each pass's lasso."""
    D = problem.unit

    def logistic(residual: np.ndarray) -> np.ndarray:
        delta = np.quantile(residual**2, model.quantile, method="inverted_cdf")
        return expit(model.steepness * (1 - residual**2 / delta))

    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe)
        w = logistic(probe - problem.raw.mean(axis=1))
        lasso = Lasso(fit_intercept=False, precompute=True, warm_start=True, tol=model.lasso_tol / 100, max_iter=10**5)
        for _ in range(model.max_passes):
            kept = w > 0.001 * w.max()
            lasso.set_params(alpha=model.lam * norm((w * y)[kept]) / kept.sum())
            x = lasso.fit(w[kept, None] * D[kept], (w * y)[kept]).coef_.copy()
            previous = w
            w = logistic(y - D @ x)
            if norm(w - previous) <= model.tol * norm(previous):
                break
        return Fit(x, np.array([norm(w * (y - part)) for part in problem.parts(D, x)]))

    return solve


def procrc(model: Any, problem: Problem) -> Solver:
    D = problem.unit
    G = D.T @ D
    count = len(problem.classes)
    Q = model.gamma * G * np.where(problem.is_same_class, count - 1, count - 2)
    inverse = np.linalg.inv(G + Q + model.lam * np.eye(len(G)))

    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe)
        x = inverse @ (D.T @ y)
        for _ in range(model.max_passes if model.robust else 0):
            w = 1 / np.maximum(np.abs(D @ x - y), 1e-6)
            ridge = np.diag(model.lam / np.maximum(np.abs(x), 1e-4))
            x = np.linalg.solve(Q + D.T @ (w[:, None] * D) + ridge, D.T @ (w * y))
        fit = D @ x
        return Fit(x, np.array([norm(fit - part) for part in problem.parts(D, x)]))

    return solve


def ldmr(model: Any, problem: Problem) -> Solver:
    D = problem.unit if model.unit_length else problem.raw
    G = D.T @ D
    start = np.linalg.inv(G + 0.01 * np.eye(len(G)))

    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe) if model.unit_length else probe
        x = start @ (D.T @ y)
        R = np.array([norm(y - part) for part in problem.parts(D, x)])
        d = np.exp(R / (model.delta * R.max()))[problem.class_index]
        H = G * (1 + np.where(problem.is_same_class, model.alpha * d, model.beta * np.outer(d, d)))
        inverse = np.linalg.pinv(H, hermitian=True)
        fit = D @ x
        E = y - fit
        Z = np.zeros_like(y)
        for _ in range(model.max_steps):
            previous = E
            E = problem.svt(fit - y + Z, 1)
            x = inverse @ (D.T @ (y + E - Z))
            fit = D @ x
            Z = Z + fit - y - E
            is_feasible = norm(fit - y - E) <= model.tol * (len(y) ** 0.5 + max(norm(fit), norm(E), norm(y)))
            if is_feasible and norm(D.T @ (E - previous)) <= model.tol * (len(x) ** 0.5 + norm(D.T @ Z)):
                break
        return Fit(x, np.array([problem.spectrum(fit - part).sum() for part in problem.parts(D, x)]))

    return solve


def rmr(model: Any, problem: Problem) -> Solver:
    """Every stage runs to its cap."""
    D = problem.unit if model.unit_length else problem.raw
    slope = {
        "log_sum": lambda q: 1 / (1 + q),
        "atan": lambda q: 1 / (1 + q / 3 + (q / 3) ** 2),
        "lp": lambda q: (1 + q) ** (model.p - 1),
        "log_exp": lambda q: 2 * expit(-q),
    }[model.penalty]

    mu = model.mu
    projection = np.linalg.solve(D.T @ D + model.lam / mu * np.eye(D.shape[1]), D.T)

    def solve(probe: np.ndarray) -> Fit:
        y = probe / norm(probe) if model.unit_length else probe
        E = -y
        Z = np.zeros_like(y)
        slopes = s = np.ones(min(problem.shape))
        scale = None
        for steps in [model.max_steps, *[model.steps_per_pass] * model.max_passes]:
            s = slopes
            for _ in range(steps):
                x = projection @ (y + E - Z / mu)
                r = D @ x - y
                E = problem.svt(r + Z / mu, s / mu)
                Z = Z + mu * (r - E)
            scale = scale or model.width * problem.spectrum(r).mean()
            slopes = slope(problem.spectrum(r) / scale)
        return Fit(x, np.array([s @ problem.spectrum(r + y - part) for part in problem.parts(D, x)]))

    return solve


BY_METHOD = {solver.__name__: solver for solver in (cesr, rmr, lrc, rlrc, ssrc, rsc, ldmr, procrc)}
BY_METHOD["procrc_robust"] = procrc
