"""Find the files of arrays that a path and its settings name, and read their variables."""

from pathlib import Path
from typing import NamedTuple

from uwlla.errors import InputError
from uwlla.io.arrays import ARRAY_SUFFIXES, read_variables
from uwlla.io.labelled.collection import Settings
from uwlla.io.sources import File, beside, open_files
from uwlla.io.tables import read_pixel_table
from uwlla.io.text import TEXT_SUFFIXES
from uwlla.io.variables import KINDS, Variables
from uwlla.utils.messages import some_of
from uwlla.utils.paths import user_path

# So many files in one folder are read as one: images and labels, for up to three sides.
MOST_FILES = 6


class Opened(NamedTuple):
    variables: Variables
    no_labels: set[str]
    """Those that cannot be the labels, because another file was named for these."""
    split: Variables | None


def open_arrays(path: Path, settings: Settings) -> Opened:
    variables = _open(path, settings)
    no_labels = set()
    if settings.label_file is not None:
        no_labels = set(variables.arrays)
        labels = _open(beside(path, settings.label_file), settings)
        if labels.arrays and all(array.size < 2 for array in labels.arrays.values()):
            raise InputError(f"{labels.where} holds at most one label: add a line for each image")
        variables.absorb(labels, "labels")
    split = (
        None
        if settings.split_file is None
        else _open(beside(path, settings.split_file), Settings(encoding=settings.encoding))
    )
    return Opened(variables, no_labels, split)


def array_files(files: list[File]) -> list[File]:
    """Text counts only where there is nothing else, since it is more often a note."""
    for suffixes in (ARRAY_SUFFIXES, (".csv", ".tsv"), TEXT_SUFFIXES):
        if found := [file for file in files if file.relative.suffix.lower() in suffixes]:
            return found
    return files if len(files) == 1 else []


def _open(path: Path, settings: Settings) -> Variables:
    with open_files(path) as files:
        found = sorted(array_files(files), key=lambda file: -file.size)
        # Files that a setting names are read by that setting.
        named = {user_path(name).name for name in (settings.label_file, settings.split_file) if name}
        found = [file for file in found if file.relative.name not in named] or found
        if not 0 < len(found) <= MOST_FILES:
            raise InputError(
                f"{path} holds no single file of arrays: "
                f"set dataset.path to one ({some_of([f.where for f in found]) or 'none found'})"
            )
        variables, *others = (
            read_pixel_table(file, settings.labels, settings.encoding)
            if file.relative.suffix.lower() in TEXT_SUFFIXES
            else read_variables(file)
            for file in found
        )
    if not others:
        return variables
    # A file's name often tells its side, as in train.mat and test.mat.
    merged = Variables(str(path), variables.order)
    for file, part in zip(found, [variables, *others]):
        stem = file.relative.stem
        for kind in KINDS:
            getattr(merged, kind).update({n if n == stem else f"{stem}.{n}": v for n, v in getattr(part, kind).items()})
    return merged
