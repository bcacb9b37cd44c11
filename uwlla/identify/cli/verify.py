"""`uwlla-verify`: say whether two photographs show one person."""

import argparse
import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING

from uwlla.errors import InputError
from uwlla.utils.console import as_flags, command, share
from uwlla.utils.messages import log_line
from uwlla.utils.paths import expanded, user_path

if TYPE_CHECKING:
    from uwlla.identify.verification import Verification


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="uwlla-verify",
        description="Say whether two photographs show one person. It needs `uwlla-data --get models`.",
    )
    add = parser.add_argument
    add("photographs", nargs="*", metavar="photograph", help="two image files")
    add("--pairs", metavar="FILE", help="or a text or CSV file with two paths on each line")
    add("--rate", default="0.001", help="the share of pairs of different people that may match (default 0.001)")
    add("--no-restore", action="store_true", help="take each photograph as it is, even if it looks damaged")
    add("--json", action="store_true", help="print the answer as JSON")
    add("--method", help="the YAML of another network (default: SFace)")
    add("--config-dir", help="a folder with your own method/ YAML files")
    add("--jobs", type=int, metavar="N", help="threads (default: $OMP_NUM_THREADS, or one for each core)")
    return parser


def _line(found: "Verification") -> str:
    if found.score is None or found.threshold is None:
        return f"no face  (in {['the first picture', 'the second picture'][bool(found.faces[0])]})"
    details = f"score {found.score:.2f}; a match needs {found.threshold:.2f}, for {100 * found.rate:g}% false matches"
    if max(found.faces) > 1:
        details += "; of {} and {} faces, the best pair is at {} and {}".format(*found.faces, *found.boxes)
    return f"{'same' if found.same else 'too poor to tell' if found.too_poor else 'different'}  ({details})"


@command
def main() -> int:
    flags = parser().parse_intermixed_args(as_flags(sys.argv[1:], ("method=",)))
    flags.photographs = [match for place in flags.photographs for match in expanded(place)]
    if len(flags.photographs) != (0 if flags.pairs else 2):
        raise InputError("give two photographs, or else --pairs FILE")
    from uwlla.identify.choices import named_classifier
    from uwlla.identify.verification import verify, verify_pairs
    from uwlla.io.labelled.pairs import read_pairs

    method = named_classifier(flags.method, flags.config_dir) if flags.method else None
    options = share("--rate", flags.rate), method, not flags.no_restore, flags.jobs
    if not flags.pairs:
        one = verify(flags.photographs[0], flags.photographs[1], *options)
        print(json.dumps(asdict(one)) if flags.json else _line(one))
        return 0
    pairs = read_pairs(user_path(flags.pairs))
    entries = []
    for (first, second), found in zip(pairs, verify_pairs(pairs, *options)):
        answer = {"same": None, "refused": str(found)} if isinstance(found, InputError) else asdict(found)
        entries.append({"a": str(first), "b": str(second), **answer})
        if isinstance(found, InputError):
            log_line("error", found)
        if not flags.json:
            print(f"{first}, {second}: {'refused' if isinstance(found, InputError) else _line(found)}")
    if flags.json:
        print(json.dumps(entries, indent=1))
    return 2 if any("refused" in entry for entry in entries) else 0
