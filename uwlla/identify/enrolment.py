"""Enrol people: from labelled files, or from any pictures of one person."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from uwlla.errors import InputError, note, warn
from uwlla.faces.embedder import shared_points
from uwlla.faces.quality import is_poor
from uwlla.identify.audit import show_one_person
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.people import Label, People, checked_name, label_array
from uwlla.identify.pictures import Picture, Source, picture_of, pictures_in
from uwlla.io.images import IMAGE_SUFFIXES, Depth, commonest, is_image, resize_stack, shrunk
from uwlla.io.labelled.collection import Settings, warn_of_lost_people, warn_of_shared_pictures
from uwlla.io.labelled.folder import MAX_DEFAULT_PIXELS, as_they_are, find_labelled
from uwlla.io.labelled.lists import is_list
from uwlla.io.labelled.names import tells_no_person
from uwlla.io.labelled.reading import holds_arrays, places_of, read_labelled
from uwlla.io.sources import open_files
from uwlla.io.text import TEXT_SUFFIXES
from uwlla.utils.messages import some_of
from uwlla.utils.progress import progress
from uwlla.utils.threads import thread_count

PROBES_FOR_UP = 200
SHORT_FILE = 4096


@dataclass
class Enroller:
    extractor: FaceExtractor
    depth: Depth = field(default_factory=Depth)

    def from_files(
        self,
        path: Path,
        settings: Settings,
        train: str | None = None,
        test: str | None = None,
        probes: Sequence[Source] = (),
        is_addition: bool = False,
    ) -> People:
        """Labelled by their folders, their names or a list. One folder may also be one person's."""
        _refuse_empty_list(path)
        is_plain = train is None and settings.pattern is None and settings.label_file is None
        folder, stems = _sole_folder(path, is_addition) if is_plain else (None, [])
        name = folder if all(map(tells_no_person, stems)) else None
        if self.extractor.finder == "none":
            people = self._crops(path, settings, train, test, probes, name)
        elif train is None and holds_arrays(path):
            raise InputError(f"{path} holds arrays, and only image files can be aligned: do not align them")
        else:
            with ExitStack() as stack:
                found = find_labelled(places_of(path, train, test), settings, stack, name)
                pictures = [picture_of(item.file, self.depth, self.extractor.needs_colour) for item in found]
                people = enrol(pictures, [item.label for item in found], self.extractor)
        if folder and not name and self.extractor.finder == "networks" and show_one_person(people):
            name, people = folder, replace(people, labels=label_array([folder] * len(people)))
            message = f"the pictures in {path} look like one person, who is enrolled as {name}"
            warn(f"{message}: if they are several, give each a folder")
        elif name:
            note(f"the pictures in {path} are taken for one person, {name}")
        return people

    def from_pictures(self, source: Source, name: Label, is_first: bool) -> People:
        """The first crops of a gallery set its size."""
        with ExitStack() as stack:
            pictures = list(pictures_in([source], self.depth, self.extractor.needs_colour, stack))
            if not pictures:
                raise InputError(f"no picture of {name} is given: give at least one")
            extractor = self.extractor
            if is_first and extractor.finder == "none" and (sizes := _sizes(pictures)):
                extractor = replace(extractor, size=shrunk(commonest(sizes), MAX_DEFAULT_PIXELS))
            return enrol(pictures, [name] * len(pictures), extractor)

    def fitted_to(self, people: People, gallery: People | None = None) -> People:
        """In the size of the gallery that they join, and embedded. Photographs were embedded as they were read."""
        if gallery:
            people = replace(people, images=resize_stack(people.images, self.extractor.size), points=gallery.points)
        embedder = self.extractor.embedder
        if embedder is None or people.embeddings.size or not len(people):
            return people
        points = shared_points(people.images.mean(axis=0)) if people.points is None else people.points
        embeddings = embedder.embed_crops(people.images / 255, points, thread_count(self.extractor.n_jobs))
        return replace(people, embeddings=embeddings, points=points, model=embedder.identity())

    def _crops(
        self,
        path: Path,
        settings: Settings,
        train: str | None,
        test: str | None,
        probes: Sequence[Source],
        name: str | None,
    ) -> People:
        crops = read_labelled(path, settings, train, test, read=partial(as_they_are, depth=self.depth), name=name)
        images = crops.images
        if crops.may_be_sideways:
            images = max([images, images.swapaxes(1, 2)], key=lambda own: self._resemblance(own, probes))
        return People(crops.labels, images, "none", np.zeros((len(images), 0), np.float32), np.array(crops.names))

    def _resemblance(self, images: np.ndarray, probes: Sequence[Source]) -> float:
        """Where a file leaves it open which way is up, the probes show it."""
        extractor = FaceExtractor("none", images.shape[1:], has_warned=True)
        with ExitStack() as stack:
            seen = extractor.extract(islice(pictures_in(probes, self.depth, False, stack), PROBES_FOR_UP))
            return resemblance(images, [face.crop for (face,) in seen if face.refusal is None])


def resemblance(images: np.ndarray, others: list[np.ndarray]) -> float:
    """The correlation of their means."""
    means = [np.mean(part, axis=0).ravel() for part in (images, others or images)]
    return float(np.corrcoef(*means)[0, 1]) if all(map(np.ptp, means)) else 0.0


def enrol(pictures: Sequence[Picture], labels: Sequence[Label], extractor: FaceExtractor) -> People:
    """The main face of each picture. Whatever gives none is named."""
    seen = extractor.extract(pictures)
    faces = [own[0] for own in progress(seen, "enrolling", total=len(pictures), unit="picture")]
    if all(face.refusal for face in faces):
        if unread := next((face.refusal for face in faces if face.n_faces), None):
            raise unread
        names = some_of([picture.name for picture in pictures], 1)
        raise InputError(f"no face was found in {names}: if these are crops, do not align them")
    _warn_of_odd_pictures(faces)
    kept = [label for label, face in zip(labels, faces) if face.refusal is None]
    faces = [face for face in faces if face.refusal is None]
    sources = [face.picture.name for face in faces]
    warn_of_lost_people(labels, kept)
    warn_of_shared_pictures((face.crop.tobytes() for face in faces), kept, sources)
    embeddings = np.array([[] if face.embedding is None else face.embedding for face in faces])
    crops, model = np.array([face.crop for face in faces]), extractor.model_identity() if embeddings.size else ""
    people = People(label_array(kept), crops, extractor.finder, embeddings, np.array(sources), model)
    return replace(people, points=extractor.crop_points(), lengths=np.array([face.length for face in faces]))


def _warn_of_odd_pictures(faces: list[DetectedFace]) -> None:
    for what, names in {
        "show no face, and are left out": [face.picture.name for face in faces if not face.n_faces],
        "cannot be read, and are left out": [str(face.refusal) for face in faces if face.refusal and face.n_faces],
        "show several faces, and the main one is taken": [face.picture.name for face in faces if face.n_faces > 1],
        "are poor, and may need clearer ones to name their people": [
            face.picture.name for face in faces if is_poor(face.quality)
        ],
    }.items():
        if names:
            warn(f"{len(names)} of {len(faces)} photographs {what}: {some_of(names, 3)}")


def _refuse_empty_list(path: Path) -> None:
    if path.is_file() and path.suffix.lower() in TEXT_SUFFIXES and path.stat().st_size < SHORT_FILE:
        # Without its NULs, UTF-16 reads as any other text.
        text = path.read_bytes().replace(b"\0", b"").decode("ascii", "ignore").lower()
        lines = [line for line in text.splitlines() if line.strip(" \t,;")]
        if len(lines) < 2 and not any(suffix in text for suffix in IMAGE_SUFFIXES):
            raise InputError(f"{path} is empty, but for any header: write a path and a name on each line")


def _sizes(pictures: list[Picture]) -> list[tuple[int, ...]]:
    sizes: list[tuple[int, ...]] = []
    for picture in pictures:
        with suppress(InputError):
            sizes.append(picture.load().size[::-1])
    return sizes


def _sole_folder(path: Path, is_addition: bool) -> tuple[str | None, list[str]]:
    """The name of the one folder that holds all the pictures, if that could be a person's, and the pictures' names."""
    if not path.is_dir():
        return None, []
    with open_files(path) as files:
        images = [file.relative for file in files if is_image(file)]
        folders = {image.parent for image in images}
        if len(folders) != 1 or any(map(is_list, files)):
            return None, []
    name = folders.pop().name or (path.resolve().name if is_addition else "")
    return str(checked_name(name)) if name.strip() else None, [image.stem for image in images]
