"""The pieces from which version 0.2 built `uwlla-identify`. ``uwlla.FaceGallery`` does their work now."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.errors import InputError
from uwlla.files.images import Depth
from uwlla.identify import answers
from uwlla.identify.enrolment import enrol, resemblance
from uwlla.identify.explanation import Tile
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.matching import CropMatcher, DistanceMatcher, Matcher
from uwlla.identify.people import People
from uwlla.identify.pictures import Picture, picture_of, pictures_in
from uwlla.own.collection import Collection, Settings
from uwlla.own.folder import find_labelled

THUMBNAIL = 240


@dataclass(frozen=True)
class Probe:
    name: str
    image: np.ndarray
    found: np.ndarray | None = None
    embedding: np.ndarray | None = None

    def sighting(self) -> DetectedFace:
        return DetectedFace(Picture(self.name, NotImplemented), self.image, self.embedding)


@dataclass(frozen=True)
class Answer:
    probe: Probe
    classes: np.ndarray
    errors: np.ndarray
    tiles: Callable[[], list[Tile]]

    def summary(self, n_runners_up: int) -> dict[str, Any]:
        label = self.classes[self.errors.argmin()].item()
        entry = answers.Answer(self.probe.sighting(), label, classes=self.classes, errors=self.errors).summary(
            n_runners_up
        )
        return {key: value for key, value in entry.items() if key != "score"}


@dataclass
class ProbeReader:
    size: tuple[int, int]
    depth: Depth
    aligns: bool
    embeds: bool
    refuse: Callable[[InputError], None]
    has_warned: bool = False

    def read(self, places: list[str]) -> Iterator[Probe]:
        reader = FaceExtractor(
            "dlib" if self.aligns else "none", self.size, None, self.embeds, has_warned=self.has_warned
        )
        with ExitStack() as stack:
            for (face,) in reader.extract(pictures_in(places, self.depth, self.embeds, stack)):
                self.has_warned, found = reader.has_warned, None
                if face.refusal:
                    self.refuse(face.refusal)
                    continue
                if self.aligns:
                    (small := face.picture.load().convert("L")).thumbnail((THUMBNAIL, THUMBNAIL))
                    found = np.asarray(small)
                yield Probe(face.picture.name, face.crop, found, face.embedding)


def turned_like(gallery: Collection, read_probes: Callable[[tuple[int, int]], list[Probe]]) -> Collection:
    def likeness(images: np.ndarray) -> float:
        return resemblance(images, [probe.image for probe in read_probes(images.shape[1:])])

    return replace(gallery, images=max([gallery.images, gallery.images.swapaxes(1, 2)], key=likeness))


def by_model(model: Any, gallery: Collection, probes: list[Probe]) -> Iterator[Answer]:
    return _answers(
        CropMatcher(People(gallery.labels, gallery.images, "none", np.zeros(0), np.zeros(0)), model), probes
    )


def by_photographs(
    places: list[tuple[str | None, Path]], settings: Settings, gallery: Collection, probes: list[Probe]
) -> Iterator[Answer]:
    with ExitStack() as stack:
        found = [item for item in find_labelled(places, settings, stack) if item.file.where in set(gallery.names)]
        pictures, labels = [picture_of(item.file, Depth(), True) for item in found], [item.label for item in found]
        people = enrol(pictures, labels, FaceExtractor("dlib", gallery.images.shape[1:], None, True))
    return _answers(DistanceMatcher(people), probes)


def _answers(matcher: Matcher, probes: list[Probe]) -> Iterator[Answer]:
    for probe, answer in zip(probes, matcher.match([probe.sighting() for probe in probes], None)):
        yield Answer(probe, answer.classes, answer.errors, answer.tiles)
