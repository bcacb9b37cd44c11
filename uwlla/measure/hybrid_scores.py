"""What each half of the hybrid says of many probes, in galleries of every size, to fit and test its trust on."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from uwlla.corruptions import Corruption
from uwlla.damage import SHAPED_ON, damaged
from uwlla.datasets import load_ar, load_exyaleb, load_lfw, load_mfr2, load_photographs, load_synthetic
from uwlla.faces.embedder import Embedder
from uwlla.identify.classifier import PhotographClassifier
from uwlla.identify.enrolment import Enroller
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.matching import HybridMatcher
from uwlla.identify.people import People
from uwlla.identify.pictures import Picture
from uwlla.io.cache import caching, remembered
from uwlla.io.labelled.split import Split
from uwlla.methods.hybrid.classifier import Hybrid
from uwlla.methods.hybrid.trust import sight
from uwlla.utils.progress import progress

# People in a gallery, and how many such galleries are drawn. None is everybody.
SIZES = {2: 8, 3: 6, 5: 4, 10: 2, None: 1}
# Probes for each condition and size of gallery.
PROBES = 24
PROBES_OF_ALL = 48
BLOCK = Corruption(blocks=1)
MIX = Corruption(blocks=1, noise=True)
NOISE = Corruption(noise=True)
BLACK = Corruption(blocks=1, occluder="black")


class Scores(NamedTuple):
    """Of some probes in one gallery. The three scores are (probes, people)."""

    source: str
    condition: str
    size: int | None
    mixture: np.ndarray
    plain: np.ndarray
    repaired: np.ndarray
    trusted: np.ndarray
    truth: np.ndarray
    singles: float
    is_colour: bool
    seen: list[float]


class Source(NamedTuple):
    name: str
    people: People
    conditions: dict[str, tuple[list[DetectedFace], np.ndarray]]
    """The probes and their labels."""


def hybrid_scores(subjects: str, quick: bool) -> list[Scores]:
    """Only the largest gallery of each source holds other people than these ``subjects``."""
    found: list[Scores] = []
    for source in progress(_sources(subjects, quick), "galleries"):
        rng = np.random.default_rng(0)
        for size, draws in ({2: 1, None: 1} if quick else SIZES).items():
            for _ in range(draws):
                found += _score(source, size, (PROBES if size else PROBES_OF_ALL) // draws, rng)
    return found


def _score(source: Source, size: int | None, n_probes: int, rng: np.random.Generator) -> Iterator[Scores]:
    people = source.people
    if size is not None:
        probed = np.intersect1d(next(iter(source.conditions.values()))[1], people.labels)
        people = people.rows(np.isin(people.labels, rng.permutation(probed)[:size]))
    matcher = HybridMatcher(people, Hybrid())
    for condition, (faces, labels) in source.conditions.items():
        chosen = rng.permutation(np.flatnonzero(np.isin(labels, people.labels)))[:n_probes]
        if probes := [faces[index] for index in chosen]:
            # Kept for as long as the same probes come and the first of them still gets the same scores.
            content = _halves(matcher, probes[:1]).round(3).tobytes() + b"".join(face.crop.tobytes() for face in probes)
            with caching():
                mixture, plain, repaired, trusted = remembered(
                    "trust", content, __file__, partial(_halves, matcher, probes)
                )
            truth = np.searchsorted(matcher.model.classes_, labels[chosen])
            is_colour = probes[0].embedding is not None
            halves = mixture, plain, repaired, trusted[:, 0]
            seen = [1.0 if is_colour else sight(face.crop) for face in probes]
            yield Scores(source.name, condition, size, *halves, truth, matcher.model.singles_, is_colour, seen)


def _halves(matcher: HybridMatcher, faces: list[DetectedFace]) -> np.ndarray:
    found = matcher.halves(faces)
    trusted = found.weights.mean(axis=(1, 2))[:, None]
    return np.array(np.broadcast_arrays(found.mixture_scores, found.network_scores, found.repaired_scores, trusted))


def _sources(subjects: str, quick: bool) -> Iterator[Source]:
    crops = partial(_crops, subjects=subjects)
    usual = {"clean": (BLOCK, 0.0), "40% block": (BLOCK, 0.4), "40% mixed": (MIX, 0.4)}
    if quick:
        yield crops("Synthetic", load_synthetic(6, 3, 1), usual)
        return
    heavy = {"80% block": (BLOCK, 0.8), "60% black block": (BLACK, 0.6), "65% mixed": (MIX, 0.65)}
    moved = {"moved, 30% block": (Corruption(blocks=1, shift=3, turn=3), 0.3)}
    yield crops("Yale B", load_exyaleb(), heavy | moved)
    yield crops("Yale B, subset 5", load_exyaleb(subset=5), {"clean": (BLOCK, 0.0)})
    loose = {"clean": (BLOCK, 0.0), "40% block": (BLOCK, 0.4), "50% mixed": (MIX, 0.5)}
    yield crops("Loose Yale B", _loosened(load_exyaleb(size=(56, 48)), 5), loose)
    yield crops("Loose AR", _loosened(load_ar(), 2), loose)
    disguised = {"clean": (NOISE, 0.0), "40% noise": (NOISE, 0.4)}
    yield crops("AR, scarf", load_ar(disguise="scarf"), disguised)
    yield crops("AR, sunglasses", load_ar(disguise="sunglass"), disguised)
    yield crops("AR, other session", load_ar(session=2, disguise="scarf", gallery_session=1), disguised)
    yield crops("Warped LFW-a", load_lfw(landmarks=True), usual)
    yield crops("Loose LFW-a", load_lfw(), usual)
    yield crops("MFR2's crops", load_mfr2(), {"masks": (BLOCK, 0.0)})
    yield _photographs("MFR2's photographs", load_photographs("mfr2"), ["none"], subjects)
    yield _photographs("LFW's photographs", load_photographs(per_person=2), list(SHAPED_ON), subjects)


def _loosened(split: Split, per_person: int) -> Split:
    """With few pictures of a person, and every picture moved and turned, as if each were cropped by eye."""
    kept = np.concatenate(
        [np.flatnonzero(split.train_labels == one)[:per_person] for one in np.unique(split.train_labels)]
    )
    jitter = Corruption(shift=0.05 * split.train.shape[2], turn=4)
    train = jitter.apply(split.train[kept], 0, seed=1)
    test = jitter.apply(split.test, 0, seed=2)
    return replace(split, train=train, train_labels=split.train_labels[kept], test=test)


def _crops(name: str, split: Split, corruptions: dict[str, tuple[Corruption, float]], subjects: str) -> Source:
    labels = split.train_labels
    rows = split.probes_of(subjects)
    people = People(labels, split.train, "none", np.zeros((len(labels), 0)), labels)
    nameless = Picture("", NotImplemented)
    conditions = {}
    for condition, (corruption, level) in corruptions.items():
        # The leaderboard has seed 0.
        probes = corruption.apply(split.test[rows], level, 1, rows)
        conditions[condition] = [DetectedFace(nameless, probe) for probe in probes], split.test_labels[rows]
    return Source(name, Enroller(FaceExtractor("none", embedder=Embedder())).embedded(people), conditions)


def _photographs(name: str, split: Split, kinds: list[str], subjects: str) -> Source:
    """The probes take turns in the kinds of damage."""
    model = PhotographClassifier().fit(split.train, split.train_labels)
    rows = split.probes_of(subjects)
    faces = model.extractor_.main_faces(damaged(split.test[row], kind, 1, row) for row, kind in zip(rows, cycle(kinds)))
    is_found = np.array([face.refusal is None for face in faces])
    probed = [face for face in faces if face.refusal is None], split.test_labels[rows][is_found]
    return Source(name, model.people_, {"damaged" if len(kinds) > 1 else "masks": probed})
