"""The tables of paired tests: the reference against its rivals, and where a method loses."""

from collections.abc import Sequence

from uwlla.experiments.plan.labels import dataset_label, footnotes
from uwlla.experiments.reports.formats import Best, Table, csv_text
from uwlla.experiments.reports.results import WARPED, Results
from uwlla.experiments.statistics import LEVEL, Comparison, least_p, paired_p_values

PAIRED = "p is two-sided, from a permutation test over subjects."


def paired_table(results: Results) -> Table | None:
    """The reference against each other method, on the same probes."""
    reference = results.methods[results.reference]
    rivals = {method: label for method, label in results.methods.items() if method != results.reference}
    if not rivals:
        return None
    groups = [
        [[name, label, *_cells(results.comparisons.get((name, method)))] for method, label in rivals.items()]
        for name in results.rows()
    ]
    header = ["Condition", "Rival", "Difference", "95% interval", "Subjects won/lost", "p", "Holm's p"]
    meaning = f"The difference is the accuracy of {reference} less the rival's, in points, on {results.probes}."
    correction = (
        f"Holm's p is corrected for all {len(results.comparisons)} tests, and bold below 0.05. The interval is not."
    )
    test = _paired_note([comparison.n_subjects for comparison in results.comparisons.values()])
    notes = [f"{meaning} {test} {correction}", *{WARPED} & {*results.notes()}, *results.footnotes()]
    caption = f"{results.caption()} Paired tests against {reference}."
    return Table(f"Paired tests for {results.title}", header, groups, 2, notes, caption)


def _cells(comparison: Comparison | None) -> list[str]:
    if comparison is None:
        return ["failed", "", "", "", ""]
    return [
        f"{comparison.difference:+.2f}",
        f"{comparison.low:.1f} to {comparison.high:.1f}",
        f"{comparison.ahead}/{comparison.behind}",
        f"{comparison.p:.2g}",
        (Best if comparison.p_holm < LEVEL else str)(f"{comparison.p_holm:.2g}"),
    ]


def paired_csv(results: Results) -> str:
    rows = [
        [name, results.reference, method, *(f"{value:.6g}" for value in comparison)]
        for (name, method), comparison in results.comparisons.items()
    ]
    return csv_text([["condition", "reference", "method", *Comparison._fields], *rows])


def _paired_note(subject_counts: list[int]) -> str:
    if not subject_counts:
        return PAIRED
    fewest = min(subject_counts)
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
    test = f"{_paired_note(list(map(len, leads)))} It is not corrected for the number of tests."
    notes = [test, *[WARPED] * is_warped, *footnotes([label, *(row[2] for row in rows)])]
    return Table(f"The {len(rows)} of {len(seen)} conditions in which {label} loses", header, groups, 3, notes)
