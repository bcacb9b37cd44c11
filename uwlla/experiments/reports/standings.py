"""The leaderboard's numbers and tables."""

from collections import Counter

import numpy as np
import pandas as pd

from uwlla.experiments.plan.labels import footnotes
from uwlla.experiments.plan.search import overrides_text
from uwlla.experiments.reports.formats import Best, Table, csv_text
from uwlla.experiments.reports.results import Results
from uwlla.experiments.statistics import not_behind

CSV_COLUMNS = ["method", "condition", "accuracy", "low", "high", "seconds_per_probe", "settings"]
TIED = "cannot be told from the best: a permutation test over subjects, at 5% for all pairs of methods together"


def standings(results: Results) -> pd.DataFrame:
    """A row for each method and condition. ``is_tied`` marks the best and those that cannot be told from it."""
    chosen = {(entry.condition, entry.cell.method): entry.chosen for entry in results.frame["entry"]}
    rows = []
    for condition, by_method in results.rows().items():
        points = [point for point in by_method.values() if point.records]
        if not points:
            continue
        for point, is_tied in zip(points, not_behind(np.array([point.hits for point in points]))):
            numbers = point.accuracy, *point.interval, point.mean("cpu_seconds_per_probe")
            rows.append([point.method, condition, *numbers, chosen[point.condition, point.method], is_tied])
    return pd.DataFrame(rows, columns=[*CSV_COLUMNS, "is_tied"])


def by_method(results: Results, table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Methods by conditions, with the highest mean accuracy first. A failed cell is NaN."""

    def grid(values: str) -> pd.DataFrame:
        wide = table.pivot(index="method", columns="condition", values=values)
        return wide.reindex(index=list(results.methods), columns=list(results.rows())).astype(float)

    order = grid("accuracy").mean(axis=1, skipna=False).sort_values(ascending=False, kind="stable").index
    return grid(column).loc[order]


def shown_intervals(results: Results, table: pd.DataFrame) -> dict[str, dict[str, str]]:
    """By condition and method, for the conditions that ask for them."""
    labels = [str(condition["label"]) for condition in results.spec["conditions"] if condition.get("with_interval")]
    rows = {label: table[table["condition"] == label].itertuples() for label in labels}
    return {
        label: {row.method: f"{row.low:.0f}–{row.high:.0f}" for row in standings} for label, standings in rows.items()
    }


def leaderboard_csv(table: pd.DataFrame) -> str:
    numbers = {name: table[name].map("{:.2f}".format) for name in ("accuracy", "low", "high")}
    text = table.assign(**numbers, seconds_per_probe=table["seconds_per_probe"].map("{:.3g}".format))
    return csv_text([CSV_COLUMNS, *text[CSV_COLUMNS].to_numpy()])


def leaderboard_notes(results: Results) -> list[str]:
    return results.notes(spread="")


def machines_note(results: Results) -> list[str]:
    """Times compare only on one processor. The commonest is taken as the usual one."""
    machines = [(point.method, record.get("processor")) for point in results.points for record in point.records]
    usual = Counter(name for _, name in machines).most_common(1)
    others = [results.methods[method] for method, name in machines if name != usual[0][0]]
    names = ", ".join(dict.fromkeys(others))
    return [f"These ran at least in part on another processor, so their times compare only roughly: {names}."] * bool(
        others
    )


def leaderboard_table(results: Results, table: pd.DataFrame) -> Table:
    accuracy, tied, seconds = (by_method(results, table, name) for name in ("accuracy", "is_tied", "seconds_per_probe"))
    groups = []
    intervals = shown_intervals(results, table)
    for method, values in accuracy.iterrows():
        cells = [
            "failed" if np.isnan(value) else (Best if is_tied else str)(f"{value:.1f}")
            for value, is_tied in zip(values, tied.loc[method])
        ]
        means = [f"{values.mean():.1f}", f"{seconds.loc[method].mean():.2g}"] if values.notna().all() else ["", ""]
        groups.append(
            [
                [
                    results.methods[method],
                    *means,
                    *cells,
                    *(of_methods.get(method, "") for of_methods in intervals.values()),
                ]
            ]
        )
    first, *others = leaderboard_notes(results)
    notes = [
        f"{first} Bold {TIED}. Time is processor time, as a mean over the conditions.",
        *machines_note(results),
        *others,
    ]
    header = ["Method", "Mean", "Seconds a probe", *accuracy.columns, *(f"{name}: 95% interval" for name in intervals)]
    return Table(results.title, header, groups, 1, notes, results.caption())


def tuning_table(results: Results) -> Table:
    groups = []
    for method, label in results.methods.items():
        rows = []
        for search in (search for search in results.searches if search.method == method):
            settings = overrides_text(search.chosen).replace("method.", "") or "nothing to tune"
            scores = [search.scores[0], float(np.fmax.reduce(search.scores))]
            numbers = ["" if np.isnan(score) else f"{score:.1f}" for score in scores]
            edges = (", ".join(dict.fromkeys(names)) for names in (search.widened, search.at_edge(search.chosen)))
            rows.append([label, search.dataset, settings, *edges, *numbers])
        groups.append(rows)
    note = (
        "The scores are mean accuracies in % on the development probes. The chosen one is the highest of many, so it "
        "leans high. A value is at the edge if it lies in the outer tenth of a range that could be wider. The search "
        "then widens that range by a fifth and tries the new end, for as long as it has trials left."
    )
    header = ["Method", "Data", "Chosen setting", "Widened", "Still at the edge", "Default's score", "Chosen score"]
    return Table(
        "The settings that the search chose", header, groups, 5, [note, *footnotes(list(results.methods.values()))]
    )
