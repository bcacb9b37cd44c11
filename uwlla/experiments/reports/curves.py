"""Curves of accuracy against a level or any varied key, and the numbers behind them."""

from collections import defaultdict
from itertools import cycle
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from uwlla.experiments.reports.axes import Axis, value_of
from uwlla.experiments.reports.formats import csv_text
from uwlla.experiments.reports.results import Point, Results, value_text
from uwlla.experiments.reports.style import line_style
from uwlla.utils.figures import add_footer, literal

CONDITION_LOOKS = [("#0072B2", "o", "-"), ("#D55E00", "s", "--"), ("#009E73", "^", ":"), ("#CC79A7", "D", "-.")]
MOST_RANKS = 20


def lettered(name: str, index: int) -> tuple[str, str]:
    """The name of one of an experiment's figures, such as figure4a, and the start of its title."""
    mark = ascii_lowercase[index] if index < len(ascii_lowercase) else str(index + 1)
    return name + mark, f"({mark})"


def _accuracy_axes(axes: Axes, title: str) -> None:
    axes.set(ylabel="Accuracy (%)", ylim=(-2, 102))
    axes.set_title(literal(title), fontsize=10)
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)


def _draw(axes: Axes, results: Results, x: list[float], points: list[Point], has_band: bool, **style: Any) -> None:
    """A failed cell leaves a gap."""
    x, points = sorted(x), [points[index] for index in np.argsort(x, kind="stable")]
    axes.plot(x, [point.accuracy if point.records else np.nan for point in points], **style)
    if has_band:
        low, high = zip(*map(results.band, points))
        axes.fill_between(x, low, high, color=style["color"], alpha=0.13, linewidth=0)


def _bands(results: Results) -> str:
    if results.has_deviations:
        return "Bands reach one sample standard deviation over the seeds either way."
    return "Bands are 95% intervals, with the subject as their unit."


def _legend_beside(axes: Axes) -> None:
    if axes.lines:
        # With the labels given, matplotlib does not hide one that starts with an underscore.
        labels = [str(line.get_label()) for line in axes.lines]
        axes.legend(axes.lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=3)


def level_curves(results: Results) -> dict[str, Figure]:
    """A figure for each condition, with a curve for each method. Its axis is the varied key, or else the level."""
    figures, key = {}, results.keys[0] if results.keys else "level"
    by_condition = {name: [p for p in results.points if p.condition == name] for name in results.conditions}
    for index, (panel, points) in enumerate((results.panels() if results.keys else by_condition).items()):
        figure, axis = Figure((7.4, 4.9), layout="constrained"), Axis.of(key, points)
        axes, (name, mark) = figure.subplots(), lettered(results.name, index)
        for method, label in results.methods.items():
            own, style = [point for point in points if point.method == method], line_style(method, results.methods)
            x = [axis.place(value_of(point, key)) for point in own]
            has_band = results.has_deviations or method == results.reference
            _draw(axes, results, x, own, has_band, label=literal(label), **style)
        _accuracy_axes(axes, f"{mark} {panel}, on {results.datasets_of(points)}")
        axis.mark(axes)
        _legend_beside(axes)
        interval = (
            f"The band is the 95% interval of {results.methods[results.reference]}, with the subject as its unit."
        )
        add_footer(figure, results.notes(_bands(results) if results.has_deviations else interval))
        figures[name] = figure
    return figures


def sensitivity_curves(results: Results) -> dict[str, Figure]:
    """One figure, with axes for each varied key and a curve for each condition and method."""
    figure = Figure((max(6.0, 4.4 * len(results.keys)), 4.2), layout="constrained")
    for axes, key in zip(figure.subplots(1, len(results.keys), squeeze=False)[0], results.keys):
        lines = defaultdict(list)
        for panel, points in results.panels().items():
            for point in (point for point in points if key in dict(point.varied)):
                lines[f"{panel}, {results.methods[point.method]}" if len(results.methods) > 1 else panel].append(point)
        axis = Axis.of(key, [point for points in lines.values() for point in points])
        for (label, own), (colour, marker, dash) in zip(lines.items(), cycle(CONDITION_LOOKS)):
            x = [axis.place(value_of(point, key)) for point in own]
            _draw(axes, results, x, own, True, color=colour, marker=marker, linestyle=dash, label=literal(label))
        _accuracy_axes(axes, "")
        axis.mark(axes)
        axes.legend(frameon=False)
    figure.suptitle(literal(results.title), fontsize=11)
    add_footer(figure, results.notes(f"{_bands(results)} The other settings are those of the method's YAML file."))
    return {results.name: figure}


def convergence_curves(results: Results) -> dict[str, Figure]:
    """Accuracy, and the share of probes that met the stopping rule, against the steps that a cap allowed.

    If a method does not count its steps, the accuracy is drawn against the cap itself.
    """
    records, panels = [record for point in results.points for record in point.records], results.panels()
    if not records or not all(record["iterations"] and min(record["iterations"]) > 0 for record in records):
        return sensitivity_curves(results)
    figure = Figure((max(6.0, 4.4 * len(panels)), 6.4), layout="constrained")
    grid = figure.subplots(2, len(panels), squeeze=False, sharex=True, height_ratios=[3, 2])
    for (top, bottom), (panel, points) in zip(grid.T, panels.items()):
        for method, label in results.methods.items():
            own, style = [p for p in points if p.method == method and p.records], line_style(method, results.methods)
            own.sort(key=lambda point: point.mean("iterations"))
            steps = [point.mean("iterations") for point in own]
            _draw(top, results, steps, own, bool(own), label=literal(label), **style)
            bottom.plot(steps, [100 * point.mean("converged") for point in own], **style)
        _accuracy_axes(top, panel)
        _accuracy_axes(bottom, "")
        bottom.set(xscale="log", xlabel="Mean steps a probe", ylabel="Stopped by the rule (%)")
        bottom.legend(*top.get_legend_handles_labels(), frameon=False, loc="upper left")
    figure.suptitle(literal(results.title), fontsize=11)
    add_footer(figure, results.notes(f"Each point is a run with another {results.keys[0]}. {_bands(results)}"))
    return {results.name: figure}


def _cmc(point: Point) -> np.ndarray:
    """(ranks, seeds). Empty if the method gives no scores."""
    if point.cmc(1) is None:
        return np.zeros((0, 0))
    return np.array([point.cmc(rank + 1) for rank in range(min(MOST_RANKS, point.records[0]["n_classes"]))])


def rank_curves(results: Results) -> dict[str, Figure]:
    """For each condition, the cumulative match characteristic (CMC)."""
    figures = {}
    for index, (row, points) in enumerate(results.rows().items()):
        figure, (name, mark) = Figure((7.4, 4.9), layout="constrained"), lettered(results.name, index)
        axes, curves = figure.subplots(), {method: _cmc(point) for method, point in points.items()}
        for method, shares in ((method, shares) for method, shares in curves.items() if shares.size):
            ranks, means, style = np.arange(len(shares)) + 1, shares.mean(axis=1), line_style(method, results.methods)
            axes.plot(ranks, means, label=literal(results.methods[method]), **style)
            if results.has_deviations:
                ends = means + np.outer([-1, 1], shares.std(axis=1, ddof=1))
                axes.fill_between(ranks, *ends, color=style["color"], alpha=0.13, linewidth=0)
            axes.set_xticks([rank for rank in ranks if len(ranks) <= 10 or rank == 1 or rank % 5 == 0])
        _accuracy_axes(axes, f"{mark} {row}, on {results.datasets_of(list(points.values()))}")
        axes.set(xlabel="Rank", ylabel="Probes whose class is within that rank (%)")
        _legend_beside(axes)
        notes = results.notes(
            "A tie in the scores counts against a method. " + _bands(results) * results.has_deviations
        )
        if missing := [results.methods[method] for method, shares in curves.items() if not shares.size]:
            notes.append(f"Not drawn, for lack of scores: {', '.join(missing)}.")
        add_footer(figure, notes)
        figures[name] = figure
    return figures


def cmc_csv(results: Results) -> str:
    rows: list[list[object]] = [["condition", "method", "rank", "accuracy"]]
    for row, points in results.rows().items():
        for method, point in points.items():
            rows += [[row, method, rank, f"{shares.mean():.2f}"] for rank, shares in enumerate(_cmc(point), start=1)]
    return csv_text(rows)


def points_csv(results: Results) -> str:
    """A row for each point of an experiment that varies keys. A second key that varies with it has its own columns."""
    pairs = [
        f"{name}{n + 1 if n else ''}" for n in range(len(results.points[0].varied)) for name in ("setting", "value")
    ]
    header = ["condition", "method", *pairs, "n_test", "accuracy", "low", "high", "steps", "converged"]
    rows: list[list[object]] = [[*header, *["std"] * results.has_deviations]]
    for panel, points in results.panels().items():
        for point in (point for point in points if point.records):
            varied = [value_text(v) if isinstance(v, tuple) else v for pair in point.varied for v in pair]
            has_steps = point.records[0]["iterations"] is not None
            steps = [point.mean("iterations"), 100 * point.mean("converged")] if has_steps else [None, None]
            numbers = [point.accuracy, *point.interval, *steps, *([point.deviation] if results.has_deviations else [])]
            texts = ["" if value is None else f"{value:.2f}" for value in numbers]
            rows.append([panel, point.method, *varied, point.records[0]["n_test"], *texts])
    return csv_text(rows)
