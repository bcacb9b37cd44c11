"""The track for whole photographs: accuracy by kind of damage, strangers, and a figure."""

from collections import defaultdict

import numpy as np

from uwlla.experiments.reports.canvas import Drawing, legend_below, new_figure
from uwlla.experiments.reports.formats import Table
from uwlla.experiments.reports.lines import method_style
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Point, Results
from uwlla.experiments.statistics import subject_interval
from uwlla.utils.figures import literal

Row = tuple[str, str, list[list[Point]]]
"""A group, a kind of damage or the group's mean, and for each method the points that it pools."""


def write(results: Results, out: Outlet) -> Table:
    out.figures({results.name: damage_figure(results)}, f"{results.name}_figure")
    table = out.table(damage_table(results), results.name)
    out.table(strangers_table(results), f"{results.name}_strangers")
    return table


def _rows(results: Results) -> list[list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for label, points in results.rows().items():
        group, _, kind = label.partition(": ")
        groups[group].append((group, kind, [[points[method]] for method in results.methods]))
    for group, rows in groups.items():
        if len(rows) > 1:
            pooled = [[point for (point,) in column] for column in zip(*(row[2] for row in rows))]
            rows.insert(0, (group, f"mean of {len(rows)} kinds", pooled))
    return list(groups.values())


def _accuracy(points: list[Point]) -> tuple[float, float, float]:
    """With its 95% interval."""
    if not all(point.records for point in points):
        return np.nan, np.nan, np.nan
    correct, subjects = map(np.concatenate, zip(*(point.outcomes for point in points)))
    return 100 * float(correct.mean()), *subject_interval(correct, subjects)


def damage_table(results: Results) -> Table:
    groups = [
        [
            [group, kind, *("{:.1f} ({:.0f}–{:.0f})".format(*_accuracy(column)) for column in pooled)]
            for group, kind, pooled in rows
        ]
        for rows in _rows(results)
    ]
    return Table(results.title, ["", "", *results.methods.values()], groups, 2, results.notes(), results.caption())


def strangers_table(results: Results) -> Table:
    def rates(points: list[Point]) -> str:
        found = [record["open_set"] for point in points for record in point.records if "open_set" in record]
        strangers, known = (np.mean([measured[key] for measured in found] or np.nan) for key in ("strangers", "known"))
        return f"{strangers:.1f} / {known:.1f}"

    groups = [[[group, kind, *map(rates, pooled)] for group, kind, pooled in rows] for rows in _rows(results)]
    note = (
        "Strangers named / enrolled people named, in %, at the default rate of 1%. A stranger is the same probe in "
        "a random half of the gallery that lacks its person. The hybrid has one such halving, and the others 20."
    )
    header = ["", "", *results.methods.values()]
    return Table(f"Strangers: {results.title}", header, groups, 2, [note, *results.notes()[1:]])


def damage_figure(results: Results) -> Drawing:
    rows = [row for group in _rows(results) for row in group]
    figure = new_figure(results.look, 0.5 + 0.26 * len(rows), "page")
    axes = figure.subplots()
    for number, method in enumerate(results.methods):
        value, low, high = np.array([_accuracy(pooled[number]) for _, _, pooled in rows]).T
        places = np.arange(len(rows)) + 0.19 * (number - (len(results.methods) - 1) / 2)
        style = method_style(results, method)
        style.update(linestyle="none")
        axes.hlines(places, low, high, style["color"], linewidth=0.8)
        axes.plot(value, places, **style)
    is_heading = [place == 0 or rows[place - 1][0] != row[0] for place, row in enumerate(rows)]
    names = [f"{group}: {kind}" if is_first else kind for (group, kind, _), is_first in zip(rows, is_heading)]
    axes.set_yticks(range(len(rows)), list(map(literal, names)))
    for place, (tick, is_first) in enumerate(zip(axes.get_yticklabels(), is_heading)):
        tick.set_fontweight("bold" if is_first else "normal")
        axes.axhline(place - 0.5, color="#888888" if is_first else "#e4e4e4", linewidth=0.7)
    axes.set(xlim=(-1, 102), ylim=(len(rows) - 0.5, -0.5), xlabel="Rank-1 accuracy (%), with the 95% interval")
    axes.spines[["top", "right"]].set_visible(False)
    legend_below(figure, axes.lines[: len(results.methods)], results.look)
    return Drawing(figure, results.caption(), results.notes())
