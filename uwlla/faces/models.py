"""dlib and its trained models, loaded when they are first needed."""

import importlib.util
import threading
from functools import cache
from pathlib import Path
from typing import Any

from uwlla.errors import MissingExtraError

# dlib's detector and network keep working memory, so only one thread may use them at a time.
LOCK = threading.Lock()


def is_installed() -> bool:
    return all(importlib.util.find_spec(name) for name in ("dlib", "face_recognition_models"))


def require(what: str = "this") -> None:
    if not is_installed():
        raise MissingExtraError(
            f"{what} needs the face models: run `pip install '.[faces]'` in uwlla's folder, which installs uwlla[faces]"
        )


def dlib() -> Any:
    require()
    return importlib.import_module("dlib")


def _weights(name: str) -> str:
    # Importing that package would need pkg_resources, which setuptools no longer has.
    spec = importlib.util.find_spec("face_recognition_models")
    return str(Path(str(spec and spec.origin)).parent / "models" / name)


@cache
def detector() -> Any:
    return dlib().get_frontal_face_detector()


@cache
def landmark_model(points: int) -> Any:
    return dlib().shape_predictor(_weights(f"shape_predictor_{points}_face_landmarks.dat"))


@cache
def network() -> Any:
    return dlib().face_recognition_model_v1(_weights("dlib_face_recognition_resnet_model_v1.dat"))
