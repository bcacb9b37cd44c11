"""Name probes from a gallery of files: the work behind `uwlla-identify`."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from scipy.spatial.distance import cdist

from uwlla.errors import DataWarning, InputError
from uwlla.estimator import RobustClassifier
from uwlla.faces import models
from uwlla.faces.embedding import embed_photograph
from uwlla.faces.finding import find_face
from uwlla.faces.warping import warped
from uwlla.files.images import Depth, decode, only_images, resized
from uwlla.files.sources import File, open_files, printable, user_path
from uwlla.own.collection import Collection, Settings
from uwlla.own.explanation import Tile, explanation_tiles
from uwlla.own.folder import find_labelled
from uwlla.progress import progress

# A probe looks unaligned if its shape differs from the gallery's by this factor, or a face fills less of its width.
ODD_SHAPE, SMALL_FACE = 1.3, 0.55
LEAST_PHOTOGRAPH = 200
THUMBNAIL = 240


@dataclass(frozen=True)
class Probe:
    name: str
    image: np.ndarray
    """As the gallery's images are."""
    found: np.ndarray | None = None
    """A small copy of the photograph, with a frame round the face that was taken."""
    embedding: np.ndarray | None = None


@dataclass(frozen=True)
class Answer:
    probe: Probe
    classes: np.ndarray
    errors: np.ndarray
    tiles: Callable[[], list["Tile"]]
    """The pictures that explain it."""

    def summary(self, n_runners_up: int) -> dict[str, Any]:
        order = np.argsort(self.errors, kind="stable")
        ranked = [{"label": self.classes[c].item(), "error": float(self.errors[c])} for c in order[: n_runners_up + 1]]
        margin = None
        if len(order) > 1:
            best, second = map(float, self.errors[order[:2]])
            margin = (second - best) / max(abs(best), abs(second), 1e-300)
        return {"probe": self.probe.name, **ranked[0], "margin": margin, "runners_up": ranked[1:]}


@dataclass
class ProbeReader:
    """One bad file spoils no other: it goes to ``refuse``."""

    size: tuple[int, int]
    depth: Depth
    aligns: bool
    embeds: bool
    refuse: Callable[[InputError], None]
    has_warned: bool = False

    def read(self, places: list[str]) -> Iterator[Probe]:
        for place in places:
            try:
                with open_files(user_path(place)) as files:
                    is_named = len(files) == 1 and files[0].where == str(user_path(place))
                    images = files if is_named else only_images(files)
                    if not images:
                        raise InputError(f"{place} holds no images: check the path")
                    for file in images:
                        try:
                            yield self._probe(file, printable(place if is_named else file.where))
                        except InputError as error:
                            self.refuse(error)
            except InputError as error:
                self.refuse(error)

    def _probe(self, file: File, name: str) -> Probe:
        # A copy of the depth, so that no probe changes another.
        picture = decode(file.read(), file.where, Depth(dict(self.depth.peaks)), colour=self.embeds)
        grey = picture.convert("L")
        if not self.aligns:
            if not self.has_warned and self._looks_unaligned(grey):
                self.has_warned = True
                message = (
                    f"{name} does not look cropped and aligned like a gallery of faces: for photographs, add --align"
                )
                warnings.warn(message, DataWarning, stacklevel=2)
            return Probe(name, resized(grey, self.size))
        n_faces, landmarks = find_face(grey)
        if n_faces == 0:
            raise InputError(
                f"no face was found in {name}: give a picture in which it is larger, upright and less covered"
            )
        if n_faces > 1:
            warnings.warn(f"{name} shows {n_faces} faces, and the largest is taken", DataWarning, stacklevel=2)
        embedding = embed_photograph(picture, landmarks) if self.embeds else None
        return Probe(name, resized(warped(grey, landmarks), self.size), _framed(grey, landmarks), embedding)

    def _looks_unaligned(self, picture: Image.Image) -> bool:
        stretch = picture.height / picture.width * self.size[1] / self.size[0]
        if not 1 / ODD_SHAPE < stretch < ODD_SHAPE:
            return True
        if min(picture.size) < LEAST_PHOTOGRAPH or not models.is_installed():
            return False
        n_faces, landmarks = find_face(picture)
        return bool(n_faces and np.ptp(landmarks[:, 0]) < SMALL_FACE * picture.width)


def _framed(photograph: Image.Image, landmarks: np.ndarray) -> np.ndarray:
    small = photograph.copy()
    small.thumbnail((THUMBNAIL, THUMBNAIL))
    corners = np.concatenate([landmarks.min(axis=0), landmarks.max(axis=0)]) * small.width / photograph.width
    for shade, width in ((0, 4), (255, 2)):
        ImageDraw.Draw(small).rectangle(corners.tolist(), outline=shade, width=width)
    return np.asarray(small)


def turned_like(gallery: Collection, read_probes: Callable[[tuple[int, int]], list[Probe]]) -> Collection:
    """Where a file leaves it open which way is up, the probes show it."""

    def likeness(images: np.ndarray) -> float:
        probes = [probe.image for probe in read_probes(images.shape[1:])]
        means = [np.mean(part, axis=0).ravel() for part in (images, probes or images)]
        return float(np.corrcoef(*means)[0, 1]) if all(map(np.ptp, means)) else 0.0

    return replace(gallery, images=max([gallery.images, gallery.images.swapaxes(1, 2)], key=likeness))


def by_model(model: RobustClassifier, gallery: Collection, probes: list[Probe]) -> Iterator[Answer]:
    model.fit(gallery.images, gallery.labels)
    waiting = iter(probes)
    for solution in model.solve_in_chunks(np.array([probe.image for probe in probes])):
        for (index, errors), probe in zip(enumerate(solution.class_errors), waiting):

            def tiles(image: np.ndarray = probe.image, solution: Any = solution, index: int = index) -> list["Tile"]:
                return explanation_tiles(image, solution, index)

            yield Answer(probe, model.classes_, errors, tiles)


def by_photographs(
    places: list[tuple[str | None, Path]], settings: Settings, gallery: Collection, probes: list[Probe]
) -> Iterator[Answer]:
    """The nearest embedding, from the whole colour face of each of the gallery's photographs."""
    with ExitStack() as stack:
        files = {item.file.where: item.file for item in find_labelled(places, settings, stack)}
        names = progress(gallery.names, "embedding", unit="photograph")
        pictures = (decode(files[name].read(), name, colour=True) for name in names)
        embeddings = [embed_photograph(picture, find_face(picture.convert("L")).landmarks) for picture in pictures]
    classes = np.unique(gallery.labels)
    for probe, distances in zip(probes, cdist([probe.embedding for probe in probes], embeddings)):
        errors = np.array([distances[gallery.labels == label].min() for label in classes])
        yield Answer(
            probe, classes, errors, [("Probe", probe.image), ("Nearest", gallery.images[distances.argmin()])].copy
        )
