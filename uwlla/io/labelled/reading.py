"""Read whatever a user points at: image files or arrays."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml

from uwlla.checks import check_keys
from uwlla.errors import InputError
from uwlla.io.arrays import ARRAY_SUFFIXES
from uwlla.io.images import is_image
from uwlla.io.labelled.arrays.load import load_arrays
from uwlla.io.labelled.arrays.opening import array_files
from uwlla.io.labelled.collection import Collection, Settings, warn_of_shared_pictures
from uwlla.io.labelled.folder import Reader, as_they_are, read_files
from uwlla.io.labelled.lists import is_list
from uwlla.io.sources import open_files
from uwlla.utils.paths import user_path

SPLIT_KEYS = ("train_fraction", "train_per_class", "seed")
PLAIN_KEYS = ("size", "image_shape", "landmarks", "per_class", "transpose", *SPLIT_KEYS)


def read_labelled(
    path: Path,
    settings: Settings,
    train: str | None = None,
    test: str | None = None,
    prefers_arrays: bool = False,
    read: Reader = as_they_are,
) -> Collection:
    """``train`` and ``test`` name parts of ``path``. ``prefers_arrays`` decides where it holds both kinds."""
    if train is None and test is None and holds_arrays(path, prefers_arrays):
        found = load_arrays(path, settings)
    else:
        found = read_files(places_of(path, train, test), settings, read)
    contents = (hash(image.tobytes()) if image.any() else None for image in found.images)
    warn_of_shared_pictures(contents, found.labels.tolist(), found.names)
    return found


def holds_arrays(path: Path, prefers_arrays: bool = False) -> bool:
    with open_files(path) as files:
        arrays = [file for file in array_files(files) if not is_list(file)]
        if prefers_arrays and any(file.relative.suffix.lower() in ARRAY_SUFFIXES for file in arrays):
            return True
        return bool(arrays) and not any(map(is_image, files))


def places_of(root: Path, train: str | None, test: str | None) -> list[tuple[str | None, Path]]:
    if train is None and test is None:
        return [(None, root)]
    if train is None or test is None:
        raise InputError("dataset.train and dataset.test go together: set both")
    places: list[tuple[str | None, Path]] = []
    for side, given in (("train", str(train)), ("test", str(test))):
        is_several = "," in given and not (root / user_path(given)).exists()
        places += [(side, root / user_path(name)) for name in (given.strip("[]").split(",") if is_several else [given])]
    return places


def read_words(words: list[str]) -> dict[str, Any]:
    """``dataset.key=value`` settings, for the commands that do not go through Hydra."""
    known = [*(field.name for field in fields(Settings) if field.name != "prefix"), "train", "test", *SPLIT_KEYS]
    values: dict[str, Any] = {}
    for word in words:
        key, _, text = word.removeprefix("dataset.").partition("=")
        check_keys("dataset.", [key], known)
        try:
            values[key] = yaml.safe_load(text) if key in PLAIN_KEYS or text == "null" else text
        except yaml.YAMLError:
            raise InputError(f"cannot read {word}: write a number, true, false or [height,width]") from None
    return values
