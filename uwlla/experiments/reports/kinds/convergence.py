"""Accuracy against the steps that a cap allows."""

from matplotlib.figure import Figure

from uwlla.experiments.reports.kinds.sensitivity import sensitivity_curves
from uwlla.experiments.reports.lines import accuracy_axes, bands_note, draw_curve
from uwlla.experiments.reports.numbers import points_csv
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.style import line_style
from uwlla.utils.figures import add_footer, literal


def write(results: Results, out: Outlet) -> None:
    out.figures(convergence_curves(results))
    out.file(f"{results.name}.csv", points_csv(results))


def convergence_curves(results: Results) -> dict[str, Figure]:
    """Accuracy, and the share of probes that met the stopping rule, against the steps that a cap allowed.

    If a method does not count its steps, the accuracy is drawn against the cap itself.
    """
    records = [record for point in results.points for record in point.records]
    panels = results.panels()
    if not records or not all(record["iterations"] and min(record["iterations"]) > 0 for record in records):
        return sensitivity_curves(results)
    figure = Figure((max(6.0, 4.4 * len(panels)), 6.4), layout="constrained")
    grid = figure.subplots(2, len(panels), squeeze=False, sharex=True, height_ratios=[3, 2])
    for (top, bottom), (panel, points) in zip(grid.T, panels.items()):
        for method, label in results.methods.items():
            curve = [p for p in points if p.method == method and p.records]
            style = line_style(method, results.methods)
            curve.sort(key=lambda point: point.mean("iterations"))
            steps = [point.mean("iterations") for point in curve]
            draw_curve(top, results, steps, curve, bool(curve), label=literal(label), **style)
            bottom.plot(steps, [100 * point.mean("converged") for point in curve], **style)
        accuracy_axes(top, panel)
        accuracy_axes(bottom, "")
        bottom.set(xscale="log", xlabel="Mean steps a probe", ylabel="Stopped by the rule (%)")
        bottom.legend(*top.get_legend_handles_labels(), frameon=False, loc="upper left")
    figure.suptitle(literal(results.title), fontsize=11)
    add_footer(
        figure,
        results.notes(f"Each point is a run with another {results.keys[0].rpartition('.')[2]}. {bands_note(results)}"),
    )
    return {results.name: figure}
