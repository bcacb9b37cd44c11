"""From labelled pictures to the rows of a gallery."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from uwlla.errors import InputError, warn
from uwlla.faces.embedder import shared_points
from uwlla.faces.quality import is_poor
from uwlla.identify.audit import show_one_person
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.people import Label, People, checked_name, label_array
from uwlla.identify.pictures import Picture, Source, pictures_in
from uwlla.identify.sources import Files, Listed
from uwlla.identify.vetting import vet
from uwlla.io.images import Depth, commonest, resize_stack, shrunk
from uwlla.io.labelled.collection import warn_of_lost_people, warn_of_shared_pictures
from uwlla.io.labelled.folder import MAX_DEFAULT_PIXELS, as_they_are
from uwlla.io.labelled.reading import read_labelled
from uwlla.utils.messages import some_of
from uwlla.utils.progress import progress
from uwlla.utils.threads import thread_count

PROBES_FOR_UP = 200


@dataclass
class Enroller:
    extractor: FaceExtractor
    depth: Depth = field(default_factory=Depth)
    trusts_labels: bool = False

    def from_arrays(self, files: Files, gallery: People, probes: Sequence[Source] = ()) -> People:
        if self.extractor.finder != "none":
            raise InputError(f"{files.path} holds arrays, and only image files can be aligned: do not align them")
        crops = read_labelled(files.path, files.settings)
        images = crops.images
        if crops.may_be_sideways:
            images = max([images, images.swapaxes(1, 2)], key=lambda stack: self._resemblance(stack, probes))
        labels = list(map(checked_name, crops.labels.tolist()))
        return self._from_crops(images, labels, crops.names, gallery)

    def from_pictures(self, listed: Listed, gallery: People, size: tuple[int, int] | None = None) -> People:
        """Without a ``size``, the first crops of a gallery set it."""
        if self.extractor.finder == "none" and listed.files is not None:
            # Read together, so that deep images share one scale.
            images = as_they_are([item.file for item in listed.files], size, self.depth).images
            names = [picture.name for picture in listed.pictures]
            warn_of_shared_pictures((image.tobytes() for image in images), listed.labels, names)
            return self._from_crops(images, listed.labels, names, gallery)
        extractor = self.extractor
        if extractor.finder == "none" and size is None and (sizes := _sizes(listed.pictures)):
            extractor = replace(extractor, size=shrunk(commonest(sizes), MAX_DEFAULT_PIXELS))
        faces, labels = _main_faces(listed, extractor)
        if extractor.finder == "none":
            images = np.array([face.crop for face in faces])
            return self._from_crops(images, labels, [face.picture.name for face in faces], gallery)
        if listed.folder and extractor.finder == "networks" and show_one_person(_embeddings(faces), labels):
            labels = [listed.folder] * len(labels)
            message = f"the pictures in {listed.folder} look like one person, who is enrolled under that name"
            warn(f"{message}: if they are several, give each a folder")
        return self.from_faces(faces, labels, gallery)

    def from_faces(self, faces: list[DetectedFace], labels: list[Label], gallery: People | None = None) -> People:
        """Of photographs: the main face of each."""
        kept = self._vetted(faces, labels, gallery)
        faces = list(kept.values())
        labels = [labels[number] for number in kept]
        sources = [face.picture.name for face in faces]
        warn_of_shared_pictures((face.crop.tobytes() for face in faces), labels, sources)
        if poor := [face.picture.name for face in faces if is_poor(face.quality)]:
            _warn_of(poor, len(faces), "are poor, and may need clearer ones to name their people")
        embeddings = _embeddings(faces)
        return People(
            labels=label_array(labels),
            images=np.array([face.crop for face in faces]),
            finder=self.extractor.finder,
            embeddings=embeddings,
            sources=np.array(sources),
            model=self.extractor.model_identity() if embeddings.size else "",
            points=self.extractor.crop_points(),
            lengths=np.array([face.length for face in faces]),
        )

    def embedded(self, people: People) -> People:
        """Crops that have no embeddings yet get them, if the method uses any."""
        embedder = self.extractor.embedder
        if embedder is None or people.embeddings.size or not len(people):
            return people
        points = shared_points(people.images.mean(axis=0)) if people.points is None else people.points
        embeddings = embedder.embed_crops(people.images / 255, points, thread_count(self.extractor.n_jobs))
        return replace(people, embeddings=embeddings, points=points, model=embedder.identity())

    def _from_crops(self, images: np.ndarray, labels: list[Label], names: list[str], gallery: People) -> People:
        people = People(label_array(labels), images, "none", np.zeros((len(images), 0), np.float32), np.array(names))
        if gallery:
            people = replace(people, images=resize_stack(images, self.extractor.size), points=gallery.points)
        people = self.embedded(people)
        faces = [
            DetectedFace(Picture(name, NotImplemented), embedding=row) for name, row in zip(names, people.embeddings)
        ]
        return people.rows(np.array(list(self._vetted(faces, labels, gallery))))

    def _vetted(
        self, faces: list[DetectedFace], labels: list[Label], gallery: People | None
    ) -> dict[int, DetectedFace]:
        """By the number of the picture. Only a network can tell that a face is somebody else's."""
        if self.trusts_labels or self.extractor.embedder is None:
            crowded = [face.picture.name for face in faces if face.n_faces > 1]
            _warn_of(crowded, len(faces), "show several faces, and the main one is taken")
            return dict(enumerate(faces))
        vetted = vet(faces, labels, gallery, self.all_faces)
        messages = vetted.messages([face.picture.name for face in faces], labels)
        if not vetted.rows:
            raise InputError(f"no picture is left to enrol. {messages[0]}")
        for message in messages:
            warn(message)
        enrolled = gallery.labels.tolist() if gallery else []
        warn_of_lost_people(labels, [*enrolled, *(labels[number] for number in vetted.rows)])
        return dict(sorted(vetted.rows.items()))

    def all_faces(self, main: DetectedFace) -> list[DetectedFace]:
        (faces,) = replace(self.extractor, n_jobs=1).extract([main.picture], all_faces=True)
        return [face for face in faces if face.refusal is None]

    def _resemblance(self, images: np.ndarray, probes: Sequence[Source]) -> float:
        """Where a file leaves it open which way is up, the probes show it, by the correlation of the two means."""
        extractor = FaceExtractor("none", images.shape[1:], has_warned=True)
        with ExitStack() as stack:
            seen = extractor.extract(islice(pictures_in(probes, self.depth, stack), PROBES_FOR_UP))
            crops = [face.crop for (face,) in seen if face.refusal is None]
        means = [np.mean(part, axis=0).ravel() for part in (images, crops or images)]
        return float(np.corrcoef(*means)[0, 1]) if all(map(np.ptp, means)) else 0.0


def _main_faces(listed: Listed, extractor: FaceExtractor) -> tuple[list[DetectedFace], list[Label]]:
    """With their labels. A picture that gives no face is named, and left out."""
    seen = progress(extractor.extract(listed.pictures), "enrolling", total=len(listed.pictures), unit="picture")
    faces = [found[0] for found in seen]
    unread = [face.refusal for face in faces if face.refusal and face.is_unreadable]
    faceless = [face.picture.name for face in faces if face.refusal and not face.is_unreadable]
    if len(unread) + len(faceless) == len(faces):
        if unread:
            raise unread[0]
        raise InputError(f"no face was found in {some_of(faceless, 1)}: if these are crops, say so with align=False")
    _warn_of(faceless, len(faces), "show no face, and are left out")
    _warn_of(list(map(str, unread)), len(faces), "cannot be read, and are left out")
    labels = [label for label, face in zip(listed.labels, faces) if face.refusal is None]
    warn_of_lost_people(listed.labels, labels)
    return [face for face in faces if face.refusal is None], labels


def _embeddings(faces: list[DetectedFace]) -> np.ndarray:
    return np.array([[] if face.embedding is None else face.embedding for face in faces])


def _warn_of(names: list[str], total: int, what: str) -> None:
    if names:
        warn(f"{len(names)} of {total} photographs {what}: {some_of(names, 3)}")


def _sizes(pictures: list[Picture]) -> list[tuple[int, ...]]:
    sizes: list[tuple[int, ...]] = []
    for picture in pictures:
        with suppress(InputError):
            sizes.append(picture.load().size[::-1])
    return sizes
