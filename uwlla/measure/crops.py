"""What a ``FaceGallery`` of aligned crops says by default, with the models and without, over random galleries."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from uwlla.corruptions import Corruption
from uwlla.datasets import Split, load_ar, load_exyaleb, load_folder, load_synthetic
from uwlla.datasets.catalog import data_root
from uwlla.errors import MissingDataError, warn, without_data_warnings
from uwlla.experiments.reports.formats import Table
from uwlla.identify.gallery import FaceGallery
from uwlla.measure.strangers import Rates, random_galleries
from uwlla.utils.progress import progress

PICTURES = (1, 2, 5)
# People, and how many galleries of so many.
GALLERIES = ((4, 4), (12, 4))
STRANGERS = 30
KNOWN = 10
METHODS = {"Hybrid": "hybrid", "Spatial mixture": "spatial_mixture"}


def _corrupted(split: Split, corruption: Corruption, level: float) -> Split:
    return replace(split, test=corruption.apply(split.test, level, seed=0))


def _orl() -> Split:
    return load_folder(str(data_root() / "orl_faces"), size=(56, 46))


SETS: dict[str, Callable[[], Split]] = {
    "ORL": _orl,
    "ORL, 30% mixed": lambda: _corrupted(_orl(), Corruption(blocks=1, noise=True), 0.3),
    "Yale B, 40% block": lambda: _corrupted(load_exyaleb(size=(48, 42)), Corruption(blocks=1), 0.4),
    "AR, scarf": lambda: load_ar(protocol="wright", disguise="scarf", size=(42, 30)),
}


def _outcomes(split: Split, method: str, n_pictures: int, quick: bool) -> Iterator[tuple[bool, bool]]:
    """For each probe: whether its person is enrolled, and whether it got their name, or as a stranger any."""
    rng = np.random.default_rng(0)
    tested = split.probes_of("test")
    pool = np.flatnonzero(np.isin(split.train_labels, split.test_labels[tested]))
    for n_people, draws in ((3, 1),) if quick else GALLERIES:
        for rows in random_galleries(split.train_labels[pool], n_people, n_pictures, draws):
            gallery = _gallery(split.train[pool[rows]], split.train_labels[pool[rows]], method)
            is_known = np.isin(split.test_labels[tested], split.train_labels[pool[rows]])
            for chosen, count, side in ((tested[is_known], KNOWN, True), (tested[~is_known], STRANGERS, False)):
                probes = rng.permutation(chosen)[:count]
                for answer, truth in zip(gallery.identify(list(split.test[probes])), split.test_labels[probes]):
                    yield side, answer.label == truth if side else answer.label is not None


def _gallery(images: np.ndarray, labels: np.ndarray, method: str) -> FaceGallery:
    with tempfile.TemporaryDirectory() as folder:
        for number, (image, label) in enumerate(zip(images, labels)):
            Path(folder, label).mkdir(exist_ok=True)
            Image.fromarray(image).save(Path(folder, label, f"{number}.png"))
        return FaceGallery(folder, method, align=False)


def crops(quick: bool) -> Table:
    groups = []
    for title, load in progress(
        {"Synthetic": lambda: load_synthetic(6, 5, 2)}.items() if quick else SETS.items(), "sets"
    ):
        try:
            split = load()
        except MissingDataError as error:
            warn(f"{title} is left out, because {error}")
            continue
        with without_data_warnings():
            groups.append(
                [[title, name, *(_cell(split, method, n, quick) for n in PICTURES)] for name, method in METHODS.items()]
            )
    n_galleries = sum(draws for _, draws in GALLERIES)
    note = (
        f"Strangers named / enrolled people named, in %. A cell has {n_galleries} random galleries of 4 or 12 test "
        f"subjects, and up to {n_galleries * STRANGERS} strangers' probes."
    )
    header = ["", "", *(f"{count} pictures" if count > 1 else "1 picture" for count in PICTURES)]
    return Table("Strangers among aligned crops, at a rate of 1%", header, groups, 2, [note])


def _cell(split: Split, method: str, n_pictures: int, quick: bool) -> str:
    is_known, is_named = np.array(list(_outcomes(split, method, n_pictures, quick))).T
    return str(Rates(100 * is_named[~is_known].mean(), 100 * is_named[is_known].mean()))
