"""Curves of accuracy against a level or any varied key. With two keys, heat maps."""

from matplotlib.figure import Figure

from uwlla.experiments.reports.axes import Axis, value_of
from uwlla.experiments.reports.kinds.grid import heat_maps
from uwlla.experiments.reports.lines import accuracy_axes, bands_note, draw_curve, legend_beside, lettered
from uwlla.experiments.reports.numbers import write_numbers
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.style import line_style
from uwlla.experiments.reports.tables import accuracy_table
from uwlla.utils.figures import add_footer, literal


def write(results: Results, out: Outlet) -> None:
    out.figures(heat_maps(results) if len(results.keys) == 2 else level_curves(results))
    write_numbers(results, out, accuracy_table(results), is_behind_figure=True)


def level_curves(results: Results) -> dict[str, Figure]:
    """A figure for each condition, with a curve for each method. Its axis is the varied key, or else the level."""
    figures = {}
    key = results.keys[0] if results.keys else "level"
    by_condition = {name: [p for p in results.points if p.condition == name] for name in results.conditions}
    for index, (panel, points) in enumerate((results.panels() if results.keys else by_condition).items()):
        figure = Figure((7.4, 4.9), layout="constrained")
        axis = Axis.of(key, points)
        axes = figure.subplots()
        name, mark = lettered(results.name, index)
        for method, label in results.methods.items():
            curve = [point for point in points if point.method == method]
            style = line_style(method, results.methods)
            x = [axis.place(value_of(point, key)) for point in curve]
            has_band = results.has_deviations or method == results.reference
            draw_curve(axes, results, x, curve, has_band, label=literal(label), **style)
        accuracy_axes(axes, f"{mark} {panel}, on {results.datasets_of(points)}")
        axis.mark(axes)
        legend_beside(axes)
        interval = (
            f"The band is the 95% interval of {results.methods[results.reference]}, with the subject as its unit."
        )
        add_footer(figure, results.notes(bands_note(results) if results.has_deviations else interval))
        figures[name] = figure
    return figures
