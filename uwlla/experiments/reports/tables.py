"""The tables: accuracy beside the published figures, paired tests, and where a method loses."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from uwlla.config.choices import options
from uwlla.experiments.plan.labels import dataset_label, footnotes, is_from_paper, method_label
from uwlla.experiments.plan.published import PAPER, published_seconds
from uwlla.experiments.reports.formats import Best, Table
from uwlla.experiments.reports.results import DEVIATIONS, WARPED, Point, Results
from uwlla.experiments.statistics import LEVEL, paired_p_values

TIME_NOTE = (
    "Measured time is a batch's processor time over its number of probes, with each cell on one core and without "
    "fitting the gallery, as a mean over the table's cells."
)
PUBLISHED_TIME_NOTE = " The published time is for one probe at a time on the authors' machine."
TIME = "Time (s a probe)"
SHOWN_RANKS = (1, 5)
PAIRED = (
    "p is two-sided, from a permutation test over subjects, and is not corrected for the number of tests. "
    "It cannot fall below 0.0001."
)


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
    groups = [_accuracy_rows(name, points, best, results.has_deviations) for name, points in lines]
    notes = results.notes()
    if best:
        notes[0] += " Bold marks the best measured value" + (", ‡ aside." if sets_aside else ".")
    if results.spec.get("time_row"):
        times = _times(results)
        notes.insert(1, TIME_NOTE + PUBLISHED_TIME_NOTE * ("published" in times))
        if results.spec.get("methods_as_rows"):
            header.append(TIME)
            for index, group in enumerate(groups):
                for row in group:
                    row.append(times[row[1]][index] if row[1] in times else "")
        else:
            groups.append([[TIME, quantity, *cells] for quantity, cells in times.items()])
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


def _best_of(points: list[Point], sets_aside: bool) -> list[Point]:
    rivals = [point for point in points if point.records and (is_from_paper(point.cell) or not sets_aside)]
    return [p for p in rivals if len(rivals) > 1 and p.accuracy >= max(r.accuracy for r in rivals) - 1e-9]


def _accuracy_rows(name: str, points: Sequence[Point], best: set[int], has_deviations: bool) -> list[list[str]]:
    def values(point: Point) -> list[str]:
        published = "" if point.published is None else f"{point.published:.2f}"
        if not point.records:
            return ["failed", "", published, ""]
        deviation = f" ± {point.deviation:.2f}" if has_deviations else ""
        measured = (Best if id(point) in best else str)(f"{point.accuracy:.2f}{deviation}")
        difference = "" if point.published is None else f"{point.accuracy - point.published:+.2f}"
        return [measured, "" if has_deviations else "{:.1f}–{:.1f}".format(*point.interval), published, difference]

    quantities = zip(["measured", "95% interval", "published", "difference"], zip(*map(values, points)))
    return [[name, quantity, *cells] for quantity, cells in quantities if any(cells)]


def _times(results: Results) -> dict[str, list[str]]:
    measured, published = [], []
    for method in results.methods:
        points = [point for point in results.points if point.method == method and point.records]
        seconds = [point.mean("cpu_seconds_per_probe") for point in points]
        measured.append(f"{sum(seconds) / len(seconds):.3f}" if seconds else "")
        in_paper = published_seconds(method) if any(p.published and p.source == PAPER for p in points) else None
        published.append("" if in_paper is None else f"{in_paper:.2f}")
    return {quantity: cells for quantity, cells in (("measured", measured), ("published", published)) if any(cells)}


def ranks_table(results: Results) -> Table:
    def cell(point: Point, rank: int) -> str:
        shares = np.array([record["accuracy"] for record in point.records]) if rank == 1 else point.cmc(rank)
        if not point.records or shares is None:
            return "no scores" if point.records else "failed"
        return f"{shares.mean():.2f}" + (f" ± {shares.std(ddof=1):.2f}" if results.has_deviations else "")

    groups = [
        [[name, f"rank {rank}", *(cell(point, rank) for point in points.values())] for rank in SHOWN_RANKS]
        for name, points in results.rows().items()
    ]
    meaning = "At rank k, a probe counts as right if its class is among the first k. A tie counts against it."
    notes = results.notes(f"{meaning} {DEVIATIONS}" if results.has_deviations else meaning)
    return Table(results.title, ["Condition", "", *results.methods.values()], groups, 2, notes)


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
        lead, p = leads[name, method].round(9), p_values[name, method]
        return [str((lead > 0).sum()), str((lead < 0).sum()), (Best if p < LEVEL else str)(f"{p:.2g}")]

    quantities = [f"subjects with {results.methods[reference]} ahead", "with the other ahead", "p"]
    groups = [
        [[name, quantity, *cells] for quantity, cells in zip(quantities, zip(*(column(name, m) for m in rivals)))]
        for name in rows
    ]
    notes = [
        f"{PAIRED} Bold is below 0.05.",
        *{WARPED} & {*results.notes()},
        *footnotes(list(results.methods.values())),
    ]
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
