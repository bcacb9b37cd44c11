"""The speed-up of svt.py: keep the eigenvectors V from step to step, because the error image E changes slowly.

An eigendecomposition costs as much as thirty products of its size. With the last V, C = (EV)'(EV) is nearly diagonal,
and the Daleckii-Krein formula gives g(C) to first order: C_ij (g_i - g_j) / (C_ii - C_jj) off the diagonal.

1. If that correction is below DRIFT times the shrinkage, it is used.
2. Otherwise V is turned toward the new eigenvectors, and the first way is tried once more.
3. If that fails too, or the correction was beyond FAR, V is computed afresh.
"""

import numpy as np

from uwlla.numerics.kernels import kernel

# Leaves a mean error of about 0.15% of the shrinkage on Yale B.
DRIFT = 0.03
# Beyond this correction a turn rarely suffices.
FAR = 0.2
# Eigenvalues are close when their gap is below this share of their sum.
NEAR = 0.1
# ||V'V - I||^2 from which one more Newton-Schulz step makes V orthogonal enough.
DEFECT = 0.003


@kernel
def first_order(gram: np.ndarray, squares: np.ndarray, shares: np.ndarray, out: np.ndarray) -> float:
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
def realign(gram: np.ndarray, squares: np.ndarray, basis: np.ndarray, work: np.ndarray) -> None:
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
