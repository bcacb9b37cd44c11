"""Download one file, and go on from where an earlier try broke off."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import requests

from uwlla.errors import InputError
from uwlla.files.cache import cache_folder
from uwlla.files.locks import claim
from uwlla.files.writing import ensure_folder
from uwlla.progress import progress

# To connect, and then between two pieces.
TIMEOUT_SECONDS = (10, 60)
MOST_TRIES = 3


@contextmanager
def fetched(address: str) -> Iterator[Path]:
    """The whole file, which is deleted afterwards. A part of it stays in the cache, for the next call."""
    name = hashlib.sha256(address.encode()).hexdigest()[:16]
    # The suffix lets it be opened as an archive, whose first bytes then tell the kind.
    path = ensure_folder(cache_folder() / "downloads", "UWLLA_CACHE") / f"{name}.zip"
    with claim(path.with_suffix(".lock"), wait=True):
        for tries_left in reversed(range(MOST_TRIES)):
            before = _size(path)
            try:
                _resume(address, path)
                break
            except requests.HTTPError as error:
                raise InputError(f"the server answered {getattr(error.response, 'status_code', '')}") from None
            except requests.RequestException as error:
                if not tries_left or _size(path) <= before:
                    kept = f", and its first {_size(path):,} bytes are kept" if _size(path) else ""
                    raise InputError(f"the connection failed or was cut ({type(error).__name__}){kept}") from None
        try:
            yield path
        finally:
            path.unlink()
            path.with_suffix(".version").unlink(missing_ok=True)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _resume(address: str, path: Path) -> None:
    have, version, headers = _size(path), path.with_suffix(".version"), {"Accept-Encoding": "identity"}
    if have:
        # With If-Range a server sends all of a file that has changed.
        tag = version.read_text() if version.exists() else ""
        headers |= {"Range": f"bytes={have}-"} | ({"If-Range": tag} if tag else {})
    with requests.get(address, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
        goes_on = response.status_code == 206 and response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if have and not goes_on and response.status_code in (206, 416):
            path.unlink()
            return _resume(address, path)
        response.raise_for_status()
        if not goes_on:
            version.write_text(response.headers.get("ETag") or response.headers.get("Last-Modified", ""))
        start, length = have * goes_on, response.headers.get("Content-Length", "")
        total = start + int(length) if length.isdigit() else None
        bar = progress(None, "downloading", total=total, initial=start, unit="B", unit_scale=True)
        with bar, path.open("ab" if goes_on else "wb") as stream:
            for piece in response.iter_content(2**13):
                bar.update(stream.write(piece))
    if _size(path) < (total or 0):
        raise requests.ConnectionError
    return None
