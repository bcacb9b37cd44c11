"""The members of a zip or tar archive, as its unpacked folder would hold them, once it is known to be whole."""

import bz2
import gzip
import lzma
import posixpath
import stat
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from uwlla.io import limits

DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
BLOCK = 2**20
# A larger compressed tar is unpacked into a temporary file, and not into memory.
SPOOLED_BYTES = 2**29
MOST_LINKS_IN_A_ROW = 8


class Member(NamedTuple):
    size: int
    position: int
    read: Callable[[], bytes]


# A member's name, and the member or the name that a symbolic link points to. A folder has None.
Entry = tuple[str, Member | str | None]


def members(path: Path, stack: ExitStack) -> dict[str, Member]:
    """By name. A name that starts with / or ../ leaves the archive's folder; nothing is ever read from there."""
    return _follow_links(path, {name: entry for name, entry in _entries(path, stack).items() if entry is not None})


def folders(path: Path) -> list[str]:
    """Those that the archive lists."""
    with ExitStack() as stack:
        return [name for name, entry in _entries(path, stack).items() if entry is None]


def _entries(path: Path, stack: ExitStack) -> dict[str, Member | str | None]:
    stream = stack.enter_context(path.open("rb"))
    start = stream.read(6)
    entries = {}
    found = _zip_entries(stream, stack) if start.startswith(b"PK") else _tar_entries(path, stream, start, stack)
    for count, (name, entry) in enumerate(found, start=1):
        limits.check(f"{path} holds at least", count, limits.MAX_FILES, "files")
        # Of two members with one name, unpacking leaves the later.
        entries[_normal(name)] = entry
    return entries


def _normal(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def _zip_entries(stream: IO[bytes], stack: ExitStack) -> Iterator[Entry]:
    zipped = stack.enter_context(zipfile.ZipFile(stream))
    stream.seek(max(0, stream.seek(0, 2) - 2**16 - 22))
    listed = int.from_bytes(stream.read().rpartition(b"PK\x05\x06")[2][6:8], "little")
    if listed not in (0xFFFF, len(zipped.infolist()) % 2**16):
        raise zipfile.BadZipFile(f"it lists {listed} files and holds {len(zipped.infolist())}")
    for entry in zipped.infolist():
        # Opening compares the two copies of the name, so that a damaged one cannot hide a file.
        zipped.open(entry).close()
        if stat.S_ISLNK(entry.external_attr >> 16) and entry.file_size < 4096:
            yield zip_name(entry), zipped.read(entry).decode(errors="surrogateescape")
        elif entry.filename.endswith(("/", "\\")):
            yield zip_name(entry), None
        else:
            yield zip_name(entry), Member(entry.file_size, entry.header_offset, partial(zipped.read, entry))


def zip_name(entry: zipfile.ZipInfo) -> str:
    """macOS and Info-ZIP write UTF-8 names without setting the flag that says so."""
    try:
        return entry.filename if entry.flag_bits & 0x800 else entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename


def _tar_entries(path: Path, stream: IO[bytes], start: bytes, stack: ExitStack) -> Iterator[Entry]:
    stream.seek(0)
    for decompress in (opener for magic, opener in DECOMPRESSORS.items() if start.startswith(magic)):
        # One pass to the very end reaches the checksum, and lets members be read in any order.
        packed = decompress(stream)
        stream = stack.enter_context(tempfile.SpooledTemporaryFile(SPOOLED_BYTES))  # noqa: SIM115
        while block := packed.read(BLOCK):
            stream.write(block)
            limits.check(f"{path} unpacks to at least", stream.tell(), limits.MAX_TOTAL_BYTES, "bytes")
        stream.seek(0)
    tarred = stack.enter_context(tarfile.TarFile(fileobj=stream))
    files: dict[str, Member | str] = {}
    for member in tarred:
        if member.isfile():
            entry: Member | str = Member(member.size, member.offset, partial(_read_member, tarred, member))
        elif member.islnk():
            entry = files.get(_normal(member.linkname), "/")
        elif member.issym():
            entry = member.linkname
        else:
            yield from [(member.name, None)] * member.isdir()
            continue
        files[_normal(member.name)] = entry
        yield member.name, entry
    # tarfile alone was measured to read truncated archives without a word: it takes a bad header, or a cut, for
    # the end. The true end is zeros.
    stream.seek(tarred.offset)
    if (rest := stream.read(BLOCK)).strip(b"\0") or len(rest) < tarfile.BLOCKSIZE:
        raise tarfile.ReadError("a header is bad, or the end is missing")


def _read_member(archive: tarfile.TarFile, member: tarfile.TarInfo) -> bytes:
    stream = archive.extractfile(member)
    return b"" if stream is None else stream.read()


def _follow_links(path: Path, entries: dict[str, Member | str]) -> dict[str, Member]:
    found = {name: entry for name, entry in entries.items() if isinstance(entry, Member)}
    targets = {
        name: _normal(posixpath.join(posixpath.dirname(name), to))
        for name, to in entries.items()
        if isinstance(to, str)
    }
    # A link back to a parent would never end.
    links = {name: to for name, to in targets.items() if to != "." and not name.startswith(f"{to}/")}
    resolved = set()
    for _ in range(MOST_LINKS_IN_A_ROW if links else 0):
        before = len(found)
        for name, to in links.items():
            inside = [to] if to in found else [other for other in found if other.startswith(f"{to}/")]
            found |= {name + other.removeprefix(to): found[other] for other in inside}
            resolved |= {name} if inside else set()
            limits.check(f"{path} holds at least", len(found), limits.MAX_FILES, "files")
        if len(found) == before:
            break
    # A broken link stays in the list, so that reading it gives an error and not a missing image.
    return found | {name: Member(0, 0, _broken_link) for name in links.keys() - resolved}


def _broken_link() -> bytes:
    raise OSError("it links to nothing inside the archive")
