"""The way from a picture to a face: read, find, align, and then embed or crop. Gallery and probes both take it."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageOps

from uwlla.errors import DataWarning, InputError
from uwlla.faces import models
from uwlla.faces.detection import find_faces
from uwlla.faces.embedding import embed_photograph
from uwlla.faces.finding import find_face
from uwlla.faces.framing import TEMPLATE, fitted, framed
from uwlla.faces.viewer import Viewer
from uwlla.faces.warping import warped
from uwlla.files.images import Depth, decode, only_images, resized, to_8_bit
from uwlla.files.sources import File, open_files, printable, user_path
from uwlla.threads import map_chunks, thread_count

# A probe looks unaligned if its shape differs from the gallery's by this factor, or a face fills less of its width.
ODD_SHAPE, SMALL_FACE = 1.3, 0.55
LEAST_PHOTOGRAPH = 200
# Points that are guessed under a mask frame the face too tightly, so a probe is also seen from further away.
WIDE = TEMPLATE[:2].mean() + 0.92 * (TEMPLATE - TEMPLATE[:2].mean())


class Picture(NamedTuple):
    name: str
    load: Callable[[], Image.Image]
    views: int = 4
    """How many a network gets, of: the face, its mirror image, and both from further away."""


@dataclass(frozen=True)
class Sighting:
    """One face of a picture, or the reason why the picture gives none."""

    picture: Picture
    crop: np.ndarray = field(default_factory=lambda: np.zeros((1, 1), np.uint8))
    """Grey, and as the gallery's images are."""
    embedding: np.ndarray | None = None
    box: list[int] | None = None
    """Left, top, right and bottom in the upright picture."""
    n_faces: int = 1
    refusal: InputError | None = None


def picture_of(file: File, depth: Depth, colour: bool, name: str | None = None) -> Picture:
    # A copy of the depth, so that no picture changes another.
    return Picture(
        printable(name or file.where), lambda: decode(file.read(), file.where, Depth(dict(depth.peaks)), colour)
    )


def pictures_in(places: Iterable[Any], depth: Depth, colour: bool, stack: ExitStack) -> Iterator[Picture]:
    """Of files, folders, archives, Pillow images and arrays. An unreadable place gives one that fails to load."""
    for number, place in enumerate(places):
        if not isinstance(place, str | os.PathLike):
            yield Picture(f"image {number}", partial(_in_memory, place))
            continue
        try:
            files = stack.enter_context(open_files(user_path(place)))
            if len(files) == 1 and files[0].where == str(user_path(place)):
                yield picture_of(files[0], depth, colour, str(place))
            elif images := only_images(files):
                yield from (picture_of(file, depth, colour) for file in images)
            else:
                raise InputError(f"{place} holds no images: check the path")
        except InputError as error:
            yield Picture(printable(str(place)), partial(_fail, error))


def _in_memory(image: Any) -> Image.Image:
    if isinstance(image, Image.Image):
        return ImageOps.exif_transpose(image).convert("RGB")
    values = np.asarray(image)
    if values.dtype.kind not in "uif" or not values.size or values.ndim < 2 or values.shape[2:] not in [(), (3,)]:
        raise InputError(f"a probe of shape {values.shape} is no picture: give a path, or a grey or RGB image")
    return Image.fromarray(to_8_bit(values))


def _fail(error: InputError) -> Image.Image:
    raise error


@dataclass
class Reader:
    finder: str
    """"networks", "dlib", or "none" for pictures that are already cropped and aligned."""
    size: tuple[int, int]
    viewer: Viewer | None = None
    """It embeds the faces that the networks find."""
    embeds_with_dlib: bool = False
    has_warned: bool = False

    def read(self, pictures: Iterable[Picture], all_faces: bool = False) -> Iterator[list[Sighting]]:
        """For each picture in turn, in bounded memory. One bad file spoils no other."""
        # This thread decodes, because neither a tar archive nor the filters of warnings can be shared.
        return map_chunks(partial(self._look, all_faces=all_faces), map(self._load, pictures), thread_count(-1))

    def _load(self, picture: Picture) -> tuple[Picture, Image.Image | InputError]:
        try:
            image = picture.load()
        except InputError as error:
            return picture, error
        if self.finder == "none" and not self.has_warned and self._looks_unaligned(image.convert("L")):
            self.has_warned = True
            advice = "does not look cropped and aligned like a gallery of faces: for photographs, add --align"
            warnings.warn(f"{picture.name} {advice}", DataWarning, stacklevel=2)
        return picture, image

    def _look(self, loaded: tuple[Picture, Image.Image | InputError], all_faces: bool) -> list[Sighting]:
        picture, image = loaded
        if isinstance(image, InputError):
            return [Sighting(picture, refusal=image)]
        if self.finder == "none":
            return [Sighting(picture, resized(image.convert("L"), self.size))]
        found = (
            self._by_networks(picture, image, all_faces) if self.finder == "networks" else self._by_dlib(picture, image)
        )
        mend = "give a picture in which it is larger, upright and less covered"
        return found or [
            Sighting(picture, n_faces=0, refusal=InputError(f"no face was found in {picture.name}: {mend}"))
        ]

    def _by_networks(self, picture: Picture, image: Image.Image, all_faces: bool) -> list[Sighting]:
        faces, sightings, viewer = find_faces(image), [], self.viewer or Viewer()
        for face in faces if all_faces else faces[:1]:
            frames = [
                framed(image, fitted(face.points, places)) for places in (TEMPLATE, WIDE)[: 1 + picture.views // 4]
            ]
            views = [np.asarray(frame)[:, ::step] for frame in frames for step in (1, -1)[: 1 + viewer.mirror]]
            crop, embedding = resized(frames[0].convert("L"), self.size), viewer.embed(views[: picture.views])
            sightings.append(Sighting(picture, crop, embedding, face.box(image.size), len(faces)))
        return sightings

    def _by_dlib(self, picture: Picture, image: Image.Image) -> list[Sighting]:
        grey = image.convert("L")
        n_faces, landmarks = find_face(grey)
        if not n_faces:
            return []
        embedding = embed_photograph(image, landmarks) if self.embeds_with_dlib else None
        box = np.clip([landmarks.min(axis=0), landmarks.max(axis=0)], 0, image.size).round().astype(int).ravel()
        return [Sighting(picture, resized(warped(grey, landmarks), self.size), embedding, box.tolist(), n_faces)]

    def _looks_unaligned(self, picture: Image.Image) -> bool:
        stretch = picture.height / picture.width * self.size[1] / self.size[0]
        if not 1 / ODD_SHAPE < stretch < ODD_SHAPE:
            return True
        if min(picture.size) < LEAST_PHOTOGRAPH or not models.is_installed():
            return False
        n_faces, landmarks = find_face(picture)
        return bool(n_faces and np.ptp(landmarks[:, 0]) < SMALL_FACE * picture.width)
