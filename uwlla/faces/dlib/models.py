"""dlib and its trained models, loaded when they are first needed."""

import importlib.util
import threading
from functools import cache
from pathlib import Path
from typing import Any

from uwlla.errors import MissingExtraError
from uwlla.faces.model_files import models_folder
from uwlla.io.checksums import checksum

# dlib's detector and network keep working memory, so only one thread may use them at a time.
LOCK = threading.Lock()
LANDMARKS = {points: f"shape_predictor_{points}_face_landmarks.dat" for points in (5, 68)}
NETWORK = "dlib_face_recognition_resnet_model_v1.dat"


def is_installed() -> bool:
    return bool(importlib.util.find_spec("dlib")) and all(
        weights_file(n).is_file() for n in (*LANDMARKS.values(), NETWORK)
    )


def require(what: str = "this") -> None:
    if not is_installed():
        raise MissingExtraError(
            f"{what} needs the face models: run `pip install '.[faces]'` in uwlla's folder, which installs uwlla[faces]"
        )


def dlib() -> Any:
    require()
    return importlib.import_module("dlib")


def weights_file(name: str) -> Path:
    """In the folder of models, or else in the package that uwlla[faces] installs."""
    # Importing that package would need pkg_resources, which setuptools no longer has.
    spec = None if (models_folder() / name).is_file() else importlib.util.find_spec("face_recognition_models")
    return models_folder() / name if spec is None else Path(str(spec.origin)).parent / "models" / name


def identity(*names: str) -> bytes:
    """Changes with these models and with dlib."""
    return repr([getattr(dlib(), "__version__", ""), *(checksum(weights_file(name)) for name in names)]).encode()


def _loaded(load: Any, name: str) -> Any:
    try:
        return load(str(weights_file(name)))
    except RuntimeError:
        raise MissingExtraError(
            f"{weights_file(name)} is damaged: remove it, and run `pip install '.[faces]'`"
        ) from None


@cache
def detector() -> Any:
    return dlib().get_frontal_face_detector()


@cache
def landmark_model(points: int) -> Any:
    return _loaded(dlib().shape_predictor, LANDMARKS[points])


@cache
def network() -> Any:
    return _loaded(dlib().face_recognition_model_v1, NETWORK)
