"""The arguments of `uwlla-identify`."""

import argparse
import re

from uwlla.errors import InputError
from uwlla.utils.console import as_flags, share

RATE = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?%?")
METHODS = (
    "network (the default for photographs), hybrid (for aligned crops), spatial_mixture (for crops, without the "
    "models), or any other that `uwlla --help` lists"
)


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="uwlla-identify",
        description="Name every face in the probes. A stranger is unknown. The margin is the runner-up's error minus "
        "the winner's, as a share of the larger: near 0 is a toss-up.",
        epilog="Any setting of dataset=folder or dataset=mat may follow, as in dataset.labels=name.",
    )
    switch = argparse.BooleanOptionalAction
    add = parser.add_argument
    add("gallery", help="a folder or archive of people, a list, a file of arrays, or a file from --save")
    add("probes", nargs="*", metavar="probe", help="an image, or a folder or archive of them")
    add = parser.add_argument_group("naming").add_argument
    add(
        "--unknown", nargs="?", const="0.01", metavar="RATE", help="name at most this share of strangers (default 0.01)"
    )
    add("--closed-set", action="store_true", help="everybody is enrolled: always give the nearest person's name")
    add("--all-faces", action=switch, default=True, help="answer for every face, or only for a picture's main one")
    add("--align", action=switch, help="the pictures are photographs, or aligned crops (default: judged by them)")
    add("--method", help=METHODS)
    add("--no-restore", action="store_true", help="take each photograph as it is, even if it looks damaged")
    add("--jobs", type=int, metavar="N", help="threads (default: $OMP_NUM_THREADS, or one for each core)")
    add("--config-dir", help="a folder with your own method/ YAML files")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print a JSON list, with an entry for each answer")
    add("--csv", action="store_true", help="print a table, with a row for each answer")
    add("--refused", action="store_true", help="with --json and a regression, also list probes that cannot be read")
    add("--runners-up", type=int, default=2, metavar="N", help="how many to show (default 2)")
    add("--draw", metavar="DIR", help="write each photograph with boxes and names")
    add("--explain", metavar="DIR", help="draw each probe, what was done to it, and what it was matched with")
    add = parser.add_argument_group("the gallery (a change lasts only with --save)").add_argument
    add("--list", action="store_true", help="show each person's pictures")
    add("--add", action="append", default=[], metavar="[NAME=]PATH", help="enrol these pictures too")
    add("--rename", action="append", default=[], metavar="OLD=NEW", help="onto a name that exists, it merges the two")
    add("--remove", action="append", default=[], metavar="NAME[=PICTURE]", help="take out a person, or one picture")
    add("--save", metavar="FILE", help="write the gallery as one .npz, which can stand in for it")
    add("--overwrite", action="store_true", help="let --save replace a gallery of other people")
    add("--trust-labels", action="store_true", help="enrol a picture even if it seems to show somebody else")
    add("--pattern", help="a regular expression that finds the label in a gallery file's name")
    add("--size", nargs=2, type=int, metavar=("HEIGHT", "WIDTH"), help="resize a gallery of crops")
    return parser


def parse(words: list[str]) -> argparse.Namespace:
    """``unknown`` comes as the library takes it, and ``settings`` are the dataset.KEY=VALUE words."""
    flags = parser().parse_intermixed_args(_with_rate(as_flags(words, ("method=",))))
    flags.settings = [word for word in flags.probes if re.match(r"dataset\.\w+=", word)]
    flags.probes = [word for word in flags.probes if word not in flags.settings]
    _refuse_contradictions(flags)
    if flags.closed_set:
        flags.unknown = None
    else:
        flags.unknown = "auto" if flags.unknown is None else share("--unknown", flags.unknown)
    return flags


def _with_rate(words: list[str]) -> list[str]:
    """A word after --unknown that is no number is a path, and keeps its place."""
    following = [*words[1:], ""]
    return [
        "--unknown=0.01" if word == "--unknown" and not RATE.fullmatch(after) else word
        for word, after in zip(words, following)
    ]


def _refuse_contradictions(flags: argparse.Namespace) -> None:
    has_use = flags.probes or flags.save
    faults = {
        "the change would be lost: add --save FILE to keep it": (flags.add or flags.rename or flags.remove)
        and not has_use,
        "no probe is named: give an image after the gallery, or --save FILE, or --list": not (has_use or flags.list),
        "--json and --csv are two formats: choose one": flags.json and flags.csv,
        "--closed-set names everybody, and --unknown does not: choose one": flags.closed_set and flags.unknown,
        "--list and probes would give two documents: ask for them in two commands": (
            flags.list and flags.probes and (flags.json or flags.csv)
        ),
        f"--runners-up={flags.runners_up} is not valid: give a whole number, at least 0": flags.runners_up < 0,
        "--refused applies only to --json: add that, or leave it out": flags.refused and not flags.json,
        "--overwrite applies only to --save: add that, or leave it out": flags.overwrite and not flags.save,
    }
    for message, is_found in faults.items():
        if is_found:
            raise InputError(message)
