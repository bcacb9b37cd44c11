"""`verify` on the published lists of pairs, for women and men apart, and a gallery of everybody in LFW."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from uwlla.datasets.catalog import data_root, locate
from uwlla.datasets.hard import cfp_shots
from uwlla.datasets.lfw import shot_of
from uwlla.datasets.manifest import manifest
from uwlla.errors import MissingDataError, warn
from uwlla.experiments.reports.formats import Table
from uwlla.faces.embedder import unit
from uwlla.identify.verification import RATE as PAIR_RATE
from uwlla.io.sources import File, open_files
from uwlla.measure.strangers import RATE, embedded, matches, namer

WHOLE_LFW, FOLDS, MOST_BY_SEX = "lfw_whole", 10, 3000
Pairs = list[tuple[File, File, bool]]

# The parts of one run share most of their pictures.
_faces: dict[str, np.ndarray] = {}


class Listing(NamedTuple):
    title: str
    place: Callable[[], Path]
    read: Callable[[Sequence[File]], Pairs]
    published: str
    """SFace's accuracy in OpenCV's own pipeline."""


def _embedded(files: Sequence[File]) -> np.ndarray:
    if new := {file.where: file for file in files if file.where not in _faces}:
        _faces.update(zip(new, embedded([file.read() for file in new.values()])))
    return np.array([_faces[file.where] for file in files])


def _whole_lfw() -> Path:
    if not (place := data_root() / WHOLE_LFW).is_dir():
        raise MissingDataError(f"{place} is missing: put all of deep-funnelled LFW there, with its lists")
    return place


def _rows(files: Sequence[File], *patterns: str) -> list[list[str]]:
    listing = next((file for file in files if any(map(file.relative.match, patterns))), None)
    if listing is None:
        raise MissingDataError(f"{patterns[0]} is missing beside the pictures: copy it from the set's archive")
    return [words for line in listing.read().decode().splitlines() if (words := line.replace(",", " ").split())]


def _shots(files: Sequence[File]) -> dict[tuple[str, int], File]:
    return {(shot[0], int(shot[1])): file for file in files if (shot := shot_of(file))}


def _like_lfw(files: Sequence[File]) -> Pairs:
    """A line is `name 1 4` or `name 1 other 2`."""
    shots, rows = _shots(files), [row for row in _rows(files, "pairs.txt", "pairs.csv") if row[2:] and row[1].isdigit()]
    return [
        (shots[row[0], int(row[1])], shots[row[0 if len(row) == 3 else 2], int(row[-1])], len(row) == 3) for row in rows
    ]


def _cfp(second_pose: str, files: Sequence[File]) -> Pairs:
    """A line numbers a frontal picture and a second one. Each person has ten frontal ones and four profiles."""
    shots = cfp_shots(files)

    def shot(pose: str, number: str) -> File:
        person, index = divmod(int(number) - 1, 10 if pose == "frontal" else 4)
        return shots[f"{person + 1:03d}", pose, index + 1]

    return [
        (shot("frontal", first), shot(second_pose, second), kind == "same")
        for fold in range(1, FOLDS + 1)
        for kind in ("same", "diff")
        for first, second in _rows(files, f"F{second_pose[0].upper()}/{fold:02d}/{kind}.txt")
    ]


LISTINGS = [
    Listing("LFW", _whole_lfw, _like_lfw, "99.60"),
    Listing("CFP, frontal and profile", lambda: locate("cfp"), partial(_cfp, "profile"), "94.80"),
    Listing("CFP, both frontal", lambda: locate("cfp"), partial(_cfp, "frontal"), ""),
    Listing("MFR2, masked", lambda: locate("mfr2"), _like_lfw, ""),
]


def fold_accuracy(cosines: np.ndarray, is_same: np.ndarray) -> float:
    """In %, as LFW's protocol has it: each tenth of the list is judged at the threshold that is best on the rest."""
    is_right = (cosines >= np.linspace(-1, 1, 801)[:, None]) == is_same
    counts = np.array([fold.sum(axis=1) for fold in np.array_split(is_right, FOLDS, axis=1)])
    return float(100 * counts[np.arange(FOLDS), (counts.sum(axis=0) - counts).argmax(axis=1)].sum() / len(cosines))


def _rates(title: str, answers: np.ndarray, is_same: np.ndarray) -> list[str]:
    counts = f"{is_same.sum():,} and {(~is_same).sum():,}"
    return [title, counts, f"{100 * answers[~is_same].mean():.2f}", f"{100 * answers[is_same].mean():.1f}"]


def _listed(listing: Listing, quick: bool) -> Iterator[list[str]]:
    with open_files(listing.place()) as files:
        pairs = listing.read(files)
        first, second, is_same = zip(*pairs[:: max(1, len(pairs) // FOLDS - 1) if quick else 1])
        a, b = _embedded(first), _embedded(second)
    accuracy = fold_accuracy((unit(a) * unit(b)).sum(axis=1), np.array(is_same))
    yield [*_rates(listing.title, matches(a, b, PAIR_RATE), np.array(is_same)), f"{accuracy:.2f}", listing.published]


@cache
def _is_test_subject(name: str) -> bool:
    return name not in sorted(manifest("lfw_deepfunneled"))[::3]


def _by_sex(quick: bool) -> Iterator[list[str]]:
    """Every pair among the pictures of LFW's list."""
    with open_files(_whole_lfw()) as files:
        used = {file.relative.stem: file for pair in _like_lfw(files) for file in pair[:2]}
        for title, listing in (("LFW, women", "femaleR.txt"), ("LFW, men", "maleR.txt")):
            stems = sorted({row[0].removesuffix(".jpg") for row in _rows(files, listing)} & set(used))
            stems = [stem for stem in stems if _is_test_subject(stem[:-5])][: 12 if quick else MOST_BY_SEX]
            faces, person = _embedded([used[stem] for stem in stems]), np.array([stem[:-5] for stem in stems])
            upper = np.triu_indices(len(stems), 1)
            yield [
                *_rates(title, matches(faces[:, None], faces, PAIR_RATE)[upper], (person[:, None] == person)[upper]),
                "",
                "",
            ]


def verifying(quick: bool) -> Table:
    groups = []
    for rows in [*(_listed(listing, quick) for listing in LISTINGS), _by_sex(quick)]:
        try:
            groups += [[row] for row in rows]
        except MissingDataError as error:
            warn(f"some pairs are left out, because {error}")
    header = [
        "",
        "Pairs of one person and of two",
        "False matches (%)",
        "True matches (%)",
        "Accuracy (%)",
        "Published",
    ]
    note = (
        f"The matches are at the stated rate of {PAIR_RATE:.1%}. For the accuracy, each tenth of the list has the "
        "threshold that is best on the rest. The published accuracy is SFace's in OpenCV's own pipeline."
    )
    return Table("Verifying", header, groups, 2, [note])


def crowd(quick: bool) -> Table:
    """Everybody's first picture is enrolled, and the test subjects' second one is the probe."""
    with open_files(_whole_lfw()) as files:
        shots = _shots(files)
        names = sorted(name for name, number in shots if number == 1)[: 30 if quick else None]
        truth = [row for row, name in enumerate(names) if (name, 2) in shots and _is_test_subject(name)]
        gallery, probes = _embedded([shots[name, 1] for name in names]), _embedded([shots[names[n], 2] for n in truth])
    enrolled = np.flatnonzero(gallery.any(axis=1))
    best, is_named = namer(gallery[enrolled], np.arange(len(enrolled)), RATE)(probes)
    is_right = (best >= 0) & (enrolled[best] == truth)
    row = [str(len(names)), str(len(truth)), *(f"{100 * own.mean():.1f}" for own in (is_right, is_right & is_named))]
    return Table(
        "One picture of each person", ["People", "Probes", "Named rightly (%)", "With --unknown (%)"], [[row]], 1, []
    )
