"""dlib's trained network: 128 numbers for a face, which lie close together for one person."""

import numpy as np
from PIL import Image

from uwlla.faces.dlib import models
from uwlla.io.cache import remembered

# A cropped face is enlarged to this width, about the size at which the network sees it.
WIDTH = 112
# What dlib's five-point model marks, among the 68 points: the corners of both eyes, and the foot of the nose.
FIVE_OF_68 = [45, 42, 36, 39, 33]


def _enlarged(image: np.ndarray) -> np.ndarray:
    height = int(np.clip(round(WIDTH * image.shape[0] / image.shape[1]), WIDTH // 2, 2 * WIDTH))
    return np.array(Image.fromarray(image).resize((WIDTH, height), Image.Resampling.BICUBIC).convert("RGB"))


def five_points(mean_image: np.ndarray) -> np.ndarray:
    """The landmarks that all 8-bit images of an aligned set share, in their enlarged form."""
    margin = WIDTH // 2
    # The detector needs room round a face.
    padded = np.pad(_enlarged(mean_image), [(margin, margin), (margin, margin), (0, 0)], "edge")
    with models.LOCK:
        whole = models.dlib().rectangle(margin, margin, margin + WIDTH, len(padded) - margin)
        box = max(models.detector()(padded, 0), key=lambda found: found.area(), default=whole)
        return np.array([(point.x, point.y) for point in models.landmark_model(5)(padded, box).parts()]) - margin


def embed(colour: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The embedding of the face that five landmarks mark in an RGB picture."""
    dlib = models.dlib()
    corners = [dlib.point(round(x), round(y)) for x, y in points.tolist()]
    face = dlib.full_object_detection(dlib.rectangle(0, 0, colour.shape[1], len(colour)), dlib.points(corners))
    with models.LOCK:
        return np.array(models.network().compute_face_descriptor(colour, face))


def embed_aligned(images: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.array([embed(_enlarged(image), points) for image in images])


def embed_gallery(images: np.ndarray, points: np.ndarray) -> np.ndarray:
    content = models.identity(models.NETWORK) + repr((images.shape, points.tolist())).encode() + images.tobytes()
    return remembered("galleries", content, __file__, lambda: embed_aligned(images, points))


def embed_photograph(photograph: Image.Image, landmarks: np.ndarray) -> np.ndarray:
    """From the whole colour face. A large one is shrunk first, because dlib's own sampling of it is slow."""
    factor = max(1, int(np.ptp(landmarks, axis=0).max() / (2 * WIDTH)))
    colour = np.array(photograph.reduce(factor).convert("RGB"))
    points = landmarks[FIVE_OF_68] / factor
    content = models.identity(models.NETWORK) + points.tobytes() + colour.tobytes()
    return remembered("photographs", content, __file__, lambda: embed(colour, points))
