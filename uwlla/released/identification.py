"""The pieces from which version 0.2 built `uwlla-identify`. ``uwlla.FaceGallery`` does their work now."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.errors import InputError
from uwlla.files.images import Depth
from uwlla.own import answers, enrolment
from uwlla.own.collection import Collection, Settings
from uwlla.own.explanation import Tile
from uwlla.own.folder import find_labelled
from uwlla.own.matching import ByCrop, ByEmbedding
from uwlla.own.sightings import Picture, Reader, Sighting, pictures_in

THUMBNAIL = 240


@dataclass(frozen=True)
class Probe:
    name: str
    image: np.ndarray
    found: np.ndarray | None = None
    embedding: np.ndarray | None = None

    def sighting(self) -> Sighting:
        return Sighting(Picture(self.name, NotImplemented), self.image, self.embedding)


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
        reader = Reader("dlib" if self.aligns else "none", self.size, None, self.embeds, self.has_warned)
        with ExitStack() as stack:
            for (face,) in reader.read(pictures_in(places, self.depth, self.embeds, stack)):
                self.has_warned, found = reader.has_warned, None
                if face.refusal:
                    self.refuse(face.refusal)
                    continue
                if self.aligns:
                    (small := face.picture.load().convert("L")).thumbnail((THUMBNAIL, THUMBNAIL))
                    found = np.asarray(small)
                yield Probe(face.picture.name, face.crop, found, face.embedding)


def turned_like(gallery: Collection, read_probes: Callable[[tuple[int, int]], list[Probe]]) -> Collection:
    return enrolment.turned_like(gallery, lambda size: [probe.image for probe in read_probes(size)])


def by_model(model: Any, gallery: Collection, probes: list[Probe]) -> Iterator[Answer]:
    return _answers(ByCrop(enrolment.People(gallery.labels, gallery.images, "none", np.zeros(0)), model), probes)


def by_photographs(
    places: list[tuple[str | None, Path]], settings: Settings, gallery: Collection, probes: list[Probe]
) -> Iterator[Answer]:
    with ExitStack() as stack:
        found = [item for item in find_labelled(places, settings, stack) if item.file.where in set(gallery.names)]
        people = enrolment.enrol(found, Reader("dlib", gallery.images.shape[1:], None, True), Depth(), True)
    return _answers(ByEmbedding(people, None), probes)


def _answers(match: Any, probes: list[Probe]) -> Iterator[Answer]:
    for probe, answer in zip(probes, match([probe.sighting() for probe in probes], None, None)):
        yield Answer(probe, answer.classes, answer.errors, answer.tiles)
