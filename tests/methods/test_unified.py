import tracemalloc

import numpy as np
import pytest

from tests import oracles
from uwlla import UWLLA
from uwlla.corruptions import Corruption
from uwlla.datasets import load_exyaleb
from uwlla.io.labelled.split import spread_over_classes

VARIANTS = [
    ({}, {}),
    ({"beta1": 0.11}, {"beta1": 0.11}),
    ({"exponent": "derivative"}, {"power": -0.3}),
    ({"ridge": "exact", "max_passes": 5}, {"lambda2": 1.0, "passes": 5}),
    ({"loops": "single"}, {"single": True}),
    ({"lambda1": 0}, {"t": lambda s: 0}),
    ({"rank": "nuclear"}, {"t": lambda s: 0.01}),
    ({"alpha2": 1.5}, {"t": lambda s: 0.01 * np.exp(-((s / 0.7) ** 1.5)) * s**0.5}),
    ({"weight": "logistic"}, {"weigh": oracles.logistic}),
]


@pytest.mark.parametrize(("settings", "as_equations"), VARIANTS)
def test_float64_matches_the_equations(faces, occluded, settings, as_equations):
    solution = UWLLA(dtype="float64", **settings).fit(faces.train, faces.train_labels).solve(occluded[:4])
    for i, probe in enumerate(occluded[:4]):
        x, w, errors, steps = oracles.uwlla(faces.train, faces.train_labels, probe, **as_equations)
        np.testing.assert_allclose(solution.coefficients[i], x, atol=1e-6)
        np.testing.assert_allclose(solution.weights[i].ravel(), w, atol=1e-4)
        np.testing.assert_allclose(solution.class_errors[i], errors, rtol=1e-5)
        assert solution.iterations[i] == steps


def test_finds_a_planted_face_and_its_occluder(faces):
    probe = 0.5 * faces.train[10] + 0.5 * faces.train[11]
    probe[4:14, 6:16] = 0
    solution = UWLLA().fit(faces.train, faces.train_labels).solve(probe[None])
    assert solution.labels[0] == faces.train_labels[10]
    assert solution.weights[0, 4:14, 6:16].mean() < 0.02 * solution.weights[0, 16:].mean()


def test_the_cap_is_reported(faces, occluded):
    model = UWLLA(max_passes=2).fit(faces.train, faces.train_labels)
    assert not model.solve(occluded).converged.any()
    assert model.set_params(tol=10).fit(faces.train, faces.train_labels).solve(occluded).converged.all()


def test_memory_does_not_grow_with_the_probes(faces):
    model = UWLLA(max_passes=1, n_jobs=1).fit(faces.train, faces.train_labels)
    model.predict(faces.test)
    peaks = []
    for count in (464, 4640):
        probes = np.resize(faces.test, (count, 24, 20))
        tracemalloc.start()
        model.predict(probes)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 500_000


def test_float32_labels_real_probes_as_float64_does(reference):
    split = load_exyaleb(reference("data/CroppedYale"), size=(48, 42))
    chosen = spread_over_classes(split.test_labels, 50)
    probes = Corruption(blocks=1).apply(split.test[chosen], 0.5, 0, chosen)
    fast, exact = (
        UWLLA(dtype=dtype).fit(split.train, split.train_labels).predict(probes) for dtype in ("float32", "float64")
    )
    assert (fast == exact).mean() >= 0.98
    assert (fast == split.test_labels[chosen]).mean() >= 0.95


def test_the_printed_equations_give_the_classifiers_answer(faces, occluded):
    from uwlla.methods.unified.equations import PlainUwlla

    model = UWLLA(dtype="float64").fit(faces.train, faces.train_labels)
    plain, solution = PlainUwlla(model, faces.train), model.solve(occluded[:1])
    x, steps = plain.solve(occluded[0])
    np.testing.assert_allclose(x, solution.coefficients[0], atol=1e-7)
    np.testing.assert_allclose(plain.class_errors(occluded[0], x, faces.train_labels), solution.class_errors[0], 1e-4)
    assert steps == solution.iterations[0]


def test_one_import_offers_every_method():
    import uwlla
    from uwlla import baselines, methods

    assert set(methods.__all__) == {*baselines.__all__, "UWLLA", "SpatialMixture", "Hybrid"}
    for name in methods.__all__:
        assert getattr(methods, name) is getattr(baselines if name in baselines.__all__ else uwlla, name)
