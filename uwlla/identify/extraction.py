"""From a picture to its faces: decode, restore, find, align, and then embed or crop. Galleries and probes share it."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np
from PIL import Image

from uwlla.errors import InputError, warn
from uwlla.faces.dlib import models
from uwlla.faces.dlib.embedding import embed_photograph
from uwlla.faces.dlib.finding import find_face
from uwlla.faces.embedder import Embedder
from uwlla.faces.framing import SIDE, TEMPLATE
from uwlla.faces.quality import Appearance, is_measured, quality
from uwlla.faces.restoration import best_faces
from uwlla.faces.texture import oddness
from uwlla.faces.views import embedding_of
from uwlla.faces.warping import warped
from uwlla.identify.evidence import LARGEST_CROP, has_room
from uwlla.identify.pictures import Picture, Source, pictures_in
from uwlla.io.checksums import checksum
from uwlla.io.images import Depth, resized
from uwlla.utils.progress import progress
from uwlla.utils.threads import map_chunks, thread_count

Finder = Literal["networks", "dlib", "none"]
"""What finds the faces. Pictures that are already cropped and aligned need none."""

# Of the grey crop that is kept of each face that the networks find.
CROP_SIZE = (56, 56)
# A probe looks unaligned if its shape differs from the gallery's by this factor.
ODD_SHAPE = 1.3


@dataclass(frozen=True)
class DetectedFace:
    """One face of a picture, or the reason why the picture gives none."""

    picture: Picture
    crop: np.ndarray = field(default_factory=lambda: np.zeros((1, 1), np.uint8))
    """Grey, and as the gallery's images are."""
    embedding: np.ndarray | None = None
    box: list[int] | None = None
    """Left, top, right and bottom in the upright picture."""
    n_faces: int = 1
    refusal: InputError | None = None
    is_unreadable: bool = False
    restoration: tuple[str, ...] = ()
    """What was done to the photograph."""
    restored: np.ndarray | None = None
    """The face in colour after that, if anything was done."""
    length: float = np.nan
    """Of the network's output, before it was scaled to 1."""
    quality: float | None = None
    """From 0 to 1. Only SFace's photographs have one."""
    oddness: float = np.nan
    """Of its texture. Likewise."""
    other_boxes: tuple[list[int], ...] = ()
    """Of the picture's other faces, if only the main one was asked for."""
    picture_size: tuple[int, int] = (0, 0)
    """Width and height."""

    @property
    def appearance(self) -> Appearance:
        return Appearance(np.asarray(self.embedding), np.asarray(self.length), np.asarray(self.oddness))


@dataclass
class FaceExtractor:
    finder: Finder
    size: tuple[int, int] = CROP_SIZE
    embedder: Embedder | None = None
    embeds_with_dlib: bool = False
    restore: bool = True
    has_warned: bool = False
    n_jobs: int | None = -1

    def model_identity(self) -> str:
        """Of what makes the embeddings. Empty if nothing does."""
        if self.embeds_with_dlib:
            return checksum(models.weights_file(models.NETWORK))
        return self.embedder.identity() if self.embedder else ""

    def crop_points(self) -> np.ndarray | None:
        """Where the five points lie in every crop, if that is known beforehand."""
        if self.finder != "networks":
            return None
        height, width = self.size
        return ((TEMPLATE.real + 0.5) * width + 1j * (TEMPLATE.imag + 0.5) * height) / SIDE - (0.5 + 0.5j)

    def extract(self, pictures: Iterable[Picture], all_faces: bool = False) -> Iterator[list[DetectedFace]]:
        """For each picture in turn, in bounded memory."""
        # This thread decodes, because neither a tar archive nor the filters of warnings can be shared.
        loaded = ((source, self._load(source)) for source in pictures)
        return map_chunks(partial(self._faces_in, all_faces=all_faces), loaded, thread_count(self.n_jobs))

    def main_faces(self, sources: Iterable[Source]) -> list[DetectedFace]:
        """Of photographs, one for each."""
        with ExitStack() as stack:
            seen = self.extract(pictures_in(sources, Depth(), stack))
            return [faces[0] for faces in progress(seen, "embedding", unit="picture")]

    def _load(self, picture: Picture) -> Image.Image | InputError:
        try:
            image = picture.load()
        except InputError as error:
            return error
        if self.finder == "none" and not self.has_warned and self._looks_unaligned(image):
            self.has_warned = True
            advice = "does not look cropped and aligned like a gallery of faces: for photographs, add align=True"
            warn(f"{picture.name} {advice}")
        return image

    def _faces_in(self, loaded: tuple[Picture, Image.Image | InputError], all_faces: bool) -> list[DetectedFace]:
        picture, image = loaded
        if isinstance(image, InputError):
            return [DetectedFace(picture, n_faces=0, refusal=image, is_unreadable=True)]
        if self.finder == "none":
            return [DetectedFace(picture, resized(image.convert("L"), self.size))]
        if self.finder == "networks":
            found = self._by_networks(picture, image, all_faces)
        else:
            found = self._by_dlib(picture, image)
        fix = "give a picture in which it is larger, upright and less covered"
        refusal = InputError(f"no face was found in {picture.name}: {fix}")
        return found or [DetectedFace(picture, n_faces=0, refusal=refusal)]

    def _by_networks(self, picture: Picture, image: Image.Image, all_faces: bool) -> list[DetectedFace]:
        embedder = self.embedder or Embedder()
        found = best_faces(image, embedder, all_faces, self.restore)
        faces = []
        for shown in found.shown:
            embedding, length = embedding_of(shown, embedder)
            face = DetectedFace(
                picture,
                resized(shown.frame.convert("L"), self.size),
                embedding,
                shown.face.box(image.size),
                len(found.detected),
                restoration=shown.version.steps,
                restored=np.asarray(shown.frame) if shown.version.steps else None,
                length=length,
                other_boxes=() if all_faces else tuple(other.box(image.size) for other in found.detected[1:]),
                picture_size=image.size,
            )
            faces.append(_with_quality(face) if is_measured(embedder.identity()) else face)
        return faces

    def _by_dlib(self, picture: Picture, image: Image.Image) -> list[DetectedFace]:
        grey = image.convert("L")
        n_faces, landmarks = find_face(grey)
        if not n_faces:
            return []
        embedding = embed_photograph(image, landmarks) if self.embeds_with_dlib else None
        box = np.clip([landmarks.min(axis=0), landmarks.max(axis=0)], 0, image.size).round().astype(int).ravel()
        return [DetectedFace(picture, resized(warped(grey, landmarks), self.size), embedding, box.tolist(), n_faces)]

    def _looks_unaligned(self, picture: Image.Image) -> bool:
        stretch = picture.height / picture.width * self.size[1] / self.size[0]
        return not 1 / ODD_SHAPE < stretch < ODD_SHAPE or (min(picture.size) > LARGEST_CROP and has_room(picture))


def _with_quality(face: DetectedFace) -> DetectedFace:
    face = replace(face, oddness=float(oddness(face.crop[None])[0]))
    return replace(face, quality=float(quality(face.appearance)))
