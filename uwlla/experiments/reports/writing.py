"""Write a run's tables, figures and HTML report."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from uwlla.config.choices import paper_experiments
from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import ONE_AT_A_TIME
from uwlla.experiments.plan.experiment import Experiment, Planner
from uwlla.experiments.records import Finder, Record, finished_record
from uwlla.experiments.reports import curves, illustrations, leaderboard, photographs
from uwlla.experiments.reports.agreement import agreement_table
from uwlla.experiments.reports.cells import cells_csv
from uwlla.experiments.reports.formats import Table, as_text
from uwlla.experiments.reports.grid import heat_maps
from uwlla.experiments.reports.leaderboard_figures import accuracy_against_time, heat_map
from uwlla.experiments.reports.page import Outlet, Page
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.tables import accuracy_table, candidates_table, losses_table, paired_table, ranks_table
from uwlla.experiments.store.check import advice, check, stored_experiments
from uwlla.experiments.store.shipped import Store
from uwlla.io.writing import ensure_folder, write_atomically
from uwlla.utils.figures import figure_bytes
from uwlla.utils.messages import some_of
from uwlla.utils.threads import blas_threads

DRAWERS = {
    "curves": curves.level_curves,
    "grid": heat_maps,
    "ranks": curves.rank_curves,
    "sensitivity": curves.sensitivity_curves,
    "convergence": curves.convergence_curves,
}


def write_reports(
    experiments: Sequence[Experiment],
    planner: Planner,
    folder: Path,
    publish: Path | None,
    illustrate: bool,
    find: Finder = finished_record,
    store: Path | None = None,
) -> None:
    """Everything goes to ``folder``. ``publish`` and ``store`` get only complete experiments, and never a real face."""

    def as_measured(cell: Cell) -> Record | None:
        """Published tables are those of the store, so they do not say that a cell came from it."""
        record = find(cell)
        return {**record, "stored": False} if publish and record and record.get("stored") else record

    page, all_results = Page(), [Results(experiment, as_measured) for experiment in experiments]
    if publish is not None and store is not None:
        whole = {
            own.name: {cell.settings_key: record for cell in own.cells if (record := find(cell))}
            for own, results in zip(experiments, all_results)
            if results.is_complete and results.follows_protocol
        }
        if whole:
            (renewed := Store.read(store)).renew(whole)
            renewed.write(store)
    published = _write_results(all_results, page, folder, publish)
    if illustrate:
        out = Outlet(page, folder, publish if set(published) >= set(paper_experiments()) else None)
        _write_losses(all_results, out, "spatial_mixture")
        _write_illustrations(planner, out)
    _add_failed_probes(all_results, page)
    _finish(page, folder, publish, published)


# The tests' products are small, and further threads would only spin.
@blas_threads(1)
def write_stored_reports(folder: Path, publish: Path | None) -> bool:
    """Every experiment that the shipped store holds. Returns whether there was any. Stale records are not published."""
    store, page, all_results = Store.read(), Page(for_print=publish is not None), []
    experiments = stored_experiments(store)
    if publish is not None and (findings := check(store, experiments)):
        reasons = some_of(list(dict.fromkeys(finding.reason for finding in findings)), 3)
        raise InputError(f"{len(findings)} cells are stale, so nothing is published: {reasons}. {advice(findings)}")
    for experiment in experiments:
        if missing := [cell.name for cell in experiment.cells if store.find(cell) is None]:
            name = experiment.name
            print(f"The store lacks {len(missing)} cells of {name}, such as {missing[0]}: run `make {name}`.")
        else:
            all_results.append(Results(experiment, store.find))
    published = _write_results(all_results, page, folder, publish, echo=False)
    out = Outlet(page, folder, publish)
    if agreement := agreement_table(all_results):
        page.heading(agreement.title)
        out.table(agreement, "agreement")
    for method in ("spatial_mixture", "hybrid"):
        _write_losses(all_results, out, method)
    _finish(page, folder, publish, published)
    return bool(all_results)


def _write_results(
    all_results: list[Results], page: Page, folder: Path, publish: Path | None, echo: bool = True
) -> list[str]:
    """Returns the names of those that were published."""
    published = []
    for results in all_results:
        out = Outlet(page, folder)
        if publish is not None and results.is_complete and results.follows_protocol:
            out.publish = ensure_folder(publish, "publish")
            published.append(results)
        elif publish is not None:
            print(f"{results.name} has failed cells or other data than the paper's, so {publish} keeps its copy.")
        page.heading(results.title)
        write = _write_leaderboard if results.spec["report"] == "leaderboard" else _write_experiment
        if (table := write(results, out)) and echo:
            print(f"\n{as_text(table)}\n")
    write_atomically(folder / "cells.csv", cells_csv(all_results))
    if publish is not None and published:
        write_atomically(publish / "cells.csv", cells_csv(published, publish / "cells.csv"))
    return [results.name for results in published]


def _finish(page: Page, folder: Path, publish: Path | None, published: list[str]) -> None:
    write_atomically(folder / "report.html", page.html())
    print(f"Wrote {folder / 'report.html'}, with the tables and figures beside it.")
    if published:
        print(f"Renewed {', '.join(published)} in {publish}.")


def _write_experiment(results: Results, out: Outlet) -> Table | None:
    """Returns the table that a terminal should show."""
    kind = "grid" if (results.spec["report"], len(results.keys)) == ("curves", 2) else results.spec["report"]
    if kind in DRAWERS:
        out.figures(DRAWERS[kind](results))
    if kind in ONE_AT_A_TIME:
        out.file(f"{results.name}.csv", curves.points_csv(results))
        return None
    if kind == "candidates":
        return out.table(candidates_table(results), results.name)
    if kind == "photographs":
        out.figures({results.name: photographs.damage_figure(results)})
        table = out.table(photographs.damage_table(results), results.name)
        out.table(photographs.strangers_table(results), f"{results.name}_strangers")
        return table
    table, is_shown = (ranks_table if kind == "ranks" else accuracy_table)(results), kind in ("table", "ranks")
    out.table(table, results.name, None if is_shown else "The numbers", ("md", "csv", *["tex"] * is_shown))
    if kind == "ranks" or results.keys:
        out.file(f"{results.name}_points.csv", (curves.cmc_csv if kind == "ranks" else curves.points_csv)(results))
    if tests := paired_table(results):
        out.table(tests, f"paired/{results.name}", f"Paired tests against {results.methods[results.reference]}")
    return table if is_shown else None


def _write_leaderboard(results: Results, out: Outlet) -> Table:
    name, standings = results.name, leaderboard.standings(results)
    out.figures({name: heat_map(results, standings), f"{name}_time": accuracy_against_time(results, standings)})
    out.file(f"{name}.csv", leaderboard.leaderboard_csv(standings))
    table = out.table(leaderboard.leaderboard_table(results, standings), name, "The numbers", ("md", "tex"))
    out.table(tuning := leaderboard.tuning_table(results), f"{name}_settings", tuning.title)
    # The conditions are too wide for a terminal.
    return replace(table, header=table.header[:3], groups=[[row[:3] for row in group] for group in table.groups])


def _write_losses(all_results: list[Results], out: Outlet, method: str) -> None:
    """Against other methods, and not its own variants. The mixture's are those of the paper's track."""
    names = paper_experiments() if method == "spatial_mixture" else [results.name for results in all_results]
    compared = [results for results in all_results if results.name in names and not results.name.endswith("_ablation")]
    if losses := losses_table(compared, method):
        out.page.heading(losses.title)
        out.table(losses, f"{method}_losses")


def _write_illustrations(planner: Planner, out: Outlet) -> None:
    out.page.heading("The weight and rank functions, corruptions and weight maps")
    out.figures({"figure1": illustrations.figure1()})
    out.figures(illustrations.face_figures(planner, real=False))
    if not planner.settings["quick"]:
        Outlet(out.page, out.folder / "real_faces").figures(illustrations.face_figures(planner, real=True))


def _add_failed_probes(all_results: list[Results], page: Page) -> None:
    for results in all_results:
        if results.spec.get("show_failures"):
            points = [point for point in results.points if point.method == results.reference and point.records]
            # Drawing a weight map runs the solver, which a stored cell is there to spare.
            points = [point for point in points if "stored" not in point.records[0]]
            figures = [figure for point in points if (figure := illustrations.failed_probes(point))]
            if figures:
                page.heading(f"Failed probes and their weights: {results.title}")
            for figure in figures:
                page.image(figure_bytes(figure, "png"), "failed probes above their weight maps")
