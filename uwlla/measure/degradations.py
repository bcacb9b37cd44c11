"""Ways to make a picture poor. Each takes and gives RGB values from 0 to 255, as (height, width, 3)."""

import io
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image, ImageFilter
from scipy import ndimage

from uwlla.faces.framing import TEMPLATE

Degradation = Callable[[np.ndarray], np.ndarray]
Generator = np.random.Generator
DRAWS = 30


def degraded(picture: np.ndarray, degrade: Degradation) -> np.ndarray:
    return degrade(picture.astype(float)).clip(0, 255).astype(np.uint8)


def _by_pillow(function: Callable[[Image.Image], Image.Image]) -> Degradation:
    return lambda values: np.asarray(function(Image.fromarray(values.astype(np.uint8))))


def _filtered(kind: ImageFilter.Filter) -> Degradation:
    return _by_pillow(lambda picture: picture.filter(kind))


def _shrunk(across: int, down: int, back: Image.Resampling = Image.Resampling.NEAREST) -> Degradation:
    return _by_pillow(lambda picture: picture.reduce((across, down)).resize(picture.size, back))


def _compressed(picture: Image.Image) -> Image.Image:
    picture.reduce(2).save(stream := io.BytesIO(), "JPEG", quality=6)
    return Image.open(stream).resize(picture.size)


def _noise(values: np.ndarray) -> np.ndarray:
    """Its own for each picture."""
    return np.random.default_rng(int(values.sum())).normal(size=values.shape)


def _exposed(moves: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of moved copies. A move is x + iy, for the whole picture or for each pixel."""
    y, x = np.indices(values.shape[:2])
    rows = (np.rint(y + move.imag).astype(int).clip(0, y.max()) for move in moves)
    columns = (np.rint(x + move.real).astype(int).clip(0, x.max()) for move in moves)
    return np.mean([values[place] for place in zip(rows, columns)], axis=0)


def _covered(values: np.ndarray) -> np.ndarray:
    values[40:60] = 0
    values[66:] = 200
    return values


NAMED: dict[str, Degradation] = {
    "blur": _filtered(ImageFilter.GaussianBlur(7)),
    "light blur": _filtered(ImageFilter.GaussianBlur(4.5)),
    "tiny": _shrunk(11, 11, Image.Resampling.BILINEAR),
    **{f"blocks of {side}": _shrunk(side, side) for side in (6, 9)},
    **{
        f"smear at {degrees}°": partial(_exposed, np.linspace(-12.5, 12.5, 25) * 1j ** (degrees / 90))
        for degrees in (0, 45, 90, 135)
    },
    "JPEG": _by_pillow(_compressed),
    "noise": lambda values: values + 45 * _noise(values),
    "haze": lambda values: 0.08 * values + 150 + 2 * _noise(values),
    "darkness": lambda values: 0.08 * values + 2 * _noise(values),
    "overexposure": lambda values: 3 * values,
    "median": _filtered(ImageFilter.MedianFilter(11)),
    "spreading shadows": _filtered(ImageFilter.MinFilter(9)),
    "spreading highlights": _filtered(ImageFilter.MaxFilter(7)),
    "negative": lambda values: 255 - values,
    "two levels": lambda values: np.full(3, 255) * (values.mean(axis=2, keepdims=True) > 120),
    "eyes and mouth covered": _covered,
}


def _shake(rng: Generator, side: int) -> Degradation:
    """From a double exposure to a trembling camera."""
    moves = rng.normal(size=(rng.choice([2, 3, 12]), 2)) @ [1, 1j]
    return partial(_exposed, (moves - moves.mean()) * rng.uniform(3, 8) / moves.std())


def _sweep(rng: Generator, side: int) -> Degradation:
    """The camera zooms or turns about some point."""
    paths = np.arange(side) + 1j * np.arange(side)[:, None] - complex(*rng.normal(side / 2, 40, 2))
    paths *= 1j ** rng.uniform(0, 4) * rng.uniform(4, 12) / abs(paths).mean()
    return partial(_exposed, np.linspace(-1, 1, 9)[:, None, None] * paths)


def _warp(rng: Generator, side: int) -> Degradation:
    moves = ndimage.gaussian_filter(rng.normal(size=(side, side, 2)) @ [1, 1j], rng.uniform(1, 8))
    return partial(_exposed, moves[None] * rng.uniform(3, 5.5) / moves.std())


def _bend(rng: Generator, side: int) -> Degradation:
    """A lens, or uneven glass, gives every face the same change of shape."""
    moves = ndimage.gaussian_filter(rng.normal(size=(side, side, 2)) @ [1, 1j], rng.uniform(5, 16))
    moves -= moves.mean()
    symmetric = (moves - moves[:, ::-1].conj()) / 2
    return partial(_exposed, symmetric[None] * rng.uniform(3.5, 6) / symmetric.std())


def _rings(rng: Generator, side: int) -> Degradation:
    """The same, round the centre: a bulge, a pinch or a twist that changes with the distance."""
    offsets = np.arange(side) + 1j * np.arange(side)[:, None] - complex(side / 2, side * rng.uniform(0.5, 0.65))
    wave = np.sin(abs(offsets) / rng.uniform(4, 25) + rng.uniform(0, 2 * np.pi))
    return partial(_exposed, (offsets * wave * rng.uniform(0.15, 0.3) * 1j ** rng.uniform(0, 4))[None])


def _perspective(rng: Generator, side: int) -> Degradation:
    """A camera that is close, or looks at a print askew, stretches the whole face by a quadratic."""
    places = np.arange(side) + 1j * np.arange(side)[:, None]
    rows, columns = np.rint([TEMPLATE.imag, TEMPLATE.real]).astype(int)
    offsets = (places - TEMPLATE.mean()) / (side / 2)
    x = offsets.real
    y = offsets.imag
    symmetric = np.array([1j * y, x * y, 1j * y**2, 1j * x**2])
    moves = np.tensordot(rng.normal(size=4) + 0.3j * rng.normal(size=4), symmetric, 1)
    # Framing the face by its five points undoes a shift, a zoom and a turn.
    zoom, shift = np.polyfit(offsets[rows, columns], moves[rows, columns], 1)
    moves -= zoom * offsets + shift
    return partial(_exposed, moves[None] * rng.uniform(6, 11) / moves.std())


def _blocks(rng: Generator, side: int) -> Degradation:
    return _shrunk(*rng.integers(1, 13, 2).tolist())


def _tones(rng: Generator, side: int) -> Degradation:
    curve = rng.uniform(0, 255, 5)
    return lambda values: np.interp(values, np.linspace(0, 255, 5), curve)


def _edges(rng: Generator, side: int) -> Degradation:
    move = rng.normal(0, 2.5, (1, 2)) @ [1, 1j]
    share = rng.uniform(0.7, 1)
    gain = rng.uniform(1, 3)
    return lambda values: 128 + gain * (values - 128 - share * (_exposed(move, values) - 128))


def _overlay(rng: Generator, side: int) -> Degradation:
    pattern = ndimage.gaussian_filter(rng.normal(size=(side, side, 1)), (*np.exp(rng.uniform(0, 2.5, 2)), 0))
    opacity = rng.uniform(0.5, 1) * (pattern > np.quantile(pattern, rng.uniform(0.5, 0.8)))
    colour = rng.uniform(0, 255, 3)
    return lambda values: values + opacity * (colour - values)


def drawn(side: int) -> dict[str, Degradation]:
    """Random members of broad families, for square pictures. They stand in for the degradations that nobody listed."""
    rng = np.random.default_rng(0)
    families = (_shake, _sweep, _warp, _blocks, _tones, _edges, _overlay, _bend, _rings, _perspective)
    return {f"{family.__name__[1:]} {number}": family(rng, side) for family in families for number in range(DRAWS)}


def _ringing(values: np.ndarray) -> np.ndarray:
    """Only the lowest frequencies are kept, with a sharp edge."""
    down, across = np.meshgrid(*map(np.fft.fftfreq, values.shape[:2]), indexing="ij")
    is_kept = np.hypot(down, across)[..., None] < 0.06
    return np.fft.ifft2(np.fft.fft2(values, axes=(0, 1)) * is_kept, axes=(0, 1)).real


def _interlaced(values: np.ndarray) -> np.ndarray:
    """A small video of a moving face."""
    rows = np.arange(len(values))[:, None] // 3 % 2
    return _exposed((rows * 10.0 * np.ones(values.shape[1]))[None], values)


def _photocopied(values: np.ndarray) -> np.ndarray:
    grey = ndimage.gaussian_filter(values.mean(axis=2) + 25 * _noise(values)[..., 0], 1.2)
    return np.full(3, 255) * (grey > ndimage.gaussian_filter(grey, 12) - 4)[..., None]


def _low_rank(values: np.ndarray) -> np.ndarray:
    left, strengths, right = np.linalg.svd(values.transpose(2, 0, 1), full_matrices=False)
    return ((left[..., :9] * strengths[:, None, :9]) @ right[:, :9]).transpose(1, 2, 0)


def _night_camera(values: np.ndarray) -> np.ndarray:
    small = ndimage.uniform_filter(values.mean(axis=2), 5)[::5, ::5]
    noisy = ndimage.zoom(small + 10 * _noise(small), 5, order=1)[: len(values), : values.shape[1]]
    return noisy[..., None] * [0.5, 1, 0.5]


def _radial(factor: Callable[[np.ndarray], np.ndarray], values: np.ndarray) -> np.ndarray:
    places = np.arange(values.shape[1]) + 1j * np.arange(len(values))[:, None]
    offsets = places - places.mean()
    return _exposed((offsets * (factor(abs(offsets)) - 1))[None], values)


def _keystone(values: np.ndarray) -> np.ndarray:
    """A print that is photographed from below."""
    down, across = np.indices(values.shape[:2]) - (np.array(values.shape[:2])[:, None, None] - 1) / 2
    return _exposed(((across + 1j * down) * (1 / (1 + down / 170) - 1))[None], values)


def _fluted_glass(values: np.ndarray) -> np.ndarray:
    return _exposed((0.8 * (np.indices(values.shape[:2])[1] % 14 - 7.0))[None], values)


# For LFW's whole pictures. The rule for poor pictures was shaped on these.
SHAPED_ON: dict[str, Degradation] = {
    "blur": NAMED["blur"],
    "blocks of 9": NAMED["blocks of 9"],
    "swirl": partial(_radial, lambda distance: np.exp(0.2j * np.sin(distance / 5))),
    "keystone": _keystone,
}
# It was not shaped on these.
UNSEEN: dict[str, Degradation] = {
    "ringing": _ringing,
    "interlacing": _interlaced,
    "photocopy": _photocopied,
    "low rank": _low_rank,
    "night camera": _night_camera,
    "fisheye": partial(_radial, lambda distance: 0.65 + distance / 200),
    "fluted glass": _fluted_glass,
}
