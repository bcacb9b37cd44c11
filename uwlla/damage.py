"""Damage to a whole colour photograph, as it is before anybody finds the face. Sizes suit LFW's 250 x 250 pictures."""

import io
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from uwlla.checks import check_choice
from uwlla.corruptions import Corruption

Generator = np.random.Generator
Damage = Callable[[np.ndarray, Generator], np.ndarray]
# Where the face lies, as shares of the side: left, top, right, bottom.
FACE = (0.32, 0.32, 0.68, 0.72)
# Overlays are drawn this many times as large and then shrunk, which softens their edges.
FINER = 2


def _replace_pixels(picture: np.ndarray, rng: Generator, share: float) -> np.ndarray:
    return np.where(rng.random((*picture.shape[:2], 1)) < share, rng.integers(0, 256, picture.shape), picture)


def _block(picture: np.ndarray, rng: Generator) -> np.ndarray:
    left, top, right, bottom = np.rint(np.multiply(FACE, picture.shape[1::-1] * 2)).astype(int)
    planes = picture[top:bottom, left:right].transpose(2, 0, 1).astype(np.uint8)
    same_place = np.zeros(3, int)
    covered = Corruption(blocks=1).apply(planes, 0.3, int(rng.integers(2**31)), same_place)
    picture[top:bottom, left:right] = covered.transpose(1, 2, 0)
    return picture


def _motion_blur(picture: np.ndarray, rng: Generator) -> np.ndarray:
    angle = rng.uniform(0, np.pi)
    kernel = np.zeros((15, 15, 1))
    rows, columns = np.rint(7 + np.outer([np.sin(angle), np.cos(angle)], np.linspace(-7, 7, 60))).astype(int)
    np.add.at(kernel, (rows, columns), 1 / 60)
    return ndimage.convolve(picture, kernel, mode="nearest")


def _jpeg(picture: np.ndarray, rng: Generator) -> np.ndarray:
    Image.fromarray(picture.astype(np.uint8)).save(stream := io.BytesIO(), "JPEG", quality=4)
    return np.asarray(Image.open(stream))


def _canvas(picture: np.ndarray) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    mask = Image.new("L", (FINER * picture.shape[1], FINER * len(picture)))
    return mask, ImageDraw.Draw(mask)


def _overlaid(picture: np.ndarray, mask: Image.Image, colour: np.ndarray | float, opacity: float = 1) -> np.ndarray:
    cover = opacity * np.asarray(mask.reduce(FINER))[..., None] / 255
    return (1 - cover) * picture + cover * colour


def _fence(picture: np.ndarray, rng: Generator) -> np.ndarray:
    """Diagonal wires, of a dark and uneven grey."""
    mask, pen = _canvas(picture)
    for x in range(int(rng.integers(56)) - mask.height, mask.width + mask.height, 56):
        for lean in (-1, 1):
            pen.line((x, 0, x + lean * mask.height, mask.height), 255, 7)
    return _overlaid(picture, mask, rng.uniform(15, 60) + rng.normal(0, 5, (*picture.shape[:2], 1)))


def _lettering(picture: np.ndarray, rng: Generator, zoom: int, spacing: int) -> Image.Image:
    """In Pillow's bitmap font, which is the same everywhere."""
    size = FINER * picture.shape[1], FINER * len(picture)
    mask = Image.new("L", (size[0] // zoom, size[1] // zoom))
    for top in range(-int(rng.integers(spacing)), mask.height, spacing):
        letters = "".join(rng.choice(list("ABCDEFGHKMNPRSTWXZabdeghkmnpsw  "), mask.width // 5))
        ImageDraw.Draw(mask).text((0, top), letters, 255, ImageFont.load_default_imagefont())
    return mask.resize(size, Image.Resampling.NEAREST)


def _strokes(picture: np.ndarray, rng: Generator, count: int, step: np.ndarray, width: int) -> Image.Image:
    mask, pen = _canvas(picture)
    for start in rng.uniform(-0.1, 1, (count, 2)) * mask.size:
        pen.line([*start, *(start + step * rng.uniform(0.5, 1))], 255, width)
    return mask


def _rain(picture: np.ndarray, rng: Generator) -> np.ndarray:
    return _overlaid(picture, _strokes(picture, rng, 900, np.array([rng.uniform(-25, 25), 60]), 3), 235, 0.7)


def _confetti(picture: np.ndarray, rng: Generator) -> np.ndarray:
    for colour in rng.integers(0, 256, (8, 3)):
        mask, pen = _canvas(picture)
        for corner in rng.uniform(0, 1, (50, 2)) * mask.size:
            pen.ellipse([*corner, *(corner + rng.uniform(7, 16))], 255)
        picture = _overlaid(picture, mask, colour)
    return picture


def _lost_blocks(picture: np.ndarray, rng: Generator) -> np.ndarray:
    """As in a video stream that drops packets."""
    height, width = picture.shape[:2]
    is_lost = (rng.random((height // 8 + 1, width // 8 + 1, 1)) < 0.2).repeat(8, axis=0).repeat(8, axis=1)
    return np.where(is_lost[:height, :width], [0, 135, 0], picture)


def _waves(picture: np.ndarray, angle: float, period: float) -> np.ndarray:
    y, x = np.indices(picture.shape[:2])[..., None]
    return np.sin(2 * np.pi * (x * np.cos(angle) + y * np.sin(angle)) / period + 0.3)


def _halftone(picture: np.ndarray, rng: Generator) -> np.ndarray:
    angle = rng.uniform(0.2, 0.8)
    screen = 128 + 60 * (_waves(picture, angle, 3) + _waves(picture, angle + np.pi / 2, 3))
    return np.broadcast_to(255.0 * (picture.mean(axis=2, keepdims=True) > screen), picture.shape)


def _blinds(picture: np.ndarray, rng: Generator) -> np.ndarray:
    return picture * (0.76 + 0.24 * np.tanh(3 * _waves(picture, rng.uniform(1.2, 1.9), rng.uniform(14, 20))))


def _frosted_glass(picture: np.ndarray, rng: Generator) -> np.ndarray:
    places = np.indices(picture.shape[:2]) + rng.integers(-5, 6, (2, *picture.shape[:2]))
    return picture[places[0].clip(0, len(picture) - 1), places[1].clip(0, picture.shape[1] - 1)]


# The restoration was developed on these.
SHAPED_ON: dict[str, Damage] = {
    "pixels_20": partial(_replace_pixels, share=0.2),
    "pixels_40": partial(_replace_pixels, share=0.4),
    "gaussian_noise": lambda picture, rng: picture + rng.normal(0, 40, picture.shape),
    "dark": lambda picture, rng: 0.1 * picture + rng.normal(0, 4, picture.shape),
    "blur": lambda picture, rng: ndimage.gaussian_filter(picture, (3, 3, 0)),
    "motion_blur": _motion_blur,
    "jpeg": _jpeg,
    "block": _block,
    "block_and_noise": lambda picture, rng: _replace_pixels(_block(picture, rng), rng, 0.3),
    "fence": _fence,
    "text": lambda picture, rng: _overlaid(picture, _lettering(picture, rng, 3, 11), 255),
}
# It first met these when its design was fixed.
KEPT_ASIDE: dict[str, Damage] = {
    "rain": _rain,
    "confetti": _confetti,
    "lost_blocks": _lost_blocks,
    "watermark": lambda picture, rng: _overlaid(picture, _lettering(picture, rng, 7, 9), np.array([230, 30, 30]), 0.5),
    "speckle": lambda picture, rng: picture * rng.gamma(5, 1 / 5, (*picture.shape[:2], 1)),
    "halftone": _halftone,
    "blinds": _blinds,
    "frosted_glass": _frosted_glass,
}
KINDS: dict[str, Damage] = {"none": lambda picture, rng: picture, **SHAPED_ON, **KEPT_ASIDE}


def damaged(photograph: np.ndarray, kind: str, seed: int = 0, index: int = 0) -> np.ndarray:
    """Damage a copy of a whole photograph.

    Parameters
    ----------
    photograph : ndarray of shape (height, width, 3)
        8-bit RGB.
    kind : str
        A key of ``uwlla.damage.KINDS``, such as "pixels_40", "fence" or "text".
    seed, index : int, default=0
        The draw depends on these two alone.

    Returns
    -------
    ndarray of shape (height, width, 3)
    """
    check_choice("dataset.damage", kind, KINDS)
    result = KINDS[kind](photograph.astype(float), np.random.default_rng([seed, index]))
    return np.rint(result).clip(0, 255).astype(np.uint8)
