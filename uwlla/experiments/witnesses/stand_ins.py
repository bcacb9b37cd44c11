"""Stand-ins for the trained models. They know nothing of faces, but each answer depends on all that they are given."""

import sys
import zlib
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np


class _Point(NamedTuple):
    x: int
    y: int


def _rectangle(left: int, top: int, right: int, bottom: int) -> Any:
    edges = {"left": left, "top": top, "right": right, "bottom": bottom, "area": (right - left) * (bottom - top)}
    return SimpleNamespace(**{name: value.__int__ for name, value in edges.items()})


def _detect(picture: np.ndarray, enlargements: int) -> list[Any]:
    """Nothing in a third of the pictures, so that later tries run. Else a central face and a larger one aside."""
    draw, (height, width) = zlib.crc32(picture.tobytes()) + enlargements, picture.shape[:2]
    central = _rectangle(width // 3 + draw % 5, height // 3, 2 * width // 3, 2 * height // 3 + draw % 7)
    return [central, _rectangle(0, 0, 2 * width // 5, height // 2)] if draw % 3 else []


def _shape_predictor(path: str) -> Any:
    def predict(picture: np.ndarray, box: Any) -> Any:
        rng = np.random.default_rng([zlib.crc32(Path(path).name.encode()), zlib.crc32(picture.tobytes())])
        corners = (box.left(), box.top()), (box.right(), box.bottom())
        return SimpleNamespace(parts=[_Point(*p) for p in rng.integers(*corners, (68 if "68" in path else 5, 2))].copy)

    return predict


def _network(path: str) -> Any:
    def describe(picture: np.ndarray, points: list[_Point]) -> np.ndarray:
        rng = np.random.default_rng([zlib.crc32(Path(path).name.encode()), *np.abs(points).ravel()])
        return picture.ravel()[rng.integers(0, picture.size, (128, 50))].mean(axis=1) / 255

    return SimpleNamespace(compute_face_descriptor=describe)


def replace_dlib() -> None:
    """For the rest of this process."""
    for name in ("dlib", "face_recognition_models"):
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__spec__ = ModuleSpec(name, None, origin=name)
    vars(sys.modules["dlib"]).update(
        rectangle=_rectangle,
        point=_Point,
        points=list,
        full_object_detection=lambda box, points: points,
        get_frontal_face_detector=lambda: _detect,
        shape_predictor=_shape_predictor,
        face_recognition_model_v1=_network,
    )
