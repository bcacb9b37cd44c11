"""A table that chooses among candidates, such as framings of a data set."""

from collections import defaultdict

import numpy as np

from uwlla.experiments.reports.formats import Best, Table
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results


def write(results: Results, out: Outlet) -> Table:
    return out.table(candidates_table(results), results.name)


def candidates_table(results: Results) -> Table:
    """Each candidate's mean over its conditions. A condition's label names its candidate before a colon."""
    accuracies: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for point in results.points:
        accuracies[point.condition.partition(":")[0]][point.method].append(point.accuracy if point.records else np.nan)
    rows = {name: [np.mean(values) for values in by_method.values()] for name, by_method in accuracies.items()}
    best = max(rows, key=lambda name: np.mean(rows[name]))
    groups = [
        [[name, (Best if name == best else str)(f"{np.mean(row):.1f}"), *(f"{value:.1f}" for value in row)]]
        for name, row in rows.items()
    ]
    conditions = ", ".join(dict.fromkeys(label.partition(": ")[2] for label in results.conditions))
    notes = [f"Accuracy in %, as a mean over {conditions}; on {results.probes}.", *results.notes()[1:]]
    return Table(results.title, ["Candidate", "Mean", *results.methods.values()], groups, 1, notes, results.caption())
