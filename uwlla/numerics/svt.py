"""Singular value thresholding (SVT) of error images.

With E'E = V diag(s^2) V', SVT(E) = E - E V diag(g) V', where g = min(t(s)/s, 1) is the share of each
singular value that the threshold removes. The eigendecomposition costs as much as thirty products of
that size, and E changes slowly from step to step. So V is kept, C = (EV)'(EV) is nearly diagonal, and
the Daleckii-Krein formula gives g(C) to first order: C_ij (g_i - g_j) / (C_ii - C_jj) off the
diagonal. When that correction exceeds DRIFT times the shrinkage, V is turned toward the new eigenvectors,
and if that is not enough it is computed afresh. Without tracking it always is, and the SVT is exact.
"""

import math
from typing import NamedTuple

import numpy as np

from uwlla.numerics.kernels import FAST_MATH as FAST_MATH
from uwlla.numerics.kernels import kernel, strict_kernel

# Leaves a mean error of about 0.15% of the shrinkage on Yale B.
DRIFT = 0.03
# Beyond this correction a turn rarely suffices.
FAR = 0.2
# Eigenvalues are close when their gap is below this share of their sum.
NEAR = 0.1
# ||V'V - I||^2 from which one more Newton-Schulz step makes V orthogonal enough.
DEFECT = 0.003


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


@kernel
def _first_order(gram: np.ndarray, squares: np.ndarray, shares: np.ndarray, out: np.ndarray) -> float:
    """Write g(C) to ``out``; return the squared size of the correction relative to the shrinkage."""
    correction, shrinkage = 0.0, 1e-36
    for i in range(len(squares)):
        square, share = squares[i], shares[i]
        # Damps 0/0 where two singular values meet.
        floor = np.float32(1e-8) * square * square + np.float32(1e-36)
        size = np.float32(0.0)
        for j in range(len(squares)):
            gap = square - squares[j]
            value = gram[i, j] * (share - shares[j]) * gap / (gap * gap + floor)
            out[i, j] = value
            size += np.float32(value * value)
        out[i, i] = share
        correction += square * size
        shrinkage += square * share * share
    return correction / shrinkage


@kernel
def _realign(gram: np.ndarray, squares: np.ndarray, basis: np.ndarray, work: np.ndarray) -> None:
    """Turn the basis toward the eigenvectors of C by the small angles K_ij = C_ij / (C_ii - C_jj)."""
    size = len(squares)
    turn, spare, turned = work[0], work[1], work[2]
    for i in range(size):
        for j in range(size):
            gap, coupling = squares[j] - squares[i], gram[i, j]
            # Close pairs need no turn, since g is smooth across them; damping keeps their angle small.
            near = np.float32(NEAR) * (squares[i] + squares[j])
            damping = near * near + np.float32(8) * coupling * coupling + np.float32(1e-36)
            turn[i, j] = coupling * gap / (gap * gap + damping)
        turn[i, i] = 1
    np.dot(basis, turn, turned)
    # Newton-Schulz steps make it orthogonal again.
    for _ in range(6):
        np.dot(turned.T, turned, spare)
        defect = np.float32(0.0)
        for i in range(size):
            spare[i, i] -= 1
            for j in range(size):
                defect += np.float32(spare[i, j] * spare[i, j])
        np.dot(turned, spare, turn)
        for i in range(size):
            for j in range(size):
                turned[i, j] -= np.float32(0.5) * turn[i, j]
                basis[i, j] = turned[i, j]
        if defect < DEFECT:
            return
    basis[0] = 0


@strict_kernel
def _eigh(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    try:
        return np.linalg.eigh(gram)
    except Exception:
        # Divide and conquer can fail on finite input; more precision takes it along another path.
        values, vectors = np.linalg.eigh(gram.astype(np.float64))
        return values.astype(gram.dtype), np.asfortranarray(vectors.astype(gram.dtype))


@strict_kernel
def _shrink(
    images: np.ndarray,
    bases: np.ndarray,
    probes: np.ndarray,
    threshold: Threshold,
    by_rank: np.ndarray,
    drift: float,
) -> None:
    count, height, width = images.shape
    rotated, removed = np.empty((height, width), images.dtype), np.empty((height, width), images.dtype)
    gram, work = np.empty((width, width), images.dtype), np.empty((3, width, width), images.dtype)
    squares, shares = np.empty(width, images.dtype), np.empty(width, images.dtype)
    for p in range(count):
        image, basis = images[p], bases[probes[p]]
        tracked = False
        for is_last_try in (False, True):
            # A row of zeros marks a basis that is not set.
            if drift == 0 or not basis[0].any():
                break
            np.dot(image, basis, rotated)
            np.dot(rotated.T, rotated, gram)
            for i in range(width):
                squares[i] = gram[i, i]
            _removed_shares(squares, threshold, by_rank[p], shares)
            correction = math.sqrt(_first_order(gram, squares, shares, work[0]))
            tracked = correction <= drift
            if tracked or is_last_try or correction > FAR:
                break
            _realign(gram, squares, basis, work)
        if tracked:
            np.dot(rotated, work[0], removed)
        else:
            np.dot(image.T, image, gram)
            values, vectors = _eigh(gram)
            _removed_shares(values, threshold, by_rank[p], shares)
            for i in range(width):
                for j in range(width):
                    basis[i, j] = vectors[i, j]
            np.dot(image, basis, removed)
            for i in range(height):
                for j in range(width):
                    removed[i, j] *= shares[j]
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
    track: bool = False,
    by_rank: np.ndarray | None = None,
) -> None:
    """SVT of each row as an image, in place.

    Row i uses ``bases[probes[i]]``. ``by_rank`` scales t for each singular value, smallest first.
    """
    if threshold.level == 0:
        return
    if by_rank is None:
        by_rank = np.ones((len(rows), min(shape)), rows.dtype)
    images = rows.reshape(-1, *shape)
    is_wide = shape[0] < shape[1]
    tall = np.ascontiguousarray(images.transpose(0, 2, 1)) if is_wide else images
    _shrink(tall, bases, probes, Threshold(*map(float, threshold)), by_rank, DRIFT if track else 0.0)
    if is_wide:
        images[:] = tall.transpose(0, 2, 1)


def singular_values(rows: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The singular values of each row as an image, smallest first."""
    images = rows.reshape(-1, *shape).astype(np.float64)
    transposed = images.transpose(0, 2, 1)
    gram = images @ transposed if shape[0] < shape[1] else transposed @ images
    return np.sqrt(np.maximum(np.linalg.eigvalsh(gram), 0)).astype(rows.dtype)
