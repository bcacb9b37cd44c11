"""`uwlla-paper`: run what an experiment still lacks, and write its tables and figures."""

import argparse
from pathlib import Path

from uwlla.checks import check_choice, check_jobs
from uwlla.cli.console import command, complain, use_config_dir
from uwlla.errors import InputError, MissingDataError
from uwlla.experiments.cell import forget_data
from uwlla.experiments.experiment import Experiment, Planner
from uwlla.experiments.settings import GROUPS, Config, compose, options, quote_paths, resolved
from uwlla.experiments.sweep import LAUNCHERS, Launcher, run_missing
from uwlla.files.sources import user_path
from uwlla.files.writing import ensure_folder

PAPER = ["table1", "table2", "table3", "figure4", "figure7"]
EPILOG = """\
experiments: {names}; `paper` is all of them, and the illustrations

settings:
  quick=true                    a small form on synthetic faces
  limit=50  seeds=[0]           fewer probes or seeds
  methods=[uwlla,lum]           these methods only
  extra_methods=[mine]          one more column and curve (see --config-dir)
  output=outputs                the cache of records, and the reports
  publish=results               also write a whole, unchanged experiment here
  workers=4                     cells at a time (default: one for each core)
  launcher=submitit_slurm       and hydra.launcher.partition=... for a cluster
  dataset.path=...              any setting of a cell
"""


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="uwlla-paper",
        description="Run the cells that the experiments still lack, and write their tables and figures.",
        epilog=EPILOG.format(names=", ".join(options("experiment"))),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="+", metavar="EXPERIMENT | KEY=VALUE")
    parser.add_argument("--config-dir", "-cd", help="a folder with your own method/ and experiment/ YAML files")
    return parser.parse_intermixed_args()


def _sort_overrides(words: list[str]) -> tuple[Config, list[str], list[str]]:
    """The sweep's own settings, the overrides of its cells, and those of the launcher."""
    own: list[str] = []
    of_cells: list[str] = []
    of_launcher: list[str] = []
    for word in map(quote_paths, words):
        word = word.replace("hydra/launcher=", "launcher=")
        key = word.lstrip("+~").split("=")[0]
        if key in (*GROUPS, "level", "seed"):
            raise InputError(
                f"{key} is set by the experiment: use methods=[...] or seeds=[...], or `uwlla` for one cell"
            )
        (of_launcher if key.startswith("hydra.") else of_cells if key.split(".")[0] in GROUPS else own).append(word)
    settings = resolved(compose("paper", own))
    check_choice("launcher", settings["launcher"], LAUNCHERS)
    check_choice("quick", settings["quick"], [True, False])
    check_jobs(settings["workers"])
    return settings, of_cells, of_launcher


def _with_data(experiments: list[Experiment]) -> list[Experiment]:
    """Those whose data is there. Missing data stops only the experiments that need it."""
    ready = []
    for experiment in experiments:
        try:
            for entry in experiment.entries:
                _ = entry.cell.key
            ready.append(experiment)
        except MissingDataError as error:
            complain("error", f"{experiment.name}: {error}")
    return ready


def _is_partial(settings: Config, of_cells: list[str], config_dir: Path | None) -> bool:
    changed = [override for override in of_cells if not override.startswith("dataset.path=")]
    narrowed = any(settings[key] not in (None, []) for key in ("methods", "extra_methods", "seeds", "limit"))
    return bool(changed or narrowed or settings["quick"] or config_dir)


@command
def main() -> int:
    flags = _parse()
    config_dir = use_config_dir(flags.config_dir)
    settings, of_cells, of_launcher = _sort_overrides([word for word in flags.words if "=" in word])
    names = [word for word in flags.words if "=" not in word]
    if not names:
        raise InputError(f"name an experiment: paper, {', '.join(options('experiment'))}")
    is_paper = "paper" in names
    everything = [*PAPER, *options("experiment")] if is_paper else []
    planner = Planner(settings, of_cells, config_dir)
    forget_data()
    planned = [planner.experiment(name) for name in dict.fromkeys([*everything, *names]) if name != "paper"]
    experiments = _with_data(planned)
    if not experiments:
        return 2
    output = ensure_folder(user_path(settings["output"]))
    cells = {entry.cell.key: entry.cell for experiment in experiments for entry in experiment.entries}
    failures = run_missing(
        list(cells.values()), output, Launcher(settings["launcher"], settings["workers"], of_launcher)
    )
    for key, reason in failures.items():
        complain("failed", f"{cells[key].name}: {reason}")

    # Imported late, so that a wrong setting is refused without waiting for matplotlib.
    from uwlla.reports.writing import write_reports

    is_partial = _is_partial(settings, of_cells, config_dir)
    publish = None if settings["publish"] is None else user_path(str(settings["publish"]))
    if publish is not None and is_partial:
        print(f"This run is partial or changed, so {publish} is left as it is.")
    folder = output / ("quick" if settings["quick"] else "partial" if is_partial else "report")
    write_reports(experiments, planner, folder, None if is_partial else publish, illustrate=is_paper)
    return 1 if failures or len(experiments) < len(planned) else 0
