"""Expectation-maximisation of the spatial mixture, for many hypotheses about one probe.

A hypothesis is a class with basis U, its coefficients a, a pose under which the probe reads as y, a noise
scale s, and a map pi of the prior probability that a pixel shows the face. Grey levels are 0-255. With J the
derivative of Ua by the pose, one step is

    a, d = argmin sum(omega r^2) + s^2 ||a||^2 + s^2 pixels sum(stiffness (pose - d)^2)
    r  = y - Ua - Jd;   pose -= d
    q  = 1 + (r / s)^2 / 3;   p_in = 0.3676 / (s q^2)        Student's t, 3 degrees of freedom
    L  = pi p_in + (1 - pi) p_out;   z = pi p_in / L;   omega = z / q
    s^2 = (4/3) sum(omega r^2) / sum(z), within the step's bounds
    pi = the mean of z over a window

Its score is the mean of log(L / p_out), less the pose's cost: how much better it explains the probe than no face does.
"""

import math
from typing import NamedTuple

import numpy as np

from uwlla.methods.spatial_mixture.pose import OUTSIDE, POSE_SIZE, Probe, differentiate, read
from uwlla.numerics.kernels import kernel

T_PEAK = 2 / (math.pi * math.sqrt(3))
MIN_SCALE = 1.5
# Without it a wrong class can wriggle ahead of the right one, where little of the face shows.
COST_OF_MOVING = 0.05


class Hypotheses(NamedTuple):
    """A row for each hypothesis."""

    classes: np.ndarray
    coefficients: np.ndarray
    scales: np.ndarray
    priors: np.ndarray
    poses: np.ndarray


class Stage(NamedTuple):
    stride: int
    """It sees every so many-th row and column."""
    radius: int
    """Of the window that averages z."""
    size: int
    """Basis vectors in use."""
    max_scales: np.ndarray
    """The bound on s, for each step."""
    is_first: bool
    """Its hypotheses have no coefficients yet, and start from omega = pi."""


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
def _fit(
    basis: np.ndarray,
    y: np.ndarray,
    omega: np.ndarray,
    ridges: np.ndarray,
    centre: np.ndarray,
    a: np.ndarray,
    work: np.ndarray,
) -> None:
    """a = argmin sum(omega (y - a basis)^2) + sum(ridges (a - centre)^2), by Cholesky. Too small for LAPACK to pay."""
    size = len(basis)
    lower, solved = np.empty((size, size)), np.empty(size)
    for i in range(size):
        row, ridge = basis[i], ridges[i]
        for j in range(len(y)):
            work[j] = omega[j] * row[j]
        for k in range(i + 1):
            value = float(_dot(work, basis[k])) + (ridge if k == i else 0.0)
            for n in range(k):
                value -= lower[i, n] * lower[k, n]
            lower[i, k] = math.sqrt(max(value, ridge)) if k == i else value / lower[k, k]
        value = float(_dot(work, y)) + ridge * centre[i]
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
    # L lies between 1e-7 and 1, so a product of 32 cannot underflow, and logarithms are dear.
    total = 0.0
    for start in range(0, len(L), 32):
        product = 1.0
        for value in L[start : start + 32]:
            product *= value
        total += math.log(product)
    return total / len(L)


@kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    # Numba's assignment to a slice is several times as slow, and like any array expression takes long to compile.
    for j in range(len(source)):
        target[j] = source[j]


@kernel
def _follow_face(
    basis: np.ndarray, a: np.ndarray, shape: tuple[int, int], stride: int, face: np.ndarray, slopes: np.ndarray
) -> None:
    face[:] = 0
    _residual(basis, face, -a, face)
    differentiate(face, shape, stride, slopes)


@kernel
def advance(
    bases: np.ndarray, probe: Probe, hypotheses: Hypotheses, stage: Stage, stiffness: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Take the stage's steps, in place. Return the scores, and the z of the best.

    A pose of 0 is fixed. Any other is fitted, and costs the score COST_OF_MOVING + sum(stiffness pose^2) / 2.
    """
    shape, stride, size, count = probe.image.shape, stage.stride, stage.size, bases.shape[2]
    height, width = (shape[0] + stride - 1) // stride, (shape[1] + stride - 1) // stride
    work, best, best_score = np.ones((7, count), bases.dtype), np.zeros(count, bases.dtype), -1e300
    y, z, omega, r, L, p_out, inverse_area = work[0], work[1], work[2], work[3], work[4], work[5], work[6]
    window_sum(inverse_area, height, width, stage.radius, inverse_area)
    for j in range(count):
        inverse_area[j] = np.float32(1) / inverse_area[j]
    # U, and below it J.
    joint, both = np.zeros((size + POSE_SIZE, count), bases.dtype), np.zeros(size + POSE_SIZE, bases.dtype)
    slopes, ridges, centre = joint[size:], np.empty(len(joint)), np.zeros(len(joint))
    scores = np.empty(len(hypotheses.classes))
    for n in range(len(scores)):
        basis, a = bases[hypotheses.classes[n], :size], hypotheses.coefficients[n]
        pi, pose, scales = hypotheses.priors[n], hypotheses.poses[n], hypotheses.scales
        moves = pose.any()
        slopes[:2] = 0
        if moves:
            _copy(basis.ravel(), joint.ravel())
            _follow_face(basis, a, shape, stride, r, slopes)
        read(probe, pose, stride, slopes, y, p_out)
        if stage.is_first:
            for j in range(count):
                omega[j] = pi[j] if y[j] > OUTSIDE else 0
        else:
            _residual(basis, y, a, r)
            _expect(r, scales[n], pi, p_out, z, omega, L)
        for step, max_scale in enumerate(stage.max_scales):
            ridges[:size] = scales[n] ** 2
            if moves:
                if step:
                    _follow_face(basis, a, shape, stride, r, slopes)
                    read(probe, pose, stride, slopes, y, p_out)
                    for j in range(count):
                        omega[j] = omega[j] if y[j] > OUTSIDE else 0
                for k in range(POSE_SIZE):
                    ridges[size + k], centre[size + k] = scales[n] ** 2 * count * stiffness[k], pose[k]
                _fit(joint, y, omega, ridges, centre, both, r)
                _residual(joint, y, both, r)
                _copy(both[:size], a)
                for k in range(POSE_SIZE if step or not stage.is_first else 0):
                    pose[k] -= both[size + k]
            else:
                _fit(basis, y, omega, ridges, centre, a, r)
                _residual(basis, y, a, r)
            scales[n] = min(max(_expect(r, scales[n], pi, p_out, z, omega, L), MIN_SCALE), max_scale)
            window_sum(z, height, width, stage.radius, pi)
            for j in range(count):
                pi[j] = min(max(pi[j] * inverse_area[j], np.float32(0.01)), np.float32(0.99))
        scores[n] = _mean_log(L) - _mean_log(p_out) - (stiffness * pose * pose).sum() / 2 - moves * COST_OF_MOVING
        if scores[n] > best_score:
            best_score = scores[n]
            _copy(z, best)
    return scores, best
