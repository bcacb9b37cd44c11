"""The objective or the residual in each iteration of one run. With a varied cap, accuracy against the steps."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from uwlla.experiments.reports.canvas import Drawing, dress, legend_below, lettered, new_figure, panels
from uwlla.experiments.reports.formats import csv_text
from uwlla.experiments.reports.kinds.sensitivity import sensitivity_curves
from uwlla.experiments.reports.lines import ACCURACY, bands_note, draw_curve, method_style
from uwlla.experiments.reports.numbers import points_csv, write_settings
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Point, Results
from uwlla.numerics.history import QUANTITIES
from uwlla.utils.figures import literal

MOST_MARKERS = 8


def write(results: Results, out: Outlet) -> None:
    if results.keys:
        out.figures(cap_curves(results), results.name)
        out.file(f"{results.name}.csv", points_csv(results))
        return
    out.figures(history_curves(results), results.name)
    out.file(f"{results.name}.csv", history_csv(results))
    write_settings(results, out)


def _history(point: Point) -> dict[str, list[float]]:
    """Of the first seed."""
    return point.records[0].get("history", {}) if point.records else {}


def history_csv(results: Results) -> str:
    rows: list[list[object]] = [["condition", "method", "quantity", "iteration", "value"]]
    for point in results.points:
        for quantity, values in _history(point).items():
            rows += [[point.row, point.method, quantity, step, f"{value:.6g}"] for step, value in enumerate(values, 1)]
    return csv_text(rows)


def history_curves(results: Results) -> dict[str, Drawing]:
    rows = results.rows().items()
    return lettered(results.name, [_histories(results, row, list(points.values())) for row, points in rows])


def _histories(results: Results, row: str, points: list[Point]) -> Drawing:
    quantities = [name for name in QUANTITIES if any(name in _history(point) for point in points)] or ["residual"]
    figure, all_axes = panels(results.look, len(quantities))
    for axes, quantity in zip(all_axes, quantities):
        _draw_quantity(axes, results, points, quantity)
    legend_below(figure, [line for axes in all_axes[::-1] for line in axes.lines], results.look)
    count = max((point.records[0]["n_test"] for point in points if point.records), default=0)
    notes = [
        f"The median over {count} probes with seed {results.seeds[0]}, until half of them have stopped. x holds the "
        "coefficients. An iteration of one method may cost far more than one of another."
    ]
    if missing := [results.methods[point.method] for point in points if not _history(point)]:
        notes.append(f"Not drawn, for lack of recorded iterations: {', '.join(missing)}.")
    return Drawing(figure, results.caption(row, points), notes + results.caveats())


def _draw_quantity(axes: Axes, results: Results, points: list[Point], quantity: str) -> None:
    curves = {point.method: np.array(_history(point)[quantity]) for point in points if quantity in _history(point)}
    # Each method has an objective of its own, so only their shapes compare.
    is_relative = quantity == "objective" and len(curves) > 1
    for method, values in curves.items():
        shown = values / (np.abs(values).max() or 1) if is_relative else values
        every = max(1, len(values) // MOST_MARKERS)
        axes.plot(np.arange(len(values)) + 1, shown, markevery=every, **method_style(results, method))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if quantity == "residual":
        dress(axes, results.look, xlabel="Iteration", ylabel="Relative change of $x$", yscale="log")
    else:
        dress(axes, results.look, xlabel="Iteration", ylabel="Objective / its largest" if is_relative else "Objective")


def cap_curves(results: Results) -> dict[str, Drawing]:
    """Accuracy, and the share of probes that met the stopping rule, against the steps that a cap allowed.

    If a method does not count its steps, the accuracy is drawn against the cap itself.
    """
    records = [record for point in results.points for record in point.records]
    if not records or not all(record["iterations"] and min(record["iterations"]) > 0 for record in records):
        return {results.name: sensitivity_curves(results)}
    groups = results.panels()
    figure = new_figure(results.look, 3.6, "column" if len(groups) == 1 else "page")
    grid = figure.subplots(2, len(groups), squeeze=False, sharex=True, height_ratios=[3, 2])
    for (top, bottom), (panel, points) in zip(grid.T, groups.items()):
        for method in results.methods:
            curve = sorted((p for p in points if p.method == method and p.records), key=lambda p: p.mean("iterations"))
            steps = [point.mean("iterations") for point in curve]
            draw_curve(top, results, steps, curve, bool(curve), **method_style(results, method))
            bottom.plot(steps, [100 * point.mean("converged") for point in curve], **method_style(results, method))
        dress(top, results.look, **ACCURACY)
        top.set(xlabel="", title=literal(panel) if len(groups) > 1 else "")
        xlabel = results.look.get("xlabel", "Mean steps a probe")
        dress(bottom, {}, **ACCURACY | {"xscale": "log", "xlabel": xlabel, "ylabel": "Stopped by the rule (%)"})
    legend_below(figure, grid[0, 0].lines, results.look)
    notes = results.notes(
        f"Each point is a run with another {results.keys[0].rpartition('.')[2]}. {bands_note(results)}"
    )
    return {results.name: Drawing(figure, results.caption("" if len(groups) > 1 else panel), notes)}
