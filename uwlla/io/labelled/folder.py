"""A user's own image files, with the label in a folder's name, in the file's name, or in a list."""

import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from uwlla.errors import InputError, note, warn
from uwlla.io.images import Depth, is_image, only_images, read_images
from uwlla.io.labelled.collection import Collection, Settings, side_named
from uwlla.io.labelled.lists import is_list, read_list
from uwlla.io.labelled.names import names_by_pattern, names_without_counters, warn_of_like_spellings
from uwlla.io.sources import File, beside, folders_in, open_files
from uwlla.io.text import TEXT_SUFFIXES
from uwlla.utils.messages import printable, some_of

# Without a size, larger images are shrunk to this area: the methods gain nothing from a photograph's megapixels.
MAX_DEFAULT_PIXELS = 128 * 128
ARRAY_KEYS = (
    *("images", "test_images", "test_labels", "split_file", "per_class", "class_axis"),
    *("image_axis", "image_shape", "order", "transpose"),
)
SPLITS = (["test", "train"], ["train", "val"], ["test", "train", "val"])
# Yale B's shots with the flash off show no face.
AMBIENT = re.compile(r"yaleB\d+_P\d+_Ambient", re.IGNORECASE)


class Labelled(NamedTuple):
    file: File
    label: str
    side: str | None
    """ "train", "test" or "val", if the data says."""


class Pixels(NamedTuple):
    images: np.ndarray
    faceless: tuple[int, ...] = ()


Reader = Callable[[list[File], tuple[int, int] | None], Pixels]
"""Makes images of that size, or of one of its own choice, from files."""


def as_they_are(files: list[File], size: tuple[int, int] | None, depth: Depth | None = None) -> Pixels:
    return Pixels(read_images(files, size, None, MAX_DEFAULT_PIXELS, depth))


def read_files(places: Sequence[tuple[str | None, Path]], settings: Settings, read: Reader) -> Collection:
    """Each place with its side; or a single place, which may give the sides itself."""
    with ExitStack() as stack:
        found = find_labelled(places, settings, stack)
        files = [item.file for item in found]
        images, faceless = read(files, settings.shape)
    labels = np.array([item.label for item in found])
    collection = Collection(images, labels, [file.where for file in files], faceless=faceless)
    sides = np.array([str(item.side) for item in found])
    test = "test" if "test" in sides else "val"
    if "train" not in sides or test not in sides:
        return collection
    if places[0][0]:
        origin = "dataset.train and dataset.test"
    else:
        origin = f"the training and {'test' if test == 'test' else 'validation'} parts of {places[0][1]}"
    if test == "test" and "val" in sides:
        origin += " (dataset.train= and dataset.test= choose others, or several with commas)"
    return replace(collection, sides=(np.flatnonzero(sides == "train"), np.flatnonzero(sides == test)), origin=origin)


def find_labelled(
    places: Sequence[tuple[str | None, Path]], settings: Settings, stack: ExitStack, name: str | None = None
) -> list[Labelled]:
    """With ``name`` every image shows that person."""
    settings.refuse(ARRAY_KEYS, f"{places[0][1]} holds image files, and no arrays")
    found = []
    for side, place in places:
        if name is None:
            labelled = _from_lists(place, settings, stack) or _from_paths(place, settings, stack, side)
        elif not (
            labelled := [Labelled(file, name, None) for file in only_images(stack.enter_context(open_files(place)))]
        ):
            raise InputError(f"{place} holds no images: check the path")
        # macOS stores accents decomposed.
        found += [
            Labelled(item.file, unicodedata.normalize("NFC", printable(item.label)), side or item.side)
            for item in labelled
        ]
    warn_of_like_spellings(item.label for item in found)
    return found


def _from_lists(place: Path, settings: Settings, stack: ExitStack) -> list[Labelled]:
    """Empty unless a list is named, or is the only source of labels."""
    files = stack.enter_context(open_files(place))
    if settings.label_file is not None:
        lists = stack.enter_context(open_files(beside(place, settings.label_file)))
    elif len(files) == 1 and (is_list(files[0]) or place.suffix.lower() in TEXT_SUFFIXES):
        lists = files
        files = stack.enter_context(open_files(place.parent))
    else:
        lists = _lists_that_label(place, files) if settings.pattern is None else []
    if lists:
        settings.refuse(["pattern"], f"{lists[0].where} gives the labels")
    found = [
        Labelled(file, label, side or (side_named(listing.relative.stem) if len(lists) > 1 else None))
        for listing in lists
        for file, label, side in read_list(listing, files, settings.labels, settings.encoding)
    ]
    _note_unlisted(files, {item.file for item in found})
    return found


def _lists_that_label(place: Path, files: list[File]) -> list[File]:
    """A list for each side; or else the only list, unless folders give the labels."""
    lists = list(filter(is_list, files))
    if not lists or sorted(str(side_named(file.relative.stem)) for file in lists) in SPLITS:
        return lists
    folders = {file.relative.parent for file in only_images(files)}
    if sum(not side_named(folder.name) for folder in folders) > 1:
        return []
    if len(lists) > 1:
        choices = "|".join(str(file.relative) for file in lists)
        raise InputError(f"{place} has several lists: set dataset.label_file={choices}")
    return lists


def _note_unlisted(files: list[File], listed: set[File]) -> None:
    folders = {file.relative.parent for file in listed}
    others = [file.where for file in files if file not in listed and file.relative.parent in folders and is_image(file)]
    if others:
        note(f"{len(others)} images are in no list, and are left out: {some_of(others, 2)}")


def _from_paths(place: Path, settings: Settings, stack: ExitStack, given_side: str | None) -> list[Labelled]:
    files = [
        file for file in only_images(stack.enter_context(open_files(place))) if not AMBIENT.match(file.relative.name)
    ]
    if links := [f"{file.where} (to {file.broken_link})" for file in files if file.broken_link]:
        warn(f"{len(links)} links lead to nothing, and are left out: {some_of(links, 3)}")
        files = [file for file in files if not file.broken_link]
    if not files:
        raise InputError(f"{place} holds no images: check the path")
    settings.refuse(["labels", "encoding"], f"the labels of {place} come from no list (dataset.label_file= names one)")
    _warn_of_empty_folders(place, files)
    groups = {given_side: files} if given_side else _by_side(place, files)
    return [
        Labelled(file, label, side)
        for side, group in groups.items()
        for file, label in zip(group, _labels(group, settings, may_be_one_class=side in ("test", "val")))
    ]


def _warn_of_empty_folders(place: Path, files: list[File]) -> None:
    """Those that stand beside a folder of images."""
    filled = {folder for file in files for folder in file.relative.parents}
    above = {file.relative.parent.parent for file in files if file.relative.parent.name}
    if empty := sorted(str(folder) for folder in folders_in(place) - filled if folder.parent in above):
        warn(f"{len(empty)} folders of {place} hold no image, and are left out: {some_of(empty)}")


def _below_common_folder(files: list[File]) -> list[tuple[str, ...]]:
    depth = len(os.path.commonprefix([file.relative.parts[:-1] for file in files]))
    return [file.relative.parts[depth:] for file in files]


def _by_side(place: Path, files: list[File]) -> dict[str | None, list[File]]:
    """Folders for the sides may lie above the classes' or inside them. They are taken out of the paths."""
    paths = _below_common_folder(files)
    for level in (0, 1):
        names = [parts[level] if len(parts) > level + 1 else "" for parts in paths]
        sides = {name: side_named(name) for name in names}
        if "train" not in sides.values() or not {"test", "val"} & set(sides.values()):
            continue
        if None in sides.values() or (level == 0 and len(set(sides.values())) < len(sides)):
            if level:
                break
            choices = some_of(sorted(name or "loose images" for name in sides))
            raise InputError(
                f"{place} holds {choices}: say which to use with dataset.train= and dataset.test=, "
                "each a folder or several with commas"
            )
        groups: dict[str | None, list[File]] = {side: [] for side in ("train", "test", "val") if side in sides.values()}
        for file, parts, name in zip(files, paths, names):
            groups[sides[name]].append(replace(file, relative=PurePosixPath(*parts[:level], *parts[level + 1 :])))
        return groups
    return {None: files}


def _labels(files: list[File], settings: Settings, may_be_one_class: bool) -> list[str]:
    if settings.pattern is not None:
        return names_by_pattern(files, str(settings.pattern), settings.prefix)
    paths = _below_common_folder(files)
    loose = [file for file, parts in zip(files, paths) if len(parts) == 1]
    if may_be_one_class and len(loose) == len(files) and loose[0].relative.parent.name:
        return [file.relative.parent.name for file in files]
    if len(loose) == len(files):
        return names_without_counters(files, settings.prefix)
    if loose:
        raise InputError(
            f"{loose[0].where} is not in one of several class folders: put each class in a folder, or take "
            f"the label from the file name with a regular expression, such as {settings.prefix}pattern='^[^.]+', "
            "or from a list of paths and labels with dataset.label_file="
        )
    if hollow := sorted({parts[0] for parts in paths} - {parts[0] for parts in paths if len(parts) == 2}):
        warn(
            f"the classes {some_of(hollow)} hold only folders. If those inner folders are the classes, "
            "name the outer ones in dataset.train= and dataset.test="
        )
    return [parts[0] for parts in paths]
