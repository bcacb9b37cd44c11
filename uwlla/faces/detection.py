"""Find faces, and five points on each, with YuNet (Wu, Peng and Yu, 2023)."""

from typing import NamedTuple

import numpy as np
from PIL import Image, ImageOps

from uwlla.faces.framing import SIDE, TEMPLATE, Similarity, fitted, framed
from uwlla.faces.model_files import DETECTOR, published_file
from uwlla.faces.runtime import run, session

STRIDES = (8, 16, 32)
LEAST_SCORE = 0.5
MOST_OVERLAP = 0.3
# Until a face scores this much, the photograph is also tried with a border; and turned. Upside down a face scores 0.89.
WELL_SEEN = 0.85
SURELY_UPRIGHT = 0.9
# A turned photograph must score this much more than the upright one.
TURN_COST = 0.01
# A further face must score this much, and be this many pixels wide.
CLEAR = 0.75
LEAST_WIDTH = 16
# The network sees faces of about 10 to 300 pixels. These longer sides cover a photograph of any size.
FINE = 1920
USUAL = 640
COARSE = 224
CLOSE_UP = 160
# A face at the edge counts as this much smaller when the main one is chosen.
EDGE_COST = 0.25
PROFILE_YAW = 0.18
# Beside an upright face of this share of the longer side, nobody is looked for at another turn.
PORTRAIT = 0.3


class Face(NamedTuple):
    corners: np.ndarray
    """Of its box: two opposite ones, as x + iy."""
    points: np.ndarray
    score: float

    @property
    def size(self) -> float:
        return float(abs(self.corners[1] - self.corners[0]) / np.sqrt(2))

    @property
    def turns(self) -> int:
        """The quarter turns to the left after which it is most nearly upright."""
        return round(np.angle(fitted(self.points).factor) / (np.pi / 2)) % 4

    @property
    def yaw(self) -> float:
        """How far the nose lies to the picture's right, as a share of the way from the eyes to the mouth."""
        eyes = self.points[:2].mean()
        mouth = self.points[3:].mean()
        return float((1j * (self.points[2] - (eyes + mouth) / 2) / (mouth - eyes or 1)).real)

    def grown(self, size: float) -> "Face":
        """With a square box of that side."""
        return self._replace(corners=self.corners.mean() + size * (1 + 1j) * np.array([-0.5, 0.5]))

    def moved(self, similarity: Similarity) -> "Face":
        return Face(similarity(self.corners), similarity(self.points), self.score)

    def prominence(self, size: tuple[int, int]) -> float:
        """Its size, and less towards the edge of a picture of that width and height."""
        centre = complex(*size) / 2
        offset = self.corners.mean() - centre
        return self.size * (1 - EDGE_COST * max(abs(offset.real) / centre.real, abs(offset.imag) / centre.imag))

    def is_at(self, other: "Face") -> bool:
        return bool(abs(self.corners.mean() - other.corners.mean()) < 0.5 * max(self.size, other.size))

    def box(self, size: tuple[int, int]) -> list[int]:
        """Left, top, right and bottom, within a picture of that width and height."""
        x = np.sort(self.corners.real).clip(0, size[0])
        y = np.sort(self.corners.imag).clip(0, size[1])
        return [round(edge) for edge in (x[0], y[0], x[1], y[1])]


def detect(picture: Image.Image, least_score: float = LEAST_SCORE) -> list[Face]:
    """One pass of the network over the picture as it is. The best comes first."""
    network = session(published_file(DETECTOR), any_size=True)
    values = np.asarray(picture.convert("RGB"))
    height, width = (-(-side // STRIDES[-1]) * STRIDES[-1] for side in values.shape[:2])
    padded = np.zeros((1, 3, height, width), np.float32)
    padded[0, :, : picture.height, : picture.width] = values.transpose(2, 0, 1)[::-1]
    names = [f"{kind}_{stride}" for stride in STRIDES for kind in ("cls", "obj", "bbox", "kps")]
    outputs = iter(run(network, names, {"input": padded}, DETECTOR))
    faces = []
    for stride, kind, presence, boxes, points in zip(STRIDES, *[outputs] * 4):
        scores = np.sqrt(kind.clip(0, 1).astype(float) * presence.clip(0, 1)).ravel()
        for index in np.flatnonzero(scores >= least_score):
            cell = complex(*divmod(index, width // stride)[::-1])
            box = boxes[0, index].astype(float)
            corners = cell + complex(*box[:2]) + complex(*np.exp(box[2:])) * np.array([-0.5, 0.5])
            five = cell + points[0, index, ::2].astype(float) + 1j * points[0, index, 1::2]
            faces.append(Face(stride * corners, stride * five, float(scores[index])))
    return _distinct(faces)


def _distinct(faces: list[Face]) -> list[Face]:
    """Of boxes that overlap, the one with the highest score."""
    faces = sorted(faces, key=lambda face: -face.score)
    corners = np.array([face.corners for face in faces]).reshape(-1, 2)
    low, high = np.sort(np.stack([corners.real, corners.imag], axis=-1), axis=1).swapaxes(0, 1)
    areas = (high - low).prod(axis=1)
    is_free = np.ones(len(faces), bool)
    kept = []
    for index, face in enumerate(faces):
        if is_free[index]:
            kept.append(face)
            shared = (np.minimum(high, high[index]) - np.maximum(low, low[index])).clip(0).prod(axis=1)
            is_free &= shared <= MOST_OVERLAP * (areas + areas[index] - shared)
    return kept


def find_faces(photograph: Image.Image, tries_hard: bool = True, every_turn: bool = False) -> list[Face]:
    """In a photograph of any size. The main face, which is large and central, is first.

    ``tries_hard`` also finds a face that is turned by quarters or fills the picture. With ``every_turn`` the faces
    need not all be turned alike.
    """
    longer = max(photograph.size)
    sides = [*[min(longer, FINE)] * (longer > 1.5 * USUAL), min(max(longer, 128), USUAL), *[COARSE] * (longer > 400)]
    views = [longer_side(photograph, side) for side in sides]

    def search(turns: int, views: list[Image.Image] = views) -> list[Face]:
        found = _search(photograph, views, turns)
        if tries_hard and _best(found) < WELL_SEEN:
            # A tight crop needs room round the face.
            found = _distinct(found + _search(photograph, [longer_side(views[-1], 96)], turns, border=32))
        return found

    faces = upright = search(0)
    if every_turn and not _is_portrait(upright, longer):
        # The finest view costs the most, and only a group or a doubt is worth it.
        is_one_face = len(upright) == 1 and _best(upright) >= SURELY_UPRIGHT
        turned = [face for turns in (1, 2, 3) for face in search(turns, views[-2:] if is_one_face else views)]
        faces = _distinct(upright + [face._replace(score=face.score - TURN_COST) for face in turned])
    elif tries_hard and _best(upright) < SURELY_UPRIGHT:
        turned = max(map(search, (1, 2, 3)), key=_best)
        faces = turned if _best(turned) > _best(upright) + TURN_COST else upright
    least = min(CLEAR, _best(faces) - 0.1)
    faces = sorted((face for face in faces if face.score >= least), key=lambda face: -face.prominence(photograph.size))
    return faces[:1] + [face for face in faces[1:] if face.score >= CLEAR and face.size >= LEAST_WIDTH]


def _is_portrait(faces: list[Face], longer: int) -> bool:
    return any(face.score >= SURELY_UPRIGHT and face.size > PORTRAIT * longer for face in faces)


def _best(faces: list[Face]) -> float:
    return max((face.score for face in faces), default=0.0)


def longer_side(picture: Image.Image, longer: int) -> Image.Image:
    width, height = (max(1, round(side * longer / max(picture.size))) for side in picture.size)
    return picture.resize((width, height), Image.Resampling.BILINEAR, reducing_gap=2)


def unturning(photograph: Image.Image, view: Image.Image, seen: Image.Image, turns: int) -> Similarity:
    """To the photograph from ``seen``, which is its resized ``view`` with an even border and then turned."""
    factor = 1j**turns * max(photograph.size) / max(view.size)
    centres = [(complex(*picture.size) - 1 - 1j) / 2 for picture in (photograph, seen)]
    return Similarity(factor, centres[0] - factor * centres[1])


def _search(photograph: Image.Image, views: list[Image.Image], turns: int = 0, border: int = 0) -> list[Face]:
    """In resized copies, after so many quarter turns to the left."""
    faces = []
    for view in views:
        seen = ImageOps.expand(view, border).rotate(90 * turns, expand=True)
        faces += [face.moved(unturning(photograph, view, seen, turns)) for face in detect(seen)]
    return _distinct([_looked_at_closely(photograph, face) for face in _distinct(faces)])


def _looked_at_closely(photograph: Image.Image, face: Face) -> Face:
    """The points and the score from a close-up in which the face is upright and of a size that suits the network."""
    places = TEMPLATE + (CLOSE_UP - SIDE) / 2 * (1 + 1j)
    to_photograph = fitted(face.points, places)
    # In profile, or at a wrong turn, the points say little about the size.
    scale = np.clip(abs(to_photograph.factor), face.size / 130, face.size / 70)
    factor = scale * to_photograph.factor / abs(to_photograph.factor)
    to_photograph = Similarity(factor, face.points.mean() - factor * places.mean())
    for close in detect(framed(photograph, to_photograph, CLOSE_UP), 0.3):
        if abs(close.points.mean() - places.mean()) < CLOSE_UP / 6:
            return Face(face.corners, to_photograph(close.points), (face.score + close.score) / 2)
    return face._replace(score=face.score * 0.75)


def main_face(photograph: Image.Image) -> Image.Image | None:
    """Aligned as the networks expect it. None if no face is found."""
    faces = find_faces(photograph)
    return framed(photograph, fitted(faces[0].points)) if faces else None
