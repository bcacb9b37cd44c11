"""Each filter against planted damage, and the whole search with the real networks."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from uwlla import FaceGallery, verify
from uwlla.damage import KINDS, damaged
from uwlla.faces import filters

pytestmark = pytest.mark.filterwarnings("ignore:.*faces, and the main")
RNG = np.random.default_rng(0)
SCENE = (128 + 500 * ndimage.gaussian_filter(RNG.normal(size=(120, 120)), 8) + [[[20]], [[0]], [[-20]]]).astype("f4")
Y, X = np.indices((120, 120))
LINES = (X + 2 * Y) % 29 < 5


@pytest.mark.parametrize(
    ("step", "degraded"),
    [
        (filters.without_impulses, np.where(RNG.random((120, 120)) < 0.5, RNG.integers(0, 256, SCENE.shape), SCENE)),
        (filters.without_bright_marks, np.where(LINES, 255, SCENE)),
        (filters.without_dark_marks, np.where(LINES, 10, SCENE)),
        (filters.without_paint, np.where(LINES, 40, SCENE)),
        (filters.without_coloured_marks, np.where(LINES, [[[20]], [[200]], [[40]]], SCENE)),
        (filters.without_pattern, SCENE * (1 + 0.3 * np.sin(2 * np.pi * (X / 8 + Y / 12)))),
    ],
)
def test_a_filter_brings_the_scene_back_and_finds_nothing_in_a_clean_one(step, degraded):
    assert np.std(step(degraded.astype("f4")) - SCENE) < 0.2 * np.std(degraded - SCENE)
    assert step(SCENE) is None


def test_a_ruined_channel_is_left_out():
    degraded = SCENE.copy()
    degraded[1] = RNG.integers(0, 256, (120, 120))
    assert np.std(filters.without_colour(degraded)[1] - SCENE[1]) < 2 and filters.without_colour(SCENE) is None


def test_the_noise_level_is_the_planted_one():
    assert filters.noise_level(SCENE + RNG.normal(0, 12, (120, 120))) == pytest.approx(12, rel=0.1)


def test_damage_depends_on_the_seed_and_the_index_alone():
    picture = np.ascontiguousarray(SCENE.transpose(1, 2, 0)).astype(np.uint8)
    for kind in KINDS:
        first = damaged(picture, kind, 1, 2)
        assert np.array_equal(first, damaged(picture, kind, 1, 2)) and np.array_equal(first, picture) == (
            kind == "none"
        )


@pytest.fixture
def lfw(networks, reference):
    """Three people enrolled by three pictures, and a fourth picture of each of them and of three strangers."""
    shots = [sorted(person.iterdir()) for person in sorted(reference("data/lfw-deepfunneled").iterdir())[:18:3]]
    gallery = FaceGallery()
    for number, own in enumerate(shots[:3]):
        gallery.add(own[:3], number)
    return gallery, [np.asarray(Image.open(own[3])) for own in shots]


def test_damaged_people_are_named_and_damaged_strangers_are_not(lfw):
    gallery, probes = lfw
    assert [answer.restoration for answer in gallery.identify(probes)] == [()] * 6
    for kind in ("pixels_40", "fence", "text", "dark"):
        answers = gallery.identify([damaged(probe, kind) for probe in probes], unknown=0.01)
        assert [answer.label for answer in answers] == [0, 1, 2, None, None, None], kind
    assert verify(probes[0], damaged(probes[0], "text")) and not verify(probes[1], damaged(probes[0], "text"))


def test_a_large_a_turned_and_a_crowded_damaged_photograph(lfw):
    gallery, probes = lfw
    large = np.pad(np.asarray(Image.fromarray(probes[1]).resize((750, 750))), [(300, 100), (700, 200), (0, 0)], "edge")
    answers = gallery.identify([damaged(own, "pixels_40") for own in (large, np.rot90(probes[2]))])
    assert [answer.label for answer in answers] == [1, 2]
    assert answers[0].box == pytest.approx(gallery.identify(large)[0].box, abs=30)
    for kind in ("pixels_40", "text"):
        crowd = gallery.identify(damaged(np.hstack(probes[:4]), kind), all_faces=True, unknown=0.01)
        assert {answer.label: answer.box[0] // 250 for answer in crowd if answer.label is not None} == {
            person: person for person in range(3)
        }


def test_restoring_invents_no_face_in_an_empty_picture(lfw):
    gallery, plain = lfw[0], FaceGallery(restore=False)
    plain.add(lfw[1][0], 0)
    clouds = 128 + 700 * ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(250, 250, 3)), (6, 6, 0.8))
    empty = [damaged(clouds.clip(0, 255).astype(np.uint8), kind) for kind in KINDS]
    for restored, as_is in zip(gallery.identify(empty, unknown=0.01), plain.identify(empty)):
        assert restored.label is None and (restored.refused or not as_is.refused)
