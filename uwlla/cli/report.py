"""`uwlla-report`: every table and curve from the shipped records, with no data set and no solver."""

import argparse

from uwlla.cli.console import command
from uwlla.files.sources import user_path


def _list_changed() -> int:
    from uwlla.experiments.store import Store

    store = Store.read()
    outdated = store.outdated()
    for experiment, records in outdated.items():
        for r in records:
            cell = f"{r['method']} on {r['dataset']} {r['session']}".strip()
            print(f"{experiment}: {cell}, {r['corruption']} {r['level']:g}, seed {r['seed']} (ran at {r['commit']})")
    print(
        f"To renew them: make {' '.join(outdated)}"
        if outdated
        else f"All {len(store.records)} stored cells are current."
    )
    return int(bool(outdated))


@command
def main() -> int:
    parser = argparse.ArgumentParser(
        prog="uwlla-report", description="Rebuild the tables, curves and HTML page from the stored records."
    )
    parser.add_argument("--output", default="outputs", help="the page goes to its report/ (default: outputs)")
    parser.add_argument("--publish", metavar="DIR", help="also write the tables and curves here")
    parser.add_argument(
        "--changed", action="store_true", help="only list the cells whose code has changed since they ran"
    )
    flags = parser.parse_args()
    if flags.changed:
        return _list_changed()

    from uwlla.reports.writing import write_stored_reports

    has_results = write_stored_reports(user_path(flags.output) / "report", flags.publish and user_path(flags.publish))
    return 0 if has_results else 1
