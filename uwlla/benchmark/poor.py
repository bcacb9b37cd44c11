"""Poor pictures: the directions in which they land, and the error rates that remain."""

import io
import json
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image, ImageFilter, ImageOps
from scipy import ndimage

from uwlla.benchmark.strangers import all_pairs, embedded, rates
from uwlla.damage import damaged
from uwlla.datasets import load_photographs
from uwlla.faces.detection import main_face
from uwlla.faces.embedder import Embedder, unit
from uwlla.progress import progress
from uwlla.reports.formats import Table
from uwlla.threads import map_chunks, thread_count

Spoiler = Callable[[Image.Image], Image.Image]
# A spoiling that moves the mean embedding by less than this leaves the faces apart.
LEAST_MOVE = 0.25
PEOPLE = 30


def _on_values(function: Callable[[np.ndarray], np.ndarray]) -> Spoiler:
    return lambda picture: Image.fromarray(function(np.asarray(picture, float)).clip(0, 255).astype(np.uint8))


def _shrunk(factor: int, back: Image.Resampling, picture: Image.Image) -> Image.Image:
    return picture.reduce(factor).resize(picture.size, back)


def _smeared(length: int, degrees: int, values: np.ndarray) -> np.ndarray:
    steps = np.linspace(-length / 2, length / 2, length)[:, None] * [
        np.sin(np.radians(degrees)),
        np.cos(np.radians(degrees)),
        0,
    ]
    return np.mean([ndimage.shift(values, step, order=0, mode="nearest") for step in steps], axis=0)


def _compressed(picture: Image.Image) -> Image.Image:
    picture.reduce(2).save(stream := io.BytesIO(), "JPEG", quality=6)
    return Image.open(stream).resize(picture.size)


def _noise(values: np.ndarray) -> np.ndarray:
    """Its own for each picture."""
    return np.random.default_rng(int(values.sum())).normal(size=values.shape)


def _covered(*bands: tuple[int, int, int]) -> Spoiler:
    def cover(values: np.ndarray) -> np.ndarray:
        for top, bottom, level in bands:
            values[top:bottom] = level
        return values

    return _on_values(cover)


SPOILERS: dict[str, Spoiler] = {
    "blur": lambda picture: picture.filter(ImageFilter.GaussianBlur(7)),
    "light blur": lambda picture: picture.filter(ImageFilter.GaussianBlur(4.5)),
    "tiny": partial(_shrunk, 11, Image.Resampling.BILINEAR),
    "blocks of 6": partial(_shrunk, 6, Image.Resampling.NEAREST),
    "blocks of 9": partial(_shrunk, 9, Image.Resampling.NEAREST),
    **{f"smear at {degrees}°": _on_values(partial(_smeared, 25, degrees)) for degrees in (0, 45, 90, 135)},
    "short smear at 0°": _on_values(partial(_smeared, 15, 0)),
    "JPEG": _compressed,
    "noise": _on_values(lambda values: values + 45 * _noise(values)),
    "haze": _on_values(lambda values: 0.08 * values + 150 + 2 * _noise(values)),
    "darkness": _on_values(lambda values: 0.08 * values + 2 * _noise(values)),
    "overexposure": _on_values(lambda values: 3 * values),
    "double exposure": _on_values(lambda values: (values + np.roll(values, 9, axis=0)) / 2),
    "median": lambda picture: picture.filter(ImageFilter.MedianFilter(11)),
    "spreading shadows": lambda picture: picture.filter(ImageFilter.MinFilter(9)),
    "spreading highlights": lambda picture: picture.filter(ImageFilter.MaxFilter(7)),
    "negative": ImageOps.invert,
    "two levels": lambda picture: picture.convert("L").point(lambda level: 255 * (level > 120)).convert("RGB"),
    "eyes and mouth covered": _covered((40, 60, 0), (66, 112, 200)),
}
MEASURED = ("blur", "tiny", "blocks of 9", "smear at 0°", "smear at 90°")
# No direction was taken from these kinds of damage.
UNSEEN = ("frosted_glass", "halftone", "speckle")


def directions(quick: bool) -> Table:
    """Each is a mean over all the development subjects, less that of their clean faces, and so is nobody's face."""
    split, embedder = load_photographs("synthetic" if quick else "lfw"), Embedder()
    people = np.unique(split.test_labels[split.probes_of("development")])
    pictures = split.train[np.isin(split.train_labels, people)][:: 8 if quick else 2]
    frames = [frame for frame in map(main_face, map(Image.fromarray, pictures)) if frame]

    def mean(spoil: Spoiler) -> np.ndarray:
        return np.mean([embedder.embed([np.asarray(spoil(frame))]) for frame in frames], axis=0, dtype=float)

    means = map_chunks(mean, [Image.Image.copy, *SPOILERS.values()], thread_count(-1))
    clean, *spoilt = progress(means, "spoiling", total=len(SPOILERS) + 1)
    moves = dict(zip(SPOILERS, spoilt - clean))
    kept = {name: unit(move).round(3).tolist() for name, move in moves.items() if np.linalg.norm(move) > LEAST_MOVE}
    content = json.dumps({"model": embedder.identity(), "directions": kept}, separators=(",", ":"))
    groups = [[[name, f"{np.linalg.norm(move):.2f}"]] for name, move in moves.items()]
    notes = [f"On {len(frames)} faces of development subjects. This is uwlla/assets/spoilt.json:", content]
    return Table("How far spoiling moves the mean embedding", ["", "Distance"], groups, 1, notes)


def remaining_rates(quick: bool) -> Table:
    split, groups = load_photographs("synthetic" if quick else "lfw"), []
    people = np.unique(split.test_labels[split.probes_of("test")])[:PEOPLE]
    pictures = split.train[np.isin(split.train_labels, people)]
    for kind in MEASURED[:1] if quick else MEASURED + UNSEEN:
        spoilt = [
            np.asarray(SPOILERS[kind](Image.fromarray(own))) if kind in SPOILERS else damaged(own, kind, 0, index)
            for index, own in enumerate(pictures)
        ]
        faces = embedded(spoilt).reshape(len(people), -1, 128)
        same, different = all_pairs(faces, 0.001)
        shares = 100 * different.mean(), 100 * same.mean(), *rates(faces, len(people) // 2, True)
        groups.append([[kind, *(f"{share:.1f}" for share in shares)]])
    header = ["", "False matches (%)", "True matches (%)", "Strangers named (%)", "Enrolled people named rightly (%)"]
    note = f"Three pictures each of {len(people)} of LFW's test subjects. The stated rates are 0.1% and 1%."
    return Table("Poor pictures on both sides", header, groups, 1, [note])
