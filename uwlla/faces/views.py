"""The embedding of a face in a photograph. The points of a hard face are unsure, so it is framed in several ways.

That is test-time augmentation. Each frame is called a view.
"""

from typing import NamedTuple

import numpy as np
from PIL import Image

from uwlla.faces.detection import PROFILE_YAW
from uwlla.faces.embedder import Embedder, unit
from uwlla.faces.framing import TEMPLATE, Similarity, fitted, framed
from uwlla.faces.restoration import Shown

# Each view is a zoom, a tilt in radians, a shift in pixels as x + iy, and whether it is mirrored. The tilt and the
# shift are for a face that looks to the right.
HARD_VIEWS = [(0.92, 0.0, 0j, True), (1.1, 0.0, 0j, True)]
# In profile the eyes nearly coincide, and so say little. These were picked one by one on development subjects.
PROFILE_VIEWS = [
    *[(0.9, -0.2, 0j, True), (0.98, 0.22, -1j, False), (1.03, -0.19, 2 - 3j, False), (0.96, -0.27, -7 + 1j, True)],
    *[(0.92, 0.04, -5 + 8j, False), (0.87, 0.23, 7 + 6j, False), (1.09, -0.39, 5 + 0j, False), HARD_VIEWS[0]],
]
# An embedding is longer where the frame fits, so each view's direction counts by a power of its length.
HARD_POWER = 7
PROFILE_POWER = 16
# A tight crop that is square was often squashed to that shape. One more view is so many times as tall.
UNSQUASHING = 1.3
WIDEST_STRETCHED = 256


class Embedded(NamedTuple):
    embedding: np.ndarray
    """Of length 1."""
    length: float
    """Of the network's output for the plain frame, or for the unsquashed one if that is longer."""


def embedding_of(shown: Shown, embedder: Embedder) -> Embedded:
    features = [one for one in (shown.features, shown.first_features) if one is not None]
    best = shown
    # Only SFace's lengths are known to tell which fits.
    if shown.may_be_squashed and embedder.model is None:
        unsquashed = _unsquashed(shown, embedder)
        features.append(unsquashed.features)
        best = max(shown, unsquashed, key=lambda one: one.length)
    is_profile = abs(shown.face.yaw) > PROFILE_YAW
    if not shown.is_easy:
        features += [_features(best, view, embedder) for view in (PROFILE_VIEWS if is_profile else HARD_VIEWS)]
    lengths = np.linalg.norm(features, axis=1)
    power = 1 if embedder.model else PROFILE_POWER if is_profile else HARD_POWER
    weights = (lengths / max(lengths.max(), 1e-12)) ** power
    return Embedded(unit(weights @ unit(np.array(features))).astype(np.float32), best.length)


def _features(shown: Shown, view: tuple[float, float, complex, bool], embedder: Embedder) -> np.ndarray:
    zoom, tilt, shift, is_mirrored = view
    side = shown.face.yaw
    eyes = TEMPLATE[:2].mean()
    tilted = TEMPLATE.mean() + (TEMPLATE - TEMPLATE.mean()) * np.exp(1j * tilt * np.sign(side))
    frame = np.asarray(shown.framed(eyes + zoom * (tilted - eyes) + (shift if side > 0 else -shift.conjugate())))
    return embedder.features(frame[:, ::-1] if is_mirrored and embedder.mirror else frame)


def _unsquashed(shown: Shown, embedder: Embedder) -> Shown:
    """In the coordinates of the stretched picture, and mirrored for variety."""
    picture = shown.version.picture
    width = min(picture.width, WIDEST_STRETCHED)
    height = round(picture.height * width / picture.width * UNSQUASHING)
    stretched = picture.resize((width, height), Image.Resampling.BILINEAR)
    # Resizing counts from a pixel's corner.
    points = shown.version.to_photograph.inverse()(shown.face.points) + (0.5 + 0.5j)
    moved = points.real * width / picture.width + 1j * points.imag * height / picture.height - (0.5 + 0.5j)
    frame = framed(stretched, fitted(moved))
    version = shown.version._replace(picture=stretched, to_photograph=Similarity(1, 0))
    features = embedder.features(np.asarray(frame)[:, ::-1] if embedder.mirror else np.asarray(frame))
    return Shown(shown.face._replace(points=moved), version, frame, features)
