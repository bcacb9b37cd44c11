"""Real photographs that are hard: RMFRD's masked faces from the web, and CFP's profiles."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

from uwlla.benchmark.strangers import RATE, embedded, namer
from uwlla.datasets.catalog import data_root
from uwlla.errors import DataWarning, MissingDataError
from uwlla.reports.formats import Table

Person = tuple[list[Path], list[Path]]
"""The pictures to enrol, and the probes."""


def _rmfrd(root: Path) -> list[Person]:
    """A picture is of a bare face if its name holds its folder's."""
    folders = [sorted(folder.glob("*.jpg")) for folder in sorted(root.iterdir()) if folder.is_dir()]
    return [
        ([f for f in own if f.parent.name in f.name], [f for f in own if f.parent.name not in f.name])
        for own in folders
    ]


def _cfp(root: Path) -> list[Person]:
    """The first 250 people, with three frontal pictures and two profiles."""
    folders = sorted((own.parent for own in root.glob("Data/Images/**/frontal")), key=lambda folder: folder.name)[:250]
    return [(sorted(own.glob("frontal/*.jpg"))[:3], sorted(own.glob("profile/*.jpg"))[:2]) for own in folders]


SETS: dict[str, tuple[str, Callable[[Path], list[Person]]]] = {
    "RMFRD, masked": ("mixed_face_dataset_subset", _rmfrd),
    "CFP, profiles": ("cfp-dataset", _cfp),
}


def _row(people: list[Person], restore: bool) -> list[str]:
    """Everybody is enrolled, and every third person, a development subject, gives no probes."""
    sides = []
    for side in (0, 1):
        listed = [(n, file) for n, own in enumerate(people) for file in own[side] if not side or n % 3]
        sides.append((np.array([n for n, _ in listed]), embedded([file for _, file in listed], restore)))
    (enrolled, gallery), (truth, probes) = sides
    has_face = gallery.any(axis=1)
    names, person = np.unique(enrolled[has_face], return_inverse=True)
    best, is_named = namer(gallery[has_face], person, RATE)(probes)
    is_right = (best >= 0) & (names[best] == truth)
    return [str(len(truth)), *(f"{100 * own.mean():.1f}" for own in (best < 0, is_right, is_right & is_named))]


def naming(quick: bool) -> Table:
    groups = []
    for title, (folder, read) in SETS.items():
        if not (root := data_root() / folder).is_dir():
            warnings.warn(f"{title} is left out, because {root} is missing", DataWarning, stacklevel=2)
            continue
        people = read(root)[: 3 if quick else None]
        groups.append([[f"{title}, {len(people)} people", str(own), *_row(people, own)] for own in (True, False)])
    if not groups:
        raise MissingDataError(f"put {' or '.join(folder for folder, _ in SETS.values())} into {data_root()}")
    header = ["", "Restored", "Probes", "No face (%)", "Named rightly (%)", "With --unknown (%)"]
    return Table("Real hard photographs", header, groups, 2, ["On the test subjects. A probe with no face is wrong."])
