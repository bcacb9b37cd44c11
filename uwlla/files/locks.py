"""Locks between processes, which never hold up a run on a file system that has none."""

import os
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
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


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Wait for any other writer of the file. Where a folder can be locked, that leaves no lock file behind."""
    with ExitStack() as stack:
        try:
            import fcntl

            stack.callback(os.close, folder := os.open(path.parent, os.O_RDONLY))
            fcntl.flock(folder, fcntl.LOCK_EX)
        except (ImportError, OSError):
            stack.enter_context(claim(path.with_name(f".{path.name}.lock"), wait=True))
        yield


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
