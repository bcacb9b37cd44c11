"""`uwlla-report`: every table and curve from the shipped records, or a check that they still describe the code."""

import argparse
from collections import defaultdict

from uwlla.cli.console import command
from uwlla.files.sources import some_of, user_path


def _check(lists_cells: bool, ships_seal: bool) -> int:
    from uwlla.experiments.check import advice, check, seal, stored_experiments
    from uwlla.experiments.store import Store

    store = Store.read()
    findings, by_reason = check(store, stored_experiments(store)), defaultdict(list)
    for finding in findings:
        by_reason[finding.reason].append(finding.cell.name)
        if lists_cells:
            cell, record = finding.cell, store.find(finding.cell)
            where = f"{cell.method} on {cell.dataset} {cell.session}".strip()
            what = f"{cell.corruption} {cell.config['level']:g}, seed {cell.config['seed']}"
            print(f"{finding.experiment}: {where}, {what}" + (f" (ran at {record['commit']})" if record else ""))
    for reason, names in {} if lists_cells else by_reason.items():
        print(f"{len(names)} cells: {reason} ({some_of(list(dict.fromkeys(names)), 2)})")
    if not findings:
        seal(store, ships_seal)
    print(advice(findings) if findings else f"All {len(store.records)} stored cells are current.")
    return int(bool(findings))


@command
def main() -> int:
    parser = argparse.ArgumentParser(
        prog="uwlla-report", description="Rebuild the tables, curves and HTML page from the stored records."
    )
    parser.add_argument("--output", default="outputs", help="the page goes to its report/ (default: outputs)")
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--publish", metavar="DIR", help="also write the tables and curves here, unless a record is stale"
    )
    action.add_argument("--check", action="store_true", help="exit with 1 unless the records still describe this code")
    action.add_argument("--changed", action="store_true", help="the same, with a line for each stale cell")
    action.add_argument("--seal", action="store_true", help="check, and note a pass in the package; it only saves time")
    flags = parser.parse_args()
    if flags.check or flags.changed or flags.seal:
        return _check(flags.changed, flags.seal)

    from uwlla.reports.writing import write_stored_reports

    has_results = write_stored_reports(user_path(flags.output) / "report", flags.publish and user_path(flags.publish))
    return 0 if has_results else 1
