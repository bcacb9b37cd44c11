"""Download one file, and go on from where an earlier try broke off."""

import hashlib
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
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
BUSY = (408, 429, 500, 502, 503, 504)
# Seconds before a busy server is asked again, unless it says how long; and the longest that is waited for.
PAUSE, LONGEST_PAUSE = 1.0, 120.0
CAUSES = {
    401: "it asks for a login",
    403: "access is forbidden, perhaps by a proxy",
    404: "the file is not there",
    429: "it has had too many requests",
}


def refuse_if_offline() -> None:
    if os.environ.get("HF_HUB_OFFLINE", "").upper() in ("1", "ON", "YES", "TRUE"):
        raise InputError("HF_HUB_OFFLINE is set, so nothing is downloaded: unset it, or bring a copy")


def cause_of(error: BaseException) -> str:
    """Why a download failed, whichever HTTP library met it."""
    chain = [error]
    while (inner := chain[-1].__cause__ or chain[-1].__context__) and inner not in chain:
        chain.append(inner)
    for own in chain:
        if (status := getattr(getattr(own, "response", None), "status_code", 0)) >= 400:
            cause = CAUSES.get(status, "it is failing" if status >= 500 else "it refuses")
            return f"the server answered {status}: {cause}"
    kinds = " ".join(type(own).__name__ for own in chain)
    if "SSL" in kinds:
        return "the server's certificate is not trusted"
    if re.search("Connect|Timeout|Proxy|gaierror", kinds):
        return "the connection failed: there is no network, or the server cannot be reached"
    return f"the connection failed or was cut ({type(error).__name__})"


@contextmanager
def fetched(address: str) -> Iterator[Path]:
    """The whole file, which is deleted afterwards. A part of it stays in the cache, for the next call."""
    name = hashlib.sha256(address.encode()).hexdigest()[:16]
    # The suffix lets it be opened as an archive, whose first bytes then tell the kind.
    path = ensure_folder(cache_folder() / "downloads", "UWLLA_CACHE") / f"{name}.zip"
    with claim(path.with_suffix(".lock"), wait=True):
        for tries_left in reversed(range(MOST_TRIES)):
            try:
                _resume(address, path)
                break
            except requests.RequestException as error:
                # A download that was cut goes on, or starts again where the server cannot resume.
                pause = _pause(error.response) if isinstance(error, requests.HTTPError) else 0 if _size(path) else None
                if not tries_left or pause is None:
                    kept = f", and its first {_size(path):,} bytes are kept" if _size(path) else ""
                    raise InputError(f"{cause_of(error)}{kept}") from None
                time.sleep(pause)
        try:
            yield path
        finally:
            path.unlink()
            path.with_suffix(".version").unlink(missing_ok=True)


def _pause(response: requests.Response | None) -> float | None:
    """Seconds to wait before asking again. None if that is of no use."""
    if response is None or response.status_code not in BUSY:
        return None
    asked, seconds = response.headers.get("Retry-After", "").strip(), PAUSE
    with suppress(ValueError):
        seconds = int(asked) if asked.isdigit() else parsedate_to_datetime(asked).timestamp() - time.time()
    return max(0.0, seconds) if seconds <= LONGEST_PAUSE else None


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
        raise requests.exceptions.ChunkedEncodingError
    return None
