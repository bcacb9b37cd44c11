"""The user's cache folder. An experiment keeps landmarks and embeddings there, so that a sweep computes each once."""

import hashlib
import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import platformdirs

from uwlla.io.writing import write_atomically

# A token for each open ``caching`` block. It is no context variable, because worker threads must see it.
_holders: list[object] = []


def cache_folder() -> Path:
    return Path(os.environ.get("UWLLA_CACHE") or platformdirs.user_cache_dir("uwlla")).expanduser()


@contextmanager
def caching() -> Iterator[None]:
    """What is cached is face data, so nothing is cached outside such a block."""
    token = object()
    _holders.append(token)
    try:
        yield
    finally:
        _holders.remove(token)


def remembered(kind: str, content: bytes, source: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
    """``compute()``, or what it gave before for the same content and the same text of the file ``source``."""
    if not _holders:
        return compute()
    path = cache_folder() / kind / f"{hashlib.sha256(Path(source).read_bytes() + content).hexdigest()[:32]}.npy"
    with suppress(OSError, ValueError, EOFError):
        return np.load(path)
    values = compute()
    stream = io.BytesIO()
    np.save(stream, values)
    # Without a writable cache the work is only done again.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.parent.chmod(0o700)
        write_atomically(path, stream.getvalue(), private=True)
    return values
