"""What pictures show by their pixels: whole photographs, aligned crops, or nothing. Crops need evidence."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PIL import Image

from uwlla.checks import LEAST_PICTURE
from uwlla.errors import InputError, without_data_warnings
from uwlla.faces.detection import CLEAR, find_faces
from uwlla.faces.model_files import are_present
from uwlla.identify.people import Label
from uwlla.identify.pictures import Picture

PICTURES_SEEN = 16
FACES_SOUGHT = 5
# Longer sides. Up to the first, the networks would see little. Beyond the second, they cope even with crops.
TINY = 64
LARGEST_CROP = 200
# How far the ratios of height to width may differ.
SHAPE_SPREAD = 1.05
# Between different people's pictures, the agreement of gradients is about 0.1 if they are merely framed alike, 0.2
# after a rough alignment, and 0.35 to 0.6 after an exact one.
ALIGNED_AGREEMENT = 0.3
AGREEMENT_SIDE = 24
LEAST_PEOPLE = 3
# A face that fills less of its picture's width has room round it.
TIGHT_FACE = 0.7
# Between the channels of a grey picture that was saved in colour, in grey levels.
GREY_SPREAD = 2
# What a cubic surface leaves of a crop: as a share of its deviation, and in grey levels.
LEAST_DETAIL = 0.2
ROUNDING = 0.5


def are_aligned_crops(pictures: Sequence[Picture], labels: Sequence[Label]) -> bool:
    """Crops are small, of one shape and tight; and they are tiny, or grey and of one size, or agree pixel by pixel."""
    images, people = _sample(pictures, labels)
    if not images or max(max(image.size) for image in images) > LARGEST_CROP:
        return False
    shapes = [image.height / image.width for image in images]
    if max(shapes) > SHAPE_SPREAD * min(shapes):
        return False
    is_tiny = all(max(image.size) <= TINY for image in images)
    is_uniform = len(images) > 1 and len({image.size for image in images}) == 1 and all(map(_is_grey, images))
    if not (is_tiny or is_uniform or _agreement(images, people) >= ALIGNED_AGREEMENT):
        return False
    rooms = list(map(has_room, images[:: -(-len(images) // FACES_SOUGHT)]))
    return sum(rooms) <= len(rooms) / 2


def has_room(image: Image.Image) -> bool:
    """Whether a clear face has room round it, as in no crop. Without the models that cannot be seen."""
    if max(image.size) <= TINY or not are_present():
        return False
    faces = [face for face in find_faces(image, tries_hard=False) if face.score >= CLEAR]
    if not faces:
        return False
    left, _, right, _ = faces[0].box(image.size)
    return right - left < TIGHT_FACE * image.width


def _sample(pictures: Sequence[Picture], labels: Sequence[Label]) -> tuple[list[Image.Image], list[Label]]:
    """From all through the gallery. One large picture settles the matter, and spares decoding the rest."""
    images = []
    people = []
    for index in np.unique(np.linspace(0, len(pictures) - 1, min(len(pictures), PICTURES_SEEN)).astype(int)):
        with suppress(InputError), without_data_warnings():
            images.append(pictures[index].load())
            people.append(labels[index])
            if max(images[-1].size) > LARGEST_CROP:
                break
    return images, people


def _is_grey(image: Image.Image) -> bool:
    return bool(np.ptp(np.atleast_3d(np.asarray(image)), axis=2).mean() <= GREY_SPREAD)


def _agreement(images: list[Image.Image], people: list[Label]) -> float:
    """The mean cosine between the fields of gradient directions of different people's pictures."""
    if len(set(people)) < LEAST_PEOPLE:
        return 0.0
    size = (AGREEMENT_SIDE, AGREEMENT_SIDE)
    levels = np.array([image.convert("L").resize(size, Image.Resampling.BICUBIC) for image in images], float)
    down, across = np.gradient(levels, axis=(1, 2))
    gradients = (across + 1j * down).reshape(len(images), -1)
    directions = gradients / (abs(gradients) + 1)
    directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-9)
    cosines = (directions @ directions.conj().T).real
    return float(cosines[np.not_equal.outer(np.array(people), np.array(people))].mean())


def is_featureless(crop: np.ndarray) -> bool:
    """Whether a cubic surface explains nearly all of it. A method would take such shading for light on some face."""
    if crop.size < LEAST_PICTURE:
        return False
    down, across = np.meshgrid(*(np.linspace(-1, 1, side) for side in crop.shape), indexing="ij")
    powers = np.array([(down**i * across**j).ravel() for i in range(4) for j in range(4 - i)]).T
    levels = crop.ravel().astype(float)
    residual = levels - powers @ np.linalg.lstsq(powers, levels, rcond=None)[0]
    return bool(residual.std() <= max(LEAST_DETAIL * levels.std(), ROUNDING))
