"""`uwlla-paper`: run what an experiment still lacks, and write its tables and figures."""

import argparse

from uwlla.config.choices import options, paper_experiments
from uwlla.config.config_dir import use_config_dir
from uwlla.errors import InputError, MissingDataError, MissingExtraError
from uwlla.utils.console import command
from uwlla.utils.messages import complain
from uwlla.utils.paths import user_path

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
  stored=true                   take the shipped result of each cell that is current and whose data matches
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
    parser.add_argument(
        "--config-dir", "-cd", help="a folder with your own method/, corruption/, dataset/ and experiment/"
    )
    return parser.parse_intermixed_args()


@command
def main() -> int:
    flags = _parse()
    from uwlla.experiments.plan.conditions import own_experiments
    from uwlla.experiments.provenance import commit, is_dirty
    from uwlla.experiments.run.campaign import Campaign

    campaign = Campaign([word for word in flags.words if "=" in word], use_config_dir(flags.config_dir))
    names = [word for word in flags.words if "=" not in word]
    if not names:
        raise InputError(f"name an experiment: paper, {', '.join(options('experiment'))}")
    is_paper, own = "paper" in names, list(own_experiments(campaign.planner.config_dir))
    if "study" in names and not own:
        raise InputError("`study` runs your own experiments: give --config-dir, with YAML files in its experiment/")
    groups = {"paper": paper_experiments(), "study": ["study"] if "study" in own else own}
    names = list(dict.fromkeys(member for name in names for member in groups.get(name, [name])))
    planned = [campaign.plan(name) for name in names]
    settings = campaign.settings
    if settings["store"] is not None and is_dirty(commit()):
        complain("warning", "the code has uncommitted changes, so nothing is stored or published: commit them first")
        settings["store"] = settings["publish"] = None
    experiments = []
    for experiment in planned:
        # Missing data stops only the experiments that need it.
        try:
            for cell in experiment.cells:
                _ = cell.facts
            experiments.append(experiment)
        except (MissingDataError, MissingExtraError) as error:
            complain("error", f"{experiment.name}: {error}")
    if not experiments:
        return 2
    campaign.run_experiments(experiments)
    for failure in campaign.failures:
        complain("failed", failure)

    from uwlla.experiments.reports.writing import write_reports

    is_partial, is_own = campaign.is_partial, set(names) <= set(own)
    publish, store = (None if settings[key] is None else user_path(settings[key]) for key in ("publish", "store"))
    if publish is not None and is_partial:
        print(f"This run is partial or changed, so {publish} is left as it is.")
    # One of the shipped experiments that leans on the store has not been reproduced whole.
    is_whole = not is_partial and (is_own or not settings["stored"])
    folder = campaign.output / ("quick" if settings["quick"] else "report" if is_whole else "partial")
    if store is not None and campaign.planner.config_dir:
        print(f"The store holds only what the package itself can run, so {store} is left as it is.")
        store, publish = None, publish if is_own else None
    write_reports(
        experiments, campaign.planner, folder, None if is_partial else publish, is_paper, campaign.find, store
    )
    return 1 if campaign.failures or len(experiments) < len(planned) else 0
