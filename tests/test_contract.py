"""What every method promises, checked on each as its YAML builds it."""

import pickle
from contextlib import suppress
from functools import cache
from unittest import SkipTest

import numpy as np
import pytest
from scipy import ndimage
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import estimator_checks_generator

from uwlla import checks
from uwlla.baselines import CESR, HQ, RSC
from uwlla.config.choices import options
from uwlla.config.settings import compose, resolved
from uwlla.config.targets import build_method
from uwlla.errors import DataWarning, InputError, TooLargeError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@cache
def _configured(name):
    if name == "hq_by_alternation":
        return HQ(solver="alternation", gamma=0.005, max_passes=20)
    return build_method(resolved(compose("config", [f"method={name}"]).method))


LEFT_OUT = ("uwlla_", "spatial_mixture_", "hybrid_", "rmr_", "embedding")


@pytest.fixture(params=[name for name in options("method") if not name.startswith(LEFT_OUT)] + ["hq_by_alternation"])
def model(request):
    if hasattr(_configured(request.param), "model_files"):
        request.getfixturevalue("stand_ins")
    return clone(_configured(request.param))


@pytest.fixture
def fitted(model, faces):
    return model.fit(faces.train, faces.train_labels)


def assert_finite(solution):
    for name in ("coefficients", "weights", "reconstructions", "class_errors"):
        assert np.isfinite(getattr(solution, name)).all(), name


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_recognises_clean_faces_and_explains_itself(model, faces, dtype):
    solution = model.set_params(dtype=dtype).fit(faces.train, faces.train_labels).solve(faces.test)
    assert is_classifier(model)
    # On so small a gallery the search of HQ's authors stalls with two or three images in its set. Chance is 0.17.
    # CESR and RSC take the oblique light for an occluder, as their plain transcriptions do.
    floor = 0.55 if getattr(model, "solver", None) == "feature_sign" or isinstance(model, CESR | RSC) else 0.65
    assert (solution.labels == faces.test_labels).mean() >= floor
    assert (solution.labels == model.classes_[solution.class_errors.argmin(axis=1)]).all()
    assert solution.coefficients.shape == (12, 30) and solution.coefficients.dtype == dtype
    assert solution.weights.shape == faces.test.shape and solution.weights.min() >= 0
    assert np.median(np.abs(solution.reconstructions - faces.test / 255)) < 0.06
    assert solution.iterations.min() >= 1 and solution.converged.dtype == bool


def test_pickle_and_clone(fitted, faces, occluded):
    expected = fitted.decision_function(occluded)
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).decision_function(occluded), expected)
    fresh = clone(fitted)
    with pytest.raises(NotFittedError):
        fresh.predict(occluded)
    assert np.array_equal(fresh.fit(faces.train, faces.train_labels).decision_function(occluded), expected)


def test_pipeline_and_grid_search_on_flat_rows(model, faces):
    pipeline = make_pipeline(FunctionTransformer(np.sqrt), model.set_params(image_shape=(24, 20)))
    search = GridSearchCV(pipeline, {f"{pipeline.steps[1][0]}__n_jobs": [1, 2]}, cv=2, error_score="raise")
    assert search.fit(faces.train.reshape(30, -1) / 255, faces.train_labels).best_score_ > 0.6


def test_scale_order_and_label_type_change_nothing(model, faces, occluded):
    model.set_params(dtype="float64")
    expected = clone(model).fit(faces.train, faces.train_labels).solve(occluded)
    order = np.random.default_rng(0).permutation(30)
    numbers = np.unique(faces.train_labels, return_inverse=True)[1] * 10 - 7
    other = model.fit(faces.train[order] / 255, numbers[order]).solve(np.asfortranarray(occluded.astype(float)))
    np.testing.assert_allclose(other.class_errors, expected.class_errors, rtol=1e-4)
    np.testing.assert_allclose(other.coefficients, expected.coefficients[:, order], atol=1e-4)


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-5), ("float32", 0.03)])
def test_a_probe_does_not_depend_on_its_batch(model, faces, occluded, dtype, tolerance):
    model.set_params(dtype=dtype).fit(faces.train, faces.train_labels)
    together = model.solve(occluded)
    for index in (0, 5, 11):
        alone = model.solve(occluded[index : index + 1])
        assert alone.labels[0] == together.labels[index]
        np.testing.assert_allclose(alone.class_errors[0], together.class_errors[index], rtol=tolerance)


def test_one_image_per_class(model, faces):
    solution = model.fit(faces.train[::5], faces.train_labels[::5]).solve(faces.train[::5])
    assert_finite(solution)
    assert (solution.labels == faces.train_labels[::5]).all()


def test_duplicate_and_black_training_images(model, faces):
    # Duplicates leave a lasso's fit as it is, but change where a rough solve stops.
    model.set_params(**{name: 1e-3 for name in model.get_params() if name == "lasso_tol"})
    train = np.concatenate([faces.train, faces.train, np.zeros((1, 24, 20), np.uint8)])
    solution = model.fit(train, [*faces.train_labels, *faces.train_labels, "face00"]).solve(faces.test)
    assert_finite(solution)
    plain = model.fit(faces.train, faces.train_labels).predict(faces.test)
    assert (solution.labels == faces.test_labels).sum() >= (plain == faces.test_labels).sum() - 1


def test_blank_probes_name_nobody_and_spare_their_neighbours(fitted, faces):
    probes = np.stack([np.zeros((24, 20), np.uint8), faces.train[7], np.full((24, 20), 255, np.uint8)])
    with pytest.warns(DataWarning, match="2 of 3 probes fit every class alike"):
        solution, chances = fitted.solve(probes), fitted.predict_proba(probes)
    assert_finite(solution)
    assert solution.labels[1] == faces.train_labels[7] and chances[[0, 2]] == pytest.approx(1 / 6)


def test_pixels_on_a_tiny_scale_give_the_same_names(model, faces):
    train, probes = faces.train / faces.train.max(), faces.test[:4] / faces.train.max()
    expected = model.fit(train, faces.train_labels).predict(probes)
    assert (model.fit(1e-6 * train, faces.train_labels).predict(1e-6 * probes) == expected).all()


def test_more_images_than_pixels_and_wider_than_high(model):
    rng = np.random.default_rng(0)
    centres = rng.random((3, 5, 8))
    images = np.repeat(centres, 20, axis=0) + 0.02 * rng.standard_normal((60, 5, 8))
    assert model.fit(images, np.repeat([0, 1, 2], 20)).predict(centres).tolist() == [0, 1, 2]


def test_input_is_left_alone(fitted, occluded):
    probes = (occluded / 255).astype(np.float32)
    before = probes.copy()
    fitted.predict(probes)
    assert np.array_equal(probes, before)


def test_bad_input_is_named(fitted, faces):
    holed = faces.test.astype(float)
    holed[3, 0, 0] = np.nan
    for probes, message in [
        (holed, "NaN.*image 3"),
        (faces.test[:, :-1], "24, 20"),
        (faces.test[0], r"image\[None\]"),
    ]:
        with pytest.raises(InputError, match=message):
            fitted.predict(probes)
    with pytest.raises(InputError, match="NaN"):
        fitted.fit(holed, faces.test_labels)
    with pytest.raises(InputError, match="one label for each"):
        fitted.fit(faces.train, faces.train_labels[1:])


def test_feature_vectors_are_taken_unless_it_needs_the_shape(model, faces):
    rows, probes = (images.reshape(len(images), -1) for images in (faces.train, faces.test))
    if not model.takes_features:
        with pytest.raises(InputError, match="image_shape"):
            model.fit(rows, faces.train_labels)
        return
    expected = model.set_params(dtype="float64").fit(faces.train, faces.train_labels).decision_function(faces.test)
    np.testing.assert_allclose(model.fit(rows, faces.train_labels).decision_function(probes), expected, rtol=1e-6)
    rng = np.random.default_rng(0)
    centres = rng.standard_normal((4, 100))
    gallery = np.repeat(centres, 5, axis=0) + 0.3 * rng.standard_normal((20, 100))
    for scale in (1e-4, 1, 1e4):
        model.fit(scale * gallery, np.repeat(range(4), 5))
        assert model.predict(scale * centres).tolist() == [0, 1, 2, 3]
        found = model.decision_function(scale * centres)
        expected = found if scale == 1e-4 else expected
        np.testing.assert_allclose(found, expected, rtol=1e-3)


def test_a_history_follows_each_probe_and_leaves_no_trace(model, faces, occluded):
    model.set_params(dtype="float64").fit(faces.train, faces.train_labels)
    before = model.decision_function(occluded[:3])
    histories = model.history(occluded[:3])
    (alone,) = model.history(occluded[2:3])
    assert len(histories) == 3 and alone.keys() == histories[2].keys() <= {"residual", "objective"}
    for quantity, values in alone.items():
        np.testing.assert_allclose(histories[2][quantity], values, atol=1e-4)
    assert np.array_equal(model.decision_function(occluded[:3]), before)


def test_every_setting_refuses_nonsense(model, faces):
    for name in model.get_params():
        with pytest.raises(InputError, match=name):
            clone(model).set_params(**{name: "nonsense"}).fit(faces.train, faces.train_labels)


def test_too_large_a_problem_is_refused_with_the_estimate(model, monkeypatch):
    monkeypatch.setattr(checks, "available_memory", lambda: 8e9)
    gallery = np.broadcast_to(np.uint8(1), (200_000, 200, 200))
    with pytest.raises(TooLargeError, match=r"about \d+\.\d GB"):
        model.fit(gallery, np.arange(200_000) % 10)


# Their rows have three pixels, which the gallery fits exactly. Weights that are relative to the residual then follow
# rounding. The test of batches above covers this on images.
NOT_FOR_IMAGES = ("check_methods_sample_order_invariance", "check_methods_subset_invariance")


@pytest.fixture
def warps_once(monkeypatch):
    """The checks show a network the same few rows thousands of times, and SciPy's warp of them would take longest."""
    warp, warped = ndimage.map_coordinates, {}

    def remembering(image, places, **options):
        if (key := (image.tobytes(), image.shape, hash(np.array(places).tobytes()), *options.items())) not in warped:
            warped[key] = warp(image, places, **options)
        return warped[key].copy()

    monkeypatch.setattr(ndimage, "map_coordinates", remembering)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")
def test_scikit_learns_own_checks(model, warps_once):
    # They check the interface, on points that are no images and on which a solver would run to its cap.
    caps = {name: 10 for name in ("max_passes", "max_steps") if name in model.get_params()}
    model.set_params(dtype="float64", **caps | ({"max_passes": 1, "max_steps": 2} if hasattr(model, "slope") else {}))
    if getattr(model, "robust", False):
        model.set_params(max_passes=1)
    # One thread and one view of a face are enough for that.
    model.set_params(n_jobs=1)
    model.set_params(**{"padding": "black", "mirror": False} if "mirror" in model.get_params() else {})
    # Of a check that comes in several forms, the last is the strictest.
    named = {getattr(check, "func", check).__name__: check for _, check in estimator_checks_generator(model)}
    assert len(named) > 45
    for name in sorted(named.keys() - NOT_FOR_IMAGES):
        with suppress(SkipTest):
            named[name](clone(model))


def test_probabilities_sum_to_one_and_agree_with_the_names(fitted, occluded):
    chances = fitted.predict_proba(occluded)
    assert chances.shape == (12, 6) and chances.min() >= 0 and chances.sum(axis=1) == pytest.approx(1)
    assert (fitted.classes_[chances.argmax(axis=1)] == fitted.predict(occluded)).all()


def test_centred_pixels_are_refused_and_noise_below_zero_is_not(fitted, faces):
    standard = (faces.train - faces.train.mean(axis=0)) / (faces.train.std(axis=0) + 1)
    for images in (faces.train / 127.5 - 1, standard):
        for attempt in (fitted.predict, lambda own: clone(fitted).fit(own, faces.train_labels)):
            with pytest.raises(InputError, match="negative pixels.*from 0 to 1"):
                attempt(images)
    noisy = faces.test[:2] / 255 + np.random.default_rng(0).normal(0, 0.2, faces.test[:2].shape)
    assert noisy.min() < -0.1 and len(fitted.predict(noisy)) == 2


@pytest.mark.parametrize("shape", [(1, 80), (3, 3)])
def test_images_too_small_for_gradients_of_third_order_are_refused(shape):
    with pytest.raises(InputError, match="at least 5 pixels a side"):
        _configured("gd_haslr").fit(np.random.default_rng(0).random((4, *shape)), [0, 0, 1, 1])
