"""`uwlla-data`: which of the paper's data sets are found, where, and what is missing or damaged."""

import argparse
import os
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

from uwlla.cli.console import command
from uwlla.datasets import Split, load_ar, load_exyaleb, load_lfw
from uwlla.datasets.catalog import KNOWN, data_root, locate
from uwlla.errors import DataWarning, InputError, MissingDataError
from uwlla.files.images import decode, only_images
from uwlla.files.sources import open_files

PROTOCOLS: dict[str, dict[str, Callable[[], Split]]] = {
    "exyaleb": {"": load_exyaleb},
    "ar": {
        "sunglasses: ": partial(load_ar, disguise="sunglass"),
        "scarves: ": partial(load_ar, disguise="scarf"),
    },
    "lfwa": {"": partial(load_lfw, "lfwa")},
    "lfw_deepfunneled": {"": partial(load_lfw, "lfw_deepfunneled")},
}
PROBLEMS_SHOWN = 20


def _damaged_files(place: Path) -> list[str]:
    """Every image is decoded, not only those that one seed draws. Yale B's ambient shots are never used."""
    problems = []
    with open_files(place) as files:
        for file in sorted(only_images(files), key=lambda file: file.position):
            try:
                if "ambient" not in file.relative.name.lower():
                    decode(file.read(), file.where)
            except InputError as error:
                problems.append(str(error))
    return problems


def inspect(key: str) -> tuple[str, list[str]]:
    """A data set's state (ok, missing, incomplete or damaged), and the details."""
    try:
        place = locate(key)
    except MissingDataError as error:
        return "missing", [str(error)]
    state, lines = "ok", [f"at {place}"]
    try:
        if problems := _damaged_files(place):
            more = [f"and {len(problems) - PROBLEMS_SHOWN} more"] if len(problems) > PROBLEMS_SHOWN else []
            return "damaged", [*lines, *problems[:PROBLEMS_SHOWN], *more]
        for part, load in PROTOCOLS[key].items():
            split = load()
            counts = f"{len(split.train)} training and {len(split.test)} test images"
            lines.append(f"{part}{len(set(split.train_labels))} subjects, {counts}")
            if split.differences:
                state = "incomplete"
                lines.append(f"differs from the paper's: {'; '.join(split.differences)}")
    except InputError as error:
        return "damaged", [*lines, str(error)]
    return state, lines


@command
def main() -> int:
    parser = argparse.ArgumentParser(
        prog="uwlla-data",
        description="List the paper's data sets. The exit code is 1 if one is there but incomplete or damaged.",
    )
    parser.add_argument("folder", nargs="?", help="where to look (default: $UWLLA_DATA, or data)")
    if folder := parser.parse_args().folder:
        os.environ["UWLLA_DATA"] = folder
    warnings.simplefilter("ignore", DataWarning)
    print(f"Looking in {data_root()}")
    states = []
    for key, known in KNOWN.items():
        state, lines = inspect(key)
        states.append(state)
        print(f"\n{known.title} (dataset={key}): {state}", *lines, sep="\n  ", flush=True)
    return 0 if set(states) <= {"ok", "missing"} else 1
