"""The cumulative match characteristic (CMC)."""

import numpy as np

from uwlla.experiments.reports.canvas import Drawing, dress, legend_below, lettered, panels
from uwlla.experiments.reports.formats import Table, csv_text
from uwlla.experiments.reports.lines import ACCURACY, bands_note, method_style
from uwlla.experiments.reports.numbers import write_tests_and_settings
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import DEVIATIONS, Point, Results

MOST_RANKS = 20
SHOWN_RANKS = (1, 5)


def write(results: Results, out: Outlet) -> Table:
    out.figures(rank_curves(results), f"{results.name}_figure")
    out.file(f"{results.name}_points.csv", cmc_csv(results))
    table = out.table(ranks_table(results), results.name)
    write_tests_and_settings(results, out)
    return table


def ranks_table(results: Results) -> Table:
    def cell(point: Point, rank: int) -> str:
        shares = np.array([record["accuracy"] for record in point.records]) if rank == 1 else point.cmc(rank)
        if not point.records or shares is None:
            return "no scores" if point.records else "failed"
        return f"{shares.mean():.2f}" + (f" ± {shares.std(ddof=1):.2f}" if results.spread_text(point) else "")

    groups = [
        [[name, f"rank {rank}", *(cell(point, rank) for point in points.values())] for rank in SHOWN_RANKS]
        for name, points in results.rows().items()
    ]
    meaning = "At rank k, a probe counts as right if its class is among the first k. A tie counts against it."
    notes = results.notes(f"{meaning} {DEVIATIONS}" if results.has_deviations else meaning)
    return Table(results.title, ["Condition", "", *results.methods.values()], groups, 2, notes, results.caption())


def _cmc(point: Point) -> np.ndarray:
    """(ranks, seeds). Empty if the method gives no scores."""
    if point.cmc(1) is None:
        return np.zeros((0, 0))
    return np.array([point.cmc(rank + 1) for rank in range(min(MOST_RANKS, point.records[0]["n_classes"]))])


def rank_curves(results: Results) -> dict[str, Drawing]:
    """For each condition, the cumulative match characteristic (CMC)."""
    return lettered(results.name, [_curves(results, row, points) for row, points in results.rows().items()])


def _curves(results: Results, row: str, points: dict[str, Point]) -> Drawing:
    figure, (axes,) = panels(results.look, 1)
    curves = {method: _cmc(point) for method, point in points.items()}
    for method, shares in ((method, shares) for method, shares in curves.items() if shares.size):
        ranks = np.arange(len(shares)) + 1
        means = shares.mean(axis=1)
        style = method_style(results, method)
        axes.plot(ranks, means, **style)
        if results.has_deviations:
            ends = means + np.outer([-1, 1], shares.std(axis=1, ddof=1))
            axes.fill_between(ranks, *ends, color=style["color"], alpha=0.13, linewidth=0)
        axes.set_xticks([rank for rank in ranks if len(ranks) <= 10 or rank == 1 or rank % 5 == 0])
    dress(axes, results.look, **ACCURACY | {"xlabel": "Rank", "ylabel": "Identification rate (%)"})
    legend_below(figure, axes.lines, results.look)
    notes = results.notes(
        "A tie in the scores counts against a method. " + bands_note(results) * results.has_deviations
    )
    if missing := [results.methods[method] for method, shares in curves.items() if not shares.size]:
        notes.append(f"Not drawn, for lack of scores: {', '.join(missing)}.")
    return Drawing(figure, results.caption(row, list(points.values())), notes)


def cmc_csv(results: Results) -> str:
    rows: list[list[object]] = [["condition", "method", "rank", "accuracy"]]
    for row, points in results.rows().items():
        for method, point in points.items():
            rows += [[row, method, rank, f"{shares.mean():.2f}"] for rank, shares in enumerate(_cmc(point), start=1)]
    return csv_text(rows)
