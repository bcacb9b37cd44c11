"""What a large gallery, restoration and the hybrid cost."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from PIL import Image

from uwlla.config.targets import build_method
from uwlla.corruptions import Corruption
from uwlla.damage import KINDS, damaged
from uwlla.datasets import load_photographs, load_synthetic
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.reports.formats import Table
from uwlla.experiments.store.check import stored_experiments
from uwlla.experiments.store.shipped import Store
from uwlla.faces.embedder import Embedder, unit
from uwlla.identify.extraction import CROP_SIZE, DetectedFace
from uwlla.identify.gallery import FaceGallery
from uwlla.identify.matching import CosineMatcher
from uwlla.identify.people import People
from uwlla.identify.pictures import Picture
from uwlla.identify.storage import GalleryFiles, load
from uwlla.io.labelled.split import spread_over_classes
from uwlla.measure.timing import measure
from uwlla.methods.hybrid.classifier import Hybrid
from uwlla.methods.spatial_mixture.classifier import SpatialMixture
from uwlla.utils.progress import progress

PICTURES = 3
PROBES = 200
TIMED_PROBES = 25
TIMED_PHOTOGRAPHS = 8


def matching(quick: bool) -> Table:
    groups = []
    rng = np.random.default_rng(0)
    for count in (10, 100) if quick else (1_000, 10_000):
        embeddings = unit(rng.standard_normal((count * PICTURES, 128), np.float32))
        labels = np.arange(count).repeat(PICTURES).astype(str)
        crops = np.zeros((len(embeddings), *CROP_SIZE), np.uint8)
        faces = [DetectedFace(Picture("", Image.Image), embedding=row) for row in embeddings[:PROBES]]
        with tempfile.TemporaryDirectory() as folder:
            GalleryFiles().save(
                People(labels, crops, "networks", embeddings, labels), path := Path(folder, "people.npz")
            )
            tracemalloc.start()
            marks = [time.perf_counter()]
            matcher = CosineMatcher(load(path), Embedder())
            marks.append(time.perf_counter())
            _ = matcher.rule.impostors
            marks.append(time.perf_counter())
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            n_named = sum(answer.summary()["label"] is not None for answer in matcher.match(faces, 0.01))
            milliseconds = 1000 * np.diff([*marks, time.perf_counter()]) / [1, 1, n_named]
            sizes = f"{path.stat().st_size / 1e6:.0f}", f"{peak / 1e6:.0f}"
        groups.append([[str(count), *(f"{value:.3g}" for value in milliseconds), *sizes]])
    header = ["People", "Loading (ms)", "Threshold (ms)", "Matching a face (ms)", "File (MB)", "Peak (MB)"]
    return Table("A saved gallery", header, groups, 1, [f"Random embeddings, {PICTURES} for each person."])


def restoring(quick: bool) -> Table:
    """Each photograph is named with and without restoration in turn, so that a drift in speed meets both."""
    galleries = [FaceGallery(restore=restore, trust_labels=True) for restore in (False, True)]
    groups = []
    split = load_photographs("synthetic" if quick else "lfw")
    probes = split.test[split.probes_of("test")]
    for gallery in galleries:
        gallery.add(split.train[:3], "somebody")
        gallery.identify(probes[0])
    for kind in progress(["none", "pixels_40"] if quick else KINDS, "kinds"):
        seconds = np.zeros(2)
        count = 1 if quick else 60 if kind == "none" else TIMED_PHOTOGRAPHS
        for index, probe in enumerate(probes[:count]):
            picture = damaged(probe, kind, 0, index)
            for side, gallery in enumerate(galleries):
                started = time.process_time()
                gallery.identify(picture)
                seconds[side] += (time.process_time() - started) / count
        groups.append([[kind, *(f"{1000 * taken:.0f}" for taken in seconds), f"{seconds[1] / seconds[0]:.2f}"]])
    note = (
        f"Processor milliseconds to name one of LFW's photographs: 60 clean ones, and {TIMED_PHOTOGRAPHS} of each kind."
    )
    return Table("The cost of restoring", ["Damage", "Without", "With", "Ratio"], groups, 1, [note])


def shortlist(quick: bool) -> Table:
    few = 8 if quick else 100
    groups = []
    first: dict[str, float] = {}
    faces = load_synthetic(10 * few, PICTURES, 2, (42, 36), jitter=0.5)
    probes = Corruption(blocks=1).apply(faces.test[: 2 * few], 0.3, 0)
    truth = faces.test_labels[: 2 * few]
    models = {"Spatial mixture": SpatialMixture(), "Hybrid": Hybrid(), "Hybrid, no shortlist": Hybrid(shortlist=None)}
    for name, model in progress(list(models.items()), "methods"):
        for count in (few, 10 * few):
            m = measure(model, faces.train[: count * PICTURES], faces.train_labels[: count * PICTURES], probes)
            seconds = m.run.cpu_seconds / len(probes)
            accuracy = 100 * np.mean(m.run.predictions == truth)
            growth = seconds / first.setdefault(name, seconds)
            groups.append([[name, str(count), f"{seconds:.3g}", f"{growth:.1f}", f"{accuracy:.1f}"]])
    note = f"Synthetic faces of 42x36, {PICTURES} for each person, and the same {len(probes)} probes under a 30% block."
    return Table(
        "Ten times the people", ["", "People", "Processor s a probe", "Growth", "Accuracy (%)"], groups, 2, [note]
    )


def hybrid(quick: bool) -> Table:
    board = next(experiment for experiment in stored_experiments(Store.read()) if experiment.name == "leaderboard")
    cells: dict[str, list[Cell]] = {}
    for entry in board.entries:
        if entry.cell.method in ("spatial_mixture", "hybrid"):
            cells.setdefault(entry.condition, []).append(entry.cell)
    seconds = {}
    for condition, pair in progress(list(cells.items())[: 1 if quick else None], "conditions"):
        problem = pair[0].problem()
        probes = problem.probes[spread_over_classes(problem.labels, 2 if quick else TIMED_PROBES)]
        models = [build_method(cell.config["method"]) for cell in pair]
        runs = [measure(model, problem.train, problem.train_labels, probes).run for model in models]
        seconds[condition] = [run.cpu_seconds / len(probes) for run in runs]
    seconds["Mean"] = np.mean(list(seconds.values()), axis=0).tolist()
    groups = [[[name, f"{a:.3g}", f"{b:.3g}", f"{b / a:.2f}"]] for name, (a, b) in seconds.items()]
    note = f"Processor seconds a probe, on {len(probes)} probes of each condition, at the leaderboard's settings."
    return Table(
        "The hybrid beside the mixture", ["Condition", "Spatial mixture", "Hybrid", "Ratio"], groups, 1, [note]
    )
