"""A figure that is ready to print: a column's width, the text's size of type, and its caption kept apart."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from uwlla.experiments.plan.conditions import Look
from uwlla.experiments.plan.look import WIDTHS
from uwlla.utils.figures import our_style

FONT_SIZE = 8
# In units of the type's size: a letter's mean width, a legend's line with its gaps, and a row of it.
LETTER = 0.58
HANDLE = 4.0
LEGEND_ROW = 1.4


@dataclass
class Drawing:
    figure: Figure
    caption: str
    notes: Sequence[str] = ()


@contextmanager
def print_style(look: Look) -> Iterator[None]:
    size = look.get("font_size", FONT_SIZE)
    settings: Any = {
        "font.size": size,
        "font.family": look.get("font", "sans-serif"),
        "axes.titlesize": size,
        "axes.linewidth": 0.6,
        "legend.frameon": False,
        "legend.handlelength": 2.4,
        "legend.columnspacing": 1.0,
        "legend.handletextpad": 0.5,
        "legend.labelspacing": 0.3,
        "legend.borderpad": 0.1,
    }
    with our_style(), matplotlib.rc_context(settings):
        yield


def width_of(look: Look, default: str = "column") -> float:
    width = look.get("width", default)
    return WIDTHS[width] if isinstance(width, str) else width


def new_figure(look: Look, height: float, default_width: str = "column", kind: type[Figure] = Figure) -> Figure:
    return kind((width_of(look, default_width), look.get("height", height)), layout="constrained")


def panels(look: Look, count: int, kind: type[Figure] = Figure) -> tuple[Figure, list[Axes]]:
    """Axes for curves: side by side if the width allows, and otherwise one under another."""
    width = width_of(look)
    across = max(1, min(count, int(width // 2.2)))
    down = math.ceil(count / across)
    figure = new_figure(look, down * min(0.66 * width / across, 3.2) * (0.85 if down > 1 else 1), kind=kind)
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def dress(axes: Axes, look: Look, **usual: Any) -> None:
    """The labels and ranges of ``look`` come before the ``usual`` ones."""
    axes.set(**usual | {key: value for key, value in look.items() if key in ("xlabel", "ylabel", "xlim", "ylim")})
    axes.grid(color="#e4e4e4", linewidth=0.5)
    axes.spines[["top", "right"]].set_visible(False)


def legend_below(figure: Figure, lines: Sequence[Line2D], look: Look) -> None:
    """In as many columns as fit. The figure grows by its height, unless ``look`` fixes that."""
    by_label = {str(line.get_label()): line for line in lines}
    if not by_label:
        return
    size = look.get("font_size", FONT_SIZE) / 72
    room = figure.get_figwidth() / size
    labels = [label if "$" in label else textwrap.fill(label, int((room - HANDLE) / LETTER)) for label in by_label]
    n_rows = next((rows for rows in range(1, len(labels)) if _legend_width(labels, rows) <= room), len(labels))
    # With the labels given, matplotlib does not hide one that starts with an underscore.
    figure.legend(by_label.values(), labels, loc="outside lower center", ncols=math.ceil(len(labels) / n_rows))
    if "height" not in look:
        figure.set_figheight(figure.get_figheight() + (n_rows + "".join(labels).count("\n")) * LEGEND_ROW * size)


def _legend_width(labels: list[str], n_rows: int) -> float:
    """matplotlib fills one column after another. A formula's markup takes no room."""
    lengths = [len(re.sub(r"\\[a-z]+(?=\{)|[$_^{}]|(?<=\\[a-z])[a-z]+", "", label)) for label in labels]
    columns = np.array_split(lengths, math.ceil(len(labels) / n_rows))
    return sum(HANDLE + LETTER * column.max() for column in columns)


def lettered(name: str, drawings: Sequence[Drawing]) -> dict[str, Drawing]:
    """Several figures of one experiment are named as figure4a and figure4b are."""
    if len(drawings) == 1:
        return {name: drawings[0]}
    marks = [*ascii_lowercase, *map(str, range(len(ascii_lowercase) + 1, len(drawings) + 1))]
    return {name + mark: drawing for mark, drawing in zip(marks, drawings)}
