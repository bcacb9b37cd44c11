"""What a gallery keeps of its people."""

import hashlib
import unicodedata
from dataclasses import dataclass, replace
from itertools import count
from pathlib import PurePath
from typing import TypeAlias

import numpy as np

from uwlla.errors import InputError
from uwlla.utils.messages import printable

Label: TypeAlias = str | int
Key: TypeAlias = tuple[str, bytes]
"""Tells one person's picture from every other."""


@dataclass(frozen=True)
class People:
    """A row for each picture."""

    labels: np.ndarray
    images: np.ndarray
    """Grey crops."""
    finder: str
    embeddings: np.ndarray
    """Of no width if there are none."""
    sources: np.ndarray
    """The name of each picture: its file's, if it had one."""
    model: str = ""
    """The checksum and the settings of what made the embeddings."""
    points: np.ndarray | None = None
    """The five points that crops share, as x + iy."""
    method: str = ""
    """The name of the one that the user chose. It is used again unless another is named."""
    lengths: np.ndarray | None = None
    """Of the network's outputs for photographs, before they were scaled to 1. Older files have none."""

    @classmethod
    def nobody(cls, finder: str, size: tuple[int, int]) -> "People":
        none = np.zeros(0, str)
        return cls(none, np.zeros((0, *size), np.uint8), finder, np.zeros((0, 0), np.float32), none)

    def __len__(self) -> int:
        return len(self.labels)

    def known_lengths(self) -> np.ndarray:
        """NaN where there is none."""
        return np.full(len(self), np.nan) if self.lengths is None else self.lengths

    def row_keys(self) -> list[Key]:
        digests = (hashlib.sha1(image.tobytes(), usedforsecurity=False).digest() for image in self.images)
        return list(zip(map(str, self.labels.tolist()), digests))

    def rows_of(self, name: Label) -> np.ndarray:
        return self.labels.astype(str) == unicodedata.normalize("NFC", str(name))

    def rows_from(self, picture: str, among: np.ndarray | bool = True) -> np.ndarray:
        """Those whose source is that name, or else ends in it."""
        parts = PurePath(unicodedata.normalize("NFC", picture)).parts
        source_parts = [PurePath(unicodedata.normalize("NFC", source)).parts for source in self.sources.tolist()]
        exact = among & np.array([whole == parts for whole in source_parts], bool)
        return (
            exact if exact.any() else among & np.array([whole[-len(parts) :] == parts for whole in source_parts], bool)
        )

    def rows(self, chosen: np.ndarray) -> "People":
        arrays = {name: getattr(self, name)[chosen] for name in ("labels", "images", "embeddings", "sources")}
        return replace(self, **arrays, lengths=self.known_lengths()[chosen])

    def joined(self, other: "People") -> "People":
        """A picture that is already here under the same label is not taken twice."""
        if not len(self) or not len(other):
            return self if len(self) else replace(other, method=self.method or other.method)
        known = set(self.row_keys())
        other = other.rows(np.array([key not in known for key in other.row_keys()]))
        return replace(
            self,
            labels=label_array([*self.labels.tolist(), *other.labels.tolist()]),
            images=np.concatenate([self.images, other.images]),
            embeddings=np.concatenate([self.embeddings, other.embeddings]),
            sources=_distinct([*self.sources.tolist(), *other.sources.tolist()]),
            lengths=np.concatenate([self.known_lengths(), other.known_lengths()]),
        )


def _distinct(sources: list[str]) -> np.ndarray:
    """Pictures from memory, and files that were written again, may share a name."""
    taken: dict[str, None] = {}
    for source in sources:
        candidates = (source if number == 1 else f"{source} ({number})" for number in count(1))
        taken[next(name for name in candidates if name not in taken)] = None
    return np.array(list(taken))


def label_array(labels: list[Label]) -> np.ndarray:
    """Numbers stay numbers until a name joins them."""
    array = np.array(labels)
    return array if array.dtype.kind in "iu" else np.array(list(map(str, labels)), str)


def checked_name(name: object) -> Label:
    if isinstance(name, int | np.integer) and not isinstance(name, bool):
        return int(name)
    if not isinstance(name, str):
        raise InputError(f"the name {name!r} is not valid: give text or a whole number")
    if not name.strip():
        raise InputError("the name is empty: give the person's name")
    if any(unicodedata.category(letter) in ("Cc", "Zl", "Zp") for letter in name.strip()):
        raise InputError(f"the name {name!r} holds a line break or another control character: give it on one line")
    # macOS stores accents decomposed.
    return unicodedata.normalize("NFC", printable(name.strip()))
