"""Stand-ins for the trained models. They know nothing of faces, but each answer depends on all that they are given."""

import sys
import zlib
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from uwlla.faces.dlib import models
from uwlla.faces.model_files import DETECTOR, EMBEDDER
from uwlla.io.checksums import checksum
from uwlla.io.writing import write_atomically


class _Point(NamedTuple):
    x: int
    y: int


def _rectangle(left: int, top: int, right: int, bottom: int) -> Any:
    edges = {"left": left, "top": top, "right": right, "bottom": bottom, "area": (right - left) * (bottom - top)}
    return SimpleNamespace(**{name: value.__int__ for name, value in edges.items()})


def _detect(picture: np.ndarray, enlargements: int) -> list[Any]:
    """Nothing in a third of the pictures, so that later tries run. Else a central face and a larger one aside."""
    draw = zlib.crc32(picture.tobytes()) + enlargements
    height, width = picture.shape[:2]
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


def replace_dlib(folder: Path) -> None:
    """For the rest of this process, whose folder of models this is."""
    for name in (*models.LANDMARKS.values(), models.NETWORK):
        (folder / name).touch()
    sys.modules["dlib"] = ModuleType("dlib")
    vars(sys.modules["dlib"]).update(
        __spec__=ModuleSpec("dlib", None),
        rectangle=_rectangle,
        point=_Point,
        points=list,
        full_object_detection=lambda box, points: points,
        get_frontal_face_detector=lambda: _detect,
        shape_predictor=_shape_predictor,
        face_recognition_model_v1=_network,
    )


def write_networks(folder: Path) -> dict[str, str]:
    """Tiny ONNX graphs under the real files' names. Returns their checksums."""
    for name, graph in ((DETECTOR, _detector_graph), (EMBEDDER, _embedder_graph)):
        write_atomically(folder / name, _onnx(*graph()))
    return {name: checksum(folder / name) for name in (DETECTOR, EMBEDDER)}


# Each step is an operator, its inputs, its output and its attributes.
Graph = tuple[str, list[tuple[str, list[str], str, dict[str, Any]]], dict[str, np.ndarray], list[str]]


def _detector_graph() -> Graph:
    """A face of 96 pixels round each cell of 32, with a score that rises with its brightness. Its sums are exact."""
    pool = {"kernel_shape": [32, 32], "strides": [32, 32]}
    steps = [("AveragePool", ["input"], "mean", pool), ("Floor", ["mean"], "level", {})]
    points = np.array([0, 0, 1, 0, 0.5, 0.625, 0.125, 1.25, 0.875, 1.25])
    heads: dict[str, tuple[Any, float]] = {
        "cls": ([0], 1),
        "obj": ([1], 0),
        "bbox": ([0.5, 0.5, 1.125, 1.125], 0),
        "kps": (points, 0.25),
    }
    weights = {}
    outputs = []
    for stride in (8, 16, 32):
        for kind, (bias, gain) in heads.items():
            name = f"{kind}_{stride}"
            width = len(bias)
            weights[f"{name}/w"] = np.tile(np.array([2, 1, 1])[:, None, None] * gain / 1024, (width, 1, 1, 1))
            weights[f"{name}/b"] = np.array(bias, float) * (stride == 32)
            weights[f"{name}/shape"] = np.array([1, -1, width])
            steps.append(("Conv", ["level", f"{name}/w", f"{name}/b"], f"{name}/map", {}))
            steps.append(("Transpose", [f"{name}/map"], f"{name}/rows", {"perm": [0, 2, 3, 1]}))
            steps.append(("Reshape", [f"{name}/rows", f"{name}/shape"], name, {}))
            outputs.append(name)
    return "input", steps, weights, outputs


def _embedder_graph() -> Graph:
    """A random projection of the picture's finer detail."""
    rng = np.random.default_rng(0)
    edges = np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]]) * rng.integers(1, 4, (2, 3, 1, 1)) * [[[[1.0]]], [[[-1.0]]]]
    weights = {"edges": edges, "slopes": np.array([[[0.5]], [[0.75]]]), "mix": rng.integers(-8, 9, (288, 128)) / 8}
    steps: list[Any] = [
        ("AveragePool", ["data"], "small", {"kernel_shape": [8, 8], "strides": [8, 8]}),
        ("Conv", ["small", "edges"], "detail", {}),
        ("PRelu", ["detail", "slopes"], "bent", {}),
        ("Flatten", ["bent"], "row", {}),
        ("MatMul", ["row", "mix"], "embedding", {}),
    ]
    return "data", steps, weights, ["embedding"]


def _onnx(entry: str, steps: list[Any], weights: dict[str, np.ndarray], outputs: list[str]) -> bytes:
    from onnx import TensorProto, helper, numpy_helper

    graph = helper.make_graph(
        [helper.make_node(operator, inputs, [output], **attributes) for operator, inputs, output, attributes in steps],
        "stand-in",
        [helper.make_tensor_value_info(entry, TensorProto.FLOAT, [1, 3, 112, 112])],
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs],
        [numpy_helper.from_array(v.astype("f4" if v.dtype.kind == "f" else "i8"), name) for name, v in weights.items()],
    )
    return helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)]).SerializeToString()
