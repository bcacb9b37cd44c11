"""Tick a data set's image files off its manifest, to find what a copy lacks."""

from collections.abc import Callable

from PIL import Image

from uwlla.datasets import lfw, manifest, yale
from uwlla.io.sources import File

# A file's subject and shot, from its name.
SHOT_OF: dict[str, Callable[[File], tuple[str, str] | None]] = {
    "exyaleb": yale.shot_of,
    "lfwa": lfw.shot_of,
    "lfw3d": lfw.shot_of,
    "lfw_deepfunneled": lfw.shot_of,
    "mfr2": lfw.shot_of,
}


class Checklist:
    """It is empty for a data set whose manifest is not of image files."""

    def __init__(self, key: str) -> None:
        self._key = key
        self._unseen = {subject: set(hashes) for subject, hashes in manifest.manifest(key).items() if key in SHOT_OF}

    def shot_of(self, file: File) -> tuple[str, str] | None:
        """The subject and shot that its name gives, if the manifest has that subject."""
        named = SHOT_OF[self._key](file) if self._unseen else None
        return named if named and named[0] in self._unseen else None

    def tick(self, subject: str, shot: str, image: Image.Image) -> bool:
        """Whether this is a shot of the manifest that had not been seen."""
        is_new = (found := manifest.shot_hash(shot, image)) in self._unseen[subject]
        self._unseen[subject].discard(found)
        return is_new

    @property
    def lacking_subjects(self) -> list[str]:
        return [subject for subject, hashes in self._unseen.items() if hashes]
