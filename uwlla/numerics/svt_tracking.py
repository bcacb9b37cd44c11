"""The speed-up of svt.py: keep the eigenvectors V from step to step, because the error image E changes slowly.

An eigendecomposition costs as much as thirty products of its size. With the last V, C = (EV)'(EV) is nearly diagonal,
and the Daleckii-Krein formula gives g(C) to first order: C_ij (g_i - g_j) / (C_ii - C_jj) off the diagonal.

1. If that correction is below ``drift`` times the shrinkage, it is used.
2. Otherwise V is turned toward the new eigenvectors, and the first way is tried again.
3. If that fails after MOST_TURNS, or the correction is beyond FAR, V is computed afresh.
"""

import numpy as np

from uwlla.numerics.kernels import kernel

# On Yale B these drifts leave a mean error of about 0.15% and 0.5% of the shrinkage. The rough one is for a solver that
# renews its weights long before ADMM has settled.
FINE_DRIFT, ROUGH_DRIFT = 0.03, 0.05
MOST_TURNS = 2
# Beyond this correction the turns rarely suffice.
FAR = 0.2
# Eigenvalues are close when their gap is below this share of their sum.
NEAR = 0.02
# ||V'V - I||^2 from which one more Newton-Schulz step makes V orthogonal enough.
DEFECT = 0.2


@kernel
def in_order_of(squares: np.ndarray, by_rank: np.ndarray, out: np.ndarray) -> None:
    """Give each column of V the weight of its present rank, because tracked singular values pass one another."""
    for i in range(len(squares)):
        rank = 0
        for j in range(len(squares)):
            rank += squares[j] < squares[i]
        out[i] = by_rank[rank]


@kernel
def first_order(
    gram: np.ndarray, squares: np.ndarray, weights: np.ndarray, shares: np.ndarray, out: np.ndarray
) -> float:
    """Write g(C) to ``out``; return the squared size of the correction relative to the shrinkage."""
    correction, shrinkage = 0.0, 1e-36
    for i in range(len(squares)):
        square, weight, share = squares[i], weights[i], shares[i]
        # Damps 0/0 where two singular values meet.
        floor = np.float32(1e-8) * square * square + np.float32(1e-36)
        size = np.float32(0.0)
        for j in range(len(squares)):
            gap, coupling = square - squares[j], gram[i, j]
            # Between two weights g jumps, and its slope has no bound. The true eigenvalues keep apart by the coupling.
            apart = np.float32(0.1 if weight != weights[j] else 0) * coupling * coupling
            value = coupling * (share - shares[j]) * gap / (gap * gap + apart + floor)
            out[i, j] = value
            size += np.float32(value * value)
        out[i, i] = share
        correction += square * size
        shrinkage += square * share * share
    return correction / shrinkage


@kernel
def realign(gram: np.ndarray, squares: np.ndarray, basis: np.ndarray, work: np.ndarray) -> None:
    """Turn the basis toward the eigenvectors of C by the small angles K_ij = C_ij / (C_ii - C_jj)."""
    size = len(squares)
    turn, spare, turned = work[0], work[1], work[2]
    for i in range(size):
        for j in range(size):
            gap, coupling = squares[j] - squares[i], gram[i, j]
            # Close pairs need no turn, since g is smooth across them; damping keeps their angle small.
            near = np.float32(NEAR) * (squares[i] + squares[j])
            damping = near * near + np.float32(12) * coupling * coupling + np.float32(1e-36)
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
