"""What the figures of curves share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from uwlla.experiments.reports.results import Point, Results
from uwlla.experiments.reports.style import line_style
from uwlla.utils.figures import can_draw, literal

ACCURACY: dict[str, Any] = {"ylabel": "Accuracy (%)", "ylim": (-2, 102)}


def drawn_label(results: Results, method: str) -> str:
    """The experiment's own, or the method's label in LaTeX if matplotlib can draw that."""
    label = results.methods[method]
    latex = results.latex_labels.get(label, ("", ""))[0]
    written = results.look.get("labels", {}).get(method) or (latex if can_draw(latex) else "")
    return written + results.marks[method] if written else literal(label)


def method_style(results: Results, method: str) -> dict[str, Any]:
    colour = results.look.get("colours", {}).get(method)
    return line_style(method, results.methods, results.reference, colour) | {"label": drawn_label(results, method)}


def draw_curve(axes: Axes, results: Results, x: list[float], points: list[Point], has_band: bool, **style: Any) -> None:
    """A failed cell leaves a gap."""
    order = np.argsort(x, kind="stable")
    x = [x[index] for index in order]
    points = [points[index] for index in order]
    axes.plot(x, [point.accuracy if point.records else np.nan for point in points], **style)
    if has_band and results.shows_spread:
        low, high = zip(*map(results.band, points))
        axes.fill_between(x, low, high, color=style["color"], alpha=0.13, linewidth=0)


def bands_note(results: Results) -> str:
    if not results.shows_spread:
        return ""
    if results.has_deviations:
        return "Bands reach one sample standard deviation over the seeds either way."
    return "Bands are 95% intervals, with the subject as their unit."
