"""Which of the paper's data sets are found, and in what state."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from uwlla.datasets import manifest
from uwlla.datasets.ar import UNCHECKED, load_ar
from uwlla.datasets.catalog import locate
from uwlla.datasets.checklist import Checklist
from uwlla.datasets.lfw import load_lfw, load_lfw3d
from uwlla.datasets.photographs import load_mfr2, load_photographs
from uwlla.datasets.yale import load_exyaleb
from uwlla.errors import InputError, MissingDataError, MissingExtraError, without_data_warnings
from uwlla.io.images import decode, only_images
from uwlla.io.labelled.split import Split
from uwlla.io.sources import open_files

PROTOCOLS: dict[str, dict[str, Callable[[], Split]]] = {
    "exyaleb": {"": load_exyaleb},
    "ar": {"sunglasses: ": partial(load_ar, disguise="sunglass"), "scarves: ": partial(load_ar, disguise="scarf")},
    "lfwa": {"": partial(load_lfw, "lfwa")},
    "lfw3d": {"": load_lfw3d},
    "lfw_deepfunneled": {"": partial(load_lfw, "lfw_deepfunneled")},
    "mfr2": {"": load_mfr2},
    "rmfrd": {"": partial(load_photographs, "rmfrd")},
    "cfp": {"": partial(load_photographs, "cfp")},
}
PROBLEMS_SHOWN = 20


def _read_every_file(key: str, place: Path) -> tuple[list[str], list[str]]:
    """The damaged files, and the subjects whose images are not the manifest's. Ambient shots are never used."""
    problems = []
    checklist = Checklist(key)
    with open_files(place) as files:
        for file in (file for file in only_images(files) if "ambient" not in file.relative.name.lower()):
            try:
                image = decode(file.read(), file.where)
            except InputError as error:
                problems.append(str(error))
                continue
            if named := checklist.shot_of(file):
                checklist.tick(*named, image)
    return problems, checklist.lacking_subjects


def inspect(key: str) -> tuple[str, list[str]]:
    """A data set's state (ok, missing, incomplete, different or damaged), and the details."""
    try:
        place = locate(key)
    except MissingDataError as error:
        return "missing", [str(error)]
    lines = [f"at {place}"]
    differences = set()
    try:
        with without_data_warnings():
            problems, odd_subjects = _read_every_file(key, place)
            if problems:
                more = [f"and {len(problems) - PROBLEMS_SHOWN} more"] if len(problems) > PROBLEMS_SHOWN else []
                return "damaged", [*lines, *problems[:PROBLEMS_SHOWN], *more]
            for part, load in PROTOCOLS[key].items():
                try:
                    split = load()
                except MissingExtraError as error:
                    lines.append(f"note: {error}")
                    continue
                lines.append(part + split.describe())
                differences |= set(split.differences)
            differences = differences or set(manifest.compare_pixels(key, place, odd_subjects))
    except InputError as error:
        return "damaged", [*lines, str(error)]
    if not differences:
        return "ok", lines
    if differences == {UNCHECKED}:
        return "ok", [*lines, f"note: it has {UNCHECKED}, so it gets no published value"]
    state = "different" if all(difference.startswith("other images") for difference in differences) else "incomplete"
    return state, [
        *lines,
        f"warning: it differs from the paper's, so it gets no published value: {'; '.join(sorted(differences))}",
    ]
