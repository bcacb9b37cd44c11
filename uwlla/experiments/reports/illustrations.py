"""The paper's Figure 1, its examples of corruption (2, 5, 8) and its weight maps (3, 6, 9).

The weight maps are the only part of a report that runs a solver.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import gennorm

from uwlla.config.targets import build_method
from uwlla.errors import MissingDataError
from uwlla.estimator import RobustClassifier
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.experiment import Planner
from uwlla.experiments.plan.labels import dataset_label, footnotes, method_label
from uwlla.experiments.reports.results import Point
from uwlla.methods.explanation import Tile, explanation_tiles, weight_picture
from uwlla.utils.figures import image_grid

WEIGHT_METHODS = ["rrc_l1", "rrc_l2", "flr_irnnls", "irgsc", "lum", "uwlla", "spatial_mixture"]
FAILURES_SHOWN = 9


@dataclass(frozen=True)
class Scene:
    """One data set's two figures. ``likeness`` shapes the synthetic faces that stand in for it."""

    examples_figure: int
    weights_figure: int
    dataset: list[str]
    likeness: list[str]
    examples: list[tuple[str, str, float]]
    weighted: tuple[str, str, float]
    n_faces: int = 1


SCENES = [
    Scene(
        2, 3, ["exyaleb"], ["dataset.size=[96,84]"],
        [("Clean", "none", 0), ("30% block", "block", 0.3), ("30% mixed", "mix", 0.3)],
        ("30% mixed", "mix", 0.3),
    ),
    Scene(
        5, 6, ["ar"], ["dataset.size=[63,45]", "dataset.train_per_class=2"],
        [("Clean", "none", 0), ("Sunglasses", "sunglass", 0), ("and 30% noise", "sunglass_mix", 0.3),
         ("Scarf", "scarf", 0), ("and 30% noise", "scarf_mix", 0.3)],
        ("sunglasses and 30% noise", "sunglass_mix", 0.3),
    ),
    Scene(
        8, 9, ["lfwa"],
        ["dataset.size=[60,54]", "dataset.train_per_class=5", "dataset.test_per_class=5", "dataset.jitter=1"],
        [("Clean", "none", 0), ("20% block", "block", 0.2), ("20% mixed", "mix", 0.2)],
        ("20% mixed", "mix", 0.2),
        n_faces=5,
    ),
]  # fmt: skip


def figure1() -> Figure:
    figure = Figure((9, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    looks = [
        ("#0072B2", ":"),
        ("#009E73", "--"),
        ("#D55E00", "-"),
        ("#332288", "-."),
        ("#777777", (0, (6, 2))),
    ]
    error = np.linspace(-3, 3, 601)
    for alpha, (colour, dash) in zip((0.5, 1, 1.7, 2, 6), looks):
        left.plot(error, gennorm.pdf(error, alpha), color=colour, linestyle=dash, label=f"α = {alpha}")
    left.set(title="(a) Generalised Gaussian density, β = 1 (eq. 12)", xlabel="Error", ylabel="Density")
    s = np.linspace(0, 5, 501)
    surrogates = {
        "Nuclear norm, σ": s,
        "Log-sum, log(1 + σ)": np.log1p(s),
        "Correntropy, 1 − exp(−σ/0.7)": 1 - np.exp(-s / 0.7),
        "Schatten-½, √σ": np.sqrt(s),
        "Rank": s > 0,
    }
    for (label, values), (colour, dash) in zip(surrogates.items(), looks):
        right.plot(s, values, color=colour, linestyle=dash, label=label)
    right.set(
        title="(b) Surrogates of the rank (eq. 14)",
        xlabel="Singular value σ",
        ylabel="Penalty",
        ylim=(0, 2.4),
    )
    for axes, place in ((left, "upper right"), (right, "lower right")):
        axes.legend(frameon=False, fontsize=8, loc=place)
        axes.title.set_fontsize(10)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def face_figures(planner: Planner, real: bool) -> dict[str, Figure]:
    """On synthetic faces, or on those real data sets that are present. The probe is always the first."""
    figures = {}
    for scene in SCENES:
        try:
            figures[f"figure{scene.examples_figure}"] = _examples(planner, scene, real)
            figures[f"figure{scene.weights_figure}"] = _weight_maps(planner, scene, real)
        except MissingDataError:
            continue
    return figures


def _cell(planner: Planner, scene: Scene, real: bool, method: str, corruption: str, level: float) -> Cell:
    data = {"dataset": scene.dataset} if real else {"dataset": "synthetic", "overrides": scene.likeness}
    return planner.cell(method, {**data, "corruption": corruption}, {"level": level})


def _examples(planner: Planner, scene: Scene, real: bool) -> Figure:
    rows: list[list[Tile]] = []
    for caption, corruption, level in scene.examples:
        cell = _cell(planner, scene, real, "uwlla", corruption, level)
        rows.append([(caption, probe) for probe in cell.problem().probes[: scene.n_faces]])
    title = f"Figure {scene.examples_figure}: corruptions, on {dataset_label(cell)}"
    return image_grid(title, rows if scene.n_faces > 1 else [[row[0] for row in rows]])


def _weight_maps(planner: Planner, scene: Scene, real: bool) -> Figure:
    caption, corruption, level = scene.weighted
    cells = [_cell(planner, scene, real, method, corruption, level) for method in WEIGHT_METHODS]
    problem = cells[0].problem()
    tiles: list[Tile] = [("Probe", problem.probes[0])]
    for cell in cells:
        model = build_method(cell.config["method"]).fit(problem.train, problem.train_labels)
        tiles.append((method_label(cell), weight_picture(model.solve(problem.probes[:1]).weights[0])))
    title = f"Figure {scene.weights_figure}: weights under {caption}, on {dataset_label(cells[0])}"
    return image_grid(title, [tiles], ["White pixels are trusted.", *footnotes([name for name, _ in tiles])])


def failed_probes(point: Point) -> Figure | None:
    """Probes that a method got wrong, evenly spaced, each with its weight map."""
    wrong = np.flatnonzero(~point.correct)
    model = build_method(point.cell.config["method"])
    if not len(wrong) or not isinstance(model, RobustClassifier):
        return None
    shown = wrong[np.linspace(0, len(wrong) - 1, min(len(wrong), FAILURES_SHOWN)).astype(int)]
    problem = point.cell.problem()
    record = point.records[0]
    solution = model.fit(problem.train, problem.train_labels).solve(problem.probes[shown])
    tiles = [explanation_tiles(problem.probes[probe], solution, i) for i, probe in enumerate(shown)]
    rows = [
        [(str(record["labels"][probe])[:18], tile[0][1]) for probe, tile in zip(shown, tiles)],
        [(f"as {str(record['predictions'][probe])[:15]}", tile[3][1]) for probe, tile in zip(shown, tiles)],
    ]
    title = f"{method_label(point.cell)}, {point.condition}: {len(shown)} of {len(wrong)} failed probes"
    return image_grid(title, rows)
