"""Find a face and its 68 landmarks in a photograph of any size. Points are (x, y) in its pixels."""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image

from uwlla.faces.dlib import models
from uwlla.io.cache import remembered

# The detector sees faces of about 70 pixels and more, and its time grows with the area. Each try is the longer side
# that the photograph is given, and a turn in degrees. Later tries run only while nothing is found.
TRIES = ((640, 0), (640, 20), (640, -20), (1600, 0))
MOST_ENLARGEMENT = 3.0
# The landmark model gains nothing from a larger face.
FACE_WIDTH = 200
# Where LFW's own detector put the face, as shares of the side: left, top, right, bottom.
LFW_BOX = np.array([0.3, 0.32, 0.71, 0.73])


class Found(NamedTuple):
    n_faces: int
    landmarks: np.ndarray
    """(68, 2), of the chosen face. Where none was found, of one that is assumed in the middle."""


def find_face(photograph: Image.Image, central: bool = False) -> Found:
    """The largest face of a grey photograph; or the one that covers its centre, which is how LFW names a face."""

    def compute() -> np.ndarray:
        with models.LOCK:
            n_faces, landmarks = _find(photograph, central)
        return np.append(landmarks, n_faces)

    content = models.identity(models.LANDMARKS[68]) + repr((photograph.size, central)).encode() + photograph.tobytes()
    values = remembered("landmarks", content, __file__, compute)
    return Found(int(values[-1]), values[:-1].reshape(68, 2))


def _find(photograph: Image.Image, central: bool) -> Found:
    size = np.array(photograph.size)
    for side, turn in TRIES:
        scale = min(side / size.max(), 1.0 if side == TRIES[0][0] else MOST_ENLARGEMENT)
        view = _view(photograph, scale, turn)
        rectangles = models.detector()(view, 0)
        boxes = [np.array([r.left(), r.top(), r.right(), r.bottom()]) / scale for r in rectangles]
        chosen = [box for box in boxes if not central or ((box[:2] < size / 2) & (size / 2 < box[2:])).all()]
        if chosen:
            return Found(len(boxes), _landmarks(photograph, max(chosen, key=lambda box: box[2] - box[0]), turn))
    return Found(0, _landmarks(photograph, LFW_BOX * np.tile(size, 2), 0))


def _view(photograph: Image.Image, scale: float, turn: float) -> np.ndarray:
    size = max(1, round(scale * photograph.width)), max(1, round(scale * photograph.height))
    return np.array(photograph.resize(size, Image.Resampling.BILINEAR).rotate(turn, Image.Resampling.BILINEAR))


def _landmarks(photograph: Image.Image, box: np.ndarray, turn: float) -> np.ndarray:
    """``box`` is in the photograph as turned about its centre."""
    scale = min(1.0, FACE_WIDTH / (box[2] - box[0]))
    rectangle = models.dlib().rectangle(*(round(scale * edge) for edge in box))
    shape = models.landmark_model(68)(_view(photograph, scale, turn), rectangle)
    centre = (np.array(photograph.size) - 1) / 2
    points = (np.array([(point.x, point.y) for point in shape.parts()]) + 0.5) / scale - 0.5 - centre
    cos = math.cos(math.radians(turn))
    sin = math.sin(math.radians(turn))
    return centre + points @ np.array([[cos, sin], [-sin, cos]])
