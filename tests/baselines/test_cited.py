"""The methods that the paper describes or cites, each against something independent of its code."""

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from statsmodels.robust.norms import HuberT
from statsmodels.robust.robust_linear_model import RLM

from uwlla import make_method
from uwlla.baselines import LRC, NMR, RLRC, RMR, SSRC
from uwlla.measure.transcriptions import BY_METHOD, Problem

PENALTIES = {
    "log_sum": np.log1p,
    "atan": lambda q: 2 * 3**0.5 * (np.arctan((1 + 2 * q / 3) / 3**0.5) - np.pi / 6),
    "lp": lambda q: 2 * ((1 + q) ** 0.5 - 1),
    "log_exp": lambda q: 2 * np.log(2 / (1 + np.exp(-q))),
}
TO_THE_CAP = {"eps_abs": 0, "eps_rel": 0, "tol": 0}


def solved(model, faces, probes):
    return model.set_params(dtype="float64").fit(faces.train, faces.train_labels).solve(probes)


@pytest.mark.parametrize(
    ("name", "settings", "tolerance"),
    [
        ("cesr", {}, 1e-8),
        ("cesr", {"scale": 2.0}, 1e-8),
        ("lrc", {}, 1e-8),
        ("ldmr", {}, 1e-7),
        ("ldmr", {"delta": 0.5, "beta": 0.01, "unit_length": True}, 1e-7),
        ("procrc", {"gamma": 0.1}, 1e-8),
        ("procrc_robust", {"gamma": 0.1}, 1e-4),
        ("rsc", {"lasso_tol": 1e-7}, 1e-3),
        ("rsc", {"lasso_tol": 1e-7, "steepness": 1.0, "quantile": 0.5}, 1e-3),
        ("ssrc", {"tol": 1e-8, "max_steps": 10**5}, 1e-5),
        *(("rmr", TO_THE_CAP | {"penalty": penalty}, 1e-6) for penalty in PENALTIES),
    ],
)
def test_it_equals_its_plain_transcription(name, settings, tolerance, faces, occluded):
    model = make_method(name).set_params(**settings)
    probes = np.concatenate([occluded[:2], faces.test[-2:]])
    solution = solved(model, faces, probes)
    solve = BY_METHOD[name](model, Problem(faces.train, faces.train_labels))
    x, errors = zip(*(solve(probe.ravel() / 255) for probe in probes))
    np.testing.assert_allclose(solution.class_errors, errors, rtol=10 * tolerance)
    if name != "ssrc":
        np.testing.assert_allclose(solution.coefficients, x, atol=tolerance)


@pytest.mark.parametrize("name", ["cesr", "rsc"])
def test_the_clean_faces_that_it_misses_are_missed_by_its_transcription(name, faces):
    model = make_method(name)
    labels = solved(model, faces, faces.test).labels
    solve = BY_METHOD[name](model, Problem(faces.train, faces.train_labels))
    plain = model.classes_[[solve(probe.ravel() / 255).class_errors.argmin() for probe in faces.test]]
    assert (labels == faces.test_labels).sum() >= (plain == faces.test_labels).sum()


def class_columns(faces, images):
    columns = images.reshape(len(images), -1).T / 255
    return [columns[:, faces.train_labels == label] for label in np.unique(faces.train_labels)]


def test_lrc_is_least_squares_in_each_class(faces, occluded):
    y = occluded[0].ravel() / np.linalg.norm(occluded[0])
    fits = [LinearRegression(fit_intercept=False).fit(D, y).predict(D) for D in class_columns(faces, faces.train)]
    errors = solved(LRC(), faces, occluded[:1]).class_errors[0]
    np.testing.assert_allclose(errors, np.linalg.norm(y - fits, axis=1), rtol=1e-8)


@pytest.mark.parametrize("k", [0.7, 1.345])
def test_rlrc_is_huber_s_estimate_in_each_class(faces, occluded, k):
    # An odd number of pixels has one median.
    train = faces.train[:, 1:, 1:]
    probe = occluded[0, 1:, 1:]
    y = probe.ravel() / np.linalg.norm(probe)
    fits = [RLM(y, D, HuberT(k)).fit(maxiter=500, tol=1e-12, conv="coefs") for D in class_columns(faces, train)]
    model = RLRC(k=k, label="plain", tol=1e-10, max_steps=5000, dtype="float64").fit(train, faces.train_labels)
    solution = model.solve(probe[None])
    errors = [np.linalg.norm(fit.resid) for fit in fits]
    np.testing.assert_allclose(solution.class_errors[0], errors, rtol=1e-6)
    np.testing.assert_allclose(solution.weights[0].ravel(), fits[np.argmin(errors)].weights, atol=1e-5)
    scales = model.set_params(label="robust").solve(probe[None]).class_errors[0]
    np.testing.assert_allclose(scales, [fit.scale for fit in fits], rtol=1e-6)


def test_ssrc_lends_one_person_s_variation_to_another():
    rng = np.random.default_rng(0)
    people = 0.3 + 0.2 * rng.random((3, 8, 8))
    light = np.zeros((8, 8))
    light[:, :4] = 0.45
    train = np.stack([people[0], people[0] + light, people[1], people[2]])
    probe = (people[1] + light)[None]
    solution = SSRC(lam=1e-4, tol=1e-6, max_steps=10**5, dtype="float64").fit(train, [0, 0, 1, 2]).solve(probe)
    assert solution.labels.tolist() == [1] and LRC().fit(train, [0, 0, 1, 2]).predict(probe).tolist() == [0]
    np.testing.assert_allclose(solution.reconstructions, probe, atol=0.01)


def test_rmr_with_unit_weights_is_nmr(faces, occluded):
    exactly = {"eps_abs": 0, "eps_rel": 1e-8, "max_steps": 3000, "unit_length": False, "mu": 1.0, "lam": 1.0}
    expected = solved(NMR(**exactly), faces, occluded[:3])
    found = solved(RMR(penalty="lp", p=1, **exactly), faces, occluded[:3])
    np.testing.assert_allclose(found.coefficients, expected.coefficients, atol=1e-4)
    np.testing.assert_allclose(found.class_errors, expected.class_errors, rtol=1e-3)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_rmr_lowers_its_objective_from_pass_to_pass_and_comes_to_rest(penalty, faces, occluded):
    probes = occluded[:3]
    exactly = {"eps_abs": 0, "eps_rel": 1e-5, "max_steps": 3000, "mu": 30.0, "lam": 1.0, "unit_length": False}

    def spectra(solution):
        return np.linalg.svd(solution.reconstructions - probes / 255, compute_uv=False)

    solutions = [solved(NMR(**exactly), faces, probes)]
    for passes in (1, 2, 4, 40):
        model = RMR(penalty=penalty, width=1.0, steps_per_pass=300, max_passes=passes, tol=1e-3, **exactly)
        solutions.append(solved(model, faces, probes))
    scale = spectra(solutions[0]).mean(axis=1, keepdims=True)
    objectives = np.array(
        [(scale * PENALTIES[penalty](spectra(s) / scale)).sum(1) + (s.coefficients**2).sum(1) / 2 for s in solutions]
    )
    assert (np.diff(objectives, axis=0) < 1e-4).all() and (objectives[-1] < objectives[0] - 0.01).all()
    assert solutions[-1].converged.all()
