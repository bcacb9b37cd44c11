"""Pixel weights from residuals, a probe per row."""

import math

import numpy as np

from uwlla.numerics.rows import TINY

# exp(-40) is as good as 0, and keeps slow subnormal numbers out of the products.
EXPONENT_CAP = 40.0


def correntropy(residuals: np.ndarray, alpha: float, beta: float, power: float) -> np.ndarray:
    """exp(-(u/beta)^alpha) max(u, 1e-4)^power, with u = |r| / max|r|  (eq. 13 and 28).

    It is one exponential, exp(power max(log u, log 1e-4) - exp(alpha (log u - log beta))), computed in place, because
    two powers of every pixel would take longer than the rest of a pass.
    """
    log_u = np.abs(residuals)
    log_u /= np.maximum(log_u.max(axis=1, keepdims=True), TINY)
    np.log(np.maximum(log_u, TINY, out=log_u), out=log_u)
    decay = np.exp(alpha * (log_u - math.log(beta)))
    np.maximum(log_u, math.log(1e-4), out=log_u)
    log_u *= power
    log_u -= np.minimum(decay, EXPONENT_CAP, out=decay)
    return np.exp(log_u, out=log_u)


def display_weights(residuals: np.ndarray) -> np.ndarray:
    """1 - |r| / max|r|, for a method that learns no weights."""
    sizes = np.abs(residuals)
    return 1 - sizes / np.maximum(sizes.max(axis=1, keepdims=True), TINY)


def kth_smallest(values: np.ndarray, k: int) -> np.ndarray:
    """A column with the k-th smallest of each row, counted from 1, and never 0."""
    index = min(k, values.shape[1]) - 1
    return np.maximum(np.partition(values, index, axis=1)[:, index, None], TINY)


def falling_sigmoid(z: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(np.minimum(z, EXPONENT_CAP / 2)))


def logistic(residuals: np.ndarray, quantile: float, steepness: float = 8.0) -> np.ndarray:
    """1 / (1 + exp(steepness (r^2/delta - 1))), with delta the given quantile of r^2."""
    squares = residuals * residuals
    delta = kth_smallest(squares, math.ceil(quantile * squares.shape[1]))
    return falling_sigmoid(steepness * (squares / delta - 1))
