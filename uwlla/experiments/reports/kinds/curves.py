"""Curves of accuracy against a level or any varied key. With two keys, heat maps."""

from uwlla.experiments.reports.axes import Axis, value_of
from uwlla.experiments.reports.canvas import Drawing, dress, legend_below, lettered, panels
from uwlla.experiments.reports.kinds.grid import heat_maps
from uwlla.experiments.reports.lines import ACCURACY, bands_note, draw_curve, method_style
from uwlla.experiments.reports.numbers import write_accuracy
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Point, Results


def write(results: Results, out: Outlet) -> None:
    out.figures(heat_maps(results) if len(results.keys) == 2 else level_curves(results), f"{results.name}_figure")
    write_accuracy(results, out, is_behind_figure=True)


def level_curves(results: Results) -> dict[str, Drawing]:
    """A figure for each condition, with a curve for each method. Its axis is the varied key, or else the level."""
    by_condition = {name: [p for p in results.points if p.condition == name] for name in results.conditions}
    groups = results.panels() if results.keys else by_condition
    return lettered(results.name, [_curves(results, panel, points) for panel, points in groups.items()])


def _curves(results: Results, panel: str, points: list[Point]) -> Drawing:
    axis = Axis.of(results.keys[0] if results.keys else "level", points)
    figure, (axes,) = panels(results.look, 1)
    for method in results.methods:
        curve = [point for point in points if point.method == method]
        x = [axis.place(value_of(point, axis.key)) for point in curve]
        has_band = results.has_deviations or method == results.reference
        draw_curve(axes, results, x, curve, has_band, **method_style(results, method))
    axis.mark(axes)
    dress(axes, results.look, **ACCURACY)
    legend_below(figure, axes.lines, results.look)
    spread = bands_note(results)
    if spread and not results.has_deviations:
        spread = f"The band is the 95% interval of {results.methods[results.reference]}, with the subject as its unit."
    return Drawing(figure, results.caption(panel, points), results.notes(spread))
