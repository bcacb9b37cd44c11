"""Files in a folder or inside a zip or tar archive, behind one interface."""

import lzma
import os
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from uwlla.errors import InputError, MissingDataError
from uwlla.io import limits
from uwlla.io.archives import folders, members
from uwlla.utils.paths import user_path

ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tbz2", ".tar.xz", ".txz")
CLUTTER = {"__macosx", "thumbs.db", "ehthumbs.db", "desktop.ini", "@eadir", "$recycle.bin", "icon\r"}
READ_ERRORS = (
    OSError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    UnicodeError,
    OverflowError,
)


@dataclass(frozen=True)
class File:
    relative: PurePosixPath
    """Its path below the folder or archive."""
    where: str
    """Its full name, for messages."""
    size: int
    position: int
    """Where it lies in its archive."""
    reader: Callable[[], bytes] = field(repr=False)
    broken_link: str = ""
    """What it links to, if that does not exist."""

    def read(self) -> bytes:
        if self.broken_link:
            raise InputError(f"{self.where} is a link to {self.broken_link}, which does not exist: fix or remove it")
        limits.check(f"{self.where} has", self.size, limits.MAX_FILE_BYTES, "bytes")
        try:
            return self.reader()
        except (*READ_ERRORS, ValueError) as error:
            raise InputError(f"{self.where} cannot be read ({error}): copy or download it again") from None


def in_reading_order(files: Sequence[File]) -> list[int]:
    return sorted(range(len(files)), key=lambda index: files[index].position)


def is_archive(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.name.lower().endswith(ARCHIVE_SUFFIXES):
        return True
    return not path.suffix and (zipfile.is_zipfile(path) or tarfile.is_tarfile(path))


def natural_order(text: object) -> list[object]:
    """A sort key under which s2 comes before s10, whatever the letter case."""
    parts = re.split(r"(\d+)", str(text).casefold())
    return [[int(part) if i % 2 else part for i, part in enumerate(parts)], str(text)]


def _is_clutter(name: str) -> bool:
    return name.startswith(".") or name.lower() in CLUTTER


@contextmanager
def open_files(path: Path) -> Iterator[list[File]]:
    """The files at ``path``, in natural order, without system clutter.

    ``path`` is a folder, an archive, a folder inside an archive (faces.zip/train) or a single file.
    """
    with ExitStack() as stack:
        archive = next((place for place in (path, *path.parents) if is_archive(place)), None)
        if archive is not None:
            files = _inside(_collect(archive, _archive_files(archive, stack)), path.relative_to(archive).parts)
            if not files and archive != path:
                raise MissingDataError(f"{archive} holds no {path.relative_to(archive)}: check the path")
        elif path.is_dir():
            files = _collect(path, _folder_files(path))
        elif path.is_file() or path.is_symlink():
            files = [_disk_file(path, path.parent, 0)]
        else:
            raise MissingDataError(f"{path} does not exist: check the path")
        yield sorted(files, key=lambda file: natural_order(file.relative))


def folders_in(path: Path) -> set[PurePosixPath]:
    """Below a folder or archive, the empty ones too."""
    if path.is_dir():
        names = [
            Path(folder, name).relative_to(path).as_posix() for folder, inner, _ in os.walk(path) for name in inner
        ]
    else:
        names = folders(path) if is_archive(path) else []
    return {folder for folder in map(PurePosixPath, names) if not any(map(_is_clutter, folder.parts))}


def _inside(files: list[File], parts: tuple[str, ...]) -> list[File]:
    return [file for file in files if file.relative.parts[: len(parts)] == parts]


def _collect(path: Path, found: Iterator[File]) -> list[File]:
    files = []
    total = 0
    try:
        for count, file in enumerate(found, start=1):
            total += file.size
            limits.check(f"{path} holds at least", count, limits.MAX_FILES, "files")
            limits.check(f"{path} unpacks to at least", total, limits.MAX_TOTAL_BYTES, "bytes")
            if not any(_is_clutter(part) for part in file.relative.parts if part != ".."):
                files.append(file)
    except InputError:
        raise
    except (*READ_ERRORS, ValueError) as error:
        reason = str(error).partition("\n")[0].rstrip(":")
        raise InputError(f"{path} is damaged or unreadable ({reason}): copy or download it again") from None
    return files


def _disk_file(path: Path, root: Path, position: int) -> File:
    # A broken link stays in the list, so that reading it gives an error and not a missing image.
    size, target = (path.stat().st_size, "") if path.exists() else (0, os.readlink(path))
    return File(PurePosixPath(path.relative_to(root).as_posix()), str(path), size, position, path.read_bytes, target)


def _folder_files(root: Path) -> Iterator[File]:
    def fail(error: OSError) -> None:
        raise error

    for folder, subfolders, names in os.walk(root, followlinks=True, onerror=fail):
        here = Path(folder)
        walked = [root / inner for inner in here.relative_to(root).parents]
        above = {*(place.resolve() for place in (here, *walked)), *root.resolve().parents}
        # A link back to a parent would never end.
        subfolders[:] = [s for s in subfolders if not _is_clutter(s) and (here / s).resolve() not in above]
        for name in names:
            if (here / name).is_file() or not (here / name).exists():
                yield _disk_file(here / name, root, 0)


def _archive_files(path: Path, stack: ExitStack) -> Iterator[File]:
    for name, member in members(path, stack).items():
        relative = PurePosixPath(name.lstrip("/"))
        yield File(relative, f"{path}/{relative}", *member)


def beside(path: Path, name: str) -> Path:
    """A second file: as it is named, or else in or next to the first."""
    given = user_path(name)
    return (
        given
        if given.exists() or given.parts[: len(path.parts)] == path.parts
        else (path if path.is_dir() else path.parent) / given
    )
