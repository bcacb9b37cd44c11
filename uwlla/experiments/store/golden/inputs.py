"""The golden outputs' inputs. They use no code that they test, and whole numbers, so they are the same everywhere.

A change to one makes the stored records that rest on it stale.
"""

from functools import cache
from pathlib import Path

import numpy as np
import scipy.io
from PIL import Image

# Azimuths and elevations that lie on both sides of each bound between Yale B's subsets.
LIGHTS = [(0, 0), (10, -20), (-20, 10), (25, 0), (20, -40), (0, -35), (50, 0), (-35, 40), (50, -40), (60, 20)]
LIGHTS += [(-35, 65), (70, -35), (70, 45), (85, 20), (0, 90), (-110, 15)]


def _clouds(rng: np.random.Generator, count: int, shape: tuple[int, int], grain: int) -> np.ndarray:
    """Smooth images with levels from 0 to 255: random tiles, blurred by a box."""
    tiles = rng.integers(0, 256, (count, shape[0] // grain + 3, shape[1] // grain + 3))
    # Along each axis, how many pixels of each tile lie in each pixel's box.
    down, across = (
        np.eye(n_tiles, dtype=int)[np.add.outer(range(side), range(1, grain + 1)) // grain].sum(axis=1)
        for side, n_tiles in zip(shape, tiles.shape[1:])
    )
    return down @ tiles @ across.T // grain**2


def people(n_classes: int, per_class: int, shape: tuple[int, int]) -> np.ndarray:
    """(classes, images, height, width): a part that all share, a part for each class, light, and a little noise."""
    rng = np.random.default_rng([n_classes, per_class, *shape])
    grain = max(2, shape[0] // 8)
    faces = (_clouds(rng, 1, shape, grain) + _clouds(rng, n_classes, shape, grain))[:, None] // 2
    lights = 150 + _clouds(rng, n_classes * per_class, shape, 4 * grain).reshape(n_classes, per_class, *shape) // 2
    return np.clip(faces * lights // 220 + rng.integers(-5, 6, lights.shape), 0, 255).astype(np.uint8)


@cache
def small_problem(n_classes: int, per_class: int, shape: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A gallery, its labels, and four probes: shifted, under a patch, under a black block, and with noise as well."""
    images = people(n_classes, per_class + 1, shape)
    rng = np.random.default_rng(0)
    height, width = shape
    probes = images[:4, -1].copy()
    probes[0] = np.roll(probes[0], (1 + height // 30, -1), axis=(0, 1))
    probes[[1, 3], height // 4 : -1, : 2 * width // 3] = _clouds(rng, 1, shape, 2)[
        :, height // 4 : -1, : 2 * width // 3
    ]
    probes[2, : height // 2, width // 3 :] = 0
    probes[3] = np.where(rng.integers(0, 10, shape) < 3, rng.integers(0, 256, shape), probes[3])
    # The classes take turns, so that the order of the gallery counts.
    train = images[:, :-1].swapaxes(0, 1).reshape(-1, *shape)
    return train, np.tile(np.arange(n_classes), per_class), probes


def photographs() -> list[np.ndarray]:
    """In colour: as it is, with wrong pixels, noisy, dark, under white, black and coloured lines, and with waves."""
    rng = np.random.default_rng(0)
    y, x = np.indices((128, 160))[..., None]
    scenes = (2 * _clouds(rng, 8, (128, 160), 16)[..., None] + 255 * np.arange(1, 4)[::-1] // 2) // 3
    scenes += _clouds(rng, 8, (128, 160), 2)[..., None] // 6
    noise = rng.integers(0, 256, scenes.shape[1:])
    is_line = (x + 2 * y) % 23 < 5
    pictures = [
        scenes[0],
        np.where(rng.integers(0, 10, x.shape) < 3, noise, scenes[1]),
        scenes[2] + (noise - 128) // 3,
        scenes[3] // 8 + noise // 32,
        *(
            np.where(is_line, colour, scene)
            for scene, colour in zip(scenes[4:], np.array([[255] * 3, [20] * 3, [30, 220, 60]]))
        ),
        scenes[7] + 12 * abs((x + y) % 10 - 5) - 30,
    ]
    return [picture.clip(0, 255).astype(np.uint8) for picture in pictures]


def write_data_sets(root: Path) -> None:
    """Small sets with the names and the file formats of the real ones."""
    for subject, shots in enumerate(people(4, len(LIGHTS), (48, 42)), start=1):
        for (azimuth, elevation), image in zip(LIGHTS, shots):
            _save(root / f"CroppedYale/yaleB0{subject}/yaleB0{subject}_P00A{azimuth:+04d}E{elevation:+03d}.pgm", image)
    subjects = [1, 15, 16, 50, 51, 65, 66, 100]
    columns = people(len(subjects), 26, (42, 30)).swapaxes(2, 3).reshape(-1, 42 * 30).T
    scipy.io.savemat(root / "AR_42_30.mat", {"DATA": columns, "Label": np.repeat(subjects, 26)})
    for name, count, shots in zip(["Al_B", "al_c", "Bo_A", "Cy_D"], [10, 12, 9, 11], people(4, 12, (250, 250))):
        for number, image in enumerate(shots[:count], start=1):
            _save(root / f"lfw2/{name}/{name}_{number:04d}.jpg", image)
            _save(root / f"lfw-deepfunneled/{name}/{name}_{number:04d}.jpg", np.dstack([image, image[::-1], image.T]))
            _save(root / f"lfw3d/{name}/{name}_{number:04d}.jpg", np.dstack([image[n : n + 90, :90] for n in range(3)]))
    lines = []
    for name, shots in zip(["Al", "Bo", "Cy", "Di"], people(4, 12, (160, 160))):
        for number, kind in enumerate(["cloth", "no-mask", "surgical_blue", "no-mask"], start=1):
            _save(root / f"mfr2/{name}/{name}_{number:04d}.png", np.dstack(shots[number - 1 :: 4]))
            lines.append(f"{name}, {number}, {kind}\n")
    (root / "mfr2/mfr2_labels.txt").write_text("".join(lines))
    for number, (name, shots) in enumerate(zip(["al", "bo", "cy"], people(3, 4, (60, 60))), start=1):
        for shot, image in enumerate(shots, start=1):
            _save(root / f"rmfrd/{name}/{name * (shot % 2)}_{shot}.jpg", image)
            for pose, part in (("frontal", image[shot:]), ("profile", image[:, shot:])):
                _save(root / f"cfp/{number:03d}/{pose}/{shot:02d}.jpg", part)


def _save(path: Path, image: np.ndarray) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(image).save(path)
