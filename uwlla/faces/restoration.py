"""Find the faces of a photograph that may be damaged, each in the version of it that shows the face best.

A face that is plainly well seen is taken as it is. Otherwise its points are steadied, each filter makes a version of
the photograph, and

    merit = log(length of the face's embedding) + 4 (the detector's score) - 0.035 (the number of steps)

chooses among them. The choice never looks at a gallery, so a stranger gets one chance to match, as without it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from PIL import Image

from uwlla.faces import filters
from uwlla.faces.consensus import agreed
from uwlla.faces.detection import CLEAR, PROFILE_YAW, Face, find_faces
from uwlla.faces.embedder import Embedder
from uwlla.faces.framing import Similarity, fitted, framed

SCORE_WEIGHT = 4.0
# A face is well seen from this score on, or with SFace from the merit that this score and this length give...
GOOD_SCORE = 0.9
GOOD_LENGTH = 10.0
# ...unless its pixels are noisier than this, or its levels need a larger gain.
MOST_NOISE = 4.0
MOST_GAIN = 3.0
# From this length on it is easy, and one look is enough.
EASY_LENGTH = 11.5
# What restoring at all must gain in merit, because the best of several versions leans high; and what each step must.
RESTORING_COST = 0.12
STEP_COST = 0.035
# Restoring must gain this much where the pixels are neither noisy nor dim. Less is what a mask or a profile gains.
NEEDLESS_COST = 0.3
# On a tight crop or a profile, any filter may raise the score. There the length must also grow by this factor.
UNSTEADY_GROWTH = 1.3
# What the detector's looks agree on less than this is no face, unless its embedding is as long as the first length.
# A tight crop fills so much of its picture, and leaves the detector little to go by. Unfiltered, it needs the second.
BELIEVED_SCORE = 0.7
BELIEVED_LENGTHS = (8.0, 5.5)
TIGHT = 0.7
# Only so many versions are embedded, and only those that promise nearly as much as the best.
FINALISTS = 3
NEAR_BEST = 0.16
# The filters suit a face of this width. A window is so many faces wide.
FACE_WIDTH = 110
WINDOW = 2.4
# A photograph up to the first side is restored whole. A larger one is searched at the other two.
SMALL = 400
SEARCH_SIDES = (320, 1024)
LEAST_SIDE = 24
# Shrinking by more than this averages wrong pixels away.
AVERAGES_NOISE = 3.0

Region = tuple[tuple[int, int, int, int], float]
"""Left, top, right and bottom in the photograph, and the factor by which that part is shrunk."""


class Version(NamedTuple):
    picture: Image.Image
    to_photograph: Similarity
    steps: tuple[str, ...]
    """What was done to it."""
    faces: list[Face]
    """In the photograph's coordinates."""


class Shown(NamedTuple):
    """One face, and the version in which it is seen."""

    face: Face
    version: Version
    frame: Image.Image
    features: np.ndarray
    """The network's output for that frame."""
    is_easy: bool = False
    first_features: np.ndarray | None = None
    """The same for the frame of the detector's first look, if that is worth adding."""
    may_be_squashed: bool = False
    """Whether it fills a square photograph."""

    def framed(self, places: np.ndarray) -> Image.Image:
        return framed(self.version.picture, fitted(self.version.to_photograph.inverse()(self.face.points), places))

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.features))

    @property
    def merit(self) -> float:
        return float(np.log(self.length + 1e-12)) + _promise(self.face, self.version)


def _promise(face: Face, version: Version) -> float:
    """The part of the merit that is known before the face is embedded."""
    return SCORE_WEIGHT * face.score - STEP_COST * len(version.steps)


def _has_sound_pixels(shown: Shown) -> bool:
    middle = _planes(shown.frame)[:, 24:104, 16:96]
    return filters.noise_level(middle) < MOST_NOISE and filters.level_gain(middle)[1] < MOST_GAIN


class Found(NamedTuple):
    shown: list[Shown]
    """The main face, or all of them."""
    detected: list[Face]
    """All that the photograph shows, the main one first."""


def best_faces(photograph: Image.Image, embedder: Embedder, all_faces: bool, restore: bool) -> Found:
    return _Search(photograph if photograph.mode == "RGB" else photograph.convert("RGB"), embedder).run(
        all_faces, restore
    )


@dataclass
class _Search:
    photograph: Image.Image
    embedder: Embedder
    _versions: dict[Region, list[Version]] = field(default_factory=dict)
    _wholes: list[Region] = field(default_factory=list)

    def run(self, all_faces: bool, restore: bool) -> Found:
        original = Version(self.photograph, Similarity(1, 0), (), find_faces(self.photograph, every_turn=all_faces))
        wanted = slice(None if all_faces else 1)
        found = [self._settled(self._shown(face, original)) for face in original.faces[wanted]]
        faces = original.faces
        if restore and min(self.photograph.size) >= LEAST_SIDE:
            is_sound = bool(found) and self._is_well_seen(found[0])
            is_quick = bool(found) and faces[0].score >= CLEAR and not all_faces and max(self.photograph.size) > SMALL
            if not (is_sound or is_quick):
                # Damage may have hidden the main face, or any other.
                faces = self._searched(faces, all_faces) or faces
            found = list(self._restored(faces[wanted], found, is_sound))
        is_square = self.photograph.width == self.photograph.height
        believed = [
            shown._replace(may_be_squashed=is_square and self._is_tight(shown))
            for shown in found
            if self._is_believed(shown)
        ]
        return Found(believed, [shown.face for shown in believed] if all_faces else faces)

    def _restored(self, faces: list[Face], plain: list[Shown], is_sound: bool) -> Iterator[Shown]:
        """In a photograph that ``is_sound``, a face in the background is hard for other reasons than damage."""
        for face in faces:
            as_is = next((shown for shown in plain if shown.face.is_at(face)), None)
            if as_is and is_sound and (as_is.is_easy or _has_sound_pixels(as_is)):
                yield as_is
            elif best := self._best(face, as_is):
                yield best

    def _shown(self, face: Face, version: Version) -> Shown:
        frame = framed(version.picture, fitted(version.to_photograph.inverse()(face.points)))
        return Shown(face, version, frame, self.embedder.features(np.asarray(frame)))

    def _steadied(self, face: Face, version: Version) -> Shown:
        """One look often takes a masked face for one that is upside down, so it is also tried upright."""
        in_version = face.moved(version.to_photograph.inverse())
        best = max(
            (agreed(version.picture, in_version, turns) for turns in sorted({0, in_version.turns})),
            key=lambda one: one.score,
        )
        return self._shown(best.moved(version.to_photograph), version)

    def _settled(self, first: Shown) -> Shown:
        if self._reaches(first, EASY_LENGTH) and self._is_well_seen(first):
            return first._replace(is_easy=True)
        steadied = self._steadied(first.face, first.version)
        return steadied._replace(first_features=first.features if first.face.turns == steadied.face.turns else None)

    def _reaches(self, shown: Shown, length: float) -> bool:
        if self.embedder.model is not None:
            # The usual length of another network's embeddings is not known.
            return shown.face.score >= GOOD_SCORE
        return bool(shown.merit >= np.log(length) + SCORE_WEIGHT * GOOD_SCORE)

    def _is_well_seen(self, shown: Shown) -> bool:
        return shown.is_easy or (self._reaches(shown, GOOD_LENGTH) and _has_sound_pixels(shown))

    def _is_tight(self, shown: Shown) -> bool:
        return shown.face.size > TIGHT * min(self.photograph.size)

    def _is_believed(self, shown: Shown) -> bool:
        least = BELIEVED_LENGTHS[self._is_tight(shown) and not shown.version.steps]
        return bool(shown.face.score >= BELIEVED_SCORE or (self.embedder.model is None and shown.length >= least))

    def _searched(self, known: list[Face], all_faces: bool) -> list[Face]:
        """The clear faces of any version of the whole photograph, with the main one first."""
        longer = max(self.photograph.size)
        faces = [face for face in known if face.score >= CLEAR]
        for side in [longer] if longer <= SMALL else SEARCH_SIDES:
            self._wholes.append(((0, 0, *self.photograph.size), max(1.0, longer / side)))
            versions = self._versions_of(self._wholes[-1])
            # A filter can make something like a face of anything, so a doubtful one does not count.
            faces += [face for version in versions for face in version.faces if face.score >= CLEAR]
            if faces and not all_faces:
                break
        distinct: list[Face] = []
        for face in sorted(faces, key=lambda face: -face.score):
            if not any(map(face.is_at, distinct)) and face.score >= max(other.score for other in faces) - 0.1:
                distinct.append(face)
        # Restoring only adds to a group.
        distinct += [face for face in known if all_faces and not any(map(face.is_at, distinct))]
        return sorted(distinct, key=lambda face: -face.prominence(self.photograph.size))

    def _best(self, face: Face, as_is: Shown | None) -> Shown | None:
        if as_is and self._is_well_seen(as_is):
            return as_is
        for regions in ([self._window(face)], self._wholes):
            versions = [version for region in regions for version in self._versions_of(region) if version.steps]
            if seen := [
                (candidate, version) for version in versions for candidate in version.faces if candidate.is_at(face)
            ]:
                break
        seen.sort(key=lambda pair: -_promise(*pair))
        finalists = [pair for pair in seen[:FINALISTS] if _promise(*pair) > _promise(*seen[0]) - NEAR_BEST]
        best = max((self._steadied(*pair) for pair in finalists), key=lambda shown: shown.merit, default=None)
        if not (best and as_is):
            return best or as_is
        return best if self._improves(best, as_is) else as_is

    def _improves(self, restored: Shown, as_is: Shown) -> bool:
        if self._is_believed(as_is) and not self._is_believed(restored):
            return False
        if not (self._is_believed(as_is) and _has_sound_pixels(as_is)):
            return restored.merit > as_is.merit + RESTORING_COST
        is_unsteady = self._is_tight(as_is) or abs(as_is.face.yaw) > PROFILE_YAW
        return restored.merit > as_is.merit + NEEDLESS_COST and (
            not is_unsteady or restored.length > UNSTEADY_GROWTH * as_is.length
        )

    def _window(self, face: Face) -> Region:
        if max(self.photograph.size) <= SMALL and face.size < 1.5 * FACE_WIDTH:
            return (0, 0, *self.photograph.size), 1.0
        left, top, right, bottom = face.grown(max(WINDOW * face.size, 2 * LEAST_SIDE)).box(self.photograph.size)
        return (left, top, right, bottom), face.size / FACE_WIDTH if face.size > 1.5 * FACE_WIDTH else 1.0

    def _versions_of(self, region: Region) -> list[Version]:
        if region not in self._versions:
            self._versions[region] = list(_versions(self.photograph, region))
        return self._versions[region]


def _versions(photograph: Image.Image, region: Region) -> Iterator[Version]:
    box, factor = region
    part = photograph.crop(box)
    size = round(part.width / factor), round(part.height / factor)
    if min(size) < LEAST_SIDE:
        return
    factor = max(part.size) / max(size)
    to_photograph = Similarity(factor, complex(*box[:2]) + (factor - 1) * (0.5 + 0.5j))

    def shrunk(image: Image.Image) -> np.ndarray:
        return _planes(image.resize(size, Image.Resampling.BILINEAR, reducing_gap=2))

    def version(treated: np.ndarray, *steps: str, tries_hard: bool = False) -> Version:
        treated, last = filters.finished(treated)
        image = _image(treated)
        faces = [face.moved(to_photograph) for face in find_faces(image, tries_hard)]
        return Version(image, to_photograph, (*steps, *last), faces)

    picture = shrunk(part)
    first = []
    name, step = filters.FIRST_FILTER
    if factor < AVERAGES_NOISE and (repaired_image := step(_planes(part))) is not None:
        yield version(picture)
        picture = shrunk(_image(repaired_image))
        first = [name]
    # Only the mildest version is also turned, because that takes four times as long.
    yield version(picture, *first, tries_hard=True)
    for name, step in filters.FILTERS.items():
        if (treated := step(picture)) is not None:
            yield version(treated, *first, name)


def _planes(image: Image.Image) -> np.ndarray:
    return np.ascontiguousarray(np.asarray(image).transpose(2, 0, 1), np.float32)


def _image(planes: np.ndarray) -> Image.Image:
    return Image.fromarray(np.rint(planes).astype(np.uint8).transpose(1, 2, 0))
