"""`uwlla-verify`: say whether two photographs show one person."""

import argparse
import json
from dataclasses import asdict

from uwlla.cli.console import command, share


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="uwlla-verify",
        description="Say whether two photographs show one person. It needs `uwlla-data --get models`.",
    )
    add = parser.add_argument
    add("photographs", nargs=2, metavar="photograph", help="an image file")
    add("--rate", default="0.001", help="the share of pairs of different people that may match (default 0.001)")
    add("--no-restore", action="store_true", help="take each photograph as it is, even if it looks damaged")
    add("--json", action="store_true", help="print the answer as JSON")
    add("--method", help="the YAML of another network (default: SFace)")
    add("--config-dir", help="a folder with your own method/ YAML files")
    return parser


@command
def main() -> int:
    flags = parser().parse_args()
    from uwlla.experiments.plan.config_dir import named_classifier
    from uwlla.identify.verification import verify

    method = named_classifier(flags.method, flags.config_dir) if flags.method else None
    first, second = flags.photographs
    found = verify(first, second, share("--rate", flags.rate), method, not flags.no_restore)
    details = f"score {found.score:.2f}; a match needs {found.threshold:.2f}, for {100 * found.rate:g}% false matches"
    print(json.dumps(asdict(found)) if flags.json else f"{'same' if found.same else 'different'}  ({details})")
    return 0
