import shutil

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from tests.conftest import ROOT
from uwlla import read_records
from uwlla.baselines import IGO, FilteredIGO, ImpulseFilter
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic
from uwlla.experiments.cli import run

FACES = load_synthetic(n_classes=6, train_per_class=4, test_per_class=2)
NOISY = Corruption(noise=True).apply(FACES.test, 0.5, seed=0)


def test_noise_is_filled_in_and_a_clean_image_is_left_alone():
    clean, filtered = FACES.test / 255, ImpulseFilter().fit_transform(NOISY)
    assert np.abs(filtered - clean).mean() < 0.3 * np.abs(NOISY / 255 - clean).mean()
    np.testing.assert_array_equal(ImpulseFilter().transform(FACES.test), clean)
    flat = ImpulseFilter(image_shape=(48, 42)).transform(NOISY.reshape(12, -1) / 255)
    np.testing.assert_allclose(flat, filtered.reshape(12, -1))


def test_the_class_is_the_pipeline_also_with_a_noisy_gallery():
    order = np.random.default_rng(0).permutation(24)
    gallery = Corruption(noise=True).apply(FACES.train, 0.2, seed=1)[order], FACES.train_labels[order]
    expected = make_pipeline(ImpulseFilter(), IGO(dtype="float64")).fit(*gallery).decision_function(NOISY)
    np.testing.assert_allclose(FilteredIGO(dtype="float64").fit(*gallery).decision_function(NOISY), expected, 0.02)


def test_a_yaml_file_alone_puts_it_before_a_method(call):
    shutil.copytree(ROOT / "examples/own_method", "own")
    cell = "corruption=pixel", "level=0.6", "dataset.n_classes=8"
    assert call(run, "-m", "-cd", "own/conf", "method=crc,filtered_crc", *cell)[0] == 0
    accuracy = read_records("outputs").set_index("method")["accuracy"]
    assert accuracy["filtered_crc"] > accuracy["crc"] + 10


def test_the_filter_passes_scikit_learn_s_checks():
    check_estimator(ImpulseFilter())
