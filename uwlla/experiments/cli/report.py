"""`uwlla-report`: every table and curve from the shipped records, or a check that they still describe the code."""

import argparse
from collections import defaultdict
from typing import TYPE_CHECKING

from uwlla.errors import MissingDataError
from uwlla.utils.console import command
from uwlla.utils.messages import some_of
from uwlla.utils.paths import user_path

if TYPE_CHECKING:
    from uwlla.experiments.run.recompute import Comparison


def _check(lists_cells: bool) -> int:
    from uwlla.experiments.store.check import advice, check, stored_experiments
    from uwlla.experiments.store.shipped import Store

    store = Store.read()
    findings = check(store, stored_experiments(store))
    by_reason = defaultdict(list)
    for finding in findings:
        by_reason[finding.reason].append(finding.cell.name)
        if lists_cells:
            cell = finding.cell
            record = store.find(finding.cell)
            where = f"{cell.method} on {cell.dataset} {cell.session}".strip()
            what = f"{cell.corruption} {cell.config['level']:g}, seed {cell.config['seed']}"
            print(f"{finding.experiment}: {where}, {what}" + (f" (ran at {record['commit']})" if record else ""))
    for reason, names in {} if lists_cells else by_reason.items():
        print(f"{len(names)} cells: {reason} ({some_of(list(dict.fromkeys(names)), 2)})")
    print(advice(findings) if findings else f"All {len(store.records)} stored cells are current.")
    return int(bool(findings))


def _recompute(n_probes: int) -> int:
    from uwlla.checks import check_count
    from uwlla.experiments.run.recompute import recompute, sample
    from uwlla.experiments.store.check import renewing
    from uwlla.experiments.store.shipped import Store
    from uwlla.utils.progress import progress

    check_count("--recompute", n_probes)
    store = Store.read()
    records = sample(store)
    found = list(progress(recompute(records, n_probes), "recomputing", total=len(records), unit="cell"))
    _print_coverage(found)
    compared = [comparison for comparison in found if not comparison.left_out]
    if not compared:
        raise MissingDataError("nothing was recomputed, because no data set is here as it was: see `uwlla-data`")
    changed = _print_differences(compared)
    print(f"They are from {len(compared)} of the {len(store.records)} stored cells.")
    if names := [name for name, keys in store.experiments.items() if changed & set(keys)]:
        print(f"If the change is meant, run these again, and others with those methods: {renewing(names)}")
    return int(bool(changed))


def _print_coverage(found: list["Comparison"]) -> None:
    groups = defaultdict(list)
    for comparison in found:
        groups[comparison.left_out, comparison.record["dataset"]].append(comparison)
    for (reason, dataset), group in sorted(groups.items()):
        methods = sorted({comparison.record["method"] for comparison in group})
        if reason:
            print(f"Not covered, {dataset}: {some_of(methods, 3)} ({reason})")
        else:
            print(f"Covered {dataset}: {sum(one.n_probes for one in group)} probes of {', '.join(methods)}")


def _print_differences(compared: list["Comparison"]) -> set[str]:
    """Returns the settings keys of the cells that differ."""
    from uwlla.experiments.store.shipped import cell_of

    if n_other := sum(comparison.has_other_pixels for comparison in compared):
        print(f"In {n_other} cells today's code and libraries give other pixels than the stored ones.")
    changed = [comparison for comparison in compared if comparison.differences]
    for comparison in changed:
        print(f"Differs: {cell_of(comparison.record).name}: {some_of(list(dict.fromkeys(comparison.differences)), 2)}")
    counts = [(len(comparison.differences), comparison.n_probes, comparison.near_ties) for comparison in compared]
    print("{} of {} predictions differ, beside {} near ties.".format(*map(sum, zip(*counts))), end=" ")
    return {cell_of(comparison.record).settings_key for comparison in changed}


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
    action.add_argument(
        "--from", dest="source", metavar="DIR", help="rebuild a study's reports from its output folder instead"
    )
    action.add_argument("--check", action="store_true", help="exit with 1 unless the records still describe this code")
    action.add_argument("--changed", action="store_true", help="the same, with a line for each stale cell")
    action.add_argument(
        "--recompute",
        nargs="?",
        const=8,
        type=int,
        metavar="PROBES",
        help="run so many stored probes (8) of each method on each data set that is here; exit with 1 if one differs",
    )
    flags = parser.parse_args()
    if flags.recompute is not None:
        return _recompute(flags.recompute)
    if flags.check or flags.changed:
        return _check(flags.changed)

    from uwlla.experiments.reports.writing import rewrite_reports, write_stored_reports

    if flags.source is not None:
        rewrite_reports(user_path(flags.source), user_path(flags.output))
        return 0
    has_results = write_stored_reports(user_path(flags.output) / "report", flags.publish and user_path(flags.publish))
    return 0 if has_results else 1
