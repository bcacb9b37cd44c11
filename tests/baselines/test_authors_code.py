"""The rivals against what their authors' MATLAB returns. gd_haslr.npz came from Octave, on synthetic faces."""

from pathlib import Path

import numpy as np
import pytest
from sklearn.preprocessing import normalize

from uwlla import make_method
from uwlla.baselines import CESR, EGSNR, GDHASLR, HQ, LDMR, ProCRC
from uwlla.measure.plain import plain_feature_sign

FORMS = ["additive", "multiplicative"]


@pytest.mark.parametrize("form", FORMS)
def test_hq_agrees_with_its_authors_code(reference, form):
    case = np.load(reference("reference/hq.npz"))
    model = HQ(form=form, gamma=0.005, dtype="float64").fit(case["train"], case["labels"])
    np.testing.assert_allclose(model.solve(case["probes"]).coefficients, case[form], rtol=0, atol=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_hq_agrees_with_the_plain_search(faces, occluded, form):
    model = HQ(form=form, solver="feature_sign", gamma=0.001, dtype="float64").fit(faces.train, faces.train_labels)
    D, probes = (normalize(images.reshape(len(images), -1).astype(float)) for images in (faces.train, occluded[:4]))
    expected = [plain_feature_sign(D.T, y, 0.001, form == "additive") for y in probes]
    np.testing.assert_allclose(model.solve(occluded[:4]).coefficients, expected, rtol=0, atol=1e-7)


def test_the_tables_take_the_authors_solver():
    assert {(m.solver, m.gamma) for m in map(make_method, ("hq_a", "hq_m"))} == {("feature_sign", 0.001)}


@pytest.mark.parametrize("scaling", ["unit_length", "zero_to_one"])
def test_egsnr_agrees_with_its_authors_code(reference, scaling):
    case = np.load(reference("reference/egsnr.npz"))
    model = EGSNR(unit_length=scaling == "unit_length", dtype="float64").fit(case["train"], case["labels"])
    solution = model.solve(case["probes"])
    np.testing.assert_allclose(solution.coefficients, case[scaling], rtol=0, atol=1e-5)
    assert solution.labels.tolist() == case[f"{scaling}_labels"].tolist()


@pytest.mark.parametrize(("shortcuts", "tolerance"), [(False, 1e-9), (True, 1e-5)])
def test_gd_haslr_agrees_with_its_authors_code(shortcuts, tolerance):
    case = np.load(Path(__file__).with_name("gd_haslr.npz"))
    model = GDHASLR(n_votes=3, shortcuts=shortcuts, dtype="float64").fit(case["train"], case["labels"])
    solution = model.solve(case["probes"])
    np.testing.assert_allclose(solution.coefficients, case["coefficients"], rtol=0, atol=tolerance)
    assert solution.labels.tolist() == case["answers"].tolist()


@pytest.mark.parametrize(
    ("file", "key", "model"),
    [
        ("cesr", "coefficients", CESR()),
        ("ldmr", "zero_to_one", LDMR()),
        ("ldmr", "unit_length", LDMR(unit_length=True)),
        ("procrc", "plain", ProCRC()),
        ("procrc", "robust", ProCRC(robust=True)),
    ],
)
def test_the_coefficients_are_those_of_the_authors_code(reference, file, key, model):
    case = np.load(reference(f"reference/{file}.npz"))
    solution = model.set_params(dtype="float64").fit(case["train"], case["labels"]).solve(case["probes"])
    np.testing.assert_allclose(solution.coefficients, case[key], rtol=0, atol=1e-6)
    if file == "ldmr":
        assert solution.labels.tolist() == case[f"{key}_labels"].tolist()
