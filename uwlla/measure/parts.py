"""The parts of the benchmark. Each returns a table."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.preprocessing import normalize

from uwlla.config.targets import build_method
from uwlla.experiments.evaluation import evaluate
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.experiment import DEFAULT_METHODS
from uwlla.experiments.plan.labels import dataset_label, footnotes, method_label
from uwlla.experiments.reports.formats import Table
from uwlla.measure import transcriptions
from uwlla.measure.plain import plain_feature_sign, product_seconds
from uwlla.measure.timing import measure
from uwlla.methods.unified.equations import PlainUwlla
from uwlla.utils.progress import progress
from uwlla.utils.threads import blas_threads

CellFor = Callable[[str], Cell]
PLAIN_PROBES = 6
PAIRED_RUNS = 3
HQ_PROBES = 20
SCALING_PASSES = 5
SCALING_PROBES = 64


def _describe(cell: Cell) -> str:
    problem = cell.problem()
    count, height, width = problem.train.shape
    sizes = f"{count} training images of {height}x{width}, {len(problem.probes)} probes"
    return f"{dataset_label(cell)}, {cell.corruption} {100 * cell.config['level']:g}%, {sizes}"


def _plain_step_seconds(cell: Cell) -> float:
    problem = cell.problem()
    plain = PlainUwlla(build_method(cell.config["method"]), problem.train)
    sample = problem.probes[:: max(1, len(problem.probes) // PLAIN_PROBES)][:PLAIN_PROBES]
    started = time.perf_counter()
    steps = sum(plain.solve(probe)[1] for probe in sample)
    return (time.perf_counter() - started) / steps


def ratio(cell_for: CellFor) -> Table:
    """Each run of UWLLA is paired with one of the plain solver, because a machine's speed drifts."""
    cell = cell_for("uwlla")
    problem = cell.problem()
    pairs = []
    for _ in range(PAIRED_RUNS):
        fast = measure(build_method(cell.config["method"]), problem.train, problem.train_labels, problem.probes)
        pairs.append((_plain_step_seconds(cell) * fast.steps, fast.seconds_per_probe))
    groups = [[[str(run), f"{a:.3g}", f"{b:.3g}", f"{a / b:.1f}"]] for run, (a, b) in enumerate(pairs, start=1)]
    note = f"The median ratio is {np.median([a / b for a, b in pairs]):.1f}."
    return Table(
        f"UWLLA against the plain solver: {_describe(cell)}",
        ["Run", "Plain (s a probe)", "UWLLA", "Ratio"],
        groups,
        1,
        [note],
    )


@blas_threads(1)
def hq(cell_for: CellFor) -> Table:
    """The authors' solver against its plain transcription, probe by probe on one core."""
    groups = []
    for cell in map(cell_for, ("hq_a", "hq_m")):
        problem = cell.problem()
        model = build_method(cell.config["method"])
        model.set_params(n_jobs=1).fit(problem.train, problem.train_labels)
        D = normalize(problem.train.reshape(len(problem.train), -1).astype(float)).T
        labels = problem.train_labels
        probes = problem.probes[:: max(1, len(problem.probes) // HQ_PROBES)][:HQ_PROBES]
        marks = [time.process_time()]
        expected = []
        for y in normalize(probes.reshape(len(probes), -1).astype(float)):
            x = plain_feature_sign(D, y, model.gamma, model.form == "additive")
            errors = [np.linalg.norm(y - D[:, labels == person] @ x[labels == person]) for person in model.classes_]
            expected.append(model.classes_[np.argmin(errors)])
        marks.append(time.process_time())
        n_same = sum(model.predict(probe[None])[0] == label for probe, label in zip(probes, expected))
        plain, fast = np.diff([*marks, time.process_time()]) / len(probes)
        figures = f"{plain:.3g}", f"{fast:.3g}", f"{plain / fast:.1f}", f"{n_same} of {len(probes)}"
        groups.append([[method_label(cell), *figures]])
    header = ["", "Plain (s a probe)", "Ours, one probe at a time", "Ratio", "The same label"]
    return Table(f"HQ against its plain transcription: {_describe(cell)}", header, groups, 1, [])


@blas_threads(1)
def cited(cell_for: CellFor) -> Table:
    """The cited methods against their plain transcriptions, and against UWLLA's time, on one core."""
    groups = []
    for name in progress(["uwlla", *transcriptions.BY_METHOD], "methods"):
        cell = cell_for(name)
        problem = cell.problem()
        model = build_method(cell.config["method"]).set_params(n_jobs=1)
        run = evaluate(model, problem.train, problem.train_labels, problem.probes, 0, lambda count: None)
        fast = run.cpu_seconds / len(problem.probes)
        figures = ["", "", ""]
        if name != "uwlla":
            solve = transcriptions.BY_METHOD[name](model, transcriptions.Problem(problem.train, problem.train_labels))
            rows = np.arange(len(problem.probes))[:: max(1, len(problem.probes) // PLAIN_PROBES)][:PLAIN_PROBES]
            started = time.process_time()
            labels = model.classes_[[solve(problem.probes[row].ravel() / 255).class_errors.argmin() for row in rows]]
            plain = (time.process_time() - started) / len(rows)
            figures = [
                f"{plain:.3g}",
                f"{plain / fast:.1f}",
                f"{(labels == run.predictions[rows]).sum()} of {len(rows)}",
            ]
        groups.append([[method_label(cell), f"{fast:.3g}", *figures]])
    header = ["", "Ours (s a probe)", "Plain", "Ratio", "The same label"]
    notes = footnotes([group[0][0] for group in groups])
    return Table(f"The cited methods against their plain transcriptions: {_describe(cell)}", header, groups, 1, notes)


def speed(cell_for: CellFor) -> Table:
    cells = [cell_for(method) for method in dict.fromkeys(["uwlla", *DEFAULT_METHODS, "src", "crc", "igo"])]
    problem = cells[0].problem()
    arrays = problem.train, problem.train_labels, problem.probes
    measured = [measure(build_method(cell.config["method"]), *arrays) for cell in progress(cells, "methods")]
    uwlla = measured[0]

    baselines = {
        "Plain UWLLA": _plain_step_seconds(cells[0]) * uwlla.steps,
        "Two full products alone": product_seconds(problem.train, problem.probes) * uwlla.steps,
    }

    def row(name: str, seconds: float, *rest: str) -> list[list[str]]:
        return [[name, f"{seconds:.3g}", f"{seconds / uwlla.seconds_per_probe:.2f}", *rest]]

    groups = [row(name, seconds, f"{uwlla.steps:.0f}", "", "") for name, seconds in baselines.items()]
    for cell, m in zip(cells, measured):
        details = f"{m.steps:.0f}", f"{m.run.fit_seconds:.1f}", f"{m.peak_megabytes:.0f}"
        groups.append(row(method_label(cell), m.seconds_per_probe, *details))
    notes = [
        f"UWLLA is {baselines['Plain UWLLA'] / uwlla.seconds_per_probe:.1f} times as fast as the plain solver. "
        f"The first two rows are a step's time (the plain solver's on up to {PLAIN_PROBES} probes) times "
        "UWLLA's mean steps.",
        *footnotes([method_label(cell) for cell in cells]),
    ]
    header = ["", "s a probe", "× UWLLA", "Steps", "Fit (s)", "Peak MB"]
    return Table(f"Speed: {_describe(cells[0])}", header, groups, 1, notes)


def agreement(cell_for: CellFor) -> Table:
    cell = cell_for("uwlla")
    problem = cell.problem()
    model = build_method(cell.config["method"])
    runs = {
        dtype: measure(clone(model).set_params(dtype=dtype), problem.train, problem.train_labels, problem.probes)
        for dtype in ("float64", "float32")
    }
    groups = []
    for dtype, m in runs.items():
        shares = [(m.run.predictions == other).mean() for other in (problem.labels, runs["float64"].run.predictions)]
        groups.append([[dtype, *(f"{100 * s:.2f}" for s in shares), f"{m.steps:.0f}", f"{m.seconds_per_probe:.3g}"]])
    header = ["", "Accuracy (%)", "Labels as in float64 (%)", "Steps", "s a probe"]
    return Table(f"UWLLA's fast and exact paths: {_describe(cell)}", header, groups)


def scaling(cell_for: CellFor) -> Table:
    cell = cell_for("uwlla")
    problem = cell.problem()
    train = problem.train
    labels = problem.train_labels
    probes = problem.probes
    # Shifted copies, as new classes: as many pixels and as much independent detail as a real larger gallery.
    larger = np.concatenate([np.roll(train, (3 * (i // 3), 3 * (i % 3)), axis=(1, 2)) for i in range(10)])
    more_labels = np.array([f"{label}+{i}" for i in range(10) for label in labels])
    few = probes[:SCALING_PROBES]
    uwlla = build_method(cell.config["method"]).set_params(max_passes=SCALING_PASSES)
    mixture = build_method(cell_for("spatial_mixture").config["method"])
    cases: list[tuple[str, Any, np.ndarray, np.ndarray, np.ndarray]] = [
        ("UWLLA", uwlla, train, labels, probes),
        ("UWLLA", uwlla, train, labels, np.concatenate([probes] * 10)),
        ("UWLLA", uwlla, train, labels, few),
        ("UWLLA", uwlla, larger, more_labels, few),
        ("Spatial mixture", mixture, train, labels, few),
        ("Spatial mixture", mixture, larger, more_labels, few),
    ]
    groups = []
    for name, model, *arrays in progress(cases, "scaling"):
        m = measure(model, *arrays)
        sizes = map(str, (len(arrays[0]), len(set(arrays[1])), len(arrays[2])))
        costs = (
            f"{m.seconds_per_probe:.3g}",
            f"{m.steps:.0f}",
            f"{m.run.fit_seconds:.1f}",
            f"{m.peak_megabytes:.0f}",
        )
        groups.append([[name, *sizes, *costs]])
    header = ["", "Gallery", "Classes", "Probes", "s a probe", "Steps", "Fit (s)", "Peak MB"]
    note = f"UWLLA is capped at {SCALING_PASSES} passes here. The larger gallery is ten shifted copies, as new classes."
    return Table(f"Ten times the probes or the gallery: {_describe(cell)}", header, groups, 1, [note])
