"""Poor pictures: the directions in which they land, and the error rates that remain."""

import json

import numpy as np
from PIL import Image

from uwlla.datasets import load_photographs
from uwlla.experiments.reports.formats import Table
from uwlla.faces.detection import main_face
from uwlla.faces.embedder import Embedder, unit
from uwlla.faces.framing import SIDE
from uwlla.faces.texture import statistics
from uwlla.identify.verification import RATE as PAIR_RATE
from uwlla.measure.degradations import NAMED, SHAPED_ON, UNSEEN, Degradation, degraded, drawn
from uwlla.measure.pairs import all_matches
from uwlla.measure.samples import RememberingEnroller, Sample, photographs, sample
from uwlla.measure.strangers import random_galleries, rates
from uwlla.utils.progress import progress
from uwlla.utils.threads import map_chunks, thread_count

# A degradation that moves the mean embedding by less than this leaves the faces apart.
LEAST_MOVE = 0.25
PEOPLE = 30
PICTURES = 6
DRAWS = 40
# People, and pictures of each.
GALLERIES = ((2, 1), (5, 2), (5, 5), (20, 1), (20, 5))
LEAST_VARIANCE = 1e-4


def directions(quick: bool) -> Table:
    """Each is a mean over all the development subjects, less that of their clean faces, and so is nobody's face."""
    split = load_photographs("synthetic" if quick else "lfw")
    embedder = Embedder()
    people = np.unique(split.test_labels[split.probes_of("development")])
    pictures = split.train[np.isin(split.train_labels, people)][:: 8 if quick else 3]
    frames = [np.asarray(frame) for frame in map(main_face, map(Image.fromarray, pictures)) if frame]
    degradations = NAMED | drawn(SIDE)

    def mean(degrade: Degradation) -> np.ndarray:
        return np.mean([embedder.embed([degraded(frame, degrade)]) for frame in frames], axis=0, dtype=float)

    unchanged: Degradation = np.copy
    means = map_chunks(mean, [unchanged, *degradations.values()], thread_count(-1))
    clean, *moved = progress(means, "degrading", total=len(degradations) + 1)
    moves = dict(zip(degradations, moved - clean))
    kept = {name: unit(move).round(3).tolist() for name, move in moves.items() if np.linalg.norm(move) > LEAST_MOVE}
    content = json.dumps({"model": embedder.identity(), "directions": kept}, separators=(",", ":"))
    groups = [[[name, f"{np.linalg.norm(move):.2f}"]] for name, move in moves.items()]
    notes = [f"On {len(frames)} faces of development subjects. This is uwlla/assets/degraded.json:", content]
    return Table("How far degrading moves the mean embedding", ["", "Distance"], groups, 1, notes)


def sound_textures(quick: bool) -> Table:
    """Means over hundreds of people, which are nobody's face."""
    sets = {"lfw": "both", "mfr2": "both", "rmfrd": "gallery"}
    samples = [sample(source, "development", quick, sides) for source, sides in sets.items()]
    values = statistics(np.array([face.crop for one in samples for face in one.faces if face.refusal is None]))
    variances, axes = np.linalg.eigh(np.cov(values.T))
    whitening = axes / np.sqrt(variances + LEAST_VARIANCE)
    content = json.dumps({"mean": values.mean(axis=0).round(4).tolist(), "whitening": whitening.round(3).tolist()})
    notes = [f"On {len(values)} faces of development subjects. This is uwlla/assets/texture.json:", content]
    oddness = np.linalg.norm((values - values.mean(axis=0)) @ whitening, axis=1)
    groups = [[[f"{share:.0%}", f"{np.quantile(oddness, share):.1f}"]] for share in (0.1, 0.5, 0.9)]
    return Table("The textures of sound faces", ["Quantile", "Oddness"], groups, 1, notes)


def remaining_rates(quick: bool) -> Table:
    pictures, labels = photographs("synthetic" if quick else "lfw", "test", quick)
    rows = np.concatenate([np.flatnonzero(labels == one)[:PICTURES] for one in np.unique(labels)[:PEOPLE]])
    clean = Sample.of([pictures[row] for row in rows], labels[rows])
    kinds = SHAPED_ON | UNSEEN
    groups = []
    for kind in list(kinds)[:1] if quick else kinds:
        poor = Sample.of([degraded(pictures[row], kinds[kind]) for row in rows], labels[rows])
        found = poor.rows(poor.has_face)
        if len(set(found.labels)) < 2:
            groups.append([[kind, "no faces", "", "", ""]])
            continue
        is_match = all_matches(found.faces, PAIR_RATE)
        is_same = found.labels[:, None] == found.labels
        shares = f"{100 * is_match[~is_same].mean():.2f}", f"{100 * is_match[np.triu(is_same, 1)].mean():.0f}"
        alike, mixed = (_worst(poor, clean, share, 2 if quick else DRAWS) for share in (1, 0.2))
        groups.append([[kind, *shares, alike, mixed]])
    header = ["", "False matches (%)", "True matches (%)", "Strangers named, all poor (%)", "A fifth poor (%)"]
    note = (
        f"{PICTURES} pictures each of {len(np.unique(clean.labels))} of LFW's test subjects. The stated rates are 0.1% "
        f"and 1%. Every stranger is poor. Their rate is the highest of {len(GALLERIES)} sizes of gallery, with {DRAWS} "
        f"random galleries of each. Only the first {len(SHAPED_ON)} kinds took part in the rule's design."
    )
    return Table("Poor pictures on both sides", header, groups, 1, [note])


def _worst(poor: Sample, clean: Sample, poor_share: float, draws: int) -> str:
    """The rate of strangers, where that share of the gallery's people have poor pictures."""
    enroller = RememberingEnroller()

    def mixed(rows: np.ndarray, n_people: int) -> Sample:
        n_poor = max(1, round(poor_share * n_people)) * len(rows) // n_people
        return Sample(poor.rows(rows[:n_poor]).faces + clean.rows(rows[n_poor:]).faces, poor.labels[rows])

    found = [
        rates((mixed(rows, size[0]) for rows in random_galleries(poor.labels, *size, draws)), poor, enroller)
        for size in GALLERIES
    ]
    return f"{max(one.strangers for one in found if one):.1f}"
