"""Locks between processes, which never hold up a run on a file system that has none."""

import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock


@contextmanager
def claim(path: Path, wait: bool) -> Iterator[bool]:
    """False if another process holds the lock. The system frees it when its holder dies, even by SIGKILL.

    Where there are no such locks, or the file cannot be opened, every claim succeeds and keeps nobody out.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    lock, is_ours = filelock.FileLock(path), True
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


def _has_locks(folder: Path) -> bool:
    """Tried on a file that nobody else can hold, because older versions of filelock take "no locks" for "busy"."""
    path = folder / f"{uuid.uuid4().hex}.lock"
    try:
        with warnings.catch_warnings():
            # filelock's fallback is a marker file, which a killed holder would leave behind.
            warnings.filterwarnings("error", "flock not supported")
            with filelock.FileLock(path, timeout=0) as lock:
                return not isinstance(lock, filelock.SoftFileLock)
    except (OSError, NotImplementedError, UserWarning):
        return False
    finally:
        with suppress(OSError):
            path.unlink()
