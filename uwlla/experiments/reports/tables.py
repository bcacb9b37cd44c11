"""The tables: accuracy beside the published figures, paired tests, and where a method loses."""

from collections.abc import Sequence

import numpy as np

from uwlla.config.choices import options
from uwlla.experiments.plan.labels import dataset_label, footnotes, is_from_paper
from uwlla.experiments.plan.published import PAPER, published_seconds
from uwlla.experiments.reports.formats import Best, Table
from uwlla.experiments.reports.results import WARPED, Point, Results
from uwlla.experiments.statistics import LEVEL, least_p, paired_p_values

TIME_NOTE = (
    "Measured time is a batch's processor time over its number of probes, with each cell on one core and without "
    "fitting the gallery, as a mean over the table's cells."
)
TIME_NOTES = {
    "stored": " A stored time was measured on another machine.",
    "published": " The published time is for one probe at a time on the authors' machine.",
}
TIME = "Time (s a probe)"
PAIRED = "p is two-sided, from a permutation test over subjects, and is not corrected for the number of tests."


def accuracy_table(results: Results) -> Table:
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
    groups = [_accuracy_rows(name, points, best, results) for name, points in lines]
    notes = results.notes()
    if best:
        notes[0] += " Bold marks the best measured value" + (", ‡ aside." if sets_aside else ".")
    if results.spec.get("time_row"):
        times = _times(results)
        notes.insert(1, TIME_NOTE + "".join(note for quantity, note in TIME_NOTES.items() if quantity in times))
        if results.spec.get("methods_as_rows"):
            _add_time_column(header, groups, times)
        else:
            groups.append([[TIME, quantity, *cells] for quantity, cells in times.items()])
    return Table(results.title, header, groups, 2, notes)


def _best_of(points: list[Point], sets_aside: bool) -> list[Point]:
    rivals = [point for point in points if point.records and (is_from_paper(point.cell) or not sets_aside)]
    return [p for p in rivals if len(rivals) > 1 and p.accuracy >= max(r.accuracy for r in rivals) - 1e-9]


def _accuracy_rows(name: str, points: Sequence[Point], best: set[int], results: Results) -> list[list[str]]:
    def values(point: Point) -> list[str]:
        published = "" if point.published is None else f"{point.published:.2f}"
        if not point.records:
            return ["failed", "", published, ""]
        measured = (Best if id(point) in best else str)(f"{point.accuracy:.2f}{results.spread_text(point)}")
        difference = "" if point.published is None else f"{point.accuracy - point.published:+.2f}"
        return [
            measured,
            "" if results.has_deviations else "{:.1f}–{:.1f}".format(*point.interval),
            published,
            difference,
        ]

    quantities = zip(["measured", "95% interval", "published", "difference"], zip(*map(values, points)))
    return [[name, quantity, *cells] for quantity, cells in quantities if any(cells)]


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


def paired_table(results: Results) -> Table | None:
    """The reference against each other method, on the same probes."""
    reference = results.reference
    rivals = {method: label for method, label in results.methods.items() if method != reference}
    if not rivals:
        return None
    rows = results.rows()
    leads = {
        (name, method): points[reference].hits - points[method].hits
        for name, points in rows.items()
        for method in rivals
        if points[reference].records and points[method].records
    }
    p_values = dict(zip(leads, paired_p_values(list(leads.values()))))

    def column(name: str, method: str) -> list[str]:
        if (name, method) not in leads:
            return ["", "", "failed"]
        lead = leads[name, method].round(9)
        p = p_values[name, method]
        return [str((lead > 0).sum()), str((lead < 0).sum()), (Best if p < LEVEL else str)(f"{p:.2g}")]

    quantities = [f"subjects with {results.methods[reference]} ahead", "with the other ahead", "p"]
    groups = [
        [[name, quantity, *cells] for quantity, cells in zip(quantities, zip(*(column(name, m) for m in rivals)))]
        for name in rows
    ]
    notes = [
        f"{_paired_note(list(leads.values()))} Bold is below 0.05.",
        *{WARPED} & {*results.notes()},
        *results.footnotes(),
    ]
    return Table(f"Paired tests for {results.title}", ["Condition", "", *rivals.values()], groups, 2, notes)


def _paired_note(leads: list[np.ndarray]) -> str:
    if not leads:
        return PAIRED
    fewest = min(map(len, leads))
    return f"{PAIRED} With {fewest} subjects it cannot fall below {least_p(fewest):.3g}."


def losses_table(all_results: Sequence[Results], method: str) -> Table | None:
    """Every condition in which another method scores higher than ``method``."""
    rows = []
    leads = []
    seen = set()
    label = None
    for results in all_results:
        for name, points in results.rows().items():
            point = points.get(method)
            if point is None or len(points) == 1 or not point.records or point.cell.settings_key in seen:
                continue
            seen.add(point.cell.settings_key)
            label = results.methods[method]
            ahead = [p for p in points.values() if p.records and p.accuracy > point.accuracy + 1e-9]
            if ahead:
                top = max(ahead, key=lambda point: point.accuracy)
                names = ", ".join(results.methods[p.method] for p in sorted(ahead, key=lambda p: -p.accuracy))
                numbers = [f"{point.accuracy:.2f}", f"{top.accuracy:.2f}"]
                rows.append([dataset_label(point.cell, with_session=False), name, names, *numbers])
                leads.append(top.hits - point.hits)
    if label is None:
        return None
    header = ["Data", "Condition", "Ahead of it, best first", "Its accuracy", "The best", "p"]
    groups = [[[*row, f"{p:.2g}"]] for row, p in zip(rows, paired_p_values(leads))]
    is_warped = any(row[0].startswith("warped LFW") for row in rows)
    notes = [_paired_note(leads), *[WARPED] * is_warped, *footnotes([label, *(row[2] for row in rows)])]
    return Table(f"The {len(rows)} of {len(seen)} conditions in which {label} loses", header, groups, 3, notes)
