"""Each rival against something independent of its code."""

import numpy as np
import pytest
from scipy.optimize import linprog
from sklearn.linear_model import Lasso, Ridge

from tests import oracles
from uwlla.baselines import CRC, FLRIRNNLS, HQ, IGO, IRGSC, LUM, NMR, RRC, SRC
from uwlla.config.settings import compose, resolved
from uwlla.config.targets import build_method
from uwlla.corruptions import Corruption


@pytest.fixture
def solved(faces, occluded):
    """For a few probes: the probe, and the model's coefficients, class errors and steps in float64."""

    def solve(model):
        solution = model.set_params(dtype="float64").fit(faces.train, faces.train_labels).solve(occluded[:3])
        return zip(occluded, solution.coefficients, solution.class_errors, solution.iterations)

    return solve


def test_flr_irnnls_matches_the_authors_matlab(reference):
    data = np.load(reference("reference/flr_irnnls.npz"))
    solution = FLRIRNNLS(dtype="float64").fit(data["train"], data["labels"]).solve(data["probes"])
    np.testing.assert_allclose(solution.coefficients, data["coefficients"], rtol=0, atol=1e-6)


def test_flr_irnnls_matches_the_equations(solved, faces):
    for probe, x, errors, _ in solved(FLRIRNNLS()):
        expected, w, _, _ = oracles.uwlla(
            faces.train, faces.train_labels, probe, t=lambda s: 0.01, weigh=oracles.logistic
        )
        D, y, _ = oracles.unit_problem(faces.train, probe)
        np.testing.assert_allclose(x, expected, atol=1e-6)
        residuals = oracles.class_residuals(D, y, expected, faces.train_labels)
        np.testing.assert_allclose(errors, np.linalg.norm(w * residuals, axis=1), rtol=1e-5)


@pytest.mark.parametrize(("penalty", "tolerance"), [("l2", 1e-5), ("l1", 5e-3)])
def test_rrc_matches_direct_solves(solved, faces, penalty, tolerance):
    for probe, x, errors, _ in solved(RRC(penalty=penalty, lasso_tol=1e-8)):
        expected, expected_errors = oracles.rrc(faces.train, faces.train_labels, probe, penalty)
        np.testing.assert_allclose(x, expected, atol=tolerance)
        np.testing.assert_allclose(errors, expected_errors, rtol=10 * tolerance)


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
@pytest.mark.parametrize("loss", ["welsch", "huber"])
def test_hq_matches_an_alternation_with_scikit_learns_lasso(solved, faces, form, loss):
    for probe, x, errors, _ in solved(
        HQ(form=form, loss=loss, solver="alternation", gamma=0.005, max_passes=3, tol=0, lasso_tol=1e-9)
    ):
        D, y, _ = oracles.unit_problem(faces.train, probe)
        lasso = Lasso(0.005 / len(y), fit_intercept=False, tol=1e-11, max_iter=10**6, precompute=True)
        w, p = np.ones_like(y), 0
        for _ in range(3):
            problem = (D, y + p) if form == "additive" else (np.sqrt(w)[:, None] * D, np.sqrt(w) * y)
            expected = lasso.fit(*problem).coef_
            r = D @ expected - y
            knee = 0.8 * np.median(np.abs(r))
            w = np.exp(-(r**2) / (0.5 * np.mean(r**2))) if loss == "welsch" else np.minimum(1, knee / np.abs(r))
            p = r * (1 - w) if loss == "welsch" else oracles.soft(r, knee)
        np.testing.assert_allclose(x, expected, atol=1e-4)
        residuals = oracles.class_residuals(D, y, expected, faces.train_labels)
        np.testing.assert_allclose(errors, np.linalg.norm(residuals, axis=1), rtol=1e-3)


def test_irgsc_matches_direct_solves(solved, faces):
    for probe, x, errors, _ in solved(IRGSC(lam=1e-3, p=1, keep=0.6)):
        expected, expected_errors = oracles.irgsc(faces.train, faces.train_labels, probe)
        np.testing.assert_allclose(x, expected, atol=1e-5)
        np.testing.assert_allclose(errors, expected_errors, rtol=1e-4)


def test_nmr_matches_the_equations(solved, faces):
    for probe, x, errors, steps in solved(NMR(unit_length=False, mu=1, max_steps=500)):
        expected, expected_errors, expected_steps = oracles.nmr(faces.train, faces.train_labels, probe)
        np.testing.assert_allclose(x, expected, atol=1e-7)
        np.testing.assert_allclose(errors, expected_errors, rtol=1e-5)
        assert steps == expected_steps


@pytest.mark.parametrize("unit_length", [True, False])
@pytest.mark.parametrize("corruption", ["block", "mix"])
def test_nmr_reaches_its_optimum_at_the_settings_of_the_tables(faces, corruption, unit_length):
    words = ["method=nmr", f"corruption={corruption}", f"method.unit_length={unit_length}"]
    configured = build_method(resolved(compose("config", words).method))
    exact = NMR(unit_length=unit_length, mu=30.0 if unit_length else 1.0, eps_rel=1e-6, max_steps=5000, dtype="float64")
    probes = Corruption(blocks=1, noise=corruption == "mix").apply(faces.test[:4], 0.3, seed=0)
    x, optimum = (m.fit(faces.train, faces.train_labels).solve(probes).coefficients for m in (configured, exact))
    assert np.linalg.norm(x - optimum) < 0.03 * np.linalg.norm(optimum)


def test_nmr_in_float32_survives_an_ill_conditioned_gallery():
    rng = np.random.default_rng(0)
    train, probes = np.split(0.7 + 0.03 * rng.standard_normal((602, 30, 30)), [600])
    fast, exact = (
        NMR(unit_length=False, mu=1, dtype=dtype, max_steps=50)
        .fit(train, np.arange(600) % 5)
        .solve(probes)
        .reconstructions
        for dtype in ("float32", "float64")
    )
    np.testing.assert_allclose(fast, exact, atol=5e-3)


@pytest.mark.parametrize("scale", ["relative", "fixed"])
def test_lum_matches_the_equations(solved, faces, scale):
    for probe, x, errors, _ in solved(LUM(scale=scale, b=5, c=1, lambda1=1, max_passes=4)):
        expected, expected_errors = oracles.lum(faces.train, faces.train_labels, probe, 4, scale == "fixed")
        np.testing.assert_allclose(x, expected, atol=1e-6)
        np.testing.assert_allclose(errors, expected_errors, rtol=1e-5)


def test_src_reaches_the_linear_programs_optimum(solved, faces):
    for probe, x, _, _ in solved(SRC()):
        D, y, _ = oracles.unit_problem(faces.train, probe)
        A = np.hstack([D, np.eye(len(y))])
        optimum = linprog(np.ones(2 * A.shape[1]), A_eq=np.hstack([A, -A]), b_eq=y).fun
        assert np.abs(x).sum() + np.abs(y - D @ x).sum() == pytest.approx(optimum, rel=0.005)


def test_crc_is_ridge_regression(solved, faces):
    for probe, x, errors, _ in solved(CRC()):
        D, y, _ = oracles.unit_problem(faces.train, probe)
        np.testing.assert_allclose(x, Ridge(1e-3, fit_intercept=False).fit(D, y).coef_, atol=1e-8)
        assert errors[0] == pytest.approx(np.linalg.norm(y - D[:, :5] @ x[:5]) / np.linalg.norm(x[:5]))


def test_igo_is_crc_on_the_angles_of_the_gradient(faces):
    rng = np.random.default_rng(0)
    train, probe = faces.train + rng.random(faces.train.shape) / 2, faces.test[:1] + rng.random((24, 20)) / 2

    def features(image):
        angle = np.arctan2(*np.gradient(image)).ravel()
        return np.concatenate([np.cos(angle), np.sin(angle)]) / np.sqrt(angle.size)

    F, f = np.array([features(image) for image in train]).T, features(probe[0])
    x = np.linalg.solve(F.T @ F + 0.1 * np.eye(30), F.T @ f)
    own = [faces.train_labels == label for label in np.unique(faces.train_labels)]
    errors = [np.linalg.norm(f - F[:, c] @ x[c]) / np.linalg.norm(x[c]) for c in own]
    solution = IGO(dtype="float64").fit(train, faces.train_labels).solve(probe)
    np.testing.assert_allclose(solution.class_errors[0], errors, rtol=1e-6)
