"""Locks between processes, which never hold up a run on a file system that has none."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import filelock


@contextmanager
def claim(path: Path, wait: bool) -> Iterator[bool]:
    """False if another process holds the lock. The system frees it when its holder dies, even by SIGKILL.

    Where there are no such locks, or the file cannot be opened, every claim succeeds and keeps nobody out.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    # Whoever may write in the folder must be able to take the lock.
    lock = filelock.FileLock(path, mode=0o666)
    is_ours = True
    try:
        if _has_locks(path.parent):
            lock.acquire(timeout=-1 if wait else 0)
    except filelock.Timeout:
        is_ours = False
    except OSError:
        pass
    try:
        yield is_ours
    finally:
        lock.release()


def sole_writer(path: Path) -> AbstractContextManager[bool]:
    """Wait for any other writer of the file. NFS passes on the lock of a file to other machines, but not a folder's.

    The lock's own file stays, because a writer that removed it would let a third one in beside a waiting second.
    """
    return claim(path.with_name(f".{path.name}.lock"), wait=True)


def _has_locks(folder: Path) -> bool:
    """Tried on a file that nobody else can hold, because filelock takes "no locks" for "busy", or leaves a marker."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
