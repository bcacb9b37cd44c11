"""What the figures of curves share."""

from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from uwlla.experiments.reports.results import Point, Results
from uwlla.utils.figures import literal


def lettered(name: str, index: int) -> tuple[str, str]:
    """The name of one of an experiment's figures, such as figure4a, and the start of its title."""
    mark = ascii_lowercase[index] if index < len(ascii_lowercase) else str(index + 1)
    return name + mark, f"({mark})"


def accuracy_axes(axes: Axes, title: str) -> None:
    axes.set(ylabel="Accuracy (%)", ylim=(-2, 102))
    axes.set_title(literal(title), fontsize=10)
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)


def draw_curve(axes: Axes, results: Results, x: list[float], points: list[Point], has_band: bool, **style: Any) -> None:
    """A failed cell leaves a gap."""
    x, points = sorted(x), [points[index] for index in np.argsort(x, kind="stable")]
    axes.plot(x, [point.accuracy if point.records else np.nan for point in points], **style)
    if has_band:
        low, high = zip(*map(results.band, points))
        axes.fill_between(x, low, high, color=style["color"], alpha=0.13, linewidth=0)


def bands_note(results: Results) -> str:
    if results.has_deviations:
        return "Bands reach one sample standard deviation over the seeds either way."
    return "Bands are 95% intervals, with the subject as their unit."


def legend_beside(axes: Axes) -> None:
    if axes.lines:
        # With the labels given, matplotlib does not hide one that starts with an underscore.
        labels = [str(line.get_label()) for line in axes.lines]
        axes.legend(axes.lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=3)
