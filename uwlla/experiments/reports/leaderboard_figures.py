"""The leaderboard's two pictures."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from uwlla.experiments.reports.canvas import Drawing, dress, legend_below, new_figure
from uwlla.experiments.reports.lines import ACCURACY, drawn_label, method_style
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.standings import TIED, by_method, leaderboard_notes, machines_note, shown_intervals
from uwlla.utils.figures import literal


def heat_map(results: Results, table: pd.DataFrame) -> Drawing:
    accuracy = by_method(results, table, "accuracy")
    tied = by_method(results, table, "is_tied")
    values = np.column_stack([accuracy.mean(axis=1, skipna=False), accuracy])
    figure = new_figure(results.look, 1.2 + 0.19 * len(values), "page")
    axes = figure.subplots()
    axes.imshow(values, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        is_tied = column > 0 and tied.iloc[row, column - 1] == 1
        text = "failed" if np.isnan(value) else f"{value:.0f}"
        colour = "white" if value > 58 else "black"
        weight = "bold" if is_tied else "normal"
        axes.text(column, row, text, ha="center", va="center", color=colour, fontweight=weight)
        if is_tied:
            axes.add_patch(Rectangle((column - 0.44, row - 0.41), 0.88, 0.82, fill=False, edgecolor="#F0A000", lw=1.2))
    intervals = shown_intervals(results, table)
    for place, (name, of_methods) in enumerate(intervals.items()):
        x = values.shape[1] + place + 0.05
        axes.text(x, -0.6, f" {literal(name.split(',')[0])},\n 95% interval", rotation=90, ha="center", va="bottom")
        for row, method in enumerate(accuracy.index):
            axes.text(x, row, of_methods.get(method, ""), ha="center", va="center", fontsize="small")
    axes.set_xlim(-0.5, values.shape[1] + 1.2 * len(intervals) - 0.5)
    groups = ["", *(name.split(",")[0] for name in accuracy.columns)]
    for column in range(1, len(groups)):
        if groups[column] != groups[column - 1]:
            axes.axvline(column - 0.5, color="white", linewidth=2.5)
    names = [textwrap.fill(literal(name), 17) for name in accuracy]
    axes.set_xticks(range(values.shape[1]), ["Mean", *names], rotation=90, linespacing=1.0, multialignment="left")
    axes.set_yticks(range(len(values)), [drawn_label(results, method) for method in accuracy.index])
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    first, *others = leaderboard_notes(results)
    return Drawing(figure, results.caption(), [first, f"A framed value {TIED}.", *others])


def accuracy_against_time(results: Results, table: pd.DataFrame) -> Drawing:
    accuracy, seconds = (
        by_method(results, table, c).mean(axis=1, skipna=False) for c in ("accuracy", "seconds_per_probe")
    )
    figure = new_figure(results.look, 3.2, "page")
    axes = figure.subplots()
    for method in accuracy.dropna().index:
        style = method_style(results, method)
        style.update(linestyle="none", markersize=7)
        axes.plot(max(seconds[method], 1e-6), accuracy[method], **style)
    dress(axes, results.look, xscale="log", xlabel="Processor seconds a probe", **ACCURACY)
    legend_below(figure, axes.lines, results.look)
    caption = results.caption(f"Accuracy against time, as means over {len(results.rows())} conditions")
    return Drawing(figure, caption, [*leaderboard_notes(results), *machines_note(results)])
