"""`uwlla`: run one cell, or with -m every combination of the listed values."""

import argparse
import importlib
import os
import sys
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from uwlla.config.choices import CONFIG_MODULE, options
from uwlla.config.config_dir import use_config_dir
from uwlla.config.scoped_words import methods_in, unscoped
from uwlla.errors import InputError
from uwlla.utils.console import command
from uwlla.utils.messages import log_line

KEYS = ("method", "dataset", "corruption", "level", "seed", "limit", "subjects", "output")
OPTUNA = "hydra/sweeper=optuna"
HELP = """\
Run one method on one data set under one corruption, and write a JSON record.

  uwlla method=nmr dataset=exyaleb corruption=block level=0.6 seed=1 limit=50 output=out
  uwlla -m method=uwlla,lum level=0.2,0.4 corruption=mix

method:     {}
dataset:    {}
corruption: {}

  level=0.4        the share of the image that is corrupted, from 0 to 1
  seed=0           of the corruption, and of the split where that is random
  limit=null       at most so many probes, spread over the classes
  subjects=all     whose probes: all, development or test
  output=outputs   the folder for all that the run writes

  dataset.train_per_class=3   so many of each person's training images, drawn by the seed
  corruption.gallery=0.2      corrupt this share of the training images too
  dataset.protocol=wright     AR as Wright et al. split it

A method, data set or corruption has settings of its own, such as method.beta1=0.1.
`uwlla --help method=lum dataset=folder` lists them, and --hydra-help lists Hydra's flags."""


@command
def main() -> int:
    if sys.argv[1:] in (["--help"], ["-h"]):
        print(HELP.format(*(", ".join(options(group)) for group in ("method", "dataset", "corruption"))))
        return 0
    from uwlla.config.settings import adding_unlisted, quote_paths

    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config-dir", "-cd")
    parser.add_argument("--multirun", "-m", action="store_true")
    flags, rest = parser.parse_known_args()
    for word, following in zip(rest, [*rest[1:], "VALUE"]):
        key, _, value = word.removeprefix("--").partition("=")
        if word.startswith("--") and key in KEYS:
            raise InputError(f"--{key} is no flag of this command: write {key}={value or following}")
    folder = use_config_dir(flags.config_dir)
    arguments = [adding_unlisted(quote_paths(argument, flags.multirun)) for argument in rest]
    if earlier := sys.modules.get("uwlla.experiments.plan.problem"):
        earlier.forget_data()
    is_sweep = flags.multirun or "hydra.mode=MULTIRUN" in rest
    if is_sweep:
        from uwlla.experiments.cli import multirun

        if multirun.is_plain(arguments):
            return multirun.run_all(arguments, folder)
    _by_hydra(arguments if len(methods_in(arguments)) > 1 else unscoped(arguments), is_sweep, folder)
    return 0


def _by_hydra(arguments: list[str], is_sweep: bool, folder: Path | None) -> None:
    import hydra

    from uwlla.config.settings import plain_errors

    if OPTUNA in arguments and not any("hydra.sweeper.direction" in word for word in arguments):
        # Optuna would otherwise look for the worst accuracy.
        arguments.insert(arguments.index(OPTUNA) + 1, "hydra.sweeper.direction=maximize")
    sys.argv[1:] = [*(["-m"] * is_sweep), *([f"--config-dir={folder}"] if folder else []), *arguments]
    # Otherwise Hydra prints a traceback itself.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    start = os.getcwd()

    def job(config: Any) -> float:
        # A launcher may run this in a new process, which has not yet found the user's modules.
        use_config_dir(None if folder is None else str(folder))
        sys.path.extend({start} - set(sys.path))
        try:
            return importlib.import_module("uwlla.experiments.run.job").run_job(config)
        except InputError as error:
            # Hydra would add a line of its own to any other exception.
            log_line("error", error)
            sys.exit(2)

    with plain_errors(arguments, config_dir=folder), _any_help_text():
        hydra.main(f"pkg://{CONFIG_MODULE}", "config", version_base="1.3")(job)()


def _any_help_text() -> AbstractContextManager[object]:
    """From Python 3.14 argparse checks each help text as it is added, and one of Hydra 1.3's is no string."""
    from unittest import mock

    return mock.patch.object(argparse.ArgumentParser, "_check_help", lambda self, action: None, create=True)
