"""The methods' equations, one probe at a time, with direct solves and full SVDs. No package code is used."""

import math

import numpy as np
from numpy.linalg import norm


def unit_problem(train, probe):
    raw = train.reshape(len(train), -1).T / 255
    y = probe.ravel() / 255
    return raw / norm(raw, axis=0), y / norm(y), y - raw.mean(axis=1)


def soft(a, t):
    return np.sign(a) * np.maximum(np.abs(a) - t, 0)


def svt(a, shape, t):
    U, s, Vt = np.linalg.svd(a.reshape(shape), full_matrices=False)
    return (U @ np.diag(np.maximum(s - t(s), 0)) @ Vt).ravel()


def logistic(e, quantile=0.6):
    delta = np.sort(e**2)[math.ceil(quantile * len(e)) - 1]
    return 1 / (1 + np.exp(np.minimum(8 * (e**2 / delta - 1), 700)))


def class_residuals(D, y, x, labels):
    return np.array([y - D[:, labels == c] @ x[labels == c] for c in np.unique(labels)])


def uwlla(train, labels, probe, beta1=0.07, power=-0.15, lambda2=0.0, single=False, passes=100, t=None, weigh=None):
    def gc(r):
        u = np.abs(r) / np.abs(r).max()
        return np.exp(-((u / beta1) ** 1.7)) * np.maximum(u, 1e-4) ** power

    weigh, t = weigh or gc, t or (lambda s: 0.01 * np.exp(-s / 0.7))
    D, y, _ = unit_problem(train, probe)
    n, rho1, rho2, steps = len(train), 1.0, 0.1, 0
    mean = train.mean(axis=0).ravel()
    x, w = np.full(n, 1 / n), weigh(y - mean / norm(mean))
    P = np.linalg.inv(rho1 * D.T @ D + rho2 * np.eye(n))
    v1 = v2 = 0
    for _ in range(passes):
        if not single:
            v1 = v2 = 0
        for _ in range(1 if single else 1000):
            e = svt((y - D @ x + v1 / rho1) / (1 + 2 * w / rho1), probe.shape, t)
            h = np.maximum(x + v2 / rho2, 0) / (1 + 2 * lambda2 / rho2)
            x = P @ (rho1 * D.T @ (y - e + v1 / rho1) + rho2 * h - v2)
            v1, v2, steps = v1 + rho1 * (y - D @ x - e), v2 + rho2 * (x - h), steps + 1
            if norm(y - D @ x - e) < 0.01 and norm(x - h) < 0.1:
                break
        w, old = weigh(y - D @ x), w
        if norm(w - old) < 0.01 * norm(old):
            break
    return x, w, class_residuals(D, y, x, labels) ** 2 @ w, steps


def rrc(train, labels, probe, penalty):
    """The l1 step is the authors' reweighted least squares, run until it stands still."""
    D, y, first = unit_problem(train, probe)
    n, w = len(train), logistic(first)
    for _ in range(15 if penalty == "l1" else 30):
        kept = w > 0.001 * w.max()
        B, b = (w[:, None] * D)[kept], (w * y)[kept]
        G, c, ridge = B.T @ B, B.T @ b, (1e-4 if penalty == "l1" else 1e-3) * norm(b) * np.eye(n)
        s, eps = np.ones(n), 1000
        for _ in range(3000 if penalty == "l1" else 1):
            x = s * np.linalg.solve(G * s + ridge, c)
            eps = min(eps, np.abs(x).min() / n)
            s = np.sqrt(x**2 + eps**2)
        w, old = logistic(y - D @ x), w
        if norm(w - old) < 0.05 * norm(old):
            break
    return x, norm(w * class_residuals(D, y, x, labels), axis=1)


def irgsc(train, labels, probe):
    def simplex(e):
        return np.maximum(1 - e**2 / np.sort(e**2)[math.floor(0.6 * len(e))], 0)

    D, y, first = unit_problem(train, probe)
    w, x = simplex(first), None
    for _ in range(15):
        B, b = np.sqrt(w)[:, None] * D, np.sqrt(w) * y
        R = np.array(
            [norm(b - B[:, labels == c] @ np.linalg.lstsq(B[:, labels == c], b, rcond=None)[0]) for c in labels]
        )
        T = norm(b[:, None] - B, axis=0)
        eta = R / R.max() * T / T.max()
        for _ in range(3):
            q = eta**2
            if x is not None:
                q = q / 2 / np.sqrt([norm((eta * x)[labels == c]) ** 2 + 1e-8 for c in labels])
            x = np.linalg.solve(B.T @ B + 1e-3 * np.diag(q), B.T @ b)
        w, old = simplex(y - D @ x), w
        if norm(w - old) < 0.05 * norm(old):
            break
    return x, class_residuals(D, y, x, labels) ** 2 @ w


def nmr(train, labels, probe):
    D, y, mu = train.reshape(len(train), -1).T / 255, probe.ravel() / 255, 1.0
    (m, n), E, Z = D.shape, -y, 0
    M = np.linalg.solve(D.T @ D + np.eye(n) / mu, D.T)
    for steps in range(1, 501):  # noqa: B007
        x = M @ (y + E - Z / mu)
        E, old = svt(D @ x - y + Z / mu, probe.shape, lambda s: 1 / mu), E
        Z = Z + mu * (D @ x - y - E)
        primal = norm(D @ x - y - E) <= m**0.5 * 1e-6 + 1e-3 * max(norm(D @ x), norm(E), norm(y))
        if primal and norm(mu * D.T @ (E - old)) <= n**0.5 * 1e-6 + 1e-3 * norm(D.T @ Z):
            break
    return x, [norm(r.reshape(probe.shape), "nuc") for r in class_residuals(D, D @ x, x, labels)], steps


def lum(train, labels, probe, passes, fixed):
    def lu(e, length=1.0):
        size = np.abs(e) * len(e) ** 0.5 / length if fixed else np.abs(e) / np.abs(e).mean() - 1
        return 1 / (1 + np.exp(5 * size))

    D, y, first = unit_problem(train, probe)
    (m, n), w, s = D.shape, lu(first, norm(probe / 255)), 1
    x, rho, P = np.full(n, 1 / n), 2 * m / np.abs(y).sum(), np.linalg.inv(2 * D.T @ D + np.eye(n))
    u1 = u2 = u3 = 0
    for _ in range(passes):
        for _ in range(8):
            e = soft(y - D @ x + u1, w / rho)
            L = svt(y - D @ x + u2, probe.shape, lambda _, s=s: max(probe.shape) ** 0.5 * s / rho)
            z = soft(x + u3, 0.01 / rho)
            x = P @ (D.T @ (2 * y - e - L + u1 + u2) + z - u3)
            u1, u2, u3 = u1 + y - D @ x - e, u2 + y - D @ x - L, u3 + x - z
        sigma = np.linalg.svd((y - D @ x).reshape(probe.shape), compute_uv=False)
        w, s = lu(y - D @ x), sigma.mean() / (sigma + sigma.mean())
    return x, norm(w * class_residuals(D, y, x, labels), axis=1)
