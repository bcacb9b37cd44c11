import numpy as np
import pytest
from scipy import ndimage

from uwlla import SpatialMixture
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic
from uwlla.methods.spatial_mixture.pose import as_in_probe, differentiate


@pytest.fixture(scope="module")
def split():
    return load_synthetic(n_classes=10, test_per_class=2)


@pytest.fixture(scope="module")
def model(split):
    return SpatialMixture().fit(split.train, split.train_labels)


@pytest.mark.parametrize("occluder", ["baboon", "black", "white", "stranger"])
def test_sees_past_a_large_occluder(model, split, occluder):
    probes = Corruption(blocks=1, occluder=occluder).apply(split.test, 0.5, seed=0)
    assert model.score(probes, split.test_labels) >= 0.85


def test_weights_are_the_planted_outlier_map(model, split):
    probe = split.train[20].copy()
    probe[10:40, 12:] = np.random.default_rng(0).integers(0, 256, (30, 30))
    solution = model.solve(probe[None])
    assert solution.labels[0] == split.train_labels[20]
    assert solution.weights[0, 12:38, 14:].mean() < 0.05 and solution.weights[0, :8].mean() > 0.9
    assert np.abs(255 * solution.reconstructions[0] - split.train[20]).mean() < 4
    assert not solution.coefficients[0, split.train_labels != solution.labels[0]].any()


def test_dropping_hypotheses_keeps_the_label(model, split):
    probes = Corruption(blocks=1, noise=True).apply(split.test, 0.3, seed=0)
    exhaustive = SpatialMixture(search=10).fit(split.train, split.train_labels)
    assert (model.predict(probes) == exhaustive.predict(probes)).all()


def test_one_training_image_copes_with_new_light(split):
    gain = 1 + 0.4 * np.linspace(-1, 1, 42)
    model = SpatialMixture().fit(split.train[::8], split.train_labels[::8])
    assert model.score(0.7 * split.train[::8] * gain, split.train_labels[::8]) == 1


@pytest.mark.parametrize("shift", [(3, -2), (-2, 3)])
def test_a_planted_shift_is_found(model, split, shift):
    probes = ndimage.shift(split.train[::8], (0, *shift), mode="nearest")
    moving, fixed = model.solve(probes), SpatialMixture(slack=0).fit(split.train, split.train_labels).solve(probes)
    assert (moving.labels == split.train_labels[::8]).all()
    errors = [np.abs(255 * s.reconstructions - probes)[:, 4:-4, 4:-4].mean() for s in (moving, fixed)]
    assert errors[0] < min(4, errors[1] / 3)


def test_the_slopes_are_the_derivative_by_the_pose():
    down, across = np.mgrid[:40, :30]
    face, slopes = np.sin(down / 7) * np.cos(across / 9), np.zeros((6, 1200))
    differentiate(face.ravel(), (40, 30), 1, slopes)
    for part, slope in zip(0.01 * np.eye(6), slopes):
        change = (as_in_probe(face, -part) - as_in_probe(face, part)) / 0.02
        np.testing.assert_allclose(change[1:-1, 1:-1], slope.reshape(40, 30)[1:-1, 1:-1], atol=1e-3)


def test_a_face_half_in_shadow(model, split):
    light = np.interp(np.arange(42), [10, 32], [0.1, 1])
    assert model.score(np.rint(split.test * light).astype(np.uint8), split.test_labels) >= 0.85
