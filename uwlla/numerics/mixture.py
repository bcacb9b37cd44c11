"""Expectation-maximisation of the spatial mixture, for many hypotheses about one probe.

A hypothesis is a class with basis U, its coefficients a, a noise scale s, and a map pi of the prior
probability that a pixel shows the face. Grey levels are 0-255. One step is

    a  = argmin sum(omega (y - Ua)^2) + s^2 ||a||^2
    q  = 1 + ((y - Ua) / s)^2 / 3;   p_in = 0.3676 / (s q^2)        Student's t, 3 degrees of freedom
    L  = pi p_in + (1 - pi) p_out;   z = pi p_in / L;   omega = z / q
    s^2 = (4/3) sum(omega (y - Ua)^2) / sum(z), within the step's bounds
    pi = the mean of z over a window

and its score is the mean of log L.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from uwlla.numerics.svt import FAST_MATH

T_PEAK = 2 / (math.pi * math.sqrt(3))
MIN_SCALE = 1.5
kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath=FAST_MATH)


class Hypotheses(NamedTuple):
    """A row for each hypothesis."""

    classes: np.ndarray
    coefficients: np.ndarray
    scales: np.ndarray
    priors: np.ndarray


class Stage(NamedTuple):
    height: int
    width: int
    radius: int
    """Of the window that averages z."""
    size: int
    """Basis vectors in use."""


@kernel
def window_sum(values: np.ndarray, height: int, width: int, radius: int, out: np.ndarray) -> None:
    """Sums over a square window, cut off at the border. ``out`` may be ``values``."""
    # Zeros between the rows turn the horizontal sum into shifts of one long vector.
    stride = width + radius
    columns = np.zeros(height * stride + 2 * radius, values.dtype)
    running = np.zeros(width, values.dtype)
    for i in range(-radius, height):
        if i + radius < height:
            entering = values[(i + radius) * width :]
            for j in range(width):
                running[j] += entering[j]
        if i - radius > 0:
            leaving = values[(i - radius - 1) * width :]
            for j in range(width):
                running[j] -= leaving[j]
        if i >= 0:
            row = columns[radius + i * stride :]
            for j in range(width):
                row[j] = running[j]
    total = np.zeros(height * stride, values.dtype)
    for shift in range(2 * radius + 1):
        shifted = columns[shift:]
        for j in range(len(total)):
            total[j] += shifted[j]
    for i in range(height):
        source, target = total[i * stride :], out[i * width :]
        for j in range(width):
            target[j] = source[j]


@kernel
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = a[0] * b[0]
    a, b = a[1:], b[1:]
    for j in range(len(a)):
        total += a[j] * b[j]
    return total


@kernel
def _fit(basis: np.ndarray, y: np.ndarray, omega: np.ndarray, ridge: float, a: np.ndarray, work: np.ndarray) -> None:
    """Weighted ridge regression by Cholesky. Too small for LAPACK's call to pay."""
    size = len(basis)
    lower, solved = np.empty((size, size)), np.empty(size)
    for i in range(size):
        row = basis[i]
        for j in range(len(y)):
            work[j] = omega[j] * row[j]
        for k in range(i + 1):
            value = float(_dot(work, basis[k])) + (ridge if k == i else 0.0)
            for n in range(k):
                value -= lower[i, n] * lower[k, n]
            lower[i, k] = math.sqrt(max(value, ridge)) if k == i else value / lower[k, k]
        value = float(_dot(work, y))
        for n in range(i):
            value -= lower[i, n] * solved[n]
        solved[i] = value / lower[i, i]
    for i in range(size - 1, -1, -1):
        for n in range(i + 1, size):
            solved[i] -= lower[n, i] * solved[n]
        solved[i] /= lower[i, i]
        a[i] = solved[i]


@kernel
def _residual(basis: np.ndarray, y: np.ndarray, a: np.ndarray, r: np.ndarray) -> None:
    for j in range(len(y)):
        r[j] = y[j]
    for i in range(len(basis)):
        row, coefficient = basis[i], a[i]
        for j in range(len(y)):
            r[j] -= coefficient * row[j]


@kernel
def _expect(
    r: np.ndarray,
    s: np.floating,
    pi: np.ndarray,
    p_out: np.ndarray,
    z: np.ndarray,
    omega: np.ndarray,
    L: np.ndarray,
) -> float:
    """Write z, omega and L; return the new s."""
    one = np.float32(1)
    peak, spread = np.float32(T_PEAK) / s, one / (np.float32(3) * s * s)
    for j in range(len(r)):
        inverse_q = one / (one + spread * r[j] * r[j])
        face = pi[j] * peak * inverse_q * inverse_q
        L[j] = face + (one - pi[j]) * p_out[j]
        z[j] = face / L[j]
        omega[j] = z[j] * inverse_q
    energy, mass = s * np.float32(0), s * np.float32(0)
    for j in range(len(r)):
        energy += omega[j] * r[j] * r[j]
        mass += z[j]
    return math.sqrt(4 / 3 * energy / (mass + 1e-30))


@kernel
def _mean_log(L: np.ndarray) -> float:
    # L lies between 1e-6 and 1, so a product of 32 cannot underflow, and logarithms are dear.
    total = 0.0
    for start in range(0, len(L), 32):
        product = 1.0
        for value in L[start : start + 32]:
            product *= value
        total += math.log(product)
    return total / len(L)


@kernel
def advance(
    bases: np.ndarray,
    y: np.ndarray,
    p_out: np.ndarray,
    hypotheses: Hypotheses,
    stage: Stage,
    max_scales: np.ndarray,
    is_new: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Take a step for each of ``max_scales``, in place. Return the scores, and the z of the best.

    New hypotheses have no coefficients yet, and start from omega = pi.
    """
    r, omega, L = np.empty_like(y), np.empty_like(y), np.empty_like(y)
    z, best_z, best_score = np.empty_like(y), np.zeros_like(y), -1e300
    inverse_area = np.ones_like(y)
    window_sum(inverse_area, stage.height, stage.width, stage.radius, inverse_area)
    inverse_area = np.float32(1) / inverse_area
    scores = np.empty(len(hypotheses.classes))
    for n in range(len(scores)):
        basis = bases[hypotheses.classes[n], : stage.size]
        a, pi, scales = hypotheses.coefficients[n], hypotheses.priors[n], hypotheses.scales
        if is_new:
            omega[:] = pi
        else:
            _residual(basis, y, a, r)
            _expect(r, scales[n], pi, p_out, z, omega, L)
        for max_scale in max_scales:
            _fit(basis, y, omega, scales[n] ** 2, a, r)
            _residual(basis, y, a, r)
            scales[n] = min(max(_expect(r, scales[n], pi, p_out, z, omega, L), MIN_SCALE), max_scale)
            window_sum(z, stage.height, stage.width, stage.radius, pi)
            for j in range(len(pi)):
                pi[j] = min(max(pi[j] * inverse_area[j], np.float32(0.01)), np.float32(0.99))
        scores[n] = _mean_log(L)
        if scores[n] > best_score:
            best_score = scores[n]
            z, best_z = best_z, z
    return scores, best_z
