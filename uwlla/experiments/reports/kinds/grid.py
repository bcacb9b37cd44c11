"""Heat maps of accuracy over two varied keys."""

import math

import numpy as np
from matplotlib.figure import Figure

from uwlla.experiments.reports.axes import Axis, value_of
from uwlla.experiments.reports.lines import lettered
from uwlla.experiments.reports.numbers import write_numbers
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import DEVIATIONS, Results
from uwlla.experiments.reports.tables import accuracy_table
from uwlla.utils.figures import add_footer, literal

MAPS_IN_A_ROW = 3


def write(results: Results, out: Outlet) -> None:
    out.figures(heat_maps(results))
    write_numbers(results, out, accuracy_table(results), is_behind_figure=True)


def heat_maps(results: Results) -> dict[str, Figure]:
    """A figure for each condition, with a map for each method. The first key runs upwards, and the second across."""
    figures = {}
    across = min(MAPS_IN_A_ROW, len(results.methods))
    down = math.ceil(len(results.methods) / across)
    for index, (panel, points) in enumerate(results.panels().items()):
        rows, columns = (Axis.of(key, points) for key in results.keys)
        size = across * (1.2 + 0.7 * len(columns.values)) + 1, down * (1.1 + 0.5 * len(rows.values)) + 1
        figure = Figure((max(6.0, size[0]), size[1]), layout="constrained")
        maps = [figure.add_subplot(down, across, place + 1) for place in range(len(results.methods))]
        for axes, (method, label) in zip(maps, results.methods.items()):
            accuracies = np.full((len(rows.values), len(columns.values)), np.nan)
            for point in (point for point in points if point.method == method):
                y, x = (axis.values.index(value_of(point, axis.key)) for axis in (rows, columns))
                text = "failed"
                if point.records:
                    accuracies[y, x] = point.accuracy
                    text = f"{point.accuracy:.1f}{results.spread_text(point, 1)}".replace(" ±", "\n±")
                colour = "white" if accuracies[y, x] > 58 else "black"
                axes.text(x, y, text, ha="center", va="center", color=colour, fontsize=8.5)
            image = axes.imshow(accuracies, cmap="Blues", vmin=0, vmax=100, aspect="auto", origin="lower")
            axes.set_xticks(range(len(columns.values)), columns.names)
            axes.set_yticks(range(len(rows.values)), rows.names)
            axes.set(xlabel=columns.label, ylabel=rows.label)
            axes.set_title(literal(label), fontsize=10)
        figure.colorbar(image, ax=maps, label="Accuracy (%)")
        name, mark = lettered(results.name, index)
        figure.suptitle(literal(f"{mark} {panel}, on {results.datasets_of(points)}"), fontsize=11)
        add_footer(figure, results.notes(DEVIATIONS if results.has_deviations else ""))
        figures[name] = figure
    return figures
