"""What a gallery's source holds: labelled pictures, or arrays."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from uwlla.errors import InputError, note
from uwlla.identify.people import Label, checked_name
from uwlla.identify.pictures import Picture, picture_of
from uwlla.io.images import IMAGE_SUFFIXES, Depth, is_image
from uwlla.io.labelled.collection import Settings
from uwlla.io.labelled.folder import Labelled, find_labelled
from uwlla.io.labelled.lists import is_list
from uwlla.io.labelled.names import tells_no_person
from uwlla.io.labelled.reading import holds_arrays, places_of
from uwlla.io.sources import open_files
from uwlla.io.text import TEXT_SUFFIXES

SHORT_FILE = 4096


@dataclass(frozen=True)
class Files:
    """A folder, an archive, a list or a file of arrays, and how it is read."""

    path: Path
    settings: Settings
    train: str | None = None
    test: str | None = None
    is_addition: bool = False

    @property
    def are_arrays(self) -> bool:
        _refuse_empty_list(self.path)
        return self.train is None and self.test is None and holds_arrays(self.path)

    def listed(self, depth: Depth, stack: ExitStack) -> "Listed":
        """Labelled by their folders, their names or a list. One folder may also be one person's."""
        is_plain = self.train is None and self.settings.pattern is None and self.settings.label_file is None
        folder, stems = _sole_folder(self.path, self.is_addition) if is_plain else (None, [])
        name = folder if all(map(tells_no_person, stems)) else None
        if name:
            note(f"the pictures in {self.path} are taken for one person, {name}")
        found = find_labelled(places_of(self.path, self.train, self.test), self.settings, stack, name)
        pictures = [picture_of(item.file, depth) for item in found]
        return Listed(pictures, [checked_name(item.label) for item in found], found, None if name else folder)


@dataclass(frozen=True)
class Listed:
    pictures: list[Picture]
    labels: list[Label]
    files: list[Labelled] | None = None
    """None for pictures that were given one by one."""
    folder: str | None = None
    """The name of the one folder that holds them all, if it may be a person's."""


def _refuse_empty_list(path: Path) -> None:
    if path.is_file() and path.suffix.lower() in TEXT_SUFFIXES and path.stat().st_size < SHORT_FILE:
        # Without its NULs, UTF-16 reads as any other text.
        text = path.read_bytes().replace(b"\0", b"").decode("ascii", "ignore").lower()
        lines = [line for line in text.splitlines() if line.strip(" \t,;")]
        if len(lines) < 2 and not any(suffix in text for suffix in IMAGE_SUFFIXES):
            raise InputError(f"{path} is empty, but for any header: write a path and a name on each line")


def _sole_folder(path: Path, is_addition: bool) -> tuple[str | None, list[str]]:
    """The name of the one folder that holds all the pictures, if that could be a person's, and the pictures' names."""
    if not path.is_dir():
        return None, []
    with open_files(path) as files:
        images = [file.relative for file in files if is_image(file)]
        folders = {image.parent for image in images}
        if len(folders) != 1 or any(map(is_list, files)):
            return None, []
    name = folders.pop().name or (path.resolve().name if is_addition else "")
    return str(checked_name(name)) if name.strip() else None, [image.stem for image in images]
