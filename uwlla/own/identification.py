"""Name the faces in pictures from a gallery of people: the work behind `uwlla-identify`."""

import os
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.checks import check_number
from uwlla.errors import DataWarning, InputError
from uwlla.faces import models
from uwlla.faces.framing import SIDE, TEMPLATE
from uwlla.faces.model_files import checksum
from uwlla.faces.viewer import Viewer, shared_points
from uwlla.faces.warping import SIZE
from uwlla.files.images import Depth, resize_stack
from uwlla.files.sources import some_of, user_path
from uwlla.own.answers import Answer
from uwlla.own.collection import Settings
from uwlla.own.enrolment import People, enrol, is_saved_gallery, turned_like
from uwlla.own.folder import find_labelled
from uwlla.own.matching import ByCrop, ByEmbedding, ByHybrid
from uwlla.own.reading import holds_arrays, places_of, read_own
from uwlla.own.sightings import Reader, pictures_in
from uwlla.progress import progress
from uwlla.split import describe_classes
from uwlla.threads import thread_count

Place = str | os.PathLike[str]
# Of the grey crop that is kept of each face that the networks find.
CROP_SIZE = (56, 56)
FINDERS = {"none": "crops, without --align", "dlib": "dlib, by --align", "networks": "the networks, by --align"}


class FaceGallery:
    """People, and the means to name them in other pictures.

    Parameters
    ----------
    source : path
        A folder or archive of pictures, a list of them, a file of arrays, or a file that ``save`` wrote.
    method : RobustClassifier, default=None
        None is SFace alone. ``Network`` and ``Hybrid`` find faces with YuNet, and all others with dlib.
    align : bool, default=None
        Whether the pictures are photographs, and not crops that are aligned alike. None is True, or as it was saved.
    settings : Settings, default=None
        How the source is read, as the keys of ``dataset=folder`` and ``dataset=mat`` say it.
    train, test : str, default=None
        The parts of the source to take.
    probes : sequence, default=()
        Some probes, which show which way is up if a file of arrays leaves that open.
    """

    def __init__(
        self,
        source: Place,
        method: Any = None,
        align: bool | None = None,
        settings: Settings | None = None,
        train: str | None = None,
        test: str | None = None,
        probes: Sequence[Any] = (),
    ) -> None:
        path, settings = user_path(source), settings or Settings()
        saved = People.load(path) if is_saved_gallery(path) else None
        aligns = (saved is None or saved.finder != "none") if align is None else align
        self.method, self._depth = method, Depth()
        self._matcher: Any = None
        self._viewer = Viewer() if method is None else method if isinstance(method, Viewer) else None
        finder = "none" if not aligns else "networks" if self._viewer else "dlib"
        if self._viewer:
            self._viewer.check_viewer("naming faces with the networks")
        elif aligns:
            models.require("--align")
        size = settings.shape or (CROP_SIZE if self._viewer else SIZE)
        self._reader = Reader(finder, size, self._viewer, finder == "dlib" and hasattr(method, "embeds_photographs"))
        if finder == "networks" and not hasattr(method, "fuse"):
            settings.refuse(["size"], "the network sees a face at its own size")
        if saved is None:
            self.people = self._embedded(self._read(path, settings, train, test, probes))
        else:
            settings.refuse(
                [key for key in vars(settings) if key not in ("prefix", "landmarks")], f"{path} is a saved gallery"
            )
            self.people = self._checked(saved, path)
        self._reader.size = self.people.images.shape[1:]

    @property
    def names(self) -> list[Any]:
        return np.unique(self.people.labels).tolist()

    @property
    def uses_networks(self) -> bool:
        return self._viewer is not None

    def describe(self) -> str:
        count, height, width = self.people.images.shape
        return f"{describe_classes(self.people.labels)}; {count} images of {height}x{width}"

    def identify(self, *probes: Any, unknown: float | None = None, all_faces: bool = False) -> list[Answer]:
        """An answer for each picture among the probes, which are paths, Pillow images or RGB arrays.

        ``unknown`` is the share of strangers that may be given a name, such as 0.01. ``all_faces`` gives an answer
        for each face. A picture that cannot be read, or shows no face, gets an answer that is ``refused``.
        """
        return list(self.stream(*probes, unknown=unknown, all_faces=all_faces))

    def stream(self, *probes: Any, unknown: float | None = None, all_faces: bool = False) -> Iterator[Answer]:
        """As ``identify``, one answer at a time and in constant memory."""
        check_options(self.method, self._reader.finder != "none", unknown, all_faces)
        match = self._matcher = self._matcher or self._new_matcher()
        threshold = None if unknown is None else match.threshold(unknown)
        with ExitStack() as stack:
            pictures = list(pictures_in(probes, self._depth, self._needs_colour, stack))
            seen = progress(self._reader.read(pictures, all_faces), "naming", total=len(pictures), unit="picture")
            faces = (face for own in seen for face in own)
            while batch := list(islice(faces, match.batch)):
                answers = match([face for face in batch if face.refusal is None], unknown, threshold)
                for face in batch:
                    if face.n_faces > 1 and not all_faces:
                        advice = ": --all-faces names them all" if self._viewer else ""
                        message = f"{face.picture.name} shows {face.n_faces} faces, and the main one is taken{advice}"
                        warnings.warn(message, DataWarning, stacklevel=2)
                    yield Answer(face) if face.refusal else next(answers)

    def add(self, source: Place, name: str | None = None) -> None:
        """Enrol pictures that are labelled as a gallery's are, or all show ``name``. No other is embedded again."""
        if is_saved_gallery(path := user_path(source)):
            raise InputError(f"{path} is a saved gallery, and only pictures can be added: give their folder")
        if name is not None and not name.strip():
            raise InputError("the name to add is empty: give the person's name")
        more = self._read(path, Settings(prefix="--"), name=name)
        more = replace(more, images=resize_stack(more.images, self._reader.size), points=self.people.points)
        if self.people.embeddings.size and not self._model_identity():
            raise InputError("the gallery has embeddings, which this method cannot add: use the method that made it")
        self.people, self._matcher = self.people.joined(self._embedded(more)), None

    def remove(self, name: Any) -> None:
        is_theirs = self.people.labels.astype(str) == unicodedata.normalize("NFC", str(name))
        if not is_theirs.any():
            raise InputError(f"{name} is not in the gallery, which has {some_of(list(map(str, self.names)))}")
        if is_theirs.all():
            raise InputError(f"{name} is the gallery's last person: add another first, or delete the gallery")
        self.people, self._matcher = self.people.rows(~is_theirs), None

    def save(self, path: Place, method_name: str = "") -> None:
        """One .npz of biometric data that stands in for the pictures. ``method_name`` is the command's default."""
        replace(self.people, method=method_name or self.people.method).save(user_path(path))

    @property
    def _needs_colour(self) -> bool:
        return self._reader.finder == "networks" or self._reader.embeds_with_dlib

    def _model_identity(self) -> str:
        if self._reader.embeds_with_dlib:
            return checksum(models.weights_file(models.NETWORK))
        return self._viewer.identity() if self._viewer else ""

    def _read(
        self,
        path: Path,
        settings: Settings,
        train: str | None = None,
        test: str | None = None,
        probes: Sequence[Any] = (),
        name: str | None = None,
    ) -> People:
        if self._reader.finder != "none":
            if train is None and holds_arrays(path):
                raise InputError(f"{path} holds arrays, and only image files can be aligned: do not align them")
            with ExitStack() as stack:
                found = find_labelled(places_of(path, train, test), settings, stack, name)
                people = enrol(found, self._reader, self._depth, self._needs_colour)
            height, width = self._reader.size
            points = ((TEMPLATE.real + 0.5) * width + 1j * (TEMPLATE.imag + 0.5) * height) / SIDE - (0.5 + 0.5j)
            return replace(people, model=self._model_identity(), points=points if self._viewer else None)
        crops = read_own(path, replace(settings, landmarks=False), train, test, depth=self._depth, name=name)
        if crops.may_be_sideways:
            crops = turned_like(crops, lambda size: self._crops_of(probes, size))
        return People(crops.labels, crops.images, "none", np.zeros((len(crops.labels), 0), np.float32))

    def _crops_of(self, probes: Sequence[Any], size: tuple[int, int]) -> list[np.ndarray]:
        with ExitStack() as stack:
            seen = Reader("none", size, has_warned=True).read(
                islice(pictures_in(probes, self._depth, False, stack), 200)
            )
            return [face.crop for (face,) in seen if face.refusal is None]

    def _embedded(self, people: People) -> People:
        """Crops get their embeddings here, and photographs when they are read."""
        if self._viewer is None or people.embeddings.size:
            return people
        points = shared_points(people.images.mean(axis=0)) if people.points is None else people.points
        embeddings = self._viewer.embed_crops(people.images / 255, points, thread_count(-1))
        return replace(people, embeddings=embeddings, points=points, model=self._model_identity())

    def _checked(self, saved: People, path: Path) -> People:
        if saved.finder != self._reader.finder:
            raise InputError(
                f"{path} holds faces from {FINDERS.get(saved.finder)}, and this method takes them from "
                f"{FINDERS[self._reader.finder]}: use it as it was saved, or enrol the people again"
            )
        if (wanted := self._model_identity()) not in ("", saved.model) and (saved.model or saved.finder != "none"):
            raise InputError(
                f"{path} was saved under another model ({saved.model[:12] or 'none'}{saved.model[64:]}, and not "
                f"{wanted[:12]}{wanted[64:]}): use that model, or enrol the people again"
            )
        return self._embedded(saved)

    def _new_matcher(self) -> Any:
        if hasattr(self.method, "fuse"):
            return ByHybrid(self.people, self.method)
        if self._viewer or self._reader.embeds_with_dlib:
            return ByEmbedding(self.people, self._viewer)
        return ByCrop(self.people, self.method)


def check_options(method: Any, aligns: bool, unknown: float | None, all_faces: bool) -> None:
    """Before a gallery is enrolled, which may take minutes."""
    if unknown is not None:
        check_number("unknown", unknown, above=0, most=0.5)
    if method is not None and not isinstance(method, Viewer) and (unknown is not None or all_faces):
        option = "--all-faces" if all_faces else "--unknown"
        raise InputError(
            f"{option} needs the networks: use --method network or hybrid, after `uwlla-data --get models`"
        )
    if all_faces and not aligns:
        raise InputError("--all-faces applies only to photographs: add --align")
