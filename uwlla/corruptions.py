"""Misalignment, block occlusion, noise and corruptions of your own, applied to 8-bit probes at their final size."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources
from typing import Annotated

import numpy as np
from PIL import Image
from scipy import ndimage

from uwlla.checks import check_count, check_number
from uwlla.errors import InputError
from uwlla.faces.rendering import draw_face, photograph
from uwlla.io.images import decode, resized
from uwlla.parameters import Flag, NonNegative, Rule, among, check_parameters, within
from uwlla.utils.paths import user_path

FLAT_OCCLUDERS = {"black": 0, "white": 255}
# The seed of the stranger's face, outside those that the synthetic data set draws from.
STRANGER = (0, 0, 3)


@dataclass(frozen=True)
class Corruption:
    """The face is moved and turned; then blocks together cover the level; then noise lies over the whole image.

    Parameters
    ----------
    blocks : int, default=0
        Copies of the occluder.
    noise : bool, default=False
        Whether the level's share of the pixels take random values.
    occluder : str, default="baboon"
        "baboon", "black", "white", "stranger" (a synthetic face) or an image file.
    disguise : {None, "sunglass", "scarf"}, default=None
        It is not applied here: it tells the loader which shots to test.
    shift : float, default=0.0
        Pixels by which the face moves, in a random direction.
    turn : float, default=0.0
        Degrees by which it turns, either way.
    function : callable, default=None
        ``function(image, level, rng)`` comes last, and returns the corrupted 8-bit image. ``gaussian`` is one.
    """

    blocks: Annotated[int, Rule(check_count, least=0)] = 0
    noise: Flag = False
    occluder: str = "baboon"
    disguise: Annotated[str | None, among(None, "sunglass", "scarf")] = None
    shift: NonNegative = 0.0
    turn: Annotated[float, within(least=0, most=180)] = 0.0
    function: Callable[[np.ndarray, float, np.random.Generator], np.ndarray] | None = None

    def __post_init__(self) -> None:
        check_parameters(self, "corruption.")

    @property
    def has_level(self) -> bool:
        """Whether the level changes anything."""
        return self.blocks > 0 or self.noise or self.function is not None

    def apply(self, probes: np.ndarray, level: float, seed: int, indices: np.ndarray | None = None) -> np.ndarray:
        """Corrupt copies of the probes.

        Parameters
        ----------
        probes : ndarray of shape (n_probes, height, width)
            8-bit images.
        level : float
            The share of the image that is corrupted, from 0 to 1.
        seed : int
            A probe's draw depends on this, on the level and on its index alone.
        indices : ndarray of shape (n_probes,), default=None
            Each probe's place in the whole test set. None counts from 0.

        Returns
        -------
        ndarray of shape (n_probes, height, width)

        Examples
        --------
        >>> import numpy as np
        >>> from uwlla.corruptions import Corruption
        >>> black = np.zeros((1, 10, 10), np.uint8)
        >>> int(np.count_nonzero(Corruption(blocks=1, occluder="white").apply(black, 0.25, seed=0)))
        25
        """
        check_level(level)
        corrupted = np.array(probes, order="C")
        height, width = probes.shape[1:3]
        size = block_size((height, width), level / self.blocks) if self.blocks else (0, 0)
        patch = resized(load_occluder(self.occluder), size) if min(size) else None
        n_noisy = math.floor(height * width * level + 1e-9) if self.noise else 0
        for probe, index in zip(corrupted, range(len(probes)) if indices is None else indices):
            block_rng, noise_rng, pose_rng, own_rng = (
                np.random.default_rng([seed, round(level * 1e6), index, part]) for part in range(4)
            )
            if self.shift or self.turn:
                probe[:] = _misaligned(probe, self.shift, self.turn, pose_rng)
            if patch is not None:
                for top, left in _places(block_rng, (height, width), size, self.blocks):
                    probe[top : top + size[0], left : left + size[1]] = patch
            noisy = noise_rng.choice(probe.size, n_noisy, replace=False)
            probe.flat[noisy] = noise_rng.integers(0, 256, n_noisy)
            if self.function is not None:
                probe[:] = _checked_image(self.function(probe.copy(), level, own_rng), probe.shape)
        return corrupted


def gaussian(image: np.ndarray, level: float, rng: np.random.Generator) -> np.ndarray:
    """Add Gaussian noise to every pixel, and clip to the range from 0 to 255.

    Parameters
    ----------
    image : ndarray of uint8
    level : float
        The deviation of the noise, as a share of 255.
    rng : numpy.random.Generator

    Returns
    -------
    ndarray of uint8
    """
    return np.rint(image + rng.normal(0, 255 * level, image.shape)).clip(0, 255).astype(np.uint8)


def salt_pepper(image: np.ndarray, level: float, rng: np.random.Generator) -> np.ndarray:
    """Turn random pixels black or white, with equal chances.

    Parameters
    ----------
    image : ndarray of uint8
    level : float
        The share of the pixels.
    rng : numpy.random.Generator

    Returns
    -------
    ndarray of uint8
    """
    pixels = image.reshape(image.shape[0] * image.shape[1], -1).copy()
    hit = rng.choice(len(pixels), math.floor(len(pixels) * level + 1e-9), replace=False)
    pixels[hit] = 255 * rng.integers(0, 2, (len(hit), 1))
    return pixels.reshape(image.shape)


def _checked_image(returned: object, shape: tuple[int, ...]) -> np.ndarray:
    """Storing anything else in 8 bits would wrap, truncate or broadcast it."""
    image = np.asarray(returned)
    if image.shape != shape or image.dtype.kind not in "uif":
        found = "None" if returned is None else f"{image.dtype} of shape {image.shape}"
        raise InputError(f"the function returned {found}: return the corrupted image, of shape {shape}")
    if not np.isin(image, np.arange(256)).all():
        raise InputError(
            f"the function returned {image.dtype} from {image.min():.3g} to {image.max():.3g}: return whole grey "
            "levels from 0 to 255, as np.rint(image).clip(0, 255).astype(np.uint8) gives"
        )
    return image


def check_level(level: float) -> None:
    if isinstance(level, int | float) and 1 < level <= 100:
        raise InputError(f"level={level} is not a fraction from 0 to 1: for {level}% write level={level / 100:g}")
    check_number("level", level, least=0, most=1)


def block_size(shape: tuple[int, int], share: float) -> tuple[int, int]:
    """A square of that share of the area; where it does not fit, the image's own shape scaled down."""
    side = math.floor(math.sqrt(shape[0] * shape[1] * share) + 1e-9)
    if side <= min(shape):
        return side, side
    return math.floor(shape[0] * math.sqrt(share)), math.floor(shape[1] * math.sqrt(share))


def _misaligned(probe: np.ndarray, shift: float, turn: float, rng: np.random.Generator) -> np.ndarray:
    """Bilinear, with the border repeated where the face has left the frame."""
    bearing, angle = rng.uniform(0, 2 * np.pi), np.radians(turn) * rng.choice([-1, 1])
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    centre = (np.array(probe.shape) - 1) / 2
    offset = centre - rotation @ (centre + shift * np.array([np.sin(bearing), np.cos(bearing)]))
    return np.rint(ndimage.affine_transform(probe.astype(float), rotation, offset, order=1, mode="nearest"))


def _places(rng: np.random.Generator, shape: tuple[int, int], size: tuple[int, int], count: int) -> np.ndarray:
    """Uniform corners. Several blocks take the draw, of many, in which they overlap least."""
    free = np.subtract(shape, size) + 1
    draws = rng.integers(0, free, (1 if count == 1 else 500, count, 2))
    overlaps = np.maximum(np.array(size) - np.abs(draws[:, :, None] - draws[:, None]), 0).prod(axis=-1)
    return draws[overlaps.sum(axis=(1, 2)).argmin()]


def load_occluder(name: str) -> Image.Image:
    if name in FLAT_OCCLUDERS:
        return Image.new("L", (1, 1), FLAT_OCCLUDERS[name])
    if name == "stranger":
        rng = np.random.default_rng(STRANGER)
        return Image.fromarray(photograph(draw_face(rng), rng, (96, 84), (0, 10), None, 0))
    if name == "baboon":
        return decode((resources.files("uwlla.assets") / "baboon.png").read_bytes(), name)
    path = user_path(name)
    if not path.is_file():
        raise InputError(f"corruption.occluder={name} is no file: give an image, or baboon, black, white or stranger")
    return decode(path.read_bytes(), str(path))
