"""A user's own image files, with the label in a folder's name, in the file's name, or in a list."""

import os
import re
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from uwlla.errors import DataWarning, InputError
from uwlla.faces.alignment import align_all
from uwlla.faces.warping import SIZE
from uwlla.files.images import Depth, only_images, read_images
from uwlla.files.sources import File, beside, open_files, printable, some_of
from uwlla.own.collection import Collection, Settings, side_named
from uwlla.own.lists import is_list, read_list

# Without a size, larger images are shrunk to this area: the methods gain nothing from a photograph's megapixels.
MAX_DEFAULT_PIXELS = 128 * 128
# Yale B's shots with the flash off show no face.
AMBIENT = re.compile(r"yaleB\d+_P\d+_Ambient", re.IGNORECASE)


class Labelled(NamedTuple):
    file: File
    label: str
    side: str | None
    """ "train", "test" or "val", if the data says."""


def read_files(places: Sequence[tuple[str | None, Path]], settings: Settings, depth: Depth | None = None) -> Collection:
    """Each place with its side; or a single place, which may give the sides itself."""
    with ExitStack() as stack:
        found = find_labelled(places, settings, stack)
        if settings.landmarks:
            aligned = align_all([item.file for item in found], settings.shape or SIZE, depth=depth)
            found = [item for item, face in zip(found, aligned) if face.found.n_faces]
            if not found:
                raise InputError(
                    f"no face was found in {places[0][1]}: if its images are already cropped, do not align them"
                )
            images = np.array([face.image for face in aligned if face.found.n_faces])
        else:
            images = read_images([item.file for item in found], settings.shape, None, MAX_DEFAULT_PIXELS, depth)
    collection = Collection(images, np.array([item.label for item in found]), [item.file.where for item in found])
    sides = np.array([str(item.side) for item in found])
    test = "test" if "test" in sides else "val"
    if "train" not in sides or test not in sides:
        return collection
    origin = (
        "dataset.train and dataset.test"
        if places[0][0]
        else f"the training and {'test' if test == 'test' else 'validation'} parts of {places[0][1]}"
    )
    if test == "test" and "val" in sides:
        origin += " (dataset.train= and dataset.test= choose others, or several with commas)"
    return replace(collection, sides=(np.flatnonzero(sides == "train"), np.flatnonzero(sides == test)), origin=origin)


def find_labelled(places: Sequence[tuple[str | None, Path]], settings: Settings, stack: ExitStack) -> list[Labelled]:
    found = []
    for side, place in places:
        own = _from_lists(place, settings, stack) or _from_paths(place, settings, stack, side)
        # macOS stores accents decomposed.
        found += [
            Labelled(item.file, unicodedata.normalize("NFC", printable(item.label)), side or item.side) for item in own
        ]
    return found


def _from_lists(place: Path, settings: Settings, stack: ExitStack) -> list[Labelled]:
    """Empty unless a list is named, or is the only source of labels."""
    files = stack.enter_context(open_files(place))
    if settings.label_file is not None:
        lists = stack.enter_context(open_files(beside(place, settings.label_file)))
    elif len(files) == 1 and is_list(files[0]):
        lists, files = files, stack.enter_context(open_files(place.parent))
    else:
        lists = [file for file in files if is_list(file)] if settings.pattern is None else []
        folders = {file.relative.parent for file in only_images(files)} if lists else set()
        is_split = sorted(str(side_named(file.relative.stem)) for file in lists) in (
            ["test", "train"],
            ["train", "val"],
            ["test", "train", "val"],
        )
        if not is_split and len({folder for folder in folders if not side_named(folder.name)}) > 1:
            return []
        if len(lists) > 1 and not is_split:
            raise InputError(
                f"{place} has several lists: set dataset.label_file={'|'.join(str(f.relative) for f in lists)}"
            )
    return [
        Labelled(file, label, side or (side_named(listing.relative.stem) if len(lists) > 1 else None))
        for listing in lists
        for file, label, side in read_list(listing, files)
    ]


def _from_paths(place: Path, settings: Settings, stack: ExitStack, given_side: str | None) -> list[Labelled]:
    files = [
        file for file in only_images(stack.enter_context(open_files(place))) if not AMBIENT.match(file.relative.name)
    ]
    if not files:
        raise InputError(f"{place} holds no images: check the path")
    groups = {given_side: files} if given_side else _by_side(place, files)
    return [
        Labelled(file, label, side)
        for side, group in groups.items()
        for file, label in zip(group, _labels(group, settings, may_be_one_class=side in ("test", "val")))
    ]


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
        return _labels_from_names(files, str(settings.pattern), settings.prefix)
    paths = _below_common_folder(files)
    loose = [file for file, parts in zip(files, paths) if len(parts) == 1]
    if may_be_one_class and len(loose) == len(files) and loose[0].relative.parent.name:
        return [file.relative.parent.name for file in files]
    if loose:
        raise InputError(
            f"{loose[0].where} is not in one of several class folders: put each class in a folder, or take "
            f"the label from the file name with a regular expression, such as {settings.prefix}pattern='^[^_.]+', "
            "or from a list of paths and labels with dataset.label_file="
        )
    if hollow := sorted({parts[0] for parts in paths} - {parts[0] for parts in paths if len(parts) == 2}):
        message = (
            f"the classes {some_of(hollow)} hold only folders. If those inner folders are the classes, "
            "name the outer ones in dataset.train= and dataset.test="
        )
        warnings.warn(message, DataWarning, stacklevel=2)
    return [parts[0] for parts in paths]


def _labels_from_names(files: list[File], pattern: str, prefix: str) -> list[str]:
    try:
        expression = re.compile(pattern)
    except re.error as error:
        raise InputError(f"{prefix}pattern={pattern} is not a regular expression ({error}): try '^[^_.]+'") from None
    labels = []
    for file in files:
        match = expression.search(file.relative.name)
        label = match and match[expression.groupindex.get("label", min(1, expression.groups))]
        if not label:
            raise InputError(f"{file.where} does not match {prefix}pattern={pattern}: change it or move the file")
        labels.append(label)
    return labels
