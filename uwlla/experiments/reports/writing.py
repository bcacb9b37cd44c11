"""Write a run's tables, figures and HTML report."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from uwlla.config.choices import paper_experiments
from uwlla.errors import InputError
from uwlla.experiments import saved
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.experiment import Experiment, Planner
from uwlla.experiments.records import Finder, Record, finished_record
from uwlla.experiments.reports import illustrations, kinds
from uwlla.experiments.reports.agreement import agreement_table
from uwlla.experiments.reports.cells import cells_csv
from uwlla.experiments.reports.formats import as_text
from uwlla.experiments.reports.page import CELLS, Outlet, Page
from uwlla.experiments.reports.paired import losses_table
from uwlla.experiments.reports.results import Results
from uwlla.experiments.store.check import advice, check, renewing, stored_experiments
from uwlla.experiments.store.shipped import Store
from uwlla.io.writing import ensure_folder, write_atomically
from uwlla.utils.figures import figure_bytes, our_style
from uwlla.utils.messages import some_of
from uwlla.utils.threads import blas_threads


class Destinations(NamedTuple):
    folder: Path
    publish: Path | None = None
    store: Path | None = None


@our_style()
def write_reports(
    experiments: Sequence[Experiment],
    planner: Planner,
    destinations: Destinations,
    illustrate: bool = False,
    find: Finder = finished_record,
) -> None:
    """Everything goes to ``folder``. ``publish`` and ``store`` get only complete experiments, and never a real face."""
    folder, publish, store = destinations

    def as_measured(cell: Cell) -> Record | None:
        """Published tables are those of the store, so they do not say that a cell came from it."""
        record = find(cell)
        return {**record, "stored": False} if publish and record and record.get("stored") else record

    page = Page(folder)
    all_results = [Results(experiment, as_measured) for experiment in experiments]
    for experiment in experiments:
        saved.save(experiment, as_measured, folder)
    if publish is not None and store is not None:
        whole = {
            planned.name: {cell.settings_key: record for cell in planned.cells if (record := find(cell))}
            for planned, results in zip(experiments, all_results)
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
    _finish(page, publish, published)


# The tests' products are small, and further threads would only spin.
@blas_threads(1)
@our_style()
def write_stored_reports(folder: Path, publish: Path | None) -> bool:
    """Every experiment that the shipped store holds. Returns whether there was any. Stale records are not published."""
    store = Store.read()
    page = Page(folder, for_print=publish is not None)
    all_results = []
    experiments = stored_experiments(store)
    if publish is not None and (findings := check(store, experiments)):
        reasons = some_of(list(dict.fromkeys(finding.reason for finding in findings)), 3)
        raise InputError(f"{len(findings)} cells are stale, so nothing is published: {reasons}. {advice(findings)}")
    for experiment in experiments:
        if missing := [cell.name for cell in experiment.cells if store.find(cell) is None]:
            name = experiment.name
            print(f"The store lacks {len(missing)} cells of {name}, such as {missing[0]}: run `{renewing([name])}`.")
        else:
            all_results.append(Results(experiment, store.find))
    published = _write_results(all_results, page, folder, publish, echo=False)
    out = Outlet(page, folder, publish)
    if agreement := agreement_table(all_results):
        page.heading(agreement.title, "/agreement")
        out.table(agreement, "agreement")
    for method in ("spatial_mixture", "hybrid"):
        _write_losses(all_results, out, method)
    _finish(page, publish, published)
    return bool(all_results)


@blas_threads(1)
def rewrite_reports(source: Path, output: Path) -> None:
    """From what the reports under ``source`` saved. All are read before anything is written."""
    reports = {name: list(map(saved.read, paths)) for name, paths in saved.files_under(source).items()}
    for name, experiments in reports.items():
        page = Page(output / name)
        _write_results([Results(*one) for one in experiments], page, output / name, None, echo=False)
        _finish(page, None, [])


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
        page.heading(results.title, results.name)
        table = kinds.write(results, out)
        if echo:
            _add_failed_probes(results, page)
        if table and echo:
            print(f"\n{as_text(table)}\n")
    for place, listed in ((folder, all_results), (publish, published)):
        if place and listed:
            write_atomically(place / CELLS, cells_csv([results.frame for results in listed], place / CELLS))
    return [results.name for results in published]


def _finish(page: Page, publish: Path | None, published: list[str]) -> None:
    print(f"Wrote {page.write()}, with the tables and figures beside it.")
    if published:
        print(f"Renewed {', '.join(published)} in {publish}.")


def _write_losses(all_results: list[Results], out: Outlet, method: str) -> None:
    """Against other methods, and not its own variants. The mixture's are those of the paper's track."""
    names = paper_experiments() if method == "spatial_mixture" else [results.name for results in all_results]
    compared = [results for results in all_results if results.name in names and not results.name.endswith("_ablation")]
    if losses := losses_table(compared, method):
        out.page.heading(losses.title, f"/{method}_losses")
        out.table(losses, f"{method}_losses")


def _write_illustrations(planner: Planner, out: Outlet) -> None:
    out.page.heading("The weight and rank functions, corruptions and weight maps", "/illustrations")
    out.illustrations({"figure1": illustrations.figure1()})
    out.illustrations(illustrations.face_figures(planner, real=False))
    if not planner.settings["quick"]:
        Outlet(out.page, out.folder / "real_faces").illustrations(illustrations.face_figures(planner, real=True))


def _add_failed_probes(results: Results, page: Page) -> None:
    if not results.spec.get("show_failures"):
        return
    points = [point for point in results.points if point.method == results.reference and point.records]
    # Drawing a weight map runs the solver, which a stored cell is there to spare.
    points = [point for point in points if "stored" not in point.records[0]]
    figures = [figure for point in points if (figure := illustrations.failed_probes(point))]
    if figures:
        page.subheading("Failed probes and their weights")
    for figure in figures:
        page.image(figure_bytes(figure, "png"), "failed probes above their weight maps")
