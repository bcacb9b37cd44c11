"""The embedding of a face in a photograph. The points of a hard face are unsure, so it is framed in several ways."""

import numpy as np

from uwlla.faces.detection import PROFILE_YAW
from uwlla.faces.embedder import Embedder, unit
from uwlla.faces.framing import TEMPLATE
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
HARD_POWER, PROFILE_POWER = 7, 16


def embedding_of(shown: Shown, embedder: Embedder) -> np.ndarray:
    """Of length 1."""
    features = [own for own in (shown.features, shown.first_features) if own is not None]
    side, eyes, middle = shown.face.yaw, TEMPLATE[:2].mean(), TEMPLATE.mean()
    views, power = (PROFILE_VIEWS, PROFILE_POWER) if abs(side) > PROFILE_YAW else (HARD_VIEWS, HARD_POWER)
    for zoom, tilt, shift, is_mirrored in [] if shown.is_easy else views:
        tilted = middle + (TEMPLATE - middle) * np.exp(1j * tilt * np.sign(side))
        view = np.asarray(shown.framed(eyes + zoom * (tilted - eyes) + (shift if side > 0 else -shift.conjugate())))
        features.append(embedder.features(view[:, ::-1] if is_mirrored and embedder.mirror else view))
    lengths = np.linalg.norm(features, axis=1)
    # That is measured for SFace alone.
    weights = (lengths / max(lengths.max(), 1e-12)) ** (power if embedder.model is None else 1)
    return unit(weights @ unit(np.array(features))).astype(np.float32)
