"""Warp a face to the mean shape, by a thin-plate spline through its landmarks."""

from functools import cache
from importlib import resources

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.interpolate import RBFInterpolator

from uwlla.io.images import Box

# In the mean shape's frame, which is that of LFW-a's 250 x 250 pictures: left, top, right, bottom.
CROP = (80, 80, 170, 180)
SIZE = (40, 36)
# Keeps a landmark that is a pixel or two off from tearing the face.
SMOOTHING = 3000.0


@cache
def mean_shape() -> np.ndarray:
    return np.loadtxt((resources.files("uwlla.assets") / "mean_shape.csv").read_text().splitlines(), delimiter=",")


@cache
def _spline(crop: Box) -> np.ndarray:
    """The spline is linear in the landmarks, so one matrix takes any face's to the source of every pixel."""
    y, x = np.mgrid[crop[1] : crop[3], crop[0] : crop[2]]
    return RBFInterpolator(mean_shape(), np.eye(68), smoothing=SMOOTHING)(np.stack([x.ravel(), y.ravel()], axis=1))


def warped(photograph: Image.Image, landmarks: np.ndarray, crop: Box = CROP) -> Image.Image:
    """The ``crop`` of a grey photograph's face, once it has the mean shape."""
    # Sampling a much larger face would alias.
    factor = max(1, int(landmarks.std(axis=0).sum() / mean_shape().std(axis=0).sum()))
    sources = _spline(crop) @ ((landmarks + 0.5) / factor - 0.5)
    values = ndimage.map_coordinates(np.asarray(photograph.reduce(factor)), sources.T[::-1], float, 1, mode="nearest")
    return Image.fromarray(np.rint(values).astype(np.uint8).reshape(crop[3] - crop[1], crop[2] - crop[0]))
