"""Download one file, and go on from where an earlier try broke off."""

import hashlib
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from pathlib import Path

import requests

from uwlla.errors import InputError
from uwlla.io.cache import cache_folder
from uwlla.io.locks import claim
from uwlla.io.writing import ensure_folder
from uwlla.utils.progress import progress

# To connect, and then between two pieces.
TIMEOUT_SECONDS = (10, 60)
# Of a download that is cut, and of one that does not start.
MOST_CUTS, MOST_TRIES = 3, 5
BUSY = (408, 429, 500, 502, 503, 504)
# Seconds before the second try, which then double, unless the server says how long; and the longest wait.
PAUSE, LONGEST_PAUSE = 1.0, 120.0
OFFLINE_VARIABLES = ("HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE")
CAUSES = {
    401: "it asks for a login",
    403: "access is forbidden, perhaps by a proxy",
    404: "the file is not there",
    429: "it has had too many requests",
}


def refuse_if_offline() -> None:
    named = [name for name in OFFLINE_VARIABLES if os.environ.get(name, "").upper() in ("1", "ON", "YES", "TRUE")]
    with suppress(ImportError):
        from huggingface_hub import constants

        named = named or ["huggingface_hub's offline mode"] * bool(constants.HF_HUB_OFFLINE)
    if named:
        raise InputError(f"{named[0]} is set, so nothing is downloaded: unset it, or bring a copy")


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
    """The whole file, which is deleted afterwards. A part stays for the next call, if the server resumes."""
    name = hashlib.sha256(address.encode()).hexdigest()[:16]
    # The suffix lets it be opened as an archive, whose first bytes then tell the kind.
    path = ensure_folder(cache_folder() / "downloads", "UWLLA_CACHE") / f"{name}.zip"
    with claim(path.with_suffix(".lock"), wait=True):
        _download(address, path)
        try:
            yield path
        finally:
            path.unlink()
            path.with_suffix(".version").unlink(missing_ok=True)


def _download(address: str, path: Path) -> None:
    cuts, resumed = 0, list[bool]()
    for tries in range(1, MOST_TRIES + 1):
        try:
            _resume(address, path, resumed.append)
            break
        except requests.RequestException as error:
            is_cut = len(resumed) > cuts
            cuts, pause = len(resumed), 0 if is_cut else _pause(error, PAUSE * 2 ** (tries - 1))
            if pause is None or cuts >= MOST_CUTS or tries >= MOST_TRIES:
                if cuts > 1 and not resumed[-1]:
                    path.unlink(missing_ok=True)
                    raise InputError(f"{cause_of(error)}, and this server cannot resume a download") from None
                kept = f", and its first {_size(path):,} bytes are kept" if _size(path) else ""
                raise InputError(f"{cause_of(error)}{kept}") from None
            time.sleep(pause)


def _pause(error: requests.RequestException, seconds: float) -> float | None:
    """Seconds to wait before asking again. None if that is of no use."""
    if error.response is None:
        is_passing = isinstance(error, requests.ConnectionError | requests.Timeout)
        return seconds if is_passing and not isinstance(error, requests.exceptions.SSLError) else None
    if error.response.status_code not in BUSY:
        return None
    asked = error.response.headers.get("Retry-After", "").strip()
    with suppress(ValueError):
        seconds = int(asked) if asked.isdigit() else parsedate_to_datetime(asked).timestamp() - time.time()
    return max(0.0, seconds) if seconds <= LONGEST_PAUSE else None


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _resume(address: str, path: Path, on_start: Callable[[bool], object]) -> None:
    """``on_start`` hears that bytes are coming, and whether they go on from the earlier ones."""
    have, version, headers = _size(path), path.with_suffix(".version"), {"Accept-Encoding": "identity"}
    if have:
        # With If-Range a server sends all of a file that has changed.
        tag = version.read_text() if version.exists() else ""
        headers |= {"Range": f"bytes={have}-"} | ({"If-Range": tag} if tag else {})
    with requests.get(address, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
        goes_on = response.status_code == 206 and response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if have and not goes_on and response.status_code in (206, 416):
            path.unlink()
            return _resume(address, path, on_start)
        response.raise_for_status()
        on_start(goes_on)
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
