"""The trained models' files: where they are, their checksums, and fetching them when asked."""

import importlib.util
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from uwlla.errors import InputError, MissingExtraError
from uwlla.io.cache import cache_folder
from uwlla.io.checksums import checksum
from uwlla.io.fetching import cause_of, fetched, refuse_if_offline
from uwlla.io.writing import ensure_folder, write_atomically
from uwlla.utils.paths import user_path


class Published(NamedTuple):
    title: str
    repository: str
    terms: str


DETECTOR = "face_detection_yunet_2023mar.onnx"
EMBEDDER = "face_recognition_sface_2021dec_int8bq.onnx"
PUBLISHED = {
    DETECTOR: Published(
        "YuNet, which finds faces",
        "opencv/face_detection_yunet",
        "MIT licence. It was trained on WIDER FACE, whose terms are non-commercial.",
    ),
    EMBEDDER: Published(
        "SFace, which tells faces apart",
        "opencv/face_recognition_sface",
        "Apache-2.0 licence. Its training data is not documented.",
    ),
}
CHECKSUMS = {
    DETECTOR: "8f2383e4dd3cfbb4553ea8718107fc0423210dc964f9f4280604804ed2552fa4",
    EMBEDDER: "fb143eea07838aa532d1c95df5f69899974ea0140e1fba05e94204be13ed74ee",
}
ZOO = "https://media.githubusercontent.com/media/opencv/opencv_zoo/966be4cb6eefc2a4f586ed0581bf4bbaa2533070/models"
GET = "run `uwlla-data --get models`"


def models_folder() -> Path:
    return user_path(os.environ.get("UWLLA_MODELS") or cache_folder() / "models")


def require_runtime(what: str) -> None:
    if not all(importlib.util.find_spec(name) for name in ("onnx", "onnxruntime")):
        raise MissingExtraError(
            f"{what} needs uwlla[photos]: run `pip install '.[photos]'` in uwlla's folder, then {GET}"
        )


def published_file(name: str, what: str = "this") -> Path:
    """Where YuNet or SFace is, once it is known to be whole."""
    require_runtime(what)
    path = models_folder() / name
    if not path.is_file():
        raise MissingExtraError(f"{what} needs {name}, which is not in {path.parent}: {GET}, or set UWLLA_MODELS")
    if checksum(path) != CHECKSUMS[name]:
        raise MissingExtraError(f"{path} is damaged, or another model: {GET}")
    return path


def are_present() -> bool:
    """Whether the user has put either network there. A missing or damaged one is then an error, and no fallback."""
    return any((models_folder() / name).exists() for name in PUBLISHED)


def get_model(name: str, report: Callable[[str], None]) -> Path:
    """From the publisher's repository on the hub, or else from OpenCV's own. A whole file is left as it is."""
    path = models_folder() / name
    if path.is_file() and checksum(path) == CHECKSUMS[name]:
        return path
    refuse_if_offline()
    ensure_folder(path.parent, "UWLLA_MODELS")
    repository = PUBLISHED[name].repository
    second = f"{ZOO}/{repository.partition('/')[2]}/{name}"
    for source, download in ((f"the hub's {repository}", _from_hub(repository, name)), (second, fetched(second))):
        try:
            with download as copy:
                if checksum(copy) != CHECKSUMS[name]:
                    raise InputError("what came has another checksum")
                write_atomically(path, copy.read_bytes())
                return path
        except InputError as error:
            report(f"{source} failed ({error})")
    raise InputError(f"{name} could not be had: try again, or put a copy from {repository} in {path.parent}")


@contextmanager
def _from_hub(repository: str, name: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            from huggingface_hub import constants, hf_hub_download

            # The hub reads its variable only once, and the user's program may have imported it already.
            constants.HF_HUB_DISABLE_TELEMETRY = True
            copy = hf_hub_download(repository, name, cache_dir=folder)
        except Exception as error:
            # Its errors have no common class.
            raise InputError(cause_of(error)) from None
        yield Path(copy)
