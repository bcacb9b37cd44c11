"""Filters that each undo one family of damage. None knows where the face is, or whose it is.

A picture is a float32 array of (3, height, width) from 0 to 255. Lengths are in pixels, for a face about 100 wide.
Most filters mark the pixels that show no scene, and fill those from the others. One that finds too little to do
returns None.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage

from uwlla.utils.grey import LUMA

Filter = Callable[[np.ndarray], np.ndarray | None]

# Rows: blue and red, each minus the grey level.
CHROMA = np.array([[-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]], np.float32)
# A filter that would replace a share of the pixels outside this range has found no damage of its kind.
LEAST_SHARE = 0.02
MOST_SHARE = 0.85


def grey(picture: np.ndarray) -> np.ndarray:
    return np.einsum("c,chw->hw", LUMA.astype(np.float32), picture)


def _blurred(values: np.ndarray, sigma: float) -> np.ndarray:
    if sigma <= 2:
        return ndimage.gaussian_filter(values, sigma, truncate=2.5, axes=(-2, -1))
    # Two boxes come near enough to a wide Gaussian, at a cost that does not grow with it.
    width = 2 * round(1.2 * sigma) + 1
    return ndimage.uniform_filter(ndimage.uniform_filter(values, width, axes=(-2, -1)), width, axes=(-2, -1))


def _median_of_three(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    return np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))


def _median(values: np.ndarray, steps: tuple[int, ...]) -> np.ndarray:
    """Tukey's medians of three, along rows and then columns, between pixels so many steps apart."""
    for step in steps:
        padded = np.pad(values, [(0, 0), (step, step), (step, step)], "symmetric")
        rows = _median_of_three(padded[..., : -2 * step], padded[..., step:-step], padded[..., 2 * step :])
        values = _median_of_three(rows[:, : -2 * step], rows[:, step:-step], rows[:, 2 * step :])
    return values


def _filled(picture: np.ndarray, is_lost: np.ndarray) -> np.ndarray | None:
    """Normalised convolution, from coarse to fine: a lost pixel takes the mean of the nearest ones that are not."""
    if not LEAST_SHARE < is_lost.mean() < MOST_SHARE:
        return None
    known = np.concatenate([picture, np.ones_like(picture[:1])]) * ~is_lost
    guess = picture.mean(axis=(1, 2), keepdims=True)
    for sigma, doubt in ((7, 0.001), (2.5, 0.02), (1, 0.05)):
        sums = _blurred(known, sigma)
        guess = (sums[:-1] + doubt * guess) / (sums[-1] + doubt)
    return np.where(is_lost, guess, picture)


def _grown(mask: np.ndarray) -> np.ndarray:
    """With the rim in which an overlay's edge is blended into the scene."""
    return ndimage.binary_dilation(mask)


def noise_level(picture: np.ndarray) -> float:
    """The deviation of white noise in the grey levels, from the median of Immerkaer's second differences."""
    differences = np.diff(np.diff(grey(picture) if picture.ndim == 3 else picture, 2, axis=0), 2, axis=1)
    return float(np.median(np.abs(differences[::2, ::2]))) / (6 * 0.6745)


def _share_of_lone_pixels(values: np.ndarray) -> float:
    """A pixel on an edge or a thin line still resembles one of its eight neighbours, or lies between two."""
    height, width = values.shape[1:]

    def shifted(y: int, x: int) -> np.ndarray:
        return values[:, 1 + y : height - 1 + y : 2, 1 + x : width - 1 + x : 2]

    centre = shifted(0, 0)
    pairs = [(shifted(y, x), shifted(-y, -x)) for y, x in ((0, 1), (1, 0), (1, 1), (1, -1))]
    gaps = [np.abs(centre - _median_of_three(centre, *pair)).max(axis=0) for pair in pairs]
    return float(np.mean(np.min(gaps, axis=0) > 24))


def without_impulses(picture: np.ndarray) -> np.ndarray | None:
    """A pixel of the scene has neighbours of nearly its colour. One that noise has replaced has few. It may be grey."""
    values = picture.astype(np.int16)
    height, width = picture.shape[1:]
    if _share_of_lone_pixels(values) < 0.012:
        return None
    padded = np.pad(values, [(0, 0), (2, 2), (2, 2)], "reflect")
    friends = np.zeros((height, width), np.uint8)
    for y, x in np.ndindex(5, 5):
        friends += np.abs(padded[:, y : y + height, x : x + width] - values).max(axis=0) < 20
    guess = _filled(picture, friends < 4)
    # Wrong pixels of one colour, as in salt and pepper, befriend each other. A median finds those.
    for steps in ((1, 2, 1), (1, 1)):
        if guess is not None:
            gaps = np.abs(picture - _median(guess, steps)).max(axis=0)
            guess = _filled(picture, gaps > 36)
    # Noise that touches every pixel a little is no impulse.
    return guess if guess is not None and np.median(gaps[gaps <= 36]) < 12 else None


def without_bright_marks(picture: np.ndarray) -> np.ndarray | None:
    """What a grey opening takes away is brighter than its surroundings, and narrow."""
    levels = grey(picture)
    return _filled(picture, _grown(levels - ndimage.grey_opening(levels, 9) > 32))


def without_dark_marks(picture: np.ndarray) -> np.ndarray | None:
    levels = grey(picture)
    return _filled(picture, _grown(ndimage.grey_closing(levels, 7) - levels > 32))


def without_paint(picture: np.ndarray) -> np.ndarray | None:
    """An opaque overlay has one colour wherever it lies, so that colour is far commoner at strong edges than any."""
    inner = picture[:, 2:-2:2, 2:-2:2]
    sides = picture[:, :-4:2, 2:-2:2], picture[:, 4::2, 2:-2:2], picture[:, 2:-2:2, :-4:2], picture[:, 2:-2:2, 4::2]
    at_edges = inner[:, np.max([np.abs(inner - side).max(axis=0) for side in sides], axis=0) > 40]
    if not at_edges.size:
        return None
    bins = np.ravel_multi_index(tuple(at_edges.astype(int) // 16), (16, 16, 16))
    colour = np.median(at_edges[:, bins == np.bincount(bins).argmax()], axis=1)
    distances = np.abs(picture - colour[:, None, None]).max(axis=0)
    # Of the rim, only what is nearer to that colour than the pixels beside it.
    is_blended = distances < 0.8 * ndimage.maximum_filter(distances, 3)
    return _filled(picture, (distances < 20) | (_grown(distances < 32) & is_blended))


def without_coloured_marks(picture: np.ndarray) -> np.ndarray | None:
    """The hue of a face changes slowly, even at the eyes."""
    chroma = np.einsum("kc,chw->khw", CHROMA, picture)
    return _filled(picture, _grown(np.hypot(*(chroma - _median(chroma, (1, 3, 9, 5)))) > 18))


def without_colour(picture: np.ndarray) -> np.ndarray | None:
    """Where the hue is blotchy, the channels are damaged apart. Their mean counts the calmest most."""
    detail = (picture - _blurred(picture, 6))[:, ::2, ::2]
    if np.median(np.abs(detail - detail.mean(axis=0)).max(axis=0)) < 12:
        return None
    weights = 1 / (detail.var(axis=(1, 2)) + 100) ** 2
    return _blurred(np.einsum("c,chw->hw", weights / weights.sum(), picture), 1.5) * np.ones_like(picture)


def without_pattern(picture: np.ndarray) -> np.ndarray | None:
    """A pattern that repeats is a few peaks in the spectrum. In logarithms a shadow adds, as an overlay does."""
    logs = np.log(picture + 32)
    height, width = picture.shape[1:]
    power = np.abs(fft.fft2((grey(logs) - logs.mean()) * np.outer(np.hanning(height), np.hanning(width)))) ** 2
    usual = np.exp(ndimage.uniform_filter(np.log(power + 1e-9), 11, mode="wrap"))
    is_peak = (power > 60 * usual) & (np.hypot(*np.meshgrid(fft.fftfreq(width), fft.fftfreq(height))) > 0.035)
    if power[is_peak].sum() < 0.01 * power.sum() or not is_peak.any():
        return None
    is_kept = ~ndimage.maximum_filter(is_peak, 3, mode="wrap")[:, : width // 2 + 1]
    return (np.exp(fft.irfft2(fft.rfft2(logs) * is_kept, (height, width))) - 32).clip(0, 255)


def median_filtered(picture: np.ndarray) -> np.ndarray:
    return _blurred(_median(picture, (1, 2, 1)), 0.7)


def smoothed(picture: np.ndarray) -> np.ndarray:
    return _blurred(picture, 2.0)


def level_gain(picture: np.ndarray) -> tuple[float, float]:
    """The darkest grey level of the scene, and the factor that would stretch its levels from black to white."""
    low, high = np.percentile(_blurred(grey(picture), 2.5)[::2, ::2], [0.5, 99.5])
    return float(low), float(np.clip(220 / max(high - low, 1e-3), 1, 16))


def finished(picture: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Smoothed as much as its noise needs and with its levels stretched, and which of these was done."""
    low, gain = level_gain(picture)
    steps = []
    if (noise := gain * noise_level(picture)) > 3:
        # The network needs less detail in the hue than in the grey level.
        sigma = min(0.3 * noise**0.5, 2.0)
        levels = grey(picture)
        picture = _blurred(levels, sigma) + _blurred(picture - levels, 2 * sigma)
        steps.append("noise smoothed")
    if gain > 1.25:
        picture = (picture - low) * gain + 15
        steps.append("levels stretched")
    return picture.clip(0, 255), tuple(steps)


# By the words that tell a user what was done. The first goes before each of the others, at the photograph's own size,
# because resampling would smear the wrong pixels.
FIRST_FILTER: tuple[str, Filter] = "wrong pixels filled", without_impulses
FILTERS: dict[str, Filter] = {
    "bright marks filled": without_bright_marks,
    "dark marks filled": without_dark_marks,
    "one colour filled": without_paint,
    "coloured marks filled": without_coloured_marks,
    "colour removed": without_colour,
    "pattern removed": without_pattern,
    "median filter": median_filtered,
    "smoothed": smoothed,
}
