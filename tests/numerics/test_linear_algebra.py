import numpy as np
import pytest

from tests import oracles
from uwlla.numerics.lasso import LassoState, WeightedLasso, cold_start
from uwlla.numerics.ridge import WeightedRidge
from uwlla.numerics.rows import unit_rows
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import Threshold, new_bases, shrink
from uwlla.numerics.svt_tracking import FINE_DRIFT, ROUGH_DRIFT

SHAPES = [(12, 40), (40, 12), (130, 200)]


def problem(n_images, n_pixels):
    rng = np.random.default_rng(n_images)
    return (
        unit_rows(rng.random((n_images, n_pixels))),
        rng.random((4, n_pixels)),
        rng.random((4, n_pixels)),
        rng,
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_the_smaller_side_is_factored(shape):
    atoms, _, _, rng = problem(*shape)
    spectrum, rows = Spectrum(atoms), rng.standard_normal((3, len(atoms)))
    assert spectrum.vectors.shape[1] == min(shape)
    expected = np.linalg.solve(2 * atoms @ atoms.T + 0.1 * np.eye(len(atoms)), rows.T).T
    np.testing.assert_allclose(RidgeInverse(spectrum, 2.0, 0.1)(rows), expected, atol=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("per_coefficient", [False, True])
def test_ridge_has_no_gradient_left(shape, per_coefficient):
    atoms, y, w, rng = problem(*shape)
    penalty = 10 ** rng.uniform(-3, 0, (4, len(atoms) if per_coefficient else 1))
    x, r, _ = WeightedRidge(atoms).solve(np.zeros((4, len(atoms))), y, w, penalty)
    np.testing.assert_allclose(r, y - x @ atoms, atol=1e-10)
    np.testing.assert_allclose((w * r) @ atoms.T, penalty * x, atol=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
def test_lasso_meets_the_optimality_conditions(shape):
    atoms, y, w, _ = problem(*shape)
    state = LassoState(w=w, **cold_start(y, len(atoms)))
    WeightedLasso(atoms, 0.5, 0.2, 1e-10, 20_000).resume(state, w, np.full((4, 1), 0.02))
    correlation, active = (w * (y - state.z @ atoms)) @ atoms.T, state.z != 0
    assert active.any() and np.abs(correlation).max() <= 0.02 + 1e-6
    np.testing.assert_allclose(correlation[active], 0.02 * np.sign(state.z[active]), atol=1e-6)


@pytest.mark.parametrize("shape", [(9, 6), (6, 9), (1, 5)])
def test_exact_svt(shape):
    rows = np.random.default_rng(0).standard_normal((3, shape[0] * shape[1]))
    rows[2] = 0
    expected = [oracles.svt(row, shape, lambda s: 2 * np.exp(-s / 3)) for row in rows]
    shrink(rows, shape, new_bases(3, shape, rows.dtype), np.arange(3), Threshold(2, 1, 3))
    np.testing.assert_allclose(rows, expected, atol=1e-12)


@pytest.mark.parametrize("drift", [FINE_DRIFT, ROUGH_DRIFT])
def test_tracked_svt_follows_a_drifting_image_and_a_jump(drift):
    rng, shape = np.random.default_rng(0), (48, 42)
    image, bases, errors = 1 + rng.standard_normal(48 * 42), new_bases(1, shape, np.dtype("float32")), []
    for step in range(200):
        image = image + (1.0 if step == 100 else 0.01) * rng.standard_normal(len(image))
        expected, rows = oracles.svt(image, shape, lambda s: 2.0), image[None].astype(np.float32)
        shrink(rows, shape, bases, np.arange(1), Threshold(2), drift)
        errors.append(np.linalg.norm(rows - expected) / np.linalg.norm(image - expected))
    assert np.median(errors) > 1e-5 and max(errors) < 0.01
