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
from uwlla.faces.embedder import Embedder
from uwlla.identify.choices import DEFAULT_RATE
from uwlla.identify.extraction import DetectedFace, FaceExtractor
from uwlla.identify.matching import appearances
from uwlla.identify.pictures import picture_of
from uwlla.identify.verification import RATE as PAIR_RATE
from uwlla.identify.verification import best_pair, compare
from uwlla.io.images import Depth
from uwlla.io.sources import File, open_files
from uwlla.measure.samples import RememberingEnroller, Sample
from uwlla.measure.strangers import enrolled, names_given
from uwlla.utils.progress import progress

WHOLE_LFW = "lfw_whole"
FOLDS = 10
MOST_BY_SEX = 3000
Pairs = list[tuple[File, File, bool]]

# The parts of one run share most of their pictures.
_faces: dict[str, list[DetectedFace]] = {}


class Listing(NamedTuple):
    title: str
    place: Callable[[], Path]
    read: Callable[[Sequence[File]], Pairs]
    published: str
    """SFace's accuracy in OpenCV's own pipeline."""


def _all_faces(files: Sequence[File]) -> list[list[DetectedFace]]:
    """Of each picture, the main one first."""
    new = {file.where: file for file in files if file.where not in _faces}
    pictures = (picture_of(file, Depth()) for file in new.values())
    seen = FaceExtractor("networks", embedder=Embedder()).extract(pictures, all_faces=True)
    _faces.update(zip(new, progress(seen, "embedding", total=len(new), unit="picture")))
    return [_faces[file.where] for file in files]


def _main_faces(files: Sequence[File], labels: Sequence[str]) -> Sample:
    return Sample([faces[0] for faces in _all_faces(files)], np.array(labels))


def all_matches(faces: list[DetectedFace], rate: float) -> np.ndarray:
    """Whether each face matches each other, as ``verify`` decides."""
    everyone = appearances(faces)
    return np.array(
        [compare(everyone.at(np.s_[row : row + 1]), everyone, rate).is_match[0] for row in range(len(faces))]
    )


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
    shots = _shots(files)
    rows = [row for row in _rows(files, "pairs.txt", "pairs.csv") if row[2:] and row[1].isdigit()]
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
        verdicts = [best_pair(a, b, PAIR_RATE) for a, b in zip(_all_faces(first), _all_faces(second))]
    accuracy = fold_accuracy(np.array([verdict.score or 0.0 for verdict in verdicts]), np.array(is_same))
    answers = np.array([verdict.same for verdict in verdicts])
    yield [*_rates(listing.title, answers, np.array(is_same)), f"{accuracy:.2f}", listing.published]


@cache
def _is_test_subject(name: str) -> bool:
    return name not in sorted(manifest("lfw_deepfunneled"))[::3]


def _by_sex(quick: bool) -> Iterator[list[str]]:
    """Every pair among the main faces of LFW's list."""
    with open_files(_whole_lfw()) as files:
        used = {file.relative.stem: file for pair in _like_lfw(files) for file in pair[:2]}
        for title, listing in (("LFW, women", "femaleR.txt"), ("LFW, men", "maleR.txt")):
            stems = sorted({row[0].removesuffix(".jpg") for row in _rows(files, listing)} & set(used))
            stems = [stem for stem in stems if _is_test_subject(stem[:-5])][: 12 if quick else MOST_BY_SEX]
            faces = _main_faces([used[stem] for stem in stems], [stem[:-5] for stem in stems])
            found = faces.rows(faces.has_face)
            upper = np.triu_indices(len(found.labels), 1)
            is_same = found.labels[:, None] == found.labels
            yield [*_rates(title, all_matches(found.faces, PAIR_RATE)[upper], is_same[upper]), "", ""]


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
        probed = [name for name in names if (name, 2) in shots and _is_test_subject(name)]
        gallery = _main_faces([shots[name, 1] for name in names], names)
        probes = _main_faces([shots[name, 2] for name in probed], probed)
    # LFW's rule is that a picture's name is its central face's.
    people = enrolled(gallery, RememberingEnroller(trusts_labels=True))
    shares = (np.mean(names_given(people, probes, rate) == probes.labels) for rate in (None, DEFAULT_RATE))
    row = [str(len(names)), str(len(probed)), *(f"{100 * share:.1f}" for share in shares)]
    header = ["People", "Probes", "Nearest is right (%)", "Named (%)"]
    return Table("One picture of each person", header, [[row]], 1, ["With --trust-labels."])
