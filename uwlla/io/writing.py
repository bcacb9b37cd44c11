"""Write files so that a reader, or a crash, never meets half of one."""

import hashlib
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
    real = Path(os.path.realpath(path))
    real.parent.mkdir(parents=True, exist_ok=True)
    draft = real.with_name(f"{_draft_prefix(real)}{uuid.uuid4().hex}.tmp")
    old = real.stat() if real.exists() else None
    mode = 0o600 if private or old else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        if old is not None:
            _take_over(draft, old)
        _replace(draft, real)
    except OSError as error:
        # A full disk names no file, and any other error names the draft.
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(path: Path) -> None:
    """Those of that file which a killed writer left. The caller must be its only writer."""
    for draft in path.parent.glob(f"{_draft_prefix(path)}*.tmp"):
        with suppress(OSError):
            draft.unlink()


def _draft_prefix(path: Path) -> str:
    """A hash, because the name itself may already be as long as a name can be."""
    return f".{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:12]}-"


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
