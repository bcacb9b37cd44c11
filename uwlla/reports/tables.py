"""The tables: accuracy beside the published figures, paired tests, and where a method loses."""

from collections.abc import Sequence

from uwlla.experiments.published import published_seconds
from uwlla.experiments.statistics import mcnemar
from uwlla.reports.formats import Best, Table
from uwlla.reports.labels import dataset_label, footnotes, is_from_paper, method_label
from uwlla.reports.results import Point, Results

TIME_NOTE = (
    "Measured time is a batch's processor time over its number of probes, with each cell on one core and without "
    "fitting the gallery, as a mean over the table's cells. The published time is for one probe at a time on the "
    "authors' machine."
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


def mcnemar_table(results: Results) -> Table | None:
    """UWLLA against each other method, on the same probes."""
    rivals = {method: label for method, label in results.methods.items() if method != "uwlla"}
    if "uwlla" not in results.methods or not rivals:
        return None
    groups = []
    for name, points in results.rows().items():
        columns = []
        for method in rivals:
            if points["uwlla"].records and points[method].records:
                wins, losses, p = mcnemar(points["uwlla"].correct, points[method].correct)
                columns.append([str(wins), str(losses), (Best if p < 0.05 else str)(f"{p:.2g}")])
            else:
                columns.append(["", "", "failed"])
        quantities = zip(["only UWLLA right", "only the other right", "p"], zip(*columns))
        groups.append([[name, quantity, *cells] for quantity, cells in quantities])
    note = f"Exact two-sided p on seed {results.seeds[0]}, not corrected for the number of tests; bold is below 0.05."
    notes = [note, *footnotes(list(rivals.values()))]
    return Table(f"McNemar's test for {results.title}", ["Condition", "", *rivals.values()], groups, 2, notes)


def losses_table(all_results: Sequence[Results], method: str) -> Table | None:
    """Every condition in which another method scores higher than ``method``."""
    rows, seen, label = [], set(), None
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
                numbers = [
                    f"{own.accuracy:.2f}",
                    f"{top.accuracy:.2f}",
                    f"{mcnemar(own.correct, top.correct)[2]:.2g}",
                ]
                rows.append([[dataset_label(own.cell, with_session=False), name, names, *numbers]])
    if label is None:
        return None
    header = ["Data", "Condition", "Ahead of it, best first", "Its accuracy", "The best", "McNemar p"]
    notes = footnotes([label, *(group[0][2] for group in rows)])
    return Table(f"The {len(rows)} of {len(seen)} conditions in which {label} loses", header, rows, 3, notes)
