"""`uwlla-paper`: run what an experiment still lacks, and write its tables and figures."""

import argparse
from typing import TYPE_CHECKING

from uwlla.config.choices import options, paper_experiments
from uwlla.config.config_dir import use_config_dir
from uwlla.errors import InputError, MissingDataError, MissingExtraError
from uwlla.utils.console import command
from uwlla.utils.messages import log_line
from uwlla.utils.paths import user_path

if TYPE_CHECKING:
    from uwlla.experiments.plan.experiment import Experiment
    from uwlla.experiments.reports.writing import Destinations
    from uwlla.experiments.run.campaign import Campaign

EPILOG = """\
experiments: {names}
  `paper` is the illustrations, and all but leaderboard, hybrid_ablation and photographs
  `study` is every experiment in your --config-dir

settings:
  quick=true                    a small form on synthetic faces
  limit=50  seeds=[0]           fewer probes or seeds
  methods=[uwlla,lum]           these methods only
  extra_methods=[mine]          one more column and curve (see --config-dir)
  dataset=exyaleb               this data set in every condition
  tuned=true                    give every method the leaderboard's search, and report the test subjects
  stored=true                   take the shipped result of each cell that is current and whose data matches
  output=outputs                the cache of records, and the reports
  publish=results               also write a whole, unchanged experiment here
  workers=4                     cells at a time (default: one for each core)
  launcher=submitit_slurm       and hydra.launcher.partition=... for a cluster
  dataset.path=...              any setting of a cell
  method.mine.lam=0.5           one method's setting; method.all.lam= is that of every method that has one
"""


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="uwlla-paper",
        description="Run the cells that the experiments still lack, and write their tables and figures.",
        epilog=EPILOG.format(names=", ".join(options("experiment"))),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="+", metavar="EXPERIMENT | KEY=VALUE")
    parser.add_argument(
        "--config-dir", "-cd", help="a folder with your own method/, corruption/, dataset/ and experiment/"
    )
    return parser.parse_intermixed_args()


def _names(asked: list[str], users: list[str]) -> list[str]:
    if not asked:
        raise InputError(f"name an experiment: paper, {', '.join(options('experiment'))}")
    if "study" in asked and not users:
        raise InputError("`study` runs your own experiments: give --config-dir, with YAML files in its experiment/")
    groups = {"paper": paper_experiments(), "study": ["study"] if "study" in users else users}
    return list(dict.fromkeys(member for name in asked for member in groups.get(name, [name])))


def _with_data(planned: list["Experiment"]) -> list["Experiment"]:
    """Missing data stops only the experiments that need it. Any other fault in it stops all, before a cell runs."""
    experiments = []
    for experiment in planned:
        try:
            for cell in experiment.cells:
                _ = cell.facts
            experiments.append(experiment)
        except (MissingDataError, MissingExtraError) as error:
            log_line("error", f"{experiment.name}: {error}")
    return experiments


def _destinations(campaign: "Campaign", are_users: bool) -> "Destinations":
    from uwlla.experiments.provenance import commit, is_dirty
    from uwlla.experiments.reports.writing import Destinations

    settings = campaign.settings
    # One of the shipped experiments that leans on the store has not been reproduced whole.
    is_whole = not campaign.is_partial and (are_users or not settings["stored"])
    folder = campaign.output / ("quick" if settings["quick"] else "report" if is_whole else "partial")
    if settings["store"] is not None and is_dirty(commit()):
        log_line("warning", "the code has uncommitted changes, so nothing is stored or published: commit them first")
        settings["store"] = settings["publish"] = None
    publish, store = (settings[key] and user_path(settings[key]) for key in ("publish", "store"))
    if publish and campaign.is_partial:
        print(f"This run is partial or changed, so {publish} is left as it is.")
        return Destinations(folder)
    if store and campaign.planner.config_dir:
        print(f"The store holds only what the package itself can run, so {store} is left as it is.")
        return Destinations(folder, publish if are_users else None)
    return Destinations(folder, publish, store)


@command
def main() -> int:
    flags = _parse()
    from uwlla.experiments.plan.reading import user_experiments
    from uwlla.experiments.run.campaign import Campaign

    campaign = Campaign([word for word in flags.words if "=" in word], use_config_dir(flags.config_dir))
    users = list(user_experiments(campaign.planner.config_dir))
    names = _names([word for word in flags.words if "=" not in word], users)
    planned = [campaign.plan(name) for name in names]
    campaign.planner.refuse_unused_settings()
    experiments = _with_data(planned)
    if not experiments:
        return 2
    destinations = _destinations(campaign, set(names) <= set(users))
    campaign.run_experiments(experiments)
    for failure in campaign.failures:
        log_line("failed", failure)

    from uwlla.experiments.reports.writing import write_reports

    write_reports(experiments, campaign.planner, destinations, "paper" in flags.words, campaign.find)
    return 1 if campaign.failures or len(experiments) < len(planned) else 0
