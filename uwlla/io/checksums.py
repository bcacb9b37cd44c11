"""The SHA-256 of a file, which is read again only when it has changed."""

import hashlib
from functools import cache
from pathlib import Path


def checksum(path: Path) -> str:
    status = path.stat()
    # The inode tells where a link leads, and far more quickly than resolving it, which each pass of a network would do.
    return _checksum(path.absolute(), (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@cache
def _checksum(path: Path, version: tuple[int, ...]) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while piece := stream.read(2**22):
            digest.update(piece)
    return digest.hexdigest()
