"""Misalignment, block occlusion, noise and corruptions of your own, applied to 8-bit probes at their final size."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from importlib import resources
from itertools import pairwise
from typing import Annotated

import numpy as np
from PIL import Image
from scipy import ndimage

from uwlla.checks import check_count, check_number
from uwlla.errors import InputError
from uwlla.faces.rendering import draw_face, photograph
from uwlla.io.images import decode, resized
from uwlla.io.pixels import checked_result, checked_stack
from uwlla.parameters import Flag, NonNegative, Rule, among, check_parameters, within
from uwlla.utils.grey import scales_of
from uwlla.utils.paths import user_path

FLAT_OCCLUDERS = {"black": 0, "white": 255}
# The seed of the stranger's face, outside those that the synthetic data set draws from.
STRANGER = (0, 0, 3)
DRAWS = 500
MOST_LOST = 0.02
MOST_BLOCKS = 1000

Block = tuple[int, int, int, int]
"""Top, left, height and width."""


@dataclass(frozen=True)
class Corruption:
    """The face is moved and turned; then blocks together cover the level; then noise lies over the whole image.

    Parameters
    ----------
    blocks : int, default=0
        Copies of the occluder, which do not overlap.
    noise : bool, default=False
        Whether the level's share of the pixels take random values.
    occluder : str, default="baboon"
        "baboon", "black", "white", "stranger" (a synthetic face) or an image file.
    disguise : {None, "sunglass", "scarf"}, default=None
        It tells an experiment which shots to load. ``apply`` refuses it.
    shift : float, default=0.0
        Pixels by which the face moves, in a random direction.
    turn : float, default=0.0
        Degrees by which it turns, either way.
    function : callable, default=None
        ``function(image, level, rng)`` comes last, and corrupts an 8-bit image. It may return floats from 0 to 1.
    """

    blocks: Annotated[int, Rule(check_count, least=0), within(most=MOST_BLOCKS)] = 0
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
            On any scale that ``dataset=mat`` reads, such as 0 to 255 or 0 to 1. They may have 1 or 3 channels.
        level : float
            The share of the image that is corrupted, from 0 to 1.
        seed : int
            A probe's draw depends on this, on the level and on its index alone.
        indices : ndarray of shape (n_probes,), default=None
            Each probe's place in the whole test set. None counts from 0.

        Returns
        -------
        ndarray
            Of the shape, the type and the scale of ``probes``.

        Examples
        --------
        >>> import numpy as np
        >>> from uwlla.corruptions import Corruption
        >>> black = np.zeros((1, 10, 10), np.uint8)
        >>> int(np.count_nonzero(Corruption(blocks=1, occluder="white").apply(black, 0.25, seed=0)))
        25
        """
        check_level(level)
        if self.disguise:
            raise InputError(f"a real {self.disguise} cannot be applied: ask the loader, as in load_ar(disguise=...)")
        given = np.asarray(probes)
        images = checked_stack(given, "the probes")
        if not len(images):
            return given.copy()
        (scale,) = scales_of([images])
        levels = scale.levels(images)
        corrupted = self._corrupted_levels(levels, level, seed, range(len(levels)) if indices is None else indices)
        if given.dtype != np.uint8:
            values = scale.values(corrupted)
            corrupted = np.where(corrupted == levels, images, values if given.dtype.kind == "f" else np.rint(values))
        has_colour_first = images.ndim == 4 and images.shape != given.shape
        return (
            (np.moveaxis(corrupted, 3, 1) if has_colour_first else corrupted).reshape(given.shape).astype(given.dtype)
        )

    def _corrupted_levels(self, levels: np.ndarray, level: float, seed: int, indices: Iterable[int]) -> np.ndarray:
        corrupted = np.array(levels, order="C")
        height, width = levels.shape[1:3]
        n_noisy = math.floor(height * width * level + 1e-9) if self.noise else 0
        patch = cache(partial(resized, load_occluder(self.occluder))) if self.blocks else None
        for probe, index in zip(corrupted, indices):
            block_rng, noise_rng, pose_rng, function_rng = (
                np.random.default_rng([seed, round(level * 1e6), index, part]) for part in range(4)
            )
            channels = np.atleast_3d(probe)
            if self.shift or self.turn:
                channels[:] = _misaligned(channels, self.shift, self.turn, pose_rng)
            if patch:
                for top, left, rows, columns in _blocks(block_rng, (height, width), level, self.blocks):
                    channels[top : top + rows, left : left + columns] = patch((rows, columns))[..., None]
            noisy = np.divmod(noise_rng.choice(height * width, n_noisy, replace=False), width)
            channels[noisy] = noise_rng.integers(0, 256, (n_noisy, channels.shape[2]))
            if self.function is not None:
                probe[:] = checked_result(self.function(probe.copy(), level, function_rng), probe)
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


def _misaligned(channels: np.ndarray, shift: float, turn: float, rng: np.random.Generator) -> np.ndarray:
    """Bilinear, with the border repeated where the face has left the frame."""
    bearing = rng.uniform(0, 2 * np.pi)
    angle = np.radians(turn) * rng.choice([-1, 1])
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    centre = (np.array(channels.shape[:2]) - 1) / 2
    offset = centre - rotation @ (centre + shift * np.array([np.sin(bearing), np.cos(bearing)]))
    planes = np.moveaxis(channels, 2, 0).astype(float)
    moved = [ndimage.affine_transform(plane, rotation, offset, order=1, mode="nearest") for plane in planes]
    return np.rint(np.stack(moved, axis=2))


def _blocks(rng: np.random.Generator, shape: tuple[int, int], level: float, count: int) -> list[Block]:
    """Uniform corners. Several blocks take the first draw, of many, in which none overlap; or else a cell each."""
    size = block_size(shape, level / count)
    # Rounding many small sides down would lose much of the level.
    if count > 1 and count * math.prod(size) < (level - MOST_LOST) * math.prod(shape):
        return [block for block in _in_cells(rng, shape, level, count) if min(block[2:])]
    draws = rng.integers(0, np.subtract(shape, size) + 1, (1 if count == 1 else DRAWS, count, 2))
    blocks = next(([(top, left, *size) for top, left in draw] for draw in draws if _are_apart(draw, size)), None)
    return [block for block in blocks or _in_cells(rng, shape, level, count) if min(block[2:])]


def _are_apart(corners: np.ndarray, size: tuple[int, int]) -> bool:
    return (np.abs(corners[:, None] - corners) < size).all(axis=2).sum() <= len(corners)


def _in_cells(rng: np.random.Generator, shape: tuple[int, int], level: float, count: int) -> list[Block]:
    """The image is cut into rows of cells of equal area."""
    per_row = [len(row) for row in np.array_split(range(count), round(math.sqrt(count)))]
    tops = np.rint(shape[0] * np.cumsum([0, *per_row]) / count).astype(int)
    blocks = []
    area_owed = 0.0
    for (top, bottom), n_cells in zip(pairwise(tops), per_row):
        for left, right in pairwise(np.rint(np.linspace(0, shape[1], n_cells + 1)).astype(int)):
            height = bottom - top
            width = right - left
            rows = min(height, math.ceil(height * math.sqrt(level)))
            area_owed += height * width * level  # What rounding adds to one block is taken from the next.
            columns = int(np.clip(round(area_owed / max(rows, 1)), 0, width))
            area_owed -= rows * columns
            corner = rng.integers([top, left], [bottom - rows + 1, right - columns + 1])
            blocks.append((corner[0], corner[1], rows, columns))
    return blocks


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
