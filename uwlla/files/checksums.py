"""The SHA-256 of a file, which is read again only when it has changed."""

import hashlib
from functools import cache
from pathlib import Path


def checksum(path: Path) -> str:
    status = path.stat()
    return _checksum(path.resolve(), status.st_size, (status.st_mtime_ns, status.st_ctime_ns))


@cache
def _checksum(path: Path, size: int, changed: tuple[int, int]) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while piece := stream.read(2**22):
            digest.update(piece)
    return digest.hexdigest()
