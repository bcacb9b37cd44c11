"""The shortcuts of float32, against exact arithmetic and planted answers."""

import numpy as np
import pytest

from uwlla import UWLLA
from uwlla.baselines import FLRIRNNLS, IRGSC, LUM
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic
from uwlla.numerics import admm
from uwlla.numerics.products import WEAK_RATE, Fit, TwoRateProducts
from uwlla.numerics.spectrum import RidgeInverse, Spectrum
from uwlla.numerics.svt import Threshold, new_bases, shrink
from uwlla.numerics.svt_tracking import ROUGH_DRIFT


@pytest.fixture(scope="module")
def split():
    """Large enough for two rates."""
    return load_synthetic(n_classes=20, train_per_class=14, test_per_class=1, size=(48, 42))


@pytest.mark.parametrize(
    ("model", "tolerance"),
    [
        (UWLLA(max_passes=30), 0.02),
        # Its passes are several waits long.
        (FLRIRNNLS(lambda_star=0.05, max_passes=15), 0.05),
        (LUM(max_passes=10), 0.05),
        (LUM(max_passes=10, steps_per_pass=7, scale="relative"), 0.05),
        (IRGSC(), 0.05),
    ],
    ids=repr,
)
def test_shortcuts_follow_the_exact_path(split, model, tolerance):
    probes = Corruption(blocks=1).apply(split.test, 0.4, seed=0)
    fast = model.set_params(dtype="float32").fit(split.train, split.train_labels).solve(probes)
    exact = model.set_params(dtype="float64").fit(split.train, split.train_labels).solve(probes)
    assert (fast.labels == exact.labels).all()
    gaps = np.linalg.norm(fast.coefficients - exact.coefficients, axis=1) / np.linalg.norm(exact.coefficients, axis=1)
    assert np.median(gaps) < tolerance


@pytest.mark.parametrize("settings", [{}, {"shortcuts": False}, {"dtype": "float64"}])
def test_only_the_shortcuts_multiply_at_two_rates(split, settings):
    uwlla, lum = (method(**settings).fit(split.train, split.train_labels) for method in (UWLLA, LUM))
    for products in (uwlla.solver_.products, lum.products_):
        assert isinstance(products, TwoRateProducts) == (not settings)


def planted_system():
    """Dx = y, where D has 4 strong directions, and 16 that are only just weak for a ridge of 1."""
    rng = np.random.default_rng(0)
    left, right = (np.linalg.qr(rng.standard_normal((size, 20)))[0] for size in (20, 60))
    squares = np.r_[9, 3, 1, 0.5, np.linspace(1, 0.5, 16) * WEAK_RATE]
    spectrum, planted = Spectrum(left * np.sqrt(squares) @ right.T), rng.standard_normal((3, 20))
    products, y, x = TwoRateProducts(spectrum, 4, 1.0, 1.0), planted @ spectrum.atoms, np.zeros_like(planted)
    target, weak = products.start(y, x)
    return products, RidgeInverse(spectrum, 1.0, 1.0), Fit(x=x, w=y, r=y.copy(), target=target, weak=weak), planted


@pytest.mark.parametrize("wait", [1, 4, admm.LONGEST_WAIT])
def test_two_rates_find_a_planted_solution_however_long_the_dual_adds_up(wait):
    products, inverse, s, planted = planted_system()
    dual, fit = np.zeros_like(s.r), np.empty_like(s.r)
    for step in range(1, 300 * admm.LONGEST_WAIT + 1):
        s.x += inverse(products.correlate(s, s.r + dual))
        products.fit(s, fit)
        s.r = s.target - fit
        dual += s.r
        if step % wait == 0:
            products.catch_up(s, [dual])
            np.testing.assert_allclose(s.r, (planted - s.x) @ products.atoms, atol=1e-9)
    np.testing.assert_allclose(s.x, planted, atol=1e-6)


@pytest.mark.parametrize("is_free", [True, False])
def test_a_missed_pull_moves_only_free_coefficients(is_free):
    products, inverse, s, _ = planted_system()
    exact_step = inverse(s.r @ products.atoms.T)
    strong_step = inverse(products.correlate(s, s.r))
    s.x += strong_step
    products.catch_up(s, is_free=is_free)
    np.testing.assert_allclose(s.x, exact_step if is_free else strong_step, atol=1e-12)
    assert not np.allclose(exact_step, strong_step)


def test_tracked_svt_weighs_by_rank_when_singular_values_pass_one_another():
    rng, shape = np.random.default_rng(0), (24, 20)
    left, right = (np.linalg.qr(rng.standard_normal((side, 20)))[0] for side in shape)
    by_rank, bases = np.linspace(1, 0.5, 20, dtype=np.float32), new_bases(1, shape, np.dtype("float32"))
    # The singular vectors stay, while the order of their values turns round.
    for sigma in np.linspace(np.linspace(2, 3, 20), np.geomspace(3, 2, 20), 8):
        rows = (left * sigma @ right.T).reshape(1, -1).astype(np.float32)
        shrink(rows, shape, bases, np.arange(1), Threshold(1), ROUGH_DRIFT, by_rank[None])
        expected = left * (sigma - by_rank[sigma.argsort().argsort()]) @ right.T
        np.testing.assert_allclose(rows.reshape(shape), expected, atol=1e-4)
