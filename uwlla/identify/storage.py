"""A gallery in one .npz file, which several programs may change at once."""

import io
import os
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from uwlla.errors import InputError, warn
from uwlla.identify.people import People
from uwlla.io.locks import sole_writer
from uwlla.io.writing import ensure_folder, write_atomically

FORMAT_VERSION = 1
MARK = "uwlla_gallery_version"


@dataclass
class GalleryFiles:
    """What one gallery last saw in each file. From that, saving tells its own changes from another writer's."""

    seen: dict[Path, People] = field(default_factory=dict)
    started: int = field(default_factory=time.time_ns)

    def load(self, path: Path) -> People:
        people = self.seen[path.resolve()] = load(path)
        return people

    def save(self, people: People, path: Path) -> People:
        """Returns what the file then holds. A file that is older than this gallery, and unseen by it, is replaced."""
        check_target(path)
        real = path.resolve()
        with sole_writer(real):
            if real.exists() and (real in self.seen or self.started < real.stat().st_mtime_ns <= time.time_ns()):
                people = _merged(self.seen.get(real), people, load(path), path)
            _write(people, real)
            self.seen[real] = people
        return people


def _merged(before: People | None, ours: People, theirs: People, path: Path) -> People:
    """Ours, without the pictures that another writer has removed since ``before`` and with those that it added."""
    old, now = set(before.row_keys() if before else ()), theirs.row_keys()
    if old == set(now):
        return ours
    kinds = {(own.finder, own.model, own.images.shape[1:]) for own in (ours, theirs) if len(own)}
    if len(kinds) > 1:
        raise InputError(f"{path} was saved meanwhile with other settings, so it is not replaced: choose another name")
    warn(f"{path} was changed meanwhile, and now holds both sets of changes")
    removed = old - set(now)
    kept = ours.rows(np.array([key not in removed for key in ours.row_keys()], bool))
    return kept.joined(theirs.rows(np.array([key not in old for key in now], bool)))


def _write(people: People, path: Path) -> None:
    arrays = {MARK: FORMAT_VERSION} | {key: value for key, value in vars(people).items() if value is not None}
    np.savez(stream := io.BytesIO(), **arrays)  # type: ignore[arg-type]
    write_atomically(path, stream.getvalue(), private=True)
    # The file system's own clock is too coarse to tell whether this came after another gallery was started.
    with suppress(OSError):
        os.utime(path, ns=(time.time_ns(),) * 2)


def load(path: Path) -> People:
    try:
        with np.load(path, allow_pickle=False) as saved:
            if (version := int(saved[MARK])) != FORMAT_VERSION:
                message = f"{path} has format version {version}, and this uwlla reads {FORMAT_VERSION}: upgrade it"
                raise InputError(message)
            labels, images, embeddings = saved["labels"], saved["images"], saved["embeddings"]
            # Version 0.2 kept no names of pictures.
            numbered = [f"picture {row + 1}" for row in range(len(labels))]
            sources = saved["sources"] if "sources" in saved else np.array(numbered, str)
            finder, model, method = (str(saved[key]) for key in ("finder", "model", "method"))
            points, lengths = saved.get("points"), saved.get("lengths")
            people = People(labels, images, finder, embeddings, sources, model, points, method, lengths)
        arrays = labels, images, embeddings, sources, people.known_lengths()
        if [array.ndim for array in arrays] != [1, 3, 2, 1, 1] or len(set(map(len, arrays))) > 1:
            raise ValueError("its arrays do not match")
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # NumPy and zipfile meet damage with exceptions of every kind.
        raise InputError(f"{path} is not a whole gallery ({error}): restore it, or enrol the people again") from None
    return people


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
