"""Write files so that a reader, or a crash, never meets half of one."""

import os
import stat
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from uwlla.errors import InputError

# Seconds between tries.
REPLACE_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)


def ensure_folder(folder: Path, key: str = "output") -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise PermissionError(13, "Permission denied")
    except OSError as error:
        raise InputError(f"cannot write to {folder} ({error.strerror}): set {key} to another folder") from None
    return folder


def write_atomically(path: Path, content: str | bytes, private: bool = False) -> None:
    """Through a symbolic link, and with the mode, owner and group of the file that it replaces.

    A new file that is ``private`` can be read by its owner alone, except on Windows.
    """
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft, old = path.with_name(f".{uuid.uuid4().hex}.tmp"), path.stat() if path.exists() else None
    mode = 0o600 if private or old else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        if old is not None:
            _take_over(draft, old)
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while a reader, or a virus scanner, has the file open."""
    for pause in REPLACE_PAUSES:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)


def _take_over(draft: Path, old: os.stat_result) -> None:
    """As far as this user and this file system allow."""
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))
