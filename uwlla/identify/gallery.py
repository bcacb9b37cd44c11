"""``FaceGallery``: the front of this package, and the work behind `uwlla-identify`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from uwlla.checks import check_choice
from uwlla.errors import InputError, warn
from uwlla.identify.answers import Answer
from uwlla.identify.audit import warn_of_twins
from uwlla.identify.choices import (
    DEFAULT_RATE,
    FINDERS,
    Rate,
    Request,
    Setup,
    check_rate,
    check_saved,
    chosen_jobs,
)
from uwlla.identify.enrolment import Enroller
from uwlla.identify.extraction import CROP_SIZE
from uwlla.identify.matching import Matcher, answers_for, matcher_for
from uwlla.identify.people import Label, People, checked_name, label_array
from uwlla.identify.pictures import Place, Source, flattened, pictures_in
from uwlla.identify.sources import Files, Listed
from uwlla.identify.storage import GalleryFiles, is_saved_gallery
from uwlla.io.images import Depth
from uwlla.io.labelled.collection import Settings
from uwlla.io.labelled.names import warn_of_like_spellings
from uwlla.io.labelled.split import describe_classes
from uwlla.utils.messages import some_of
from uwlla.utils.paths import expanded, user_path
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
    method : RobustClassifier or str, default=None
        An estimator, or the name of its YAML file. None is SFace for photographs. For aligned crops it is the hybrid,
        or without the models the spatial mixture. In photographs, ``Network`` and ``Hybrid`` find faces with YuNet, and
        all others with dlib.
    align : bool, default=None
        Whether the pictures are photographs, and not crops that are aligned alike. None judges by the first pictures.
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
    trust_labels : bool, default=False
        Whether the main face of every picture is enrolled, even if it seems to be somebody else's.
    config_dir : str, default=None
        A folder with your own method/ YAML files.

    Examples
    --------
    >>> from uwlla import FaceGallery
    >>> from uwlla.datasets import load_synthetic
    >>> faces = load_synthetic(n_classes=2, train_per_class=5, test_per_class=1)
    >>> gallery = FaceGallery()
    >>> gallery.add(faces.train[:5], "Ana")
    >>> gallery.add(faces.train[5:], "Bo")
    >>> [answer.nearest for answer in gallery.identify(faces.test)]
    ['Ana', 'Bo']
    """

    def __init__(
        self,
        source: Place | None = None,
        method: RobustClassifier | str | None = None,
        align: bool | None = None,
        settings: Settings | None = None,
        train: str | None = None,
        test: str | None = None,
        probes: Sequence[Source] = (),
        restore: bool = True,
        n_jobs: int | None = None,
        trust_labels: bool = False,
        config_dir: str | None = None,
    ) -> None:
        if not isinstance(source, str | os.PathLike | None):
            raise InputError("a gallery starts from a path, or empty: give other pictures to add(), with their name")
        check_choice("align", align, [None, True, False])
        check_choice("trust_labels", trust_labels, [True, False])
        settings = settings or Settings()
        if align is None and settings.landmarks:
            align = True
        self._request = Request(method, align, settings, restore, chosen_jobs(n_jobs), config_dir)
        self._trusts_labels = trust_labels
        self._depth = Depth()
        self._files = GalleryFiles()
        self._setup: Setup | None = None
        self._matcher: Matcher | None = None
        self.people = People.nobody("networks", CROP_SIZE)
        path = None if source is None else user_path(source)
        if path and is_saved_gallery(path):
            self._open(path)
        elif path:
            self._add_files(Files(path, settings, train, test), probes)

    @property
    def method(self) -> RobustClassifier | None:
        """The estimator that names the faces. None for SFace alone, and until the first picture is added."""
        return self._setup.method if self._setup else None

    @property
    def holds_photographs(self) -> bool:
        """False for aligned crops."""
        return self.people.finder != "none"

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
        return self._setup is not None and self._setup.extractor.embedder is not None

    def describe(self) -> str:
        """Say what the gallery holds.

        Returns
        -------
        str
            One line, with the number of people and of pictures.
        """
        count, height, width = self.people.images.shape
        return f"{describe_classes(self.people.labels)}; {count} images of {height}x{width}"

    def identify(self, *probes: Source, unknown: Rate = "auto", all_faces: bool = True) -> list[Answer]:
        """Name the faces in each picture.

        Parameters
        ----------
        *probes : pictures
            One that shows no face, or cannot be read, gets one answer whose ``refused`` says so.
        unknown : float, None or "auto", default="auto"
            The share of strangers that may be given a name. None gives everybody the nearest person's. "auto" is 0.01,
            or with a warning None if the method cannot tell strangers.
        all_faces : bool, default=True
            Whether every face gets an answer. False gives one answer for each picture, for its main face.

        Returns
        -------
        list of Answer
            In the order of the pictures, and within one with the main face first.
        """
        return list(self.stream(*probes, unknown=unknown, all_faces=all_faces))

    def stream(self, *probes: Source, unknown: Rate = "auto", all_faces: bool = True) -> Iterator[Answer]:
        """As ``identify``, one answer at a time and in constant memory.

        Parameters
        ----------
        *probes, unknown, all_faces
            As in ``identify``.

        Returns
        -------
        iterator of Answer
        """
        check_rate(unknown)
        if self._setup is None or not len(self.people):
            raise InputError("the gallery is empty: add a person first")
        extractor = self._setup.extractor
        matcher = self._matcher = self._matcher or matcher_for(self.people, self.method, extractor)
        rate = self._rate(unknown, matcher)
        with ExitStack() as stack:
            pictures = pictures_in(probes, self._depth, stack)
            seen = progress(extractor.extract(pictures, all_faces), "naming", unit="picture")
            faces = chain.from_iterable(seen)
            while batch := list(islice(faces, matcher.batch)):
                for answer in answers_for(batch, matcher, rate):
                    if all_faces and answer.n_faces > 1 and extractor.finder == "dlib":
                        warn(f"{answer.probe} shows {answer.n_faces} faces, and this method takes only the main one")
                    yield answer

    def add(self, source: Source, name: Label | None = None) -> None:
        """Enrol more pictures. No other is embedded again.

        A picture that cannot be read, shows no face or seems to show somebody else is left out with a warning. If none
        is left, that is an error.

        Parameters
        ----------
        source : pictures
        name : str or int, default=None
            Whom they all show. Without it they must be files that are labelled as a gallery's are.
        """
        sources = list(flattened([source]))
        places = [place for place in sources if isinstance(place, str | os.PathLike)]
        paths = [user_path(match) for place in places for match in expanded(place)]
        if saved := next(filter(is_saved_gallery, paths), None):
            raise InputError(f"{saved} is a saved gallery, and only pictures can be added: give their folder")
        if self._setup and self.people.embeddings.size and not self._setup.extractor.model_identity():
            raise InputError("the gallery has embeddings, which this method cannot add: use the method that made it")
        if name is not None:
            self._add_person(sources, checked_name(name))
        elif len(places) < len(sources):
            raise InputError("a picture in memory has no label: give the person's name, as in add(picture, 'Bo Lee')")
        else:
            for path in paths:
                self._add_files(Files(path, Settings(prefix="--"), is_addition=True))

    def rename(self, old: Label, new: Label) -> None:
        """Give a person another name. Onto a name that exists, it merges the two.

        Parameters
        ----------
        old, new : str or int
        """
        is_theirs = self._rows_of(old)
        name = checked_name(new)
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

    def save(self, path: Place, method_name: str = "", overwrite: bool = False) -> None:
        """Write the gallery as one ``.npz`` of biometric data, which stands in for the pictures.

        A new file can be read by its owner alone, except on Windows. If another program has changed the file
        meanwhile, both the file and this gallery get both sets of changes, unless they contradict each other.

        Parameters
        ----------
        path : path
        method_name : str, default=""
            The method that the file is opened with if none is named. By default, the name that this gallery was given.
        overwrite : bool, default=False
            Whether to replace a gallery that was not loaded, even if some of its people are not in this one.
        """
        given = self._request.method if isinstance(self._request.method, str) else ""
        people = replace(self.people, method=method_name or given or self.people.method)
        saved = self._files.save(people, user_path(path), overwrite)
        if self._setup is None and len(saved):
            self._open(user_path(path))
        else:
            self._set(saved)

    def _open(self, path: Path) -> None:
        saved = self._files.load(path)
        if not len(saved):
            return
        are_photographs = saved.finder != "none"
        if self._request.align not in (None, are_photographs):
            fix = f"leave align={self._request.align} out, or enrol the people again"
            raise InputError(f"{path} holds {FINDERS[saved.finder]}: {fix}")
        self._setup = self._request.setup_for(are_photographs, saved)
        check_saved(saved, path, self._request.settings, self._setup.extractor)
        self._set(Enroller(self._setup.extractor).embedded(saved))

    def _add_files(self, files: Files, probes: Sequence[Source] = ()) -> None:
        if files.are_arrays:
            setup = self._setup or self._request.setup_for(bool(self._request.align))
            self._join(setup, self._enroller(setup).from_arrays(files, self.people, probes))
        else:
            with ExitStack() as stack:
                self._add_listed(files.listed(self._depth, stack))

    def _add_person(self, sources: list[Source], name: Label) -> None:
        with ExitStack() as stack:
            pictures = list(pictures_in(sources, self._depth, stack))
            if not pictures:
                raise InputError(f"no picture of {name} is given: give at least one")
            self._add_listed(Listed(pictures, [name] * len(pictures)))

    def _add_listed(self, listed: Listed) -> None:
        setup = self._setup or self._request.setup_for(self._request.takes_for_photographs(listed))
        size = setup.extractor.size if self.people else self._request.settings.shape
        self._join(setup, self._enroller(setup).from_pictures(listed, self.people, size))

    def _enroller(self, setup: Setup) -> Enroller:
        return Enroller(setup.extractor, self._depth, self._trusts_labels)

    def _rate(self, unknown: Rate, matcher: Matcher) -> float | None:
        if matcher.can_refuse or unknown is None:
            return DEFAULT_RATE if unknown == "auto" else unknown
        cause = f"{type(self.method).__name__} cannot tell strangers"
        if unknown != "auto":
            raise InputError(f"{cause}, as unknown=RATE asks: leave the method out, and one is chosen that can")
        warn(f"{cause}, so every face gets the nearest person's name: say unknown=None, or leave the method out")
        return None

    def _rows_of(self, name: Label) -> np.ndarray:
        if not (rows := self.people.rows_of(name)).any():
            raise InputError(
                f"{name} is not in the gallery, which has {some_of(list(map(str, self.names))) or 'nobody'}"
            )
        return rows

    def _join(self, setup: Setup, more: People) -> None:
        """Only pictures that were enrolled settle what the gallery holds."""
        self._setup = setup
        n_before = len(self.people)
        people = self.people.joined(more)
        if n_before:
            warn_of_like_spellings(map(str, np.unique(more.labels)), map(str, self.names))
        if self.uses_networks and len(people) > n_before:
            warn_of_twins(people, np.arange(len(people)) >= n_before)
        self._set(people)

    def _set(self, people: People) -> None:
        self.people = people
        self._matcher = None
        if self._setup:
            self._setup.extractor.size = people.images.shape[1:]
