"""The leaderboard's two pictures."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.standings import TIED, by_method, leaderboard_notes, machines_note, shown_intervals
from uwlla.experiments.reports.style import line_style
from uwlla.utils.figures import add_footer, literal


def heat_map(results: Results, table: pd.DataFrame) -> Figure:
    accuracy = by_method(results, table, "accuracy")
    tied = by_method(results, table, "is_tied")
    values = np.column_stack([accuracy.mean(axis=1, skipna=False), accuracy])
    figure = Figure((max(7.0, 2.2 + 0.68 * values.shape[1]), 2.2 + 0.34 * len(values)), layout="constrained")
    axes = figure.subplots()
    axes.imshow(values, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        is_tied = column > 0 and tied.iloc[row, column - 1] == 1
        text = "failed" if np.isnan(value) else f"{value:.0f}"
        colour = "white" if value > 58 else "black"
        weight = "bold" if is_tied else "normal"
        axes.text(column, row, text, ha="center", va="center", color=colour, fontsize=9.5, fontweight=weight)
        if is_tied:
            axes.add_patch(Rectangle((column - 0.44, row - 0.41), 0.88, 0.82, fill=False, edgecolor="#F0A000", lw=2))
    intervals = shown_intervals(results, table)
    for place, (name, of_methods) in enumerate(intervals.items()):
        x = values.shape[1] + place - 0.05
        axes.text(x, -0.6, f"{literal(name.split(',')[0])}\n95%\ninterval", ha="center", va="bottom", fontsize=7.5)
        for row, method in enumerate(accuracy.index):
            axes.text(x, row, of_methods.get(method, ""), ha="center", va="center", fontsize=8)
    axes.set_xlim(-0.5, values.shape[1] + len(intervals) - 0.5)
    groups = ["", *(name.split(",")[0] for name in accuracy.columns)]
    for column in range(1, len(groups)):
        if groups[column] != groups[column - 1]:
            axes.axvline(column - 0.5, color="white", linewidth=4)
    names = [
        literal(name).replace(", ", "\n").replace(" LFW", "\nLFW").replace(" black", "\nblack") for name in accuracy
    ]
    axes.set_xticks(range(values.shape[1]), ["Mean", *names], fontsize=7.5)
    axes.set_yticks(range(len(values)), [literal(results.methods[method]) for method in accuracy.index], fontsize=9)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    figure.suptitle(literal(results.title), fontsize=11)
    first, *others = leaderboard_notes(results)
    add_footer(figure, [first, f"A framed value {TIED}.", *others])
    return figure


def accuracy_against_time(results: Results, table: pd.DataFrame) -> Figure:
    accuracy, seconds = (
        by_method(results, table, c).mean(axis=1, skipna=False) for c in ("accuracy", "seconds_per_probe")
    )
    figure = Figure((7.8, 5.4), layout="constrained")
    axes = figure.subplots()
    for method in accuracy.dropna().index:
        style = line_style(method, results.methods)
        style.update(linestyle="none", markersize=9)
        axes.plot(max(seconds[method], 1e-6), accuracy[method], label=literal(results.methods[method]), **style)
    axes.set(xscale="log", xlabel="Processor seconds a probe", ylabel="Accuracy (%)", ylim=(0, 100))
    axes.set_title(f"Accuracy against time, as means over {len(results.rows())} conditions", fontsize=10)
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)
    if accuracy.notna().any():
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    add_footer(figure, [*leaderboard_notes(results), *machines_note(results)])
    return figure
