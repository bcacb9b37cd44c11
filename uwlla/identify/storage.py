"""A gallery in one .npz file, which several programs may change at once."""

import io
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

import numpy as np

from uwlla.errors import InputError
from uwlla.identify.extraction import Finder
from uwlla.identify.merging import merged, refuse_to_drop
from uwlla.identify.people import People
from uwlla.io.locks import sole_writer
from uwlla.io.npy import check_npz
from uwlla.io.writing import ensure_folder, remove_drafts, write_atomically

FORMAT_VERSION = 1
# An embedding has about the length 1.
LARGEST_COORDINATE = 1.5
MARK = "uwlla_gallery_version"
# In a file without this key, the method "uwlla" was filled in for crops whether or not the user had named it.
CHOSEN = "method_was_chosen"


@dataclass
class GalleryFiles:
    """What one gallery last saw in each file. From that, saving tells its own changes from another writer's."""

    seen: dict[Path, People] = field(default_factory=dict)
    started: int = field(default_factory=time.time_ns)

    def load(self, path: Path) -> People:
        people = self.seen[path.resolve()] = load(path)
        return people

    def save(self, people: People, path: Path, overwrite: bool = False) -> People:
        """Returns what the file then holds. A file that is newer than this gallery is another writer's."""
        check_target(path)
        real = path.resolve()
        with sole_writer(real):
            remove_drafts(real)
            if real.exists() and not overwrite:
                if real in self.seen or self.started < real.stat().st_mtime_ns <= time.time_ns():
                    people = merged(self.seen.get(real), people, load(path), path)
                else:
                    refuse_to_drop(people, load(path), path)
            _write(people, real)
            self.seen[real] = people
        return people


def _write(people: People, path: Path) -> None:
    arrays = {MARK: FORMAT_VERSION, CHOSEN: True} | {
        key: value for key, value in vars(people).items() if value is not None
    }
    np.savez(stream := io.BytesIO(), **arrays)  # type: ignore[arg-type]
    write_atomically(path, stream.getvalue(), private=True)
    # The file system's own clock is too coarse to tell whether this came after another gallery was started.
    with suppress(OSError):
        os.utime(path, ns=(time.time_ns(),) * 2)


def load(path: Path) -> People:
    try:
        check_npz(path)
        with np.load(path, allow_pickle=False) as saved:
            if (version := int(saved[MARK])) != FORMAT_VERSION:
                message = f"{path} has format version {version}, and this uwlla reads {FORMAT_VERSION}: upgrade it"
                raise InputError(message)
            people = _people_in(saved)
        _check_whole(people)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # NumPy and zipfile meet damage with exceptions of every kind.
        raise InputError(f"{path} is not a whole gallery ({error}): restore it, or enrol the people again") from None
    return people


def _people_in(saved: Mapping[str, np.ndarray]) -> People:
    """The first files of this format have no sources and no lengths."""
    labels = saved["labels"]
    numbered = np.array([f"picture {row + 1}" for row in range(len(labels))], str)
    method = str(saved["method"])
    return People(
        labels=labels,
        images=saved["images"],
        finder=str(saved["finder"]),
        embeddings=saved["embeddings"],
        sources=saved.get("sources", numbered),
        model=str(saved["model"]),
        points=saved.get("points"),
        method="" if method == "uwlla" and CHOSEN not in saved else method,
        lengths=saved.get("lengths"),
    )


def _check_whole(people: People) -> None:
    arrays = people.labels, people.images, people.embeddings, people.sources, people.known_lengths()
    if [array.ndim for array in arrays] != [1, 3, 2, 1, 1] or len(set(map(len, arrays))) > 1:
        raise ValueError("its arrays do not match")
    if people.finder not in get_args(Finder) or people.images.dtype != np.uint8:
        raise ValueError("its faces are of no known kind")
    if not (np.abs(people.embeddings) <= LARGEST_COORDINATE).all() or np.isinf(people.known_lengths()).any():
        raise ValueError("an embedding holds NaN, or a number that none can")
    if people.points is not None and (people.points.shape != (5,) or not np.isfinite(people.points).all()):
        raise ValueError("its five points are damaged")


def is_saved_gallery(path: Path) -> bool:
    """By the name of its first member, so that a damaged one is still known."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return (start := stream.read(100)).startswith(b"PK") and MARK.encode() in start


def check_target(path: Path) -> None:
    if path.exists() and not is_saved_gallery(path):
        raise InputError(f"{path} is there already and is no saved gallery, so it is not replaced: choose another name")
    ensure_folder(path.resolve().parent, "the gallery's path")
