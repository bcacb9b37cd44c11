"""Accuracy as one key at a time varies."""

from collections import defaultdict

from matplotlib.figure import Figure

from uwlla.experiments.reports.axes import Axis, value_of
from uwlla.experiments.reports.lines import accuracy_axes, bands_note, draw_curve
from uwlla.experiments.reports.numbers import points_csv
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.style import numbered_style
from uwlla.utils.figures import add_footer, literal


def write(results: Results, out: Outlet) -> None:
    out.figures(sensitivity_curves(results))
    out.file(f"{results.name}.csv", points_csv(results))


def sensitivity_curves(results: Results) -> dict[str, Figure]:
    """One figure, with axes for each varied key and a curve for each condition and method."""
    figure = Figure((max(6.0, 4.4 * len(results.keys)), 4.2), layout="constrained")
    for axes, key in zip(figure.subplots(1, len(results.keys), squeeze=False)[0], results.keys):
        lines = defaultdict(list)
        for panel, points in results.panels().items():
            for point in (point for point in points if key in dict(point.varied)):
                lines[f"{panel}, {results.methods[point.method]}" if len(results.methods) > 1 else panel].append(point)
        axis = Axis.of(key, [point for points in lines.values() for point in points])
        for number, (label, curve) in enumerate(lines.items()):
            x = [axis.place(value_of(point, key)) for point in curve]
            draw_curve(axes, results, x, curve, True, label=literal(label), **numbered_style(number))
        accuracy_axes(axes, "")
        axis.mark(axes)
        axes.legend(frameon=False)
    figure.suptitle(literal(results.title), fontsize=11)
    add_footer(figure, results.notes(f"{bands_note(results)} The other settings are those of the method's YAML file."))
    return {results.name: figure}
