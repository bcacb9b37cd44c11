"""Download one file, and go on from where an earlier try broke off."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry

from uwlla.errors import InputError
from uwlla.io.cache import cache_folder
from uwlla.io.locks import claim
from uwlla.io.writing import ensure_folder
from uwlla.utils.progress import progress

# To connect, and then between two pieces.
TIMEOUT_SECONDS = (10, 60)
# Of a download that is cut, and of one that does not start.
MOST_CUTS = 3
RETRIES = 4
BUSY = (408, 429, 500, 502, 503, 504)
PARTIAL = 206
UNSATISFIABLE = 416
# The pauses double from twice this many seconds, unless the server says how long; and the longest wait.
PAUSE = 1.0
LONGEST_PAUSE = 120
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
    for link in chain:
        if (status := getattr(getattr(link, "response", None), "status_code", 0)) >= 400:
            cause = CAUSES.get(status, "it is failing" if status >= 500 else "it refuses")
            return f"the server answered {status}: {cause}"
    kinds = " ".join(type(link).__name__ for link in chain)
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
    """urllib3 asks again until a download starts. It cannot go on with one that was cut, so that is done here."""
    retry = Retry(
        RETRIES, backoff_factor=PAUSE, status_forcelist=BUSY, raise_on_status=False, retry_after_max=LONGEST_PAUSE
    )
    with requests.Session() as session:
        session.mount(address, HTTPAdapter(max_retries=retry))
        for cuts in range(1, MOST_CUTS + 1):
            try:
                response = _ask(session, address, path)
            except requests.RequestException as error:
                raise InputError(f"{cause_of(error)}{_kept(path)}") from None
            try:
                _receive(response, path)
                return
            except requests.RequestException as error:
                if cuts < MOST_CUTS:
                    continue
                if response.status_code != PARTIAL:
                    path.unlink(missing_ok=True)
                    raise InputError(f"{cause_of(error)}, and this server cannot resume a download") from None
                raise InputError(f"{cause_of(error)}{_kept(path)}") from None


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _kept(path: Path) -> str:
    return f", and its first {_size(path):,} bytes are kept" if _size(path) else ""


def _ask(session: requests.Session, address: str, path: Path) -> requests.Response:
    """For the rest of the file, if its start is here and the server can tell whether it has changed."""
    version = path.with_suffix(".version")
    headers = {"Accept-Encoding": "identity"}
    if _size(path) and version.exists():
        headers["Range"] = f"bytes={_size(path)}-"
        if validator := version.read_text():
            headers["If-Range"] = validator
    response = session.get(address, headers=headers, stream=True, timeout=TIMEOUT_SECONDS)
    goes_on = response.headers.get("Content-Range", "").startswith(f"bytes {_size(path)}-") and not _is_encoded(
        response
    )
    if "Range" in headers and response.status_code in (PARTIAL, UNSATISFIABLE) and not goes_on:
        response.close()
        path.unlink()
        return _ask(session, address, path)
    response.raise_for_status()
    return response


def _is_encoded(response: requests.Response) -> bool:
    return response.headers.get("Content-Encoding", "identity") != "identity"


def _receive(response: requests.Response, path: Path) -> None:
    version = path.with_suffix(".version")
    goes_on = response.status_code == PARTIAL
    if _is_encoded(response):
        # A range would count the encoded bytes, and the decoded ones are kept.
        version.unlink(missing_ok=True)
    elif not goes_on:
        tag = response.headers.get("ETag", "")
        # If-Range never matches a weak tag.
        version.write_text(tag if tag and not tag.startswith("W/") else response.headers.get("Last-Modified", ""))
    start = _size(path) if goes_on else 0
    length = response.headers.get("Content-Length", "")
    total = start + int(length) if length.isdigit() and not _is_encoded(response) else None
    bar = progress(None, "downloading", total=total, initial=start, unit="B", unit_scale=True)
    with response, bar, path.open("ab" if goes_on else "wb") as stream:
        for piece in response.iter_content(2**13):
            bar.update(stream.write(piece))
