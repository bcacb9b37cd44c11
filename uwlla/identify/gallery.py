"""``FaceGallery``: the front of this package, and the work behind `uwlla-identify`."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from uwlla.errors import InputError, warn
from uwlla.identify.answers import Answer
from uwlla.identify.audit import warn_of_mistakes
from uwlla.identify.choices import check_options, check_saved, chosen_jobs, extractor_for
from uwlla.identify.enrolment import Enroller
from uwlla.identify.matching import Matcher, matcher_for
from uwlla.identify.people import Label, People, checked_name, label_array
from uwlla.identify.pictures import Place, Source, flattened, pictures_in
from uwlla.identify.storage import GalleryFiles, is_saved_gallery
from uwlla.io.labelled.collection import Settings
from uwlla.io.labelled.names import warn_of_like_spellings
from uwlla.io.labelled.split import describe_classes
from uwlla.utils.messages import some_of
from uwlla.utils.paths import user_path
from uwlla.utils.progress import progress

if TYPE_CHECKING:
    from uwlla.estimator import RobustClassifier


class FaceGallery:
    """People, and the means to name them in other pictures.

    Wherever it takes a picture, that may be a path (of a file, a folder or an archive), bytes, a binary stream, a
    Pillow image of any mode, an array of (height, width) or (height, width, 3 or 4) in RGB order, or a list of these.

    Parameters
    ----------
    source : path, default=None
        A folder or archive of pictures, a file that lists them, a file of arrays, or a file that ``save`` wrote.
        None starts an empty gallery.
    method : RobustClassifier, default=None
        None is SFace alone. ``Network`` and ``Hybrid`` find faces with YuNet, and all others with dlib.
    align : bool, default=None
        Whether the pictures are photographs, and not crops that are aligned alike. None is True, or as it was saved.
    settings : Settings, default=None
        How the source is read.
    train, test : str, default=None
        The parts of the source to take.
    probes : sequence, default=()
        Some probes, which show which way is up if a file of arrays leaves that open.
    restore : bool, default=True
        Whether a damaged photograph is restored before the networks look for the face.
    n_jobs : int, default=None
        Threads; -1 is one for each core. None is ``$OMP_NUM_THREADS`` if that is set, and otherwise -1.

    Examples
    --------
    >>> from uwlla import UWLLA, FaceGallery
    >>> from uwlla.datasets import load_synthetic
    >>> faces = load_synthetic(n_classes=2, train_per_class=5, test_per_class=1)
    >>> gallery = FaceGallery(method=UWLLA(), align=False)
    >>> gallery.add(faces.train[:5], "Ana")
    >>> gallery.add(faces.train[5:], "Bo")
    >>> [answer.label for answer in gallery.identify(faces.test)]
    ['Ana', 'Bo']
    """

    def __init__(
        self,
        source: Place | None = None,
        method: RobustClassifier | None = None,
        align: bool | None = None,
        settings: Settings | None = None,
        train: str | None = None,
        test: str | None = None,
        probes: Sequence[Source] = (),
        restore: bool = True,
        n_jobs: int | None = None,
    ) -> None:
        if not isinstance(source, str | os.PathLike | None):
            raise InputError("a gallery starts from a path, or empty: give other pictures to add(), with their name")
        path, settings = None if source is None else user_path(source), settings or Settings()
        # Fitting changes a method, and another gallery may have been given the same one.
        method, n_jobs = copy.copy(method), chosen_jobs(n_jobs)
        if method is not None and n_jobs != -1:
            method.n_jobs = n_jobs
        self.method, self._files, self._has_size = method, GalleryFiles(), settings.size is not None
        saved = self._files.load(path) if path and is_saved_gallery(path) else None
        aligns = (saved is None or saved.finder != "none") if align is None else align
        if path and saved is not None and aligns and saved.finder == "none":
            raise InputError(f"{path} was saved without align=True: leave that out, or enrol the people again")
        self._extractor = replace(extractor_for(method, aligns, settings, restore, saved), n_jobs=n_jobs)
        self._enroller = Enroller(self._extractor)
        self._matcher: Matcher | None = None
        self._set(People.nobody(self._extractor.finder, self._extractor.size))
        if path and saved is not None:
            check_saved(saved, path, settings, self._extractor)
            self._set(self._enroller.fitted_to(saved))
        elif path:
            self._join(self._enroller.from_files(path, settings, train, test, probes))

    @property
    def names(self) -> list[Label]:
        """Everybody in the gallery, in sorted order."""
        return np.unique(self.people.labels).tolist()

    @property
    def pictures(self) -> dict[Label, list[str]]:
        """Each person's pictures, by the names that ``remove`` takes."""
        listed: dict[Label, list[str]] = {name: [] for name in self.names}
        for label, source in zip(self.people.labels.tolist(), self.people.sources.tolist()):
            listed[label].append(source)
        return listed

    @property
    def uses_networks(self) -> bool:
        """Whether the scores are a network's cosines."""
        return self._extractor.embedder is not None

    def describe(self) -> str:
        """Say what the gallery holds.

        Returns
        -------
        str
            One line, with the number of people and of pictures.
        """
        count, height, width = self.people.images.shape
        return f"{describe_classes(self.people.labels)}; {count} images of {height}x{width}"

    def identify(self, *probes: Source, unknown: float | None = None, all_faces: bool = False) -> list[Answer]:
        """Name the face in each picture.

        Parameters
        ----------
        *probes : pictures
            One that cannot be read, or shows no face, gets an answer that is ``refused``.
        unknown : float, default=None
            The share of strangers that may be given a name, such as 0.01. None always gives the nearest person.
        all_faces : bool, default=False
            Whether every face gets an answer, and not only the main one.

        Returns
        -------
        list of Answer
            In the order of the pictures.
        """
        return list(self.stream(*probes, unknown=unknown, all_faces=all_faces))

    def stream(self, *probes: Source, unknown: float | None = None, all_faces: bool = False) -> Iterator[Answer]:
        """As ``identify``, one answer at a time and in constant memory.

        Parameters
        ----------
        *probes, unknown, all_faces
            As in ``identify``.

        Returns
        -------
        iterator of Answer
        """
        check_options(self.method, self._extractor.finder != "none", unknown, all_faces)
        if not len(self.people):
            raise InputError("the gallery is empty: add a person first")
        matcher = self._matcher = self._matcher or matcher_for(self.people, self.method, self._extractor)
        with ExitStack() as stack:
            pictures = pictures_in(probes, self._enroller.depth, self._extractor.needs_colour, stack)
            seen = progress(self._extractor.extract(pictures, all_faces), "naming", unit="picture")
            faces = (face for own in seen for face in own)
            while batch := list(islice(faces, matcher.batch)):
                answers = matcher.match([face for face in batch if face.refusal is None], unknown)
                for face in batch:
                    if face.n_faces > 1 and not all_faces:
                        advice = ": all_faces=True names them all" if self.uses_networks else ""
                        warn(f"{face.picture.name} shows {face.n_faces} faces, and the main one is taken{advice}")
                    yield Answer(face) if face.refusal else next(answers)

    def add(self, source: Source, name: Label | None = None) -> None:
        """Enrol more pictures. No other is embedded again.

        A picture that cannot be read or shows no face is left out with a warning. If none is left, that is an error.

        Parameters
        ----------
        source : pictures
        name : str or int, default=None
            Whom they all show. Without it they must be files that are labelled as a gallery's are.
        """
        sources = list(flattened([source]))
        paths = [user_path(own) for own in sources if isinstance(own, str | os.PathLike)]
        if saved := next(filter(is_saved_gallery, paths), None):
            raise InputError(f"{saved} is a saved gallery, and only pictures can be added: give their folder")
        if self.people.embeddings.size and not self._extractor.model_identity():
            raise InputError("the gallery has embeddings, which this method cannot add: use the method that made it")
        if name is not None:
            sets_size = not len(self.people) and not self._has_size
            self._join(self._enroller.from_pictures(sources, checked_name(name), sets_size))
        elif len(paths) < len(sources):
            raise InputError("a picture in memory has no label: give the person's name, as in add(picture, 'Bo Lee')")
        for path in paths if name is None else ():
            self._join(self._enroller.from_files(path, Settings(prefix="--"), is_addition=True))

    def rename(self, old: Label, new: Label) -> None:
        """Give a person another name. Onto a name that exists, it merges the two.

        Parameters
        ----------
        old, new : str or int
        """
        is_theirs, name = self._rows_of(old), checked_name(new)
        renamed = replace(self.people.rows(is_theirs), labels=label_array([name] * int(is_theirs.sum())))
        self._set(self.people.rows(~is_theirs).joined(renamed))

    def remove(self, name: Label, picture: Place | None = None) -> None:
        """Take a person out, or one of their pictures.

        Parameters
        ----------
        name : str or int
        picture : str, default=None
            As ``pictures`` names it, or the end of that path. None takes out all of them.
        """
        rows = self._rows_of(name)
        if picture is not None:
            found = self.people.rows_from(str(picture), rows)
            if len(set(self.people.sources[found].tolist())) != 1:
                choices = some_of(self.people.sources[rows].tolist())
                raise InputError(f"{picture} is not one picture of {name}: choose from {choices}")
            rows = found
        self._set(self.people.rows(~rows))

    def save(self, path: Place, method_name: str = "") -> None:
        """Write the gallery as one ``.npz`` of biometric data, which stands in for the pictures.

        A new file can be read by its owner alone, except on Windows. If another program has changed the file
        meanwhile, both the file and this gallery get both sets of changes.

        Parameters
        ----------
        path : path
        method_name : str, default=""
            The method that ``uwlla-identify`` takes for this file if none is named.
        """
        people = replace(self.people, method=method_name or self.people.method)
        self._set(self._files.save(people, user_path(path)))

    def _rows_of(self, name: Label) -> np.ndarray:
        if not (rows := self.people.rows_of(name)).any():
            raise InputError(
                f"{name} is not in the gallery, which has {some_of(list(map(str, self.names))) or 'nobody'}"
            )
        return rows

    def _join(self, more: People) -> None:
        before, known = len(self.people), self.names
        people = self.people.joined(self._enroller.fitted_to(more, self.people))
        if known:
            warn_of_like_spellings(map(str, np.unique(more.labels)), map(str, known))
        if self.uses_networks and len(people) > before:
            warn_of_mistakes(people, np.arange(len(people)) >= before)
        self._set(people)

    def _set(self, people: People) -> None:
        self.people, self._extractor.size = people, people.images.shape[1:]
        self._matcher = None
