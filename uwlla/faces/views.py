"""The embedding of a face in a photograph. The points of a hard face are unsure, so it is framed in several ways."""

import numpy as np

from uwlla.faces.embedder import Embedder, unit
from uwlla.faces.framing import TEMPLATE
from uwlla.faces.restoration import Shown

# Each view is a zoom, a tilt in radians for a face that looks to the right, and whether it is mirrored.
HARD_VIEWS = [(0.92, 0.0, True), (1.1, 0.0, True)]
# In profile the eyes nearly coincide, and so say little about the tilt.
PROFILE_VIEWS = [(1.0, -0.2, False), (0.9, -0.1, False), (0.9, -0.2, True), (0.9, 0.1, True)]
PROFILE_YAW = 0.18
# An embedding is longer where the frame fits, so each view's direction counts by this power of its length.
LENGTH_POWER = 7


def yaw(points: np.ndarray) -> float:
    """How far the nose lies to the picture's right, as a share of the way from the eyes to the mouth."""
    eyes, mouth = points[:2].mean(), points[3:].mean()
    return float((1j * (points[2] - (eyes + mouth) / 2) / (mouth - eyes or 1)).real)


def embedding_of(shown: Shown, embedder: Embedder) -> np.ndarray:
    """Of length 1."""
    features = [own for own in (shown.features, shown.first_features) if own is not None]
    side, eyes, middle = yaw(shown.face.points), TEMPLATE[:2].mean(), TEMPLATE.mean()
    for zoom, tilt, is_mirrored in [] if shown.is_easy else HARD_VIEWS + PROFILE_VIEWS * (abs(side) > PROFILE_YAW):
        tilted = middle + (TEMPLATE - middle) * np.exp(1j * tilt * np.sign(side))
        view = np.asarray(shown.framed(eyes + zoom * (tilted - eyes)))
        features.append(embedder.features(view[:, ::-1] if is_mirrored and embedder.mirror else view))
    lengths = np.linalg.norm(features, axis=1)
    # That is measured for SFace alone.
    weights = (lengths / max(lengths.max(), 1e-12)) ** (LENGTH_POWER if embedder.model is None else 1)
    return unit(weights @ unit(np.array(features))).astype(np.float32)
