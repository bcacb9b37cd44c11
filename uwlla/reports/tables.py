"""The tables: accuracy beside the published figures, paired tests, and where a method loses."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from uwlla.experiments.plan.labels import dataset_label, footnotes, is_from_paper, method_label
from uwlla.experiments.plan.published import published_seconds
from uwlla.experiments.statistics import LEVEL, paired_p_values
from uwlla.reports.formats import Best, Table
from uwlla.reports.results import WARPED, Point, Results

TIME_NOTE = (
    "Measured time is a batch's processor time over its number of probes, with each cell on one core and without "
    "fitting the gallery, as a mean over the table's cells. The published time is for one probe at a time on the "
    "authors' machine."
)


PAIRED = (
    "p is two-sided, from a permutation test over subjects, and is not corrected for the number of tests. "
    "It cannot fall below 0.0001."
)


def accuracy_table(results: Results) -> Table:
    rows = results.rows()
    best = {id(point) for points in rows.values() for point in _best_of(list(points.values()))}
    if results.spec.get("methods_as_rows"):
        header = ["Method", "", *rows]
        lines = [(label, [rows[row][method] for row in rows]) for method, label in results.methods.items()]
    else:
        header = ["Condition", "", *results.methods.values()]
        lines = [(row, list(points.values())) for row, points in rows.items()]
    groups = [_accuracy_rows(name, points, best) for name, points in lines]
    notes = results.notes()
    if best:
        notes[0] += " Bold marks the best measured value" + (
            ", ‡ aside." if "‡" in "".join(results.methods.values()) else "."
        )
    if results.spec.get("time_row"):
        groups.append(_time_rows(results))
        notes.insert(1, TIME_NOTE)
    return Table(results.title, header, groups, 2, notes)


def candidates_table(results: Results) -> Table:
    """Each candidate's mean over its conditions. A condition's label names its candidate before a colon."""
    own: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for point in results.points:
        own[point.condition.partition(":")[0]][point.method].append(point.accuracy if point.records else np.nan)
    rows = {name: [np.mean(values) for values in by_method.values()] for name, by_method in own.items()}
    best = max(rows, key=lambda name: np.mean(rows[name]))
    groups = [
        [[name, (Best if name == best else str)(f"{np.mean(row):.1f}"), *(f"{value:.1f}" for value in row)]]
        for name, row in rows.items()
    ]
    conditions = ", ".join(dict.fromkeys(label.partition(": ")[2] for label in results.conditions))
    notes = [f"Accuracy in %, as a mean over {conditions}; on {results.probes}.", *results.notes()[1:]]
    return Table(results.title, ["Candidate", "Mean", *results.methods.values()], groups, 1, notes)


def _best_of(points: list[Point]) -> list[Point]:
    rivals = [point for point in points if point.records and is_from_paper(point.cell)]
    return [p for p in rivals if len(rivals) > 1 and p.accuracy >= max(r.accuracy for r in rivals) - 1e-9]


def _accuracy_rows(name: str, points: Sequence[Point], best: set[int]) -> list[list[str]]:
    def values(point: Point) -> list[str]:
        published = "" if point.published is None else f"{point.published:.2f}"
        if not point.records:
            return ["failed", "", published, ""]
        measured = (Best if id(point) in best else str)(f"{point.accuracy:.2f}")
        difference = "" if point.published is None else f"{point.accuracy - point.published:+.2f}"
        return [measured, "{:.1f}–{:.1f}".format(*point.interval), published, difference]

    quantities = zip(["measured", "95% interval", "published", "difference"], zip(*map(values, points)))
    return [[name, quantity, *cells] for quantity, cells in quantities if any(cells)]


def _time_rows(results: Results) -> list[list[str]]:
    measured, published = [], []
    for method in results.methods:
        points = [point for point in results.points if point.method == method and point.records]
        seconds = [point.mean("cpu_seconds_per_probe") for point in points]
        measured.append(f"{sum(seconds) / len(seconds):.3f}" if seconds else "")
        in_paper = published_seconds(method) if any(point.published for point in points) else None
        published.append("" if in_paper is None else f"{in_paper:.2f}")
    quantities = [("measured", measured), ("published", published)]
    return [["Time (s a probe)", quantity, *cells] for quantity, cells in quantities if any(cells)]


def paired_table(results: Results) -> Table | None:
    """UWLLA against each other method, on the same probes."""
    rivals = {method: label for method, label in results.methods.items() if method != "uwlla"}
    if "uwlla" not in results.methods or not rivals:
        return None
    rows = results.rows()
    leads = {
        (name, method): points["uwlla"].hits - points[method].hits
        for name, points in rows.items()
        for method in rivals
        if points["uwlla"].records and points[method].records
    }
    p_values = dict(zip(leads, paired_p_values(list(leads.values()))))

    def column(name: str, method: str) -> list[str]:
        if (name, method) not in leads:
            return ["", "", "failed"]
        lead, p = leads[name, method].round(9), p_values[name, method]
        return [str((lead > 0).sum()), str((lead < 0).sum()), (Best if p < LEVEL else str)(f"{p:.2g}")]

    quantities = ["subjects with UWLLA ahead", "with the other ahead", "p"]
    groups = [
        [[name, quantity, *cells] for quantity, cells in zip(quantities, zip(*(column(name, m) for m in rivals)))]
        for name in rows
    ]
    notes = [f"{PAIRED} Bold is below 0.05.", *{WARPED} & {*results.notes()}, *footnotes(list(rivals.values()))]
    return Table(f"Paired tests for {results.title}", ["Condition", "", *rivals.values()], groups, 2, notes)


def losses_table(all_results: Sequence[Results], method: str) -> Table | None:
    """Every condition in which another method scores higher than ``method``."""
    rows, leads, seen, label = [], [], set(), None
    for results in all_results:
        for name, points in results.rows().items():
            own = points.get(method)
            if own is None or len(points) == 1 or not own.records or own.cell.settings_key in seen:
                continue
            seen.add(own.cell.settings_key)
            label = method_label(own.cell)
            ahead = [p for p in points.values() if p.records and p.accuracy > own.accuracy + 1e-9]
            if ahead:
                top = max(ahead, key=lambda point: point.accuracy)
                names = ", ".join(method_label(p.cell) for p in sorted(ahead, key=lambda p: -p.accuracy))
                numbers = [f"{own.accuracy:.2f}", f"{top.accuracy:.2f}"]
                rows.append([dataset_label(own.cell, with_session=False), name, names, *numbers])
                leads.append(top.hits - own.hits)
    if label is None:
        return None
    header = ["Data", "Condition", "Ahead of it, best first", "Its accuracy", "The best", "p"]
    groups = [[[*row, f"{p:.2g}"]] for row, p in zip(rows, paired_p_values(leads))]
    is_warped = any(row[0].startswith("warped LFW") for row in rows)
    notes = [PAIRED, *[WARPED] * is_warped, *footnotes([label, *(row[2] for row in rows)])]
    return Table(f"The {len(rows)} of {len(seen)} conditions in which {label} loses", header, groups, 3, notes)
