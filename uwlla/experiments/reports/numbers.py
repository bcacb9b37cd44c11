"""The numbers behind a comparison of methods: its table, its points and its paired tests."""

from uwlla.experiments.plan.labels import value_text
from uwlla.experiments.reports.formats import Table, as_csv, csv_text
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.paired import paired_csv, paired_table
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.standings import tuning_table
from uwlla.experiments.reports.tables import accuracy_table


def write_accuracy(results: Results, out: Outlet, is_behind_figure: bool = False) -> Table:
    table = accuracy_table(results)
    numbers = as_csv(accuracy_table(results, only_numbers=True))
    out.table(table, results.name, "The numbers" if is_behind_figure else None, numbers)
    if results.keys or is_behind_figure:
        out.file(f"{results.name}_points.csv", points_csv(results))
    write_tests_and_settings(results, out)
    return table


def write_tests_and_settings(results: Results, out: Outlet) -> None:
    if tests := paired_table(results):
        heading = f"Paired tests against {results.methods[results.reference]}"
        out.table(tests, f"paired/{results.name}", heading, paired_csv(results))
    write_settings(results, out)


def write_settings(results: Results, out: Outlet) -> None:
    if results.searches:
        settings = tuning_table(results)
        out.table(settings, f"{results.name}_settings", settings.title)


def points_csv(results: Results) -> str:
    """A row for each point of a figure. A second key that varies with the first has its own columns."""
    pairs = [
        f"{name}{n + 1 if n else ''}" for n in range(len(results.points[0].varied)) for name in ("setting", "value")
    ]
    header = ["condition", "method", *pairs, "n_test", "accuracy", "low", "high", "steps", "converged"]
    rows: list[list[object]] = [[*header, *["std"] * results.has_deviations, "changed", "level"]]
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
                    f"{point.level:.12g}",
                ]
            )
    return csv_text(rows)
