"""Write a run's tables, figures and HTML report."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from uwlla.experiments.experiment import Experiment, Planner
from uwlla.experiments.settings import options
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.reports import curves, illustrations
from uwlla.reports.cells import cells_csv
from uwlla.reports.formats import Table, as_csv, as_latex, as_markdown, as_text
from uwlla.reports.page import Page
from uwlla.reports.results import Results
from uwlla.reports.style import figure_bytes
from uwlla.reports.tables import accuracy_table, losses_table, mcnemar_table

DRAWERS = {
    "curves": curves.level_curves,
    "sensitivity": curves.sensitivity_curves,
    "convergence": curves.convergence_curves,
}


def write_reports(
    experiments: Sequence[Experiment], planner: Planner, folder: Path, publish: Path | None, illustrate: bool
) -> None:
    """Everything goes to ``folder``. ``publish`` gets only complete experiments, and never a real face."""
    page = Page()
    all_results = [Results(experiment) for experiment in experiments]
    published = []
    for results in all_results:
        folders = [folder]
        if publish is not None and results.is_complete and results.follows_protocol:
            folders.append(ensure_folder(publish, "publish"))
            published.append(results)
        elif publish is not None:
            print(f"{results.name} has failed cells or other data than the paper's, so {publish} keeps its copy.")
        _write_experiment(results, page, folders)
    write_atomically(folder / "cells.csv", cells_csv(all_results))
    if publish is not None and published:
        write_atomically(publish / "cells.csv", cells_csv(published, publish / "cells.csv"))
    if illustrate:
        is_whole = len(published) == len(options("experiment"))
        _write_overview(all_results, planner, page, [folder, publish] if publish and is_whole else [folder])
    _add_failed_probes(all_results, page)
    write_atomically(folder / "report.html", page.html())
    print(f"Wrote {folder / 'report.html'}, with the tables and figures beside it.")
    if published:
        print(f"Renewed {', '.join(results.name for results in published)} in {publish}.")


def _write(folders: list[Path], name: str, content: str | bytes) -> None:
    for folder in folders:
        write_atomically(folder / name, content)


def _write_table(table: Table, name: str, folders: list[Path], latex: bool = False) -> None:
    _write(folders, f"{name}.md", as_markdown(table))
    _write(folders, f"{name}.csv", as_csv(table))
    if latex:
        _write(folders, f"{name}.tex", as_latex(table))


def _write_figures(figures: dict[str, Figure], page: Page, folders: list[Path]) -> None:
    for name, figure in figures.items():
        png = figure_bytes(figure, "png")
        _write(folders, f"{name}.png", png)
        _write(folders, f"{name}.pdf", figure_bytes(figure, "pdf"))
        page.image(png, name)


def _write_experiment(results: Results, page: Page, folders: list[Path]) -> None:
    kind = results.spec["report"]
    page.heading(results.title)
    if kind in DRAWERS:
        _write_figures(DRAWERS[kind](results), page, folders)
    if "vary" in results.spec:
        _write(folders, f"{results.name}.csv", curves.points_csv(results))
        return
    table = accuracy_table(results)
    _write_table(table, results.name, folders, latex=kind == "table")
    page.table(table, None if kind == "table" else "The numbers")
    if kind == "table":
        print(f"\n{as_text(table)}\n")
    if tests := mcnemar_table(results):
        _write_table(tests, f"mcnemar/{results.name}", folders)
        page.table(tests, "McNemar's test against UWLLA")


def _write_overview(all_results: list[Results], planner: Planner, page: Page, folders: list[Path]) -> None:
    if losses := losses_table(all_results, "spatial_mixture"):
        page.heading(losses.title)
        page.table(losses)
        _write_table(losses, "spatial_mixture_losses", folders)
    page.heading("The weight and rank functions, corruptions and weight maps")
    _write_figures({"figure1": illustrations.figure1()}, page, folders)
    _write_figures(illustrations.face_figures(planner, real=False), page, folders)
    if not planner.settings["quick"]:
        _write_figures(illustrations.face_figures(planner, real=True), page, [folders[0] / "real_faces"])


def _add_failed_probes(all_results: list[Results], page: Page) -> None:
    for results in all_results:
        if results.spec.get("show_failures"):
            points = [point for point in results.points if point.method == "uwlla" and point.records]
            figures = [figure for point in points if (figure := illustrations.failed_probes(point))]
            if figures:
                page.heading(f"Failed probes and their weights: {results.title}")
            for figure in figures:
                page.image(figure_bytes(figure, "png"), "failed probes above their weight maps")
