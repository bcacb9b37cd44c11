"""The small cases that stand for a cell, and what the code makes of them."""

from typing import Any, TypedDict

import numpy as np
from PIL import Image

from uwlla.config.settings import Config
from uwlla.config.targets import build_method
from uwlla.experiments.evaluation import evaluate
from uwlla.experiments.plan.cell import PLACE_KEYS, Cell
from uwlla.experiments.plan.fingerprints import settings_fingerprint
from uwlla.experiments.store.golden.inputs import photographs, small_problem
from uwlla.faces.embedder import Embedder
from uwlla.faces.quality import Appearance, quality
from uwlla.faces.restoration import best_faces
from uwlla.faces.texture import oddness
from uwlla.faces.views import embedding_of

# Classes, images of each, and their size. Each distinct setting of a method runs to its end on the first.
TINY = (5, 3, (18, 15))
# Some code runs only on larger images, on many classes or in float32. A method's cells share these three cases.
# An odd count of images keeps their mean off the halves between two grey levels.
LARGER = [((37, 3, (96, 84)), "float64"), ((37, 3, (96, 84)), "float32"), ((71, 1, (42, 30)), "float64")]
CAPS = {"max_passes": 3, "max_steps": 25}
MOST_PROBES = 7
# By precision: a disturbance of the size of rounding, how much its effect is allowed for, the least tolerance, and the
# share of the scores that must keep it. In float32 rounding alone can send a probe down another branch.
ROUNDING = {"float64": (1e-14, 1000, 1e-7, 1.0), "float32": (2e-7, 30, 1e-3, 0.5)}
# An ONNX network computes in float32 whatever the method's dtype.
NETWORK_TOLERANCE = 1e-4
# Rounding may move single pixels across a filter's threshold.
PHOTOGRAPH_TOLERANCE = 3e-4
TURNED_NOSE = np.array([0, 0, 15, 0, 0])


class Output(TypedDict):
    exact: str
    """A hash of what must not differ at all."""
    scores: list[float]
    tolerance: float
    """As a share of the largest score."""


def cases_of(cell: Cell) -> dict[str, Config]:
    """By topic. Cells with a topic in common can share its golden output."""
    method = {key: value for key, value in cell.config["method"].items() if key not in ("meta", "n_jobs")}
    cases: dict[str, Config] = {}
    in_float64 = {"method": _overriding(method, dtype="float64"), "problem": TINY}
    cases[f"method {cell.method} {settings_fingerprint(method)}"] = in_float64
    caps = {key: min(cap, method[key]) for key, cap in CAPS.items() if key in method}
    # Another solver is other code.
    solver = f" {method['solver']}" if "solver" in method else ""
    for number, (problem, dtype) in enumerate([] if "restore" in method else LARGER):
        larger = _overriding(method, dtype=dtype, **caps)
        cases[f"method {cell.method} larger {number}{solver}"] = {"method": larger, "problem": problem}

    def condition(part: Config) -> Config:
        dataset = {key: value for key, value in part["dataset"].items() if key not in ("meta", *PLACE_KEYS)}
        return {"dataset": dataset, "corruption": part["corruption"], "level": part["level"]}

    data = condition(cell.config) | {
        "pooled": [condition(part) for part in cell.config.get("pooled", [])],
        "seed": cell.config["seed"],
        "subjects": cell.subjects,
        "limit": cell.config["limit"] and min(cell.config["limit"], MOST_PROBES),
    }
    return cases | {f"data {cell.dataset} {settings_fingerprint(data)}": data}


def _overriding(method: Config, **settings: Any) -> Config:
    return {key: settings.get(key, value) for key, value in method.items()}


def output_of(case: Config, with_tolerance: bool) -> Output:
    """The tolerance follows from how much the method magnifies rounding, which is all that another BLAS changes."""
    if "dataset" in case:
        problem = Cell("", "", "", case).problem()
        exact = [problem.fingerprint, problem.indices.tolist(), problem.part_sizes]
        return {"exact": settings_fingerprint(exact), "scores": [], "tolerance": 0}
    if "restore" in case["method"]:
        values = _photograph_scores(case["method"])
        return {"exact": "", "scores": [float(f"{value:.7g}") for value in values], "tolerance": PHOTOGRAPH_TOLERANCE}
    n_classes, per_class, shape = case["problem"]
    train, labels, probes = map(np.copy, small_problem(n_classes, per_class, (shape[0], shape[1])))
    scores = _scores(case["method"], train, labels, probes)
    size, margin, tolerance, share = ROUNDING[case["method"].get("dtype", "float64")]
    if "channels" in case["method"]:
        tolerance = max(tolerance, NETWORK_TOLERANCE)
    for rng in map(np.random.default_rng, range(2 * with_tolerance)):
        # Equal pixels stay equal, as they do under rounding.
        levels = np.arange(256) * (1 + size * rng.uniform(-1, 1, 256))
        disturbed = _scores(case["method"], levels[train], labels, levels[probes])
        tolerance = max(tolerance, margin * _distance(disturbed, scores, share))
    return {"exact": "", "scores": [float(f"{score:.9g}") for score in scores], "tolerance": float(f"{tolerance:.1g}")}


def _scores(method: Config, train: np.ndarray, labels: np.ndarray, probes: np.ndarray) -> list[float]:
    """For each probe, the errors of the class that a cell would record and of some others."""
    model = build_method(method)
    model.n_jobs = 1
    result = evaluate(model, train, labels, probes, 0, lambda count: None)
    if result.errors is None:
        return result.predictions.tolist()
    table = result.errors.astype(float)
    predictions = result.predictions
    # A prediction counts by its error, so that a near tie between two classes is no difference.
    columns = [table[np.arange(len(table)), predictions], np.sort(table)[:, 1:4], table[:, :2], np.median(table, 1)]
    # One huge error must not hide the others.
    return np.arcsinh(np.column_stack(columns)).ravel().tolist()


def _photograph_scores(method: Config) -> list[float]:
    model = build_method(method | {"n_jobs": 1})
    pictures = np.array(photographs())
    # The stand-in detector finds a face wherever it is bright, and a group picture is set aside.
    gallery = pictures[[0, 2, 4, 4]] // 4
    gallery[:, 32:64, 64:96] = pictures[[0, 2, 4, 4], 32:64, 64:96] // 2 + 127
    gallery[3] += 2
    model.fit(gallery, np.array([0, 1, 2, 2])).predict(pictures[:4, :, ::-1])
    # The stand-in detector finds no profile, so one is planted.
    embedder = Embedder()
    shown = best_faces(Image.fromarray(pictures[0]), embedder, False, False).shown[0]
    turned = shown.face._replace(points=shown.face.points + TURNED_NOSE)
    profile = shown._replace(face=turned, is_easy=False, may_be_squashed=True)
    errors = [answer.errors for answer in model.answers_]
    thresholds = [answer.threshold or 0.0 for answer in model.answers_]
    # Nor does the stand-in network give a quality.
    poor = Appearance(embedding_of(profile, embedder).embedding, np.array(9.0), oddness(pictures[:1, ..., 0]))
    return np.arcsinh(np.concatenate([*errors, poor.embedding, thresholds, poor.oddness / 100, quality(poor)])).tolist()


def _distance(scores: list[float], expected: list[float], share: float) -> float:
    if len(scores) != len(expected):
        return np.inf
    return float(np.quantile(np.abs(np.subtract(scores, expected)), share) / (np.abs(expected).max() + 1e-300))


def agrees(case: Config, found: Output, expected: Output) -> bool:
    if "dataset" in case:
        return found["exact"] == expected["exact"]
    share = ROUNDING[case.get("method", {}).get("dtype", "float64")][-1]
    return _distance(found["scores"], expected["scores"], share) <= expected["tolerance"]
