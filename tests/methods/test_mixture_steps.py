import numpy as np
import pytest
from scipy import ndimage, stats

from uwlla.methods.spatial_mixture.class_models import held_out_scale
from uwlla.methods.spatial_mixture.em import Hypotheses, Stage, advance
from uwlla.methods.spatial_mixture.pose import POSE_SIZE, Probe
from uwlla.numerics.gallery import Gallery


@pytest.mark.parametrize(("shape", "radius"), [((14, 11), 2), ((3, 40), 5)])
def test_steps_match_the_equations(shape, radius):
    rng, m = np.random.default_rng(0), shape[0] * shape[1]
    U = np.vstack([rng.uniform(50, 200, m), 10 * rng.standard_normal((2, m))])
    y = np.where(np.arange(m) < m / 3, rng.uniform(0, 255, m), U.sum(axis=0) + rng.standard_normal(m))
    p_out, start, bounds = (
        rng.uniform(0.002, 0.006, m),
        rng.uniform(0.01, 0.51, m),
        np.array([20.0, 12, 6, 4]),
    )
    hypotheses = Hypotheses(
        np.array([0]), np.zeros((1, 3)), np.array([25.0]), start[None].copy(), np.zeros((1, POSE_SIZE))
    )
    scores, found = advance(
        U[None],
        Probe(y.reshape(shape), p_out.reshape(shape)),
        hypotheses,
        Stage(1, radius, 3, bounds, True),
        np.zeros(POSE_SIZE),
    )

    def window(values):
        return ndimage.uniform_filter(values.reshape(shape), 2 * radius + 1, mode="constant").ravel()

    pi, omega, s = start, start, 25.0
    for bound in bounds:
        a = np.linalg.solve((U * omega) @ U.T + s**2 * np.eye(3), (U * omega) @ y)
        r = y - a @ U
        face = pi * stats.t.pdf(r, 3, scale=s)
        L = face + (1 - pi) * p_out
        z = face / L
        omega = z / (1 + (r / s) ** 2 / 3)
        s = np.clip(np.sqrt(4 / 3 * (omega @ r**2) / z.sum()), 1.5, bound)
        pi = np.clip(window(z) / window(np.ones(m)), 0.01, 0.99)
    np.testing.assert_allclose(hypotheses.coefficients[0], a, atol=1e-6)
    np.testing.assert_allclose(found, z, atol=1e-5)
    assert scores[0] == pytest.approx(np.log(L / p_out).mean(), rel=1e-6)


def test_held_out_scale_finds_the_planted_noise():
    rng = np.random.default_rng(0)
    images = np.repeat(rng.uniform(50, 200, (3, 40, 40)), 30, axis=0) + 5 * rng.standard_t(3, (90, 40, 40))
    gallery = Gallery(images, np.repeat([0, 1, 2], 30), 255, np.dtype("float64"))
    assert held_out_scale(gallery) == pytest.approx(5, rel=0.15)
