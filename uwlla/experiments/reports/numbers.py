"""The numbers behind a comparison of methods: its table, its points and its paired tests."""

from uwlla.experiments.plan.labels import value_text
from uwlla.experiments.reports.formats import Table, csv_text
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.standings import tuning_table
from uwlla.experiments.reports.tables import paired_table


def write_numbers(results: Results, out: Outlet, table: Table, is_behind_figure: bool = False) -> Table:
    if is_behind_figure:
        out.table(table, results.name, "The numbers")
    else:
        out.table(table, results.name, forms=("md", "csv", "tex"))
    if results.keys and results.spec["report"] != "ranks":
        out.file(f"{results.name}_points.csv", points_csv(results))
    if tests := paired_table(results):
        out.table(tests, f"paired/{results.name}", f"Paired tests against {results.methods[results.reference]}")
    if results.searches:
        settings = tuning_table(results)
        out.table(settings, f"{results.name}_settings", settings.title)
    return table


def points_csv(results: Results) -> str:
    """A row for each point of an experiment that varies keys. A second key that varies with it has its own columns."""
    pairs = [
        f"{name}{n + 1 if n else ''}" for n in range(len(results.points[0].varied)) for name in ("setting", "value")
    ]
    header = ["condition", "method", *pairs, "n_test", "accuracy", "low", "high", "steps", "converged"]
    rows: list[list[object]] = [[*header, *["std"] * results.has_deviations, "changed"]]
    for panel, points in results.panels().items():
        for point in (point for point in points if point.records):
            varied = [value_text(v) if isinstance(v, tuple) else v for pair in point.varied for v in pair]
            has_steps = point.records[0]["iterations"] is not None
            steps = [point.mean("iterations"), 100 * point.mean("converged")] if has_steps else [None, None]
            deviation = point.deviation if point.varies_with_seed else None
            numbers = [point.accuracy, *point.interval, *steps, *[deviation] * results.has_deviations]
            texts = ["" if value is None else f"{value:.2f}" for value in numbers]
            rows.append(
                [
                    panel,
                    point.method,
                    *varied,
                    point.records[0]["n_test"],
                    *texts,
                    " ".join(results.changes.get(point.method, ())),
                ]
            )
    return csv_text(rows)
