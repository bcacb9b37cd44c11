"""How near the measured cells come to the published ones."""

from collections.abc import Sequence
from itertools import filterfalse

import numpy as np

from uwlla.experiments.plan.labels import footnotes, method_label
from uwlla.experiments.reports.formats import Table
from uwlla.experiments.reports.results import Point, Results

TABLES = {"table1": "1, Yale B", "table2": "2, AR", "table3": "3, LFW-a", "table3_lfw3d": "3, LFW3D"}
# The cells of each HQ form whose published values were seen when its unstated gamma was chosen.
INFERRED_FROM = {("exyaleb", "", "block"), ("exyaleb", "", "mix"), ("ar", "both", "scarf")}
NOTE = (
    "A gap is the measured accuracy minus the published one, in points. The sourced methods are the seven whose paper "
    "or code we had. HQ's γ = 0.001 was inferred from six published cells, as the better of two values, so its other "
    "cells are the test of that inference. The paper names LFW-a; that its faces were frontalised is our inference."
)


def agreement_table(all_results: Sequence[Results]) -> Table | None:
    groups = [
        [[TABLES[results.name], name, *_summary(points)] for name, points in _parts(results).items() if points]
        for results in all_results
        if results.name in TABLES
    ]
    header = ["Table", "Methods", "Cells", "Within 3", "Within 5", "Mean gap, unsigned", "Largest gap", "Where"]
    return Table("Agreement with the paper", header, groups, 2, [NOTE, *footnotes(["†"])]) if any(groups) else None


def _parts(results: Results) -> dict[str, list[Point]]:
    compared = [point for point in results.points if point.records and point.published is not None]
    hq = [point for point in compared if point.method.startswith("hq_")]
    return {
        "The seven verified": [point for point in compared if "†" not in method_label(point.cell)],
        "of these, UWLLA": [point for point in compared if point.method == "uwlla"],
        "of these, HQ where γ was inferred": list(filter(_was_seen, hq)),
        "of these, HQ elsewhere": list(filterfalse(_was_seen, hq)),
        "IRGSC† and LUM†": [point for point in compared if "†" in method_label(point.cell)],
    }


def _was_seen(point: Point) -> bool:
    return (point.cell.dataset, point.cell.session, point.cell.corruption) in INFERRED_FROM


def _summary(points: list[Point]) -> list[str]:
    gaps = np.array([point.accuracy - (point.published or 0) for point in points])
    sizes = np.abs(gaps).round(2)
    worst = points[int(sizes.argmax())]
    counts = len(gaps), (sizes <= 3).sum(), (sizes <= 5).sum()
    largest = f"{gaps[sizes.argmax()]:+.1f}", f"{method_label(worst.cell)}; {worst.condition}"
    return [*map(str, counts), f"{sizes.mean():.1f}", *largest]
