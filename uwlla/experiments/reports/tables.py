"""The table of accuracy, beside the published figures."""

import numpy as np

from uwlla.config.choices import options
from uwlla.experiments.plan.labels import is_from_paper
from uwlla.experiments.plan.published import PAPER, published_seconds
from uwlla.experiments.reports.formats import ABOVE, BELOW, Best, Table
from uwlla.experiments.reports.results import Point, Results
from uwlla.experiments.statistics import LEVEL

TIME_NOTE = (
    "Measured time is a batch's processor time over its number of probes, with each cell on one core and without "
    "fitting the gallery, as a mean over the table's cells."
)
TIME_NOTES = {
    "stored": " A stored time was measured on another machine.",
    "published": " The published time is for one probe at a time on the authors' machine.",
}
TIME = "Time (s a probe)"
SIGNIFICANT = (
    f"{BELOW} and {ABOVE}: significantly below or above {{}}, by a permutation test over subjects, at 5% with Holm's "
    "correction over the table."
)


def accuracy_table(results: Results, only_numbers: bool = False) -> Table:
    """With ``only_numbers`` no cell has a mark or a range, as suits a CSV file."""
    rows = results.rows()
    # The paper's tables compare the paper's methods. In a user's study, every rival counts.
    sets_aside = results.name in options("experiment") and "‡" in "".join(results.methods.values())
    best = {id(point) for points in rows.values() for point in _best_of(list(points.values()), sets_aside)}
    if results.spec.get("methods_as_rows"):
        header = ["Method", "", *rows]
        lines = [(label, [rows[row][method] for row in rows]) for method, label in results.methods.items()]
    else:
        header = ["Condition", "", *results.methods.values()]
        lines = [(row, list(points.values())) for row, points in rows.items()]
    groups = []
    for name, points in lines:
        columns = [_quantities(point, results, id(point) in best, only_numbers) for point in points]
        quantities = {quantity: [column[quantity] for column in columns] for quantity in columns[0]}
        groups.append([[name, quantity, *cells] for quantity, cells in quantities.items() if any(cells)])
    notes = results.notes()
    if best:
        notes[0] += " Bold marks the best measured value" + (", ‡ aside." if sets_aside else ".")
    if any(comparison.p_holm < LEVEL for comparison in results.comparisons.values()):
        notes.insert(1, SIGNIFICANT.format(results.methods[results.reference]))
    if results.spec.get("time_row"):
        _add_times(results, header, groups, notes)
    return Table(results.title, header, groups, 2, notes, results.caption())


def _best_of(points: list[Point], sets_aside: bool) -> list[Point]:
    rivals = [point for point in points if point.records and (is_from_paper(point.cell) or not sets_aside)]
    return [p for p in rivals if len(rivals) > 1 and p.accuracy >= max(r.accuracy for r in rivals) - 1e-9]


def _quantities(point: Point, results: Results, is_best: bool, only_numbers: bool) -> dict[str, str]:
    cells = dict.fromkeys(["measured", "std", "95% interval", "95% low", "95% high", "published", "difference"], "")
    if point.published is not None:
        cells["published"] = f"{point.published:.2f}"
    if not point.records:
        return cells | {"measured": "failed"}
    if point.published is not None and results.spec.get("differences", True):
        cells["difference"] = f"{point.accuracy - point.published:+.2f}"
    low, high = (f"{end:.1f}" for end in point.interval)
    has_interval = results.shows_spread and not results.has_deviations
    if only_numbers:
        cells |= {"measured": f"{point.accuracy:.2f}", "std": results.spread_text(point).removeprefix(" ± ")}
        return cells | {"95% low": low * has_interval, "95% high": high * has_interval}
    measured = f"{point.accuracy:.2f}{results.spread_text(point)}{_significance(point, results)}"
    return cells | {"measured": Best(measured) if is_best else measured, "95% interval": f"{low}–{high}" * has_interval}


def _significance(point: Point, results: Results) -> str:
    comparison = results.comparisons.get((point.row, point.method))
    if comparison is None or comparison.p_holm >= LEVEL:
        return ""
    return BELOW if comparison.difference > 0 else ABOVE


def _add_times(results: Results, header: list[str], groups: list[list[list[str]]], notes: list[str]) -> None:
    times = _times(results)
    notes.insert(1, TIME_NOTE + "".join(note for quantity, note in TIME_NOTES.items() if quantity in times))
    if results.spec.get("methods_as_rows"):
        _add_time_column(header, groups, times)
    else:
        groups.append([[TIME, quantity, *cells] for quantity, cells in times.items()])


def _times(results: Results) -> dict[str, list[str]]:
    """Times from here, from the store and from the paper do not compare, so each has its row."""
    rows: dict[str, list[str]] = {"measured": [], "stored": [], "published": []}
    for method in results.methods:
        points = [point for point in results.points if point.method == method and point.records]
        for quantity, is_stored in (("measured", False), ("stored", True)):
            records = [
                record for point in points for record in point.records if record.get("stored", False) == is_stored
            ]
            rows[quantity].append(_seconds_text([record["cpu_seconds_per_probe"] for record in records]))
        in_paper = {
            published_seconds(method, point.cell.dataset) if point.published and point.source == PAPER else None
            for point in points
        }
        rows["published"].append(f"{seconds:.2f}" if len(in_paper) == 1 and (seconds := in_paper.pop()) else "")
    return {quantity: cells for quantity, cells in rows.items() if any(cells)}


def _seconds_text(seconds: list[float]) -> str:
    """Their mean, to two significant digits."""
    return np.format_float_positional(np.mean(seconds), 2, unique=False, fractional=False, trim="-") if seconds else ""


def _add_time_column(header: list[str], groups: list[list[list[str]]], times: dict[str, list[str]]) -> None:
    header.append(TIME)
    for index, group in enumerate(groups):
        for row in group:
            row.append(times[row[1]][index] if row[1] in times else "")
        if stored := "stored" in times and times["stored"][index]:
            group[0][-1] = " ".join(filter(None, [group[0][-1], f"{stored} (stored)"]))
