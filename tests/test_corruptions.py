import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from uwlla.corruptions import Corruption, block_size, gaussian, load_occluder, salt_pepper
from uwlla.errors import InputError
from uwlla.io.pixels import in_8_bits

GREY = np.full((40, 96, 84), 7, np.uint8)


@pytest.mark.parametrize(("level", "size"), [(0.2, (40, 40)), (0.6, (69, 69)), (0.9, (91, 79)), (1, (96, 84))])
def test_block_size(level, size):
    assert block_size((96, 84), level) == size


def test_block_is_the_whole_baboon_and_reaches_every_place():
    patch = np.asarray(load_occluder("baboon").resize((80, 80), Image.Resampling.BICUBIC))
    lefts = set()
    for probe in Corruption(blocks=1).apply(GREY, 0.8, seed=0):
        top, left = np.argwhere(probe != 7).min(axis=0)
        assert np.array_equal(probe[top : top + 80, left : left + 80], patch)
        lefts.add(left)
    assert lefts == {0, 1, 2, 3, 4}


def test_noise_replaces_the_stated_share_and_lies_over_the_block():
    noisy = Corruption(noise=True).apply(GREY, 0.3, seed=0)
    assert (noisy != 7).mean() == pytest.approx(0.3 * 255 / 256, abs=5e-4)
    assert (noisy.min(), noisy.max()) == (0, 255)
    block, mixed = (Corruption(1, noise, "black").apply(GREY, 0.5, seed=0) for noise in (False, True))
    assert (mixed[block == 0] != 0).mean() == pytest.approx(0.5, abs=0.01)


def test_a_draw_depends_on_seed_level_and_probe_alone():
    mix = Corruption(blocks=1, noise=True)
    everything = mix.apply(GREY, 0.4, seed=1)
    assert np.array_equal(mix.apply(GREY[:2], 0.4, 1, np.array([30, 5])), everything[[30, 5]])
    assert not np.array_equal(mix.apply(GREY, 0.4, seed=2), everything)
    assert not np.array_equal(everything[0], everything[1])
    assert np.array_equal(mix.apply(GREY, 0, seed=1), GREY)


@pytest.mark.parametrize("shape", [(96, 84), (42, 30)])
@pytest.mark.parametrize("blocks", [2, 3, 4, 9])
@pytest.mark.parametrize("level", [0.1, 0.3, 0.6, 0.8, 1.0])
def test_scattered_blocks_cover_the_level(shape, blocks, level):
    covered = Corruption(blocks, occluder="white").apply(np.zeros((3, *shape), np.uint8), level, seed=0) == 255
    assert covered.mean(axis=(1, 2)) == pytest.approx([level] * 3, abs=0.025)


FORMS = {
    "fractions": lambda x: x / 255,
    "float32": lambda x: x.astype(np.float32),
    "centred": lambda x: x / 127.5 - 1,
    "16 bits": lambda x: x.astype(np.uint16) * 257,
    "channel first": lambda x: x[:, None] / 255,
    "channel last": lambda x: x[..., None],
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_the_probes_is_corrupted_as_their_8_bits_are_and_keeps_its_scale(form):
    probes = np.random.default_rng(0).integers(0, 256, (4, 24, 20), np.uint8)
    corruption, given = Corruption(blocks=1, noise=True, shift=2), FORMS[form](probes)
    found = corruption.apply(given, 0.4, seed=1)
    assert found.dtype == given.dtype
    np.testing.assert_allclose(found, FORMS[form](corruption.apply(probes, 0.4, seed=1)), atol=1e-6)
    np.testing.assert_array_equal(in_8_bits([given], "they")[0], probes)


@pytest.mark.parametrize("axis", [1, 3])
@pytest.mark.parametrize("corruption", [Corruption(noise=True), Corruption(blocks=1, occluder="white")])
def test_colour_pictures_get_the_level(axis, corruption):
    probes = np.moveaxis(np.zeros((2, 40, 40, 3), np.uint8), 3, axis)
    assert corruption.apply(probes, 0.9, seed=0).any(axis=axis).mean() == pytest.approx(0.9, abs=0.05)


def test_a_function_may_return_fractions():
    probes = np.random.default_rng(0).integers(0, 256, (2, 9, 9), np.uint8)
    inverted = Corruption(function=lambda image, level, rng: 1 - image / 255).apply(probes, 0.1, seed=0)
    np.testing.assert_array_equal(inverted, 255 - probes)


def test_what_cannot_be_corrupted_is_refused_with_its_cause(faces):
    with pytest.raises(InputError, match="real scarf cannot be applied"):
        Corruption(disguise="scarf").apply(faces.test, 0, seed=0)
    with pytest.raises(InputError, match="Fold flat rows"):
        Corruption(blocks=1).apply(faces.test.reshape(12, -1), 0.3, seed=0)
    with pytest.raises(InputError, match="subjects='dev'"):
        faces.probes_of("dev")


def test_own_occluder():
    Image.new("L", (5, 9), 99).save("mine.png")
    assert (Corruption(1, occluder="mine.png").apply(GREY, 1, seed=0) == 99).all()
    with pytest.raises(InputError, match="corruption.occluder=other.png"):
        Corruption(1, occluder="other.png").apply(GREY, 0.5, seed=0)


def test_the_baboon_is_the_one_of_the_literature(reference):
    original = Image.open(reference("data/baboon.tif")).convert("L")
    assert np.array_equal(load_occluder("baboon"), original)


def test_misalignment_moves_by_the_shift_and_turns_by_the_angle():
    dots = np.zeros((20, 97, 85), np.uint8)
    dots[:, 47:50, 41:44] = 255
    centres = np.array([ndimage.center_of_mass(probe) for probe in Corruption(shift=4, turn=3).apply(dots, 0, seed=0)])
    np.testing.assert_allclose(np.linalg.norm(centres - [48, 42], axis=1), 4, atol=0.05)
    assert (centres.std(axis=0) > 1.5).all()
    turned = Corruption(turn=5).apply(np.roll(dots, 30, axis=2), 0, seed=0)
    heights = {round(ndimage.center_of_mass(probe)[0] - 48, 1) for probe in turned}
    assert heights == {round(sign * 30 * np.sin(np.radians(5)), 1) for sign in (-1, 1)}


def test_gaussian_noise_has_the_levels_deviation_and_is_clipped():
    grey, noise = np.full((4, 60, 50), 128, np.uint8), Corruption(function=gaussian)
    assert noise.apply(grey, 0.1, 0).std() == pytest.approx(25.5, rel=0.03)
    assert np.mean(noise.apply(0 * grey, 0.1, 0) == 0) == pytest.approx(0.5, abs=0.03)


def test_salt_and_pepper_hit_exactly_the_levels_share():
    noisy = Corruption(function=salt_pepper).apply(np.full((4, 60, 50), 128, np.uint8), 0.3, 0)
    assert ((noisy != 128).sum(axis=(1, 2)) == 900).all() and np.mean(noisy == 255) == pytest.approx(0.15, abs=0.01)
    assert set(np.unique(noisy)) == {0, 128, 255}
