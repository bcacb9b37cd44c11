"""Render a synthetic face: a depth map and an albedo for each identity, shaded by a distant light.

Coordinates run from -1 to 1: ``x`` to the right, ``y`` downward.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

CANVAS = (112, 96)
Y, X = np.meshgrid(np.linspace(-1.15, 1.15, CANVAS[0]), np.linspace(-1.15, 1.15, CANVAS[1]), indexing="ij")
# How far identities stray from the common face. Small, so that recognition is not trivial.
INDIVIDUALITY = 1.3


@dataclass(frozen=True)
class Face:
    normals: np.ndarray
    albedo: np.ndarray


def _blob(x: float, y: float, width: float, height: float, sharpness: float = 1, mirror: bool = False) -> np.ndarray:
    across = np.abs(X) if mirror else X
    return np.exp(-((((across - x) / width) ** 2 + ((Y - y) / height) ** 2) ** sharpness))


def _texture(rng: np.random.Generator, grain: float) -> np.ndarray:
    field = ndimage.gaussian_filter(rng.standard_normal(CANVAS), grain)
    return field / field.std()


def draw_face(rng: np.random.Generator) -> Face:
    def near(value: float, spread: float) -> float:
        return value + INDIVIDUALITY * spread * float(np.clip(rng.standard_normal(), -2, 2))

    eye_x = near(0.42, 0.015)
    eye_y = near(-0.33, 0.015)
    eye_width = near(0.17, 0.015)
    nose_y = near(0.17, 0.03)
    nose_width = near(0.15, 0.018)
    mouth_y = near(0.56, 0.025)
    mouth_width = near(0.31, 0.03)
    head = 1 - (X / near(1.12, 0.04)) ** 2 - ((Y + 0.15) / near(1.42, 0.04)) ** 2
    depth = 0.7 * np.sqrt(np.maximum(head, 0) + 0.05) + 0.003 * INDIVIDUALITY * _texture(rng, 6)
    depth += near(0.13, 0.02) * _blob(0, -0.05, near(0.11, 0.01), 0.28)
    depth += near(0.11, 0.02) * _blob(0, nose_y, nose_width, 0.11)
    depth -= near(0.08, 0.015) * _blob(eye_x, eye_y, 0.24, 0.14, mirror=True)
    depth += near(0.04, 0.015) * _blob(0.52, near(0.12, 0.04), 0.24, 0.22, mirror=True)
    depth += near(0.04, 0.01) * _blob(0, mouth_y, mouth_width, 0.11) + near(0.04, 0.015) * _blob(0, 0.95, 0.3, 0.15)

    albedo = near(0.68, 0.06) * (1 + INDIVIDUALITY * (0.035 * _texture(rng, 1.8) + 0.05 * _texture(rng, 5)))
    eye = _blob(eye_x, eye_y, eye_width, near(0.06, 0.007), 2, mirror=True)
    albedo *= 1 - 0.5 * _blob(eye_x, eye_y - 0.03, 1.1 * eye_width, 0.06, 2, mirror=True)
    albedo += eye * (0.8 - albedo)
    albedo *= 1 - near(0.85, 0.05) * _blob(eye_x, eye_y, 0.07, 0.062, 3, mirror=True)
    albedo *= 1 - near(0.55, 0.12) * _blob(
        eye_x + 0.03, near(-0.56, 0.02), near(0.23, 0.02), near(0.05, 0.01), 1.5, True
    )
    albedo *= 1 - 0.6 * _blob(0.6 * nose_width, nose_y + 0.1, 0.05, 0.03, mirror=True)
    albedo *= 1 - near(0.25, 0.06) * _blob(0, mouth_y, mouth_width, near(0.09, 0.012), 2)
    albedo *= 1 - 0.55 * _blob(0, mouth_y, mouth_width, 0.018, 1.5)
    albedo *= 0.2 + 0.8 * np.clip(8 * head + 0.5, 0, 1)

    slope_y, slope_x = np.gradient(depth, Y[:, 0], X[0])
    normals = np.stack([-slope_x, -slope_y, np.ones(CANVAS)], axis=-1)
    return Face(normals / np.linalg.norm(normals, axis=-1, keepdims=True), albedo)


def _disguised(image: np.ndarray, disguise: str | None, rng: np.random.Generator) -> np.ndarray:
    if disguise == "sunglass":
        y = -0.3 + 0.03 * rng.standard_normal()
        cover = np.maximum(_blob(0.44, y, 0.37, 0.25, 6, mirror=True), _blob(0, y - 0.1, 1.1, 0.04, 6))
        return image + cover * (0.07 + 0.5 * _blob(rng.uniform(0.3, 0.6), y - 0.08, 0.07, 0.04, 1, True) - image)
    if disguise == "scarf":
        edge = rng.uniform(0.2, 0.34) - 0.12 * X**2
        folds = np.sin(rng.uniform(14, 22) * (Y - edge) + 0.8 * _texture(rng, 8))
        cloth = rng.uniform(0.2, 0.4) * (1 + 0.3 * folds + 0.15 * _texture(rng, 0.8))
        return image + np.clip(30 * (Y - edge), 0, 1) * (cloth - image)
    return image


def photograph(
    face: Face,
    rng: np.random.Generator,
    size: tuple[int, int],
    light_angles: tuple[float, float],
    disguise: str | None,
    jitter: float,
) -> np.ndarray:
    """An 8-bit image, lit from between ``light_angles`` degrees off the axis. ``jitter`` 1 is like LFW."""
    angle = np.radians(rng.uniform(*light_angles))
    bearing = rng.uniform(0, 2 * np.pi)
    light = np.array([np.sin(angle) * np.cos(bearing), 0.7 * np.sin(angle) * np.sin(bearing), np.cos(angle)])
    halfway = light + [0, 0, 1]
    gloss = np.maximum(face.normals @ (halfway / np.linalg.norm(halfway)), 0) ** 30
    image = face.albedo * (0.08 + np.maximum(face.normals @ light, 0) + 0.15 * gloss) * rng.uniform(0.85, 1.1)
    image = ndimage.gaussian_filter(_disguised(image, disguise, rng), 0.35 * CANVAS[0] / size[0])

    # No alignment is perfect: a small turn, zoom, shift and warp remain even without jitter.
    amount = 0.08 + jitter
    turn, zoom, shift_y, shift_x, yaw, smile = amount * rng.standard_normal(6) * [0.04, 0.03, 0.025, 0.025, 0.05, 0.04]
    y, x = np.meshgrid(np.linspace(-1, 1, size[0]), np.linspace(-1, 1, size[1]), indexing="ij")
    source_y = (1 + zoom) * y + turn * x + shift_y + smile * np.abs(x) * np.exp(-(((y - 0.55) / 0.3) ** 2))
    source_x = (1 + zoom) * x - turn * y + shift_x + yaw * (1 - x**2)
    where = [(source / 1.15 + 1) * (side - 1) / 2 for source, side in zip((source_y, source_x), CANVAS)]
    image = ndimage.map_coordinates(image, where, order=1, mode="nearest")
    return np.rint(np.clip(255 * image + 1.5 * rng.standard_normal(size), 0, 255)).astype(np.uint8)
