"""How many strangers a gallery of photographs names, and how many of its own people, over random galleries."""

import importlib.util
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sklearn.datasets import load_sample_images

from uwlla.errors import InputError, MissingDataError, warn, without_data_warnings
from uwlla.experiments.reports.formats import Table
from uwlla.faces.embedder import Embedder
from uwlla.identify.audit import audit
from uwlla.identify.choices import DEFAULT_RATE
from uwlla.identify.matching import CosineMatcher, appearances
from uwlla.identify.people import People
from uwlla.measure.samples import RememberingEnroller, Sample, main_faces, sample

DRAWS = 100
# People, and pictures of each.
GALLERIES = ((2, 1), (2, 5), (5, 2), (20, 1), (20, 2), (20, 3), (20, 5), (80, 3))
# The source, and its sides that are enrolled and probed.
SETS = {
    "LFW": ("lfw", "both", "both"),
    "MFR2, masked probes": ("mfr2", "gallery", "probes"),
    "RMFRD, bare": ("rmfrd", "gallery", "gallery"),
    "RMFRD, masked probes": ("rmfrd", "gallery", "probes"),
}
SCENES = ("coffee", "moon", "chelsea", "clock", "rocket", "coins", "brick", "grass", "gravel", "page", "retina")
SQUARES = 20


class Rates(NamedTuple):
    """In % of the probes. One that shows no face, or whose person had no picture enrolled, gets no name."""

    strangers: float
    known: float

    def __str__(self) -> str:
        return f"{self.strangers:.1f} / " + ("–" if np.isnan(self.known) else f"{self.known:.1f}")


def random_galleries(labels: np.ndarray, n_people: int, n_pictures: int, draws: int) -> Iterator[np.ndarray]:
    """The rows of each. There is none unless more than ``n_people`` have so many pictures."""
    rng = np.random.default_rng(0)
    people, counts = np.unique(labels, return_counts=True)
    eligible = people[counts >= n_pictures]
    for _ in range(draws if len(eligible) > n_people else 0):
        chosen = rng.permutation(eligible)[:n_people]
        yield np.concatenate([rng.permutation(np.flatnonzero(labels == one))[:n_pictures] for one in chosen])


def names_given(people: People | None, probes: Sample, rate: float | None = DEFAULT_RATE) -> np.ndarray:
    """For each probe, as ``FaceGallery.identify`` decides. None is no name."""
    names = np.full(len(probes.labels), None)
    if people and probes.has_face.any():
        matcher = CosineMatcher(people, Embedder())
        decided = matcher.decide(appearances(probes.rows(probes.has_face).faces), rate)
        names[np.flatnonzero(probes.has_face)[decided.is_named]] = matcher.classes[decided.nearest[decided.is_named]]
    return names


def enrolled(gallery: Sample, enroller: RememberingEnroller) -> People | None:
    """As ``FaceGallery`` enrols them, with doubtful pictures set aside."""
    found = gallery.rows(gallery.has_face)
    if not found.faces:
        return None
    try:
        with without_data_warnings():
            return enroller.from_faces(found.faces, found.labels.tolist())
    except InputError:
        return None


def rates(galleries: Iterator[Sample], probes: Sample, enroller: RememberingEnroller) -> Rates | None:
    """A gallery's own pictures are no probes of it."""
    strangers = []
    known = []
    for gallery in galleries:
        used = {face.picture for face in gallery.faces}
        fresh = probes.rows(np.array([face.picture not in used for face in probes.faces]))
        names = names_given(enrolled(gallery, enroller), fresh)
        is_known = np.isin(fresh.labels, gallery.labels)
        strangers += [name is not None for name in names[~is_known]]
        known += list(names[is_known] == fresh.labels[is_known])
    return Rates(100 * float(np.mean(strangers)), 100 * float(np.mean(known or [np.nan]))) if strangers else None


def strangers(quick: bool) -> Table:
    enrollers = {"default": RememberingEnroller(), "--trust-labels": RememberingEnroller(trusts_labels=True)}
    groups = []
    for title, (source, gallery_sides, probe_sides) in SETS.items():
        try:
            pool, probes = (sample(source, "test", quick, sides) for sides in (gallery_sides, probe_sides))
        except MissingDataError as error:
            warn(f"{title} is left out, because {error}")
            continue
        rows = []
        for way, enroller in enrollers.items():
            draws = (random_galleries(pool.labels, *size, 2 if quick else DRAWS) for size in GALLERIES)
            rows.append([title, way, *(str(rates(map(pool.rows, drawn), probes, enroller) or "") for drawn in draws)])
        groups.append(rows)
    note = (
        f"Strangers named / enrolled people named, in %. Each column has {DRAWS} random galleries of test subjects, "
        "as people × pictures. All other test subjects are strangers."
    )
    header = ["", "", *(f"{n_people} × {n_pictures}" for n_people, n_pictures in GALLERIES)]
    return Table(f"Strangers, at a rate of {DEFAULT_RATE:.0%}", header, groups, 2, [note])


def misfiled(quick: bool) -> Table:
    """Each person's folder gets a picture of the next person. That person's other pictures are then the probes."""
    pool = sample("lfw", "test", quick)
    enroller = RememberingEnroller()
    folders = [np.flatnonzero((pool.labels == one) & pool.has_face) for one in np.unique(pool.labels)]
    owners = folders[:-1:2]
    intruders = folders[1::2]
    probes = pool.rows(np.concatenate([rows[1:] for rows in intruders]))
    groups = []
    for count in (1, 2, 3, 5):
        right = pool.rows(np.concatenate([rows[:count] for rows in owners]))
        wrong = [pool.faces[rows[0]] for rows in intruders]
        mixed = Sample(right.faces + wrong, np.append(right.labels, np.unique(right.labels)))
        trusting = RememberingEnroller(trusts_labels=True)
        named = [names_given(enrolled(mixed, way), probes).astype(bool).mean() for way in (trusting, enroller)]
        lost = 1 - len(enrolled(right, enroller) or ()) / len(right.labels)
        groups.append([[str(count), *(f"{100 * share:.1f}" for share in (*named, lost))]])
    header = ["Right pictures", "Intruders named, if trusted (%)", "By default (%)", "Right pictures set aside (%)"]
    note = f"On {len(owners)} folders of LFW's test subjects. The last column is of folders without an intruder."
    return Table("A picture of somebody else in each folder", header, groups, 1, [note])


def second_names(quick: bool) -> Table:
    """Each person's last picture is put under a name of its own."""
    pool = sample("lfw", "test", quick)
    folders = [np.flatnonzero((pool.labels == one) & pool.has_face) for one in np.unique(pool.labels)]
    groups = []
    for count in (2, 3, 6):
        embeddings = appearances(pool.rows(np.concatenate([rows[:count] for rows in folders])).faces).embedding
        person = np.arange(len(folders)).repeat(count)
        is_last = np.arange(len(person)) % count == count - 1
        warned = np.unique(audit(embeddings, person).twins)
        found = sum(b == a + len(folders) for a, b in audit(embeddings, person + len(folders) * is_last).twins)
        groups.append([[str(count), *(f"{number} of {len(folders)}" for number in (len(warned), found))]])
    header = ["Pictures of a person", "People warned of as they are", "Second names found"]
    return Table("One person under two names", header, groups, 1, ["On LFW's test subjects."])


def faceless(quick: bool) -> Table:
    """Whole pictures and random squares of them."""
    scenes = list(load_sample_images().images)
    rng = np.random.default_rng(0)
    if not quick and importlib.util.find_spec("skimage"):
        scenes += [getattr(importlib.import_module("skimage.data"), name)() for name in SCENES]
    pictures = list(scenes)
    for scene in scenes * (1 if quick else SQUARES):
        side = round(min(scene.shape[:2]) * rng.uniform(0.3, 1))
        top, left = rng.integers(np.subtract(scene.shape[:2], side - 1))
        pictures.append(scene[top : top + side, left : left + side])
    probes = Sample(main_faces(pictures), np.zeros(len(pictures)))
    people = enrolled(sample("lfw", "test", quick), RememberingEnroller())
    counts = len(scenes), len(pictures), probes.has_face.sum(), names_given(people, probes).astype(bool).sum()
    row = list(map(str, counts))
    note = "The sample pictures of scikit-learn, and of scikit-image if it is installed. LFW is the gallery."
    return Table("Pictures without a face", ["Scenes", "Pictures", "Taken for a face", "Named"], [[row]], 1, [note])
