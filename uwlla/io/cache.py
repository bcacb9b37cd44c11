"""The user's cache folder. Landmarks and embeddings are kept there, so that a sweep computes each once."""

import hashlib
import io
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from uwlla.io.writing import write_atomically


def cache_folder() -> Path:
    return Path(os.environ.get("UWLLA_CACHE") or platformdirs.user_cache_dir("uwlla")).expanduser()


def remembered(kind: str, content: bytes, source: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
    """``compute()``, or what it gave before for the same content and the same text of the file ``source``."""
    path = cache_folder() / kind / f"{hashlib.sha256(Path(source).read_bytes() + content).hexdigest()[:32]}.npy"
    with suppress(OSError, ValueError, EOFError):
        return np.load(path)
    values, stream = compute(), io.BytesIO()
    np.save(stream, values)
    # Without a writable cache the work is only done again.
    with suppress(OSError):
        write_atomically(path, stream.getvalue())
    return values
