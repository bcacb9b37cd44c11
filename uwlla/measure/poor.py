"""Poor pictures: the directions in which they land, and the error rates that remain."""

import json

import numpy as np
from PIL import Image

from uwlla.damage import damaged
from uwlla.datasets import load_photographs
from uwlla.experiments.reports.formats import Table
from uwlla.faces.detection import main_face
from uwlla.faces.embedder import Embedder, unit
from uwlla.faces.framing import SIDE
from uwlla.measure.spoiling import NAMED, Spoiler, drawn, spoilt
from uwlla.measure.strangers import all_pairs, embedded, rates
from uwlla.utils.progress import progress
from uwlla.utils.threads import map_chunks, thread_count

# A spoiling that moves the mean embedding by less than this leaves the faces apart.
LEAST_MOVE = 0.25
PEOPLE = 30
MEASURED = ("blur", "tiny", "blocks of 9", "smear at 0°", "smear at 90°")
# No direction was taken from these kinds of damage.
UNSEEN = ("frosted_glass", "halftone", "speckle")


def directions(quick: bool) -> Table:
    """Each is a mean over all the development subjects, less that of their clean faces, and so is nobody's face."""
    split, embedder = load_photographs("synthetic" if quick else "lfw"), Embedder()
    people = np.unique(split.test_labels[split.probes_of("development")])
    pictures = split.train[np.isin(split.train_labels, people)][:: 8 if quick else 3]
    frames = [np.asarray(frame) for frame in map(main_face, map(Image.fromarray, pictures)) if frame]
    spoilers = NAMED | drawn(SIDE)

    def mean(spoil: Spoiler) -> np.ndarray:
        return np.mean([embedder.embed([spoilt(frame, spoil)]) for frame in frames], axis=0, dtype=float)

    unchanged: Spoiler = np.copy
    means = map_chunks(mean, [unchanged, *spoilers.values()], thread_count(-1))
    clean, *moved = progress(means, "spoiling", total=len(spoilers) + 1)
    moves = dict(zip(spoilers, moved - clean))
    kept = {name: unit(move).round(3).tolist() for name, move in moves.items() if np.linalg.norm(move) > LEAST_MOVE}
    content = json.dumps({"model": embedder.identity(), "directions": kept}, separators=(",", ":"))
    groups = [[[name, f"{np.linalg.norm(move):.2f}"]] for name, move in moves.items()]
    notes = [f"On {len(frames)} faces of development subjects. This is uwlla/assets/spoilt.json:", content]
    return Table("How far spoiling moves the mean embedding", ["", "Distance"], groups, 1, notes)


def remaining_rates(quick: bool) -> Table:
    split, groups = load_photographs("synthetic" if quick else "lfw"), []
    people = np.unique(split.test_labels[split.probes_of("test")])[:PEOPLE]
    pictures = split.train[np.isin(split.train_labels, people)]
    for kind in MEASURED[:1] if quick else ("none", *MEASURED, *UNSEEN):
        poor = [
            spoilt(own, NAMED[kind]) if kind in NAMED else damaged(own, kind, 0, n) for n, own in enumerate(pictures)
        ]
        faces = embedded(poor).reshape(len(people), -1, 128)
        same, different = all_pairs(faces, 0.001)
        shares = 100 * different.mean(), 100 * same.mean(), *rates(faces, len(people) // 2, True)
        groups.append([[kind, *(f"{share:.1f}" for share in shares)]])
    header = ["", "False matches (%)", "True matches (%)", "Strangers named (%)", "Enrolled people named rightly (%)"]
    note = f"Three pictures each of {len(people)} of LFW's test subjects. The stated rates are 0.1% and 1%."
    return Table("Poor pictures on both sides", header, groups, 1, [note])
