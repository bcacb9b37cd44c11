"""`uwlla-tune`: the leaderboard's search for one method, with its choice printed as overrides."""

import argparse
import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from uwlla.config.config_dir import use_config_dir
from uwlla.errors import InputError
from uwlla.utils.console import command
from uwlla.utils.messages import log_line

if TYPE_CHECKING:
    from uwlla.experiments.plan.search import Search

EPILOG = """\
settings:
  method=uwlla dataset=exyaleb  any method with meta.ranges in its YAML, on any data set
  corruption=block level=0.3    this condition only (default: the leaderboard's; on other data sets
                                clean, a 40% block and 40% mixed)
  dataset.path=...              any setting of a cell
  limit=, seed=, workers=, launcher=, output=, stored=, quick=    as in uwlla-paper

The trials are listed on standard error. Standard output has the overrides alone:
  uwlla method=lum dataset=ar corruption=scarf subjects=test $(uwlla-tune method=lum dataset=ar)
"""


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="uwlla-tune",
        description="Try 16 settings of a method on the probes of the development subjects, and print the best.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="+", metavar="KEY=VALUE")
    parser.add_argument("--config-dir", "-cd", help="a folder with your own method/ YAML files")
    parser.add_argument(
        "--unsourced",
        action="store_true",
        help="for the paper's tables: search only the settings in meta.unsourced, on the paper's three data sets, "
        "and choose once with pixel noise and once without",
    )
    return parser.parse_intermixed_args()


def _choose(search: "Search", scores: list[float], title: str) -> str:
    from uwlla.experiments.plan.search import best_of, overrides_text

    best = best_of(scores)
    if scores[best] != scores[best]:
        raise InputError(f"no trial of method={search.method} has a score {title}: see the failures above")
    print(f"\nMean accuracy in % on the development probes {title}:")
    for index, (trial, score) in enumerate(zip(search.trials, scores)):
        print(
            f"{'>' if index == best else ' '} {score:6.2f}  {overrides_text(trial.settings)}"
            + "  (default)" * (not index)
        )
    for name in search.at_edge(search.trials[best].settings):
        print(f"The best {name} lies at the edge of its range, so a wider range may do better.")
    return overrides_text(search.trials[best].settings, f"method.{search.method}")


def _tune(flags: argparse.Namespace) -> tuple[list[str], bool]:
    from uwlla.experiments.plan.tuning import scores_in_paper
    from uwlla.experiments.run.campaign import Campaign

    pairs = [word.partition("=") for word in flags.words]
    cell_settings = {
        key: value for key, _, value in pairs if key in ("method", "dataset", "corruption", "level", "seed")
    }
    others = [word for word, (key, _, _) in zip(flags.words, pairs) if key not in cell_settings]
    campaign = Campaign([*others, f"seeds=[{cell_settings.pop('seed', 0)}]"], use_config_dir(flags.config_dir))
    searches = campaign.tune(**cell_settings, unsourced=flags.unsourced)
    for failure in campaign.failures:
        log_line("failed", failure)
    if not flags.unsourced:
        return [_choose(searches[0], searches[0].scores, f"of {searches[0].dataset}")], bool(campaign.failures)
    kinds = {"without pixel noise": False, "with pixel noise": True}
    lines = [f"{kind}: {_choose(searches[0], scores_in_paper(searches, noise), kind)}" for kind, noise in kinds.items()]
    return lines, bool(campaign.failures)


@command
def main() -> int:
    flags = _parse()
    with redirect_stdout(sys.stderr):
        lines, has_failures = _tune(flags)
    print(*lines, sep="\n")
    return int(has_failures)
