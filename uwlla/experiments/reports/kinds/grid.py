"""Heat maps of accuracy over two varied keys."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from uwlla.experiments.reports.axes import Axis, value_of
from uwlla.experiments.reports.canvas import Drawing, lettered, new_figure, width_of
from uwlla.experiments.reports.lines import drawn_label
from uwlla.experiments.reports.numbers import write_accuracy
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import DEVIATIONS, Point, Results

# In inches: a cell's width and height, and the room for a map's labels.
CELL_WIDTH = 0.42
CELL_HEIGHT = 0.32
MARGIN = 0.7


def write(results: Results, out: Outlet) -> None:
    out.figures(heat_maps(results), f"{results.name}_figure")
    write_accuracy(results, out, is_behind_figure=True)


def heat_maps(results: Results) -> dict[str, Drawing]:
    """A figure for each condition, with a map for each method. The first key runs upwards, and the second across."""
    return lettered(results.name, [_maps(results, panel, points) for panel, points in results.panels().items()])


def _maps(results: Results, panel: str, points: list[Point]) -> Drawing:
    rows, columns = (Axis.of(key, points) for key in results.keys)
    map_width = MARGIN + CELL_WIDTH * len(columns.values)
    usual_width = "column" if len(results.methods) < 3 and map_width < 3 else "page"
    across = max(1, min(len(results.methods), int((width_of(results.look, usual_width) - MARGIN) // map_width)))
    down = math.ceil(len(results.methods) / across)
    figure = new_figure(results.look, down * (MARGIN + CELL_HEIGHT * max(3, len(rows.values))), usual_width)
    maps = [figure.add_subplot(down, across, place + 1) for place in range(len(results.methods))]
    for axes, method in zip(maps, results.methods):
        image = _map(axes, results, [point for point in points if point.method == method], rows, columns)
        if len(maps) > 1:
            axes.set_title(drawn_label(results, method))
    figure.colorbar(image, ax=maps, label="Accuracy (%)")
    subject = panel if len(maps) > 1 else f"{panel}, with {results.methods[method]}"
    return Drawing(figure, results.caption(subject, points), results.notes(DEVIATIONS * results.has_deviations))


def _map(axes: Axes, results: Results, points: list[Point], rows: Axis, columns: Axis) -> AxesImage:
    """``ylim`` is the range of the accuracy, as in a curve."""
    low, high = results.look.get("ylim", (0, 100))
    accuracies = np.full((len(rows.values), len(columns.values)), np.nan)
    for point in points:
        y, x = (axis.values.index(value_of(point, axis.key)) for axis in (rows, columns))
        text = "failed"
        if point.records:
            accuracies[y, x] = point.accuracy
            text = f"{point.accuracy:.1f}{results.spread_text(point, 1)}".replace(" ±", "\n±")
        is_dark = accuracies[y, x] > low + 0.58 * (high - low)
        axes.text(x, y, text, ha="center", va="center", color="white" if is_dark else "black")
    axes.set_xticks(range(len(columns.values)), columns.names)
    axes.set_yticks(range(len(rows.values)), rows.names)
    axes.set(xlabel=results.look.get("xlabel", columns.label), ylabel=results.look.get("ylabel", rows.label))
    return axes.imshow(accuracies, cmap="Blues", vmin=low, vmax=high, aspect="auto", origin="lower")
