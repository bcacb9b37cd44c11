"""Figures that are drawn from records."""

from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from uwlla.reports.formats import csv_text
from uwlla.reports.results import Point, Results
from uwlla.reports.style import add_footer, line_style, literal


def _accuracy_axes(axes: Axes, title: str, x_label: str) -> None:
    axes.set(xlabel=x_label, ylabel="Accuracy (%)", ylim=(-2, 102))
    axes.set_title(literal(title), fontsize=10)
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)


def _accuracies(points: list[Point]) -> list[float]:
    """A failed cell leaves a gap."""
    return [point.accuracy if point.records else np.nan for point in points]


def _add_band(axes: Axes, x: list[float], points: list[Point], colour: str) -> None:
    low, high = zip(*(point.interval if point.records else (np.nan, np.nan) for point in points))
    axes.fill_between(x, low, high, color=colour, alpha=0.13, linewidth=0)


def level_curves(results: Results) -> dict[str, Figure]:
    """A figure for each condition, named like figure4a."""
    figures = {}
    for letter, condition in zip(ascii_lowercase, results.conditions):
        figure = Figure((7.4, 4.9), layout="constrained")
        axes = figure.subplots()
        lines, labels = [], list(results.methods.values())
        points = [point for point in results.points if point.condition == condition]
        for method in results.methods:
            own = [point for point in points if point.method == method]
            levels = [100 * point.level for point in own]
            lines += axes.plot(levels, _accuracies(own), **line_style(method))
            if method == "uwlla":
                _add_band(axes, levels, own, line_style(method)["color"])
        _accuracy_axes(axes, f"({letter}) {condition}, on {results.datasets}", "Level of corruption (%)")
        axes.set_xticks(sorted({100 * point.level for point in points}))
        axes.legend(
            lines,
            map(literal, labels),
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            frameon=False,
            handlelength=3,
        )
        notes = results.notes()
        add_footer(figure, [notes[0], "The band is UWLLA's 95% interval.", *notes[1:]])
        figures[results.name + letter] = figure
    return figures


def sensitivity_curves(results: Results) -> dict[str, Figure]:
    settings = list(results.spec["vary"])
    figure = Figure((4.4 * len(settings), 4.2), layout="constrained")
    looks = [("#0072B2", "o", "-"), ("#D55E00", "s", "--"), ("#009E73", "^", ":")]
    for axes, setting in zip(figure.subplots(1, len(settings), squeeze=False)[0], settings):
        values: list[float] = []
        for index, condition in enumerate(results.conditions):
            colour, marker, dash = looks[index % len(looks)]
            points = [p for p in results.points if p.condition == condition and p.varied and p.varied[0] == setting]
            values = [point.varied[1] for point in points if point.varied]
            axes.plot(
                values,
                _accuracies(points),
                color=colour,
                marker=marker,
                linestyle=dash,
                label=literal(condition),
            )
            _add_band(axes, values, points, colour)
        _accuracy_axes(axes, "", setting)
        axes.set_xticks(values)
        axes.legend(frameon=False, loc="lower right")
    figure.suptitle(literal(results.title), fontsize=11)
    add_footer(figure, [*results.notes(), "Bands are 95% intervals. The other settings are the paper's."])
    return {results.name: figure}


def convergence_curves(results: Results) -> dict[str, Figure]:
    """Accuracy, and the share of probes that met the stopping rule, against the steps that a cap allowed."""
    figure = Figure((4.4 * len(results.conditions), 6.4), layout="constrained")
    grid = figure.subplots(2, len(results.conditions), squeeze=False, sharex=True, height_ratios=[3, 2])
    for (top, bottom), condition in zip(grid.T, results.conditions):
        for method, label in results.methods.items():
            points = [p for p in results.points if (p.condition, p.method) == (condition, method) and p.records]
            steps = [point.mean("iterations") for point in points]
            top.plot(steps, _accuracies(points), label=literal(label), **line_style(method))
            _add_band(top, steps, points, line_style(method)["color"])
            bottom.plot(steps, [100 * point.mean("converged") for point in points], **line_style(method))
        _accuracy_axes(top, condition, "")
        _accuracy_axes(bottom, "", "Mean ADMM steps a probe")
        bottom.set(xscale="log", ylabel="Stopped by the rule (%)")
        bottom.legend(*top.get_legend_handles_labels(), frameon=False, loc="upper left")
    figure.suptitle(literal(results.title), fontsize=11)
    add_footer(
        figure,
        [*results.notes(), "Each point is a run with another cap on the passes. Bands are 95% intervals."],
    )
    return {results.name: figure}


def points_csv(results: Results) -> str:
    """The numbers behind a sensitivity or convergence figure."""
    header = [
        "condition",
        "method",
        "setting",
        "value",
        "n_test",
        "accuracy",
        "low",
        "high",
        "steps",
        "converged",
    ]
    rows: list[list[object]] = [list(header)]
    for point in results.points:
        if point.records and point.varied:
            has_steps = point.records[0]["iterations"] is not None
            steps = [point.mean("iterations"), 100 * point.mean("converged")] if has_steps else []
            numbers = [f"{value:.2f}" for value in (point.accuracy, *point.interval, *steps)]
            rows.append([point.condition, point.method, *point.varied, point.records[0]["n_test"], *numbers])
    return csv_text(rows)
