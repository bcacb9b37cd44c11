"""Steadier points for a hard face: the median of what the detector says at several sizes, borders and mirror images.

One look at a masked face, a profile or a tight crop often puts the points far too wide. A look costs a twentieth of an
embedding, and the looks err in different ways. What is no face seldom passes for one in all of them.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from PIL import Image, ImageOps

from uwlla.faces.detection import Face, detect, longer_side, unturning
from uwlla.faces.framing import MIRRORED, Similarity

# The part that is looked at is so many faces wide, and is resized to each of these longer sides.
WINDOW = 1.6
SIDES = (64, 96, 144)
BORDERS = (0, 0.25)
GREY = (128, 128, 128)
LEAST_SCORE = 0.2
# A point may lie so far outside the window, as a share of the face's size.
SLACK = 0.03


def agreed(picture: Image.Image, face: Face, turns: int) -> Face:
    """That face, upright after so many quarter turns to the left. Its score is the looks' mean, with 0 for a miss."""
    left, top, right, bottom = face.grown(WINDOW * face.size).box(picture.size)
    if min(right - left, bottom - top) < 2:
        return face._replace(score=0.0)
    to_picture = Similarity(1, complex(left, top))
    looks = []
    for faces in _looks(picture.crop((left, top, right, bottom)), turns):
        looks.append(next((seen for seen in (seen.moved(to_picture) for seen in faces) if seen.is_at(face)), None))
    found = [seen for seen in looks if seen]
    low, high = np.array([[left, top], [right, bottom]]) + SLACK * face.size * np.array([[-1], [1]])
    points = [np.stack([seen.points.real, seen.points.imag], axis=1) for seen in found]
    inside = [seen for seen in points if ((low < seen) & (seen < high)).all()]
    median = np.median(inside, axis=0) @ [1, 1j] if inside else face.points
    return Face(face.corners, median, sum(seen.score for seen in found) / len(looks))


def _looks(window: Image.Image, turns: int) -> Iterator[list[Face]]:
    for side, border in product(SIDES, BORDERS):
        view = longer_side(window, side)
        seen = ImageOps.expand(view, round(border * side), GREY).rotate(90 * turns, expand=True)
        back = unturning(window, view, seen, turns)
        yield [face.moved(back) for face in detect(seen, LEAST_SCORE)]
        flipped = detect(ImageOps.mirror(seen), LEAST_SCORE)
        edge = seen.width - 1
        yield [Face(edge - c.conj(), edge - p.conj()[MIRRORED], score).moved(back) for c, p, score in flipped]
