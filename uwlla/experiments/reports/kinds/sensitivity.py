"""Accuracy as one key at a time varies."""

from collections import defaultdict

from uwlla.experiments.reports.axes import Axis, value_of
from uwlla.experiments.reports.canvas import Drawing, dress, legend_below, panels
from uwlla.experiments.reports.lines import ACCURACY, bands_note, draw_curve, drawn_label
from uwlla.experiments.reports.numbers import points_csv
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.style import numbered_style
from uwlla.utils.figures import literal


def write(results: Results, out: Outlet) -> None:
    out.figures({results.name: sensitivity_curves(results)}, results.name)
    out.file(f"{results.name}.csv", points_csv(results))


def sensitivity_curves(results: Results) -> Drawing:
    """With axes for each varied key, and a curve for each condition and method."""
    figure, all_axes = panels(results.look, len(results.keys))
    for axes, key in zip(all_axes, results.keys):
        lines = defaultdict(list)
        for panel, points in results.panels().items():
            for point in (point for point in points if key in dict(point.varied)):
                whose = f", {drawn_label(results, point.method)}" if len(results.methods) > 1 else ""
                lines[literal(panel) + whose].append(point)
        axis = Axis.of(key, [point for points in lines.values() for point in points])
        for number, (label, curve) in enumerate(lines.items()):
            x = [axis.place(value_of(point, key)) for point in curve]
            draw_curve(axes, results, x, curve, True, label=label, **numbered_style(number))
        axis.mark(axes)
        dress(axes, results.look, **ACCURACY)
    legend_below(figure, all_axes[0].lines, results.look)
    notes = results.notes(f"{bands_note(results)} The other settings are those of the method's YAML file.".strip())
    return Drawing(figure, results.caption(), notes)
