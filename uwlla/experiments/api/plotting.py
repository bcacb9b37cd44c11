"""``plot_curves``: the reports' figure of curves, from Python."""

import io
from typing import Any, cast

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from uwlla.checks import check_choice
from uwlla.errors import InputError
from uwlla.experiments.api.frames import condition_columns, finished, outcomes
from uwlla.experiments.plan.conditions import Look
from uwlla.experiments.plan.look import check_look
from uwlla.experiments.reports.axes import Axis
from uwlla.experiments.reports.canvas import dress, legend_below, panels, print_style
from uwlla.experiments.reports.lines import ACCURACY
from uwlla.experiments.reports.style import line_style, shipped_label, shipped_name
from uwlla.experiments.statistics import subject_interval
from uwlla.utils.figures import choose_fonts, literal


def plot_curves(
    frame: pd.DataFrame, x: str | None = None, *, reference: str | None = None, ax: Axes | None = None, **look: Any
) -> Figure:
    """Draw each method's accuracy against the level, or against a varied key, as a mean over the seeds.

    Parameters
    ----------
    frame : pandas.DataFrame
        From ``evaluate`` or ``read_records``. Conditions that differ in more than ``x`` get a panel each.
    x : str, default=None
        A column. None is the first varied key, and otherwise "level".
    reference : str, default=None
        The method that stands out, with its 95% interval as a band. None is the first that is not shipped.
    ax : matplotlib.axes.Axes, default=None
        Draw here, and not in a new figure of a column's width.
    **look
        The keys of an experiment's ``figure``: width, height, font, font_size, xlabel, ylabel, xlim, ylim, labels and
        colours.

    Returns
    -------
    matplotlib.figure.Figure
    """
    frame = finished(frame)
    methods = list(frame["method"].unique())
    columns = condition_columns(frame)
    x = x or next((column for column in columns if "." in column), "level")
    check_choice("x", x, columns)
    check_choice("reference", reference, [None, *methods])
    check_look(look, methods)
    apart = [column for column in columns if column != x and frame[column].nunique(dropna=False) > 1]
    groups = list(frame.groupby(apart, sort=False, dropna=False)) if apart else [((), frame)]
    if ax is not None:
        if apart:
            raise InputError(
                f"one ax cannot hold several values of {apart[0]}: choose the rows of one, or leave ax out"
            )
        _draw(ax, frame, x, methods, reference, cast(Look, look))
        ax.legend(frameon=False)
        return cast(Figure, ax.figure)
    with print_style(cast(Look, look)):
        return _figure(groups, apart, x, methods, reference, cast(Look, look))


class _Shown(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it even if pyplot was never imported."""
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=150)
        return stream.getvalue()


def _figure(
    groups: list[Any], apart: list[str], x: str, methods: list[str], reference: str | None, look: Look
) -> Figure:
    figure, all_axes = panels(look, len(groups), _Shown)
    for axes, (values, cells) in zip(all_axes, groups):
        _draw(axes, cells, x, methods, reference, look)
        axes.set_title(literal(", ".join(f"{column} {value}" for column, value in zip(apart, values))))
    legend_below(figure, [line for axes in all_axes for line in axes.lines], look)
    choose_fonts(figure)
    # Ticks are made when they are first drawn, which must be under this style.
    figure.draw_without_rendering()
    return figure


def _draw(axes: Axes, cells: pd.DataFrame, x: str, methods: list[str], reference: str | None, look: Look) -> None:
    values = (100 * cells[x]).round(9) if x == "level" else cells[x]
    axis = Axis.over(x, values.tolist())
    known = {method: shipped_name(method) for method in methods}
    leading = reference or next((method for method in methods if not known[method]), None)
    # A reference stands out as a user's own method does.
    styled = {method: f"{method} " if method == leading else known[method] or method for method in methods}
    for method, curve in cells.assign(place=values.map(axis.place)).groupby("method", sort=False):
        points = curve.groupby("place")
        style = line_style(styled[method], styled.values(), f"{leading} ", look.get("colours", {}).get(method))
        label = look.get("labels", {}).get(method) or literal(shipped_label(method))
        accuracies = points["accuracy"].mean()
        axes.plot(accuracies.index, accuracies, label=label, **style)
        if method == (leading or methods[0]):
            low, high = zip(*(subject_interval(*outcomes(seeds)) for _, seeds in points))
            axes.fill_between(accuracies.index, low, high, color=style["color"], alpha=0.13, linewidth=0)
    axis.mark(axes)
    dress(axes, look, **ACCURACY)
