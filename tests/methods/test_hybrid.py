"""The hybrid's parts against their equations and planted answers, and the whole with the real network."""

import json

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from tests.helpers import save_classes, save_image
from uwlla import Hybrid, SpatialMixture
from uwlla.baselines import Network
from uwlla.corruptions import Corruption, gaussian
from uwlla.datasets import load_exyaleb, load_folder, load_mfr2, load_synthetic
from uwlla.identify.cli import identify
from uwlla.io.labelled.split import spread_over_classes
from uwlla.methods.hybrid import repair
from uwlla.methods.hybrid.trust import fused, judged_weights, sight, signs_of


def test_the_repair_follows_its_equations(faces):
    images, probe = faces.train / 255, faces.test[0] / 255
    z = np.random.default_rng(0).random(probe.shape)
    rows = np.concatenate([images, images[:, :, ::-1]]).reshape(60, -1)
    mean, spread = rows.mean(axis=0), np.cov(rows.T, bias=True)
    # The same ridge regression, in the space of the pixels.
    noise = np.diag(repair.RIDGE * probe.size / z.ravel())
    fit = (mean + spread @ np.linalg.solve(spread + noise, probe.ravel() - mean)).reshape(probe.shape)
    residuals, mass = (ndimage.gaussian_filter(values, repair.REACH * 24) for values in (z * (probe - fit), z))
    expected = z * probe + (1 - z) * (fit + residuals / (mass + repair.NO_RESIDUAL))
    np.testing.assert_allclose(repair.Repairer(images)(probe, z), expected.clip(0, 1), atol=1e-8)


def test_the_halves_are_the_two_methods_and_the_repair_mends_the_block(stand_ins, faces, occluded):
    gallery = faces.train, faces.train_labels
    solution = Hybrid().fit(*gallery).solve(occluded)
    np.testing.assert_allclose(
        solution.mixture_scores, SpatialMixture().fit(*gallery).decision_function(occluded), atol=1e-5
    )
    np.testing.assert_allclose(
        solution.network_scores - 1, Network().fit(*gallery).decision_function(occluded), atol=1e-5
    )
    block = occluded != faces.test
    before, after = (np.abs(images - faces.test / 255)[block].mean() for images in (occluded / 255, solution.repaired))
    assert after < 0.6 * before


@pytest.mark.parametrize(("knowing", "singles"), [("network", 0), ("network", 1), ("mixture", 0)])
def test_halves_that_only_guess_seldom_overrule_one_that_knows(knowing, singles):
    rng, hits = np.random.default_rng(0), []
    for _ in range(200):
        mixture, (plain, repaired) = rng.normal(0.4, 0.015, 40), rng.normal(0.1, 0.09, (2, 40))
        if knowing == "network":
            plain[7] = 0.6
        else:
            mixture[7], plain = 0.7, plain / 2
        weights = judged_weights(signs_of(mixture, plain, repaired, 0.4, singles))
        hits.append(fused(weights, mixture, plain, repaired).argmax() == 7)
    assert np.mean(hits) > 0.95


@pytest.mark.parametrize("brightness", [1, 0.1])
def test_only_heavy_noise_takes_the_network_s_sight(brightness):
    images = load_synthetic(4, 1, 2).test
    seen = [(Corruption(blocks=1), 0.0), (Corruption(blocks=1), 0.8), (Corruption(noise=True), 0.05)]
    unseen = [(Corruption(1, True), 0.4), (Corruption(noise=True), 0.6), (Corruption(function=gaussian), 0.4)]
    for expected, cases in ((1, seen), (0, unseen)):
        for corruption, level in cases:
            assert {sight(brightness * probe) for probe in corruption.apply(images, level, 0)} == {expected}


def test_under_heavy_noise_the_plain_cosines_have_no_vote(stand_ins, faces):
    model = Hybrid(repair=False).fit(faces.train, faces.train_labels)
    solution = model.solve(Corruption(noise=True).apply(faces.test, 0.5, 0))
    assert np.array_equal(
        solution.class_errors.argsort(kind="stable"), (-solution.mixture_scores).argsort(kind="stable")
    )


def test_in_a_loose_gallery_under_heavy_noise_it_keeps_up_with_the_mixture(networks, reference):
    split = load_folder(reference("data/orl_faces"), size=(56, 46), train_per_class=4, seed=3)
    chosen = split.probes_of("development")
    probes, truth = Corruption(1, True).apply(split.test[chosen], 0.5, 1), split.test_labels[chosen]
    model = Hybrid().fit(split.train, split.train_labels)
    solution = model.solve(probes)
    assert (
        np.mean(solution.labels == truth) >= np.mean(model.classes_[solution.mixture_scores.argmax(1)] == truth) - 0.03
    )


def test_the_shortlist_keeps_the_answers(stand_ins):
    faces = load_synthetic(48, 4, 1, (32, 28))
    probes = Corruption(blocks=1).apply(faces.test[:24], 0.3, 0)
    short, full = (Hybrid(shortlist=size).fit(faces.train, faces.train_labels).solve(probes) for size in (12, None))
    assert (short.labels == faces.test_labels[:24]).sum() >= (full.labels == faces.test_labels[:24]).sum() - 1
    assert all(len(set(scores)) <= 12 for scores in short.mixture_scores)


def test_the_command_explains_each_half(call, stand_ins, faces, occluded):
    save_image("probe.png", occluded[2])
    gallery = save_classes("people", faces.train, faces.train_labels)
    code, output, _ = call(identify, gallery, "probe.png", "--method", "hybrid", "--json", "--explain", "why")
    (answer,) = json.loads(output)
    assert code == 0 and answer["label"] == "face01" and Image.open(answer["explanation"]).height > 300


@pytest.mark.parametrize("useless", ["network", "mixture"])
def test_on_real_faces_it_keeps_what_the_useful_half_knows(networks, reference, useless):
    is_noisy = useless == "network"
    split = load_exyaleb(reference("data/CroppedYale"), (48, 42)) if is_noisy else load_mfr2(reference("data/mfr2"))
    chosen = split.probes_of("development")
    chosen = chosen[spread_over_classes(split.test_labels[chosen], 20)]
    probes, truth = Corruption(1, True).apply(split.test[chosen], 0.4 * is_noisy, 0), split.test_labels[chosen]
    model = Hybrid().fit(split.train[:: 1 + 4 * is_noisy], split.train_labels[:: 1 + 4 * is_noisy])
    solution = model.solve(probes)
    halves = {"mixture": solution.mixture_scores, "network": solution.network_scores}
    hits = {name: (model.classes_[scores.argmax(axis=1)] == truth).sum() for name, scores in halves.items()}
    assert hits[useless] <= 6 and (solution.labels == truth).sum() >= max(17, max(hits.values()) - 1)


@pytest.mark.parametrize("n_people", [2, 3, 10])
def test_in_a_small_gallery_a_sure_network_is_not_overruled(n_people):
    """As under a mask: the mixture and its repair lean to a wrong person."""
    mixture, plain, repaired = np.full((3, n_people), [[0.6], [0.12], [0.25]])
    mixture[1], plain[0], repaired[1] = 0.7, 0.5, 0.35
    for is_colour in (False, True):
        weights = judged_weights(signs_of(mixture, plain, repaired, 0.6, 0.5, is_colour))
        assert fused(weights, mixture, plain, repaired).argmax() == 0
