"""Short hashes of the decoded pixels of the paper's data sets, so that a copy in any format can be checked."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import resources

from PIL import Image

from uwlla.datasets.catalog import KNOWN
from uwlla.errors import warn
from uwlla.io.labelled.split import compare_counts


@cache
def manifest(key: str) -> dict[str, set[str]]:
    """The hashes of each subject's shots. Empty for a set that it does not list."""
    content = json.loads((resources.files("uwlla.assets") / "manifest.json").read_text())
    return {subject: set(hashes.split()) for subject, hashes in content.get(key, {}).items()}


def shot_hash(shot: str, image: Image.Image) -> str:
    return hashlib.sha256(f"{shot} {image.size}".encode() + image.tobytes()).hexdigest()[:6]


@dataclass
class PixelCheck:
    """Notes the subjects of images that are not the manifest's, as they are read."""

    key: str
    shots: Sequence[tuple[str, str]]
    """The subject and shot of each image."""
    odd_subjects: set[str] = field(default_factory=set)

    def __call__(self, index: int, image: Image.Image) -> Image.Image:
        subject, shot = self.shots[index]
        known = manifest(self.key)
        if known and shot_hash(shot, image) not in known.get(subject, ()):
            self.odd_subjects.add(subject)
        return image

    def on(self, images: Iterable[Image.Image]) -> "PixelCheck":
        for index, image in enumerate(images):
            self(index, image.convert("L"))
        return self

    def differences(self, place: object, counts: dict[str, tuple[int, int]]) -> tuple[str, ...]:
        """Warn of, and return, how the set differs from the published one. Each count is (found, expected)."""
        title = KNOWN[self.key].title
        return compare_counts(title, place, counts) + compare_pixels(title, place, self.odd_subjects)


def compare_pixels(name: str, where: object, odd_subjects: Iterable[str]) -> tuple[str, ...]:
    """Warn of, and return, the difference that subjects with other images make."""
    subjects = sorted(set(odd_subjects))
    if not subjects:
        return ()
    difference = f"other images than the published set's for {len(subjects)} subjects (first {subjects[0]})"
    warn(
        f"{name} at {where} has {difference}: resized, uncropped or relabelled. "
        "Results are not comparable with the paper's"
    )
    return (difference,)
