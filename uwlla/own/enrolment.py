"""The people of a gallery: enrolling them from a user's files, and keeping them in one file of their own."""

import io
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.errors import DataWarning, InputError
from uwlla.files.images import Depth
from uwlla.files.sources import some_of
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.own.collection import Collection, warn_of_lost_people, warn_of_shared_pictures
from uwlla.own.folder import Labelled
from uwlla.own.sightings import Reader, picture_of
from uwlla.progress import progress

FORMAT_VERSION = 1
MARK = "uwlla_gallery_version"
# With more pictures of a person, their mirror images add nothing but time.
FEW = 2


@dataclass(frozen=True)
class People:
    """A row for each picture."""

    labels: np.ndarray
    images: np.ndarray
    """Grey crops."""
    finder: str
    embeddings: np.ndarray
    """Of no width if there are none."""
    model: str = ""
    """The checksum and the settings of what made the embeddings."""
    points: np.ndarray | None = None
    """The five points that crops share, as x + iy."""
    method: str = ""
    """What `uwlla-identify` takes if none is named."""

    def rows(self, chosen: np.ndarray) -> "People":
        return replace(self, labels=self.labels[chosen], images=self.images[chosen], embeddings=self.embeddings[chosen])

    def joined(self, other: "People") -> "People":
        """A picture that is already here under the same label is not taken twice."""
        kind = str if self.labels.dtype.kind != other.labels.dtype.kind else None
        labels = np.concatenate([np.asarray(part.labels, kind) for part in (self, other)])
        images, embeddings = (np.concatenate([vars(self)[key], vars(other)[key]]) for key in ("images", "embeddings"))
        keys = [(label, image.tobytes()) for label, image in zip(labels.tolist(), images)]
        known = set(keys[: len(self.labels)])
        is_kept = np.array([row < len(self.labels) or key not in known for row, key in enumerate(keys)])
        return replace(self, labels=labels, images=images, embeddings=embeddings).rows(is_kept)

    def save(self, path: Path) -> None:
        check_target(path)
        arrays: dict[str, Any] = {key: value for key, value in vars(self).items() if value is not None}
        arrays = {MARK: FORMAT_VERSION, **arrays}
        np.savez(stream := io.BytesIO(), **arrays)
        write_atomically(path, stream.getvalue())

    @classmethod
    def load(cls, path: Path) -> "People":
        try:
            with np.load(path, allow_pickle=False) as saved:
                if (version := int(saved[MARK])) != FORMAT_VERSION:
                    raise InputError(
                        f"{path} has format version {version}, and this uwlla reads {FORMAT_VERSION}: upgrade it"
                    )
                texts = {key: str(saved[key]) for key in ("finder", "model", "method")}
                arrays = {key: saved[key] for key in ("labels", "images", "embeddings")}
                people = cls(**arrays, **texts, points=saved.get("points"))  # type: ignore[arg-type]
            if [array.ndim for array in arrays.values()] != [1, 3, 2] or len(set(map(len, arrays.values()))) > 1:
                raise ValueError("its arrays do not match")
        except (InputError, MemoryError):
            raise
        except Exception as error:
            # NumPy and zipfile meet damage with exceptions of every kind.
            raise InputError(
                f"{path} is not a whole gallery ({error}): restore it, or enrol the people again"
            ) from None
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
    ensure_folder(path.parent, "--save")


def enrol(found: list[Labelled], reader: Reader, depth: Depth, colour: bool) -> People:
    """The main face of each photograph. Whatever gives none is named."""
    counts = Counter(item.label for item in found)
    pictures = [picture_of(file, depth, colour)._replace(views=1 + (counts[label] <= FEW)) for file, label, _ in found]
    faces = [own[0] for own in progress(reader.read(pictures), "enrolling", total=len(found), unit="photograph")]
    kept = [(item.label, face) for item, face in zip(found, faces) if face.refusal is None]
    for what, names in {
        "show no face, and are left out": [face.picture.name for face in faces if not face.n_faces],
        "cannot be read, and are left out": [str(face.refusal) for face in faces if face.refusal and face.n_faces],
        "show several faces, and the main one is taken": [face.picture.name for face in faces if face.n_faces > 1],
    }.items():
        if names:
            warnings.warn(
                f"{len(names)} of {len(faces)} photographs {what}: {some_of(names, 3)}", DataWarning, stacklevel=2
            )
    if not kept:
        raise InputError(
            f"no face was found in {some_of([p.name for p in pictures], 1)}: if these are crops, do not align them"
        )
    labels, faces = map(list, zip(*kept))
    warn_of_lost_people((item.label for item in found), labels)
    warn_of_shared_pictures((face.crop.tobytes() for face in faces), labels, [face.picture.name for face in faces])
    embeddings = np.array([[] if face.embedding is None else face.embedding for face in faces])
    return People(np.array(labels), np.array([face.crop for face in faces]), reader.finder, embeddings)


def turned_like(gallery: Collection, read_probes: Callable[[tuple[int, int]], list[np.ndarray]]) -> Collection:
    """Where a file leaves it open which way is up, the probes show it."""

    def likeness(images: np.ndarray) -> float:
        probes = read_probes(images.shape[1:])
        means = [np.mean(part, axis=0).ravel() for part in (images, probes or images)]
        return float(np.corrcoef(*means)[0, 1]) if all(map(np.ptp, means)) else 0.0

    return replace(gallery, images=max([gallery.images, gallery.images.swapaxes(1, 2)], key=likeness))
