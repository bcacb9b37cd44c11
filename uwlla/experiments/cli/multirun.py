"""`uwlla -m`: every combination of the listed values, on the runner that `uwlla-paper` uses."""

from dataclasses import dataclass
from pathlib import Path

from omegaconf import open_dict

from uwlla.config.scoped_words import methods_in, unscoped
from uwlla.config.settings import compose, swept
from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.reading import MOST_CELLS
from uwlla.experiments.records import finished_record
from uwlla.experiments.reports.formats import Table, as_text
from uwlla.experiments.run.job import cell_of_job, print_result
from uwlla.experiments.run.launchers import LAUNCHERS, Launcher
from uwlla.experiments.run.sweep import run_missing
from uwlla.experiments.run.worker import Outcome
from uwlla.io.writing import ensure_folder
from uwlla.utils.messages import log_line
from uwlla.utils.paths import user_path

LAUNCHER = "hydra/launcher="


@dataclass
class Job:
    words: list[str]
    cell: Cell | None = None
    accuracy: float | None = None

    @property
    def settings(self) -> dict[str, str]:
        return dict(word.lstrip("+~").partition("=")[::2] for word in self.words)


def is_plain(words: list[str]) -> bool:
    """Any other sweeper or launcher is Hydra's to drive, one cell at a time; and so are its own flags."""
    has_plugin = any(word.startswith("hydra/sweeper=") for word in words) or _launcher(words).name not in LAUNCHERS
    return not has_plugin and not any(word.startswith("-") for word in words)


def run_all(words: list[str], config_dir: Path | None) -> int:
    """The exit code is 2 if only wrong input failed a job, and 1 if anything else did."""
    combinations = swept([word for word in words if not word.startswith("hydra")], MOST_CELLS, config_dir)
    jobs = [Job(unscoped(one, methods_in(words))) for one in combinations]
    codes = []
    for job in jobs:
        try:
            job.cell = _cell(job.words, config_dir)
        except InputError as error:
            log_line("failed", f"{' '.join(job.words)}: {error}")
            codes.append(2)
    planned = [(job, job.cell) for job in jobs if job.cell]
    failures: dict[str, Outcome] = {}
    for output in dict.fromkeys(cell.config["output"] for _, cell in planned):
        cells = [cell for _, cell in planned if cell.config["output"] == output]
        failures |= run_missing(cells, ensure_folder(user_path(output)), _launcher(words))
    for job, cell in planned:
        if record := finished_record(cell):
            job.accuracy = record["accuracy"]
            print_result(cell, record, job.words)
        else:
            log_line("failed", f"{' '.join(job.words)}: {failures[cell.key].reason}")
            codes.append(2 if failures[cell.key].is_input_error else 1)
    if len(codes) < len(jobs):
        print(f"\n{as_text(_table(jobs))}")
    return min(codes, default=0)


def _launcher(words: list[str]) -> Launcher:
    names = ["basic", *(word.removeprefix(LAUNCHER) for word in words if word.startswith(LAUNCHER))]
    return Launcher(names[-1], -1, [word for word in words if word.lstrip("+").startswith("hydra.launcher.")])


def _cell(words: list[str], config_dir: Path | None) -> Cell:
    config = compose("config", words, config_dir, whole=True)
    with open_dict(config):
        choices = dict(config.pop("hydra").runtime.choices)
    cell = cell_of_job(config, choices, words, Path.cwd())
    # Reading its data may fail too.
    _ = cell.key
    return cell


def _table(jobs: list[Job]) -> Table:
    keys = dict.fromkeys(key for job in jobs for key in job.settings)
    varied = [key for key in keys if len({job.settings.get(key) for job in jobs}) > 1]
    groups = [
        [[*(job.settings.get(key, "") for key in varied), "failed" if job.accuracy is None else f"{job.accuracy:.2f}"]]
        for job in jobs
    ]
    return Table("The sweep", [*varied, "Accuracy (%)"], groups, len(varied), [])
