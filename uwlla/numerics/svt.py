"""Singular value thresholding (SVT) of error images.

With E'E = V diag(s^2) V', SVT(E) = E - E V diag(g) V', where g = min(t(s)/s, 1) is the share of each
singular value that the threshold t removes. svt_tracking.py spares most of the eigendecompositions.
"""

import math
from typing import NamedTuple

import numpy as np

from uwlla.numerics.kernels import strict_kernel
from uwlla.numerics.svt_tracking import FAR, MOST_TURNS, first_order, in_order_of, realign


class Threshold(NamedTuple):
    """t(s) = level exp(-(s/beta)^alpha) s^(alpha - 1). The defaults give the nuclear norm's constant."""

    level: float
    alpha: float = 1.0
    beta: float = math.inf


@strict_kernel
def _removed_shares(squares: np.ndarray, threshold: Threshold, by_rank: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(squares)):
        s = math.sqrt(max(squares[i], 1e-36))
        if threshold.alpha == 1.0:
            t = math.exp(-s / threshold.beta)
        else:
            t = math.exp(-((s / threshold.beta) ** threshold.alpha)) * s ** (threshold.alpha - 1)
        out[i] = min(threshold.level * by_rank[i] * t / s, 1.0)


@strict_kernel
def _eigh(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    try:
        return np.linalg.eigh(gram)
    except Exception:
        # Divide and conquer can fail on finite input; more precision takes it along another path.
        values, vectors = np.linalg.eigh(gram.astype(np.float64))
        return values.astype(gram.dtype), np.asfortranarray(vectors.astype(gram.dtype))


@strict_kernel
def _removed_exactly(
    image: np.ndarray, basis: np.ndarray, threshold: Threshold, by_rank: np.ndarray, out: np.ndarray
) -> None:
    """Write E V diag(g) to ``out``, and V to ``basis``."""
    squares, vectors = _eigh(np.dot(image.T, image))
    shares = np.empty_like(squares)
    _removed_shares(squares, threshold, by_rank, shares)
    for i in range(len(basis)):
        for j in range(len(basis)):
            basis[i, j] = vectors[i, j]
    np.dot(image, basis, out)
    for i in range(len(out)):
        for j in range(len(basis)):
            out[i, j] *= shares[j]


@strict_kernel
def _shrink(
    images: np.ndarray, bases: np.ndarray, probes: np.ndarray, threshold: Threshold, by_rank: np.ndarray, drift: float
) -> None:
    count, height, width = images.shape
    rotated, removed = np.empty((height, width), images.dtype), np.empty((height, width), images.dtype)
    gram, work = np.empty((width, width), images.dtype), np.empty((3, width, width), images.dtype)
    squares, shares = np.empty(width, images.dtype), np.empty(width, images.dtype)
    weights = np.empty(width, images.dtype)
    for p in range(count):
        image, basis, is_tracked = images[p], bases[probes[p]], False
        for turns in range(MOST_TURNS + 1):
            # A row of zeros marks a basis that is not set.
            if drift == 0 or not basis[0].any():
                break
            np.dot(image, basis, rotated)
            np.dot(rotated.T, rotated, gram)
            for i in range(width):
                squares[i] = gram[i, i]
            in_order_of(squares, by_rank[p], weights)
            _removed_shares(squares, threshold, weights, shares)
            correction = math.sqrt(first_order(gram, squares, weights, shares, work[0]))
            is_tracked = correction <= drift
            if is_tracked or turns == MOST_TURNS or correction > FAR:
                break
            realign(gram, squares, basis, work)
        if is_tracked:
            np.dot(rotated, work[0], removed)
        else:
            _removed_exactly(image, basis, threshold, by_rank[p], removed)
        np.dot(removed, basis.T, rotated)
        for i in range(height):
            for j in range(width):
                image[i, j] -= rotated[i, j]


def new_bases(count: int, shape: tuple[int, int], dtype: np.dtype) -> np.ndarray:
    """Room for the V of each probe, to be passed to every ``shrink`` of a run."""
    return np.zeros((count, min(shape), min(shape)), dtype)


def shrink(
    rows: np.ndarray,
    shape: tuple[int, int],
    bases: np.ndarray,
    probes: np.ndarray,
    threshold: Threshold,
    drift: float = 0.0,
    by_rank: np.ndarray | None = None,
) -> None:
    """SVT of each row as an image, in place.

    Row i uses ``bases[probes[i]]``. ``by_rank`` scales t for each singular value, smallest first. With a
    ``drift`` of 0 it is exact.
    """
    if threshold.level == 0:
        return
    if by_rank is None:
        by_rank = np.ones((len(rows), min(shape)), rows.dtype)
    images = rows.reshape(-1, *shape)
    is_wide = shape[0] < shape[1]
    tall = np.ascontiguousarray(images.transpose(0, 2, 1)) if is_wide else images
    _shrink(tall, bases, probes, Threshold(*map(float, threshold)), by_rank, float(drift))
    if is_wide:
        images[:] = tall.transpose(0, 2, 1)


def singular_values(rows: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The singular values of each row as an image, smallest first."""
    images = rows.reshape(-1, *shape).astype(np.float64)
    transposed = images.transpose(0, 2, 1)
    gram = images @ transposed if shape[0] < shape[1] else transposed @ images
    return np.sqrt(np.maximum(np.linalg.eigvalsh(gram), 0)).astype(rows.dtype)
