"""`uwlla-bench`: speed, the fast path's agreement with the exact one, and growth with size."""

import argparse
import platform
from functools import partial

from uwlla.benchmark import parts
from uwlla.checks import check_choice
from uwlla.cli.console import command
from uwlla.datasets.catalog import locate
from uwlla.errors import MissingDataError
from uwlla.experiments.experiment import Planner
from uwlla.experiments.provenance import commit, versions
from uwlla.experiments.settings import compose, resolved
from uwlla.files.sources import user_path
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.reports.formats import as_markdown, as_text
from uwlla.threads import thread_count

PARTS = {"speed": parts.speed, "agreement": parts.agreement, "scaling": parts.scaling}
LIKE_YALE_B = [
    "dataset.n_classes=38",
    "dataset.train_per_class=19",
    "dataset.test_per_class=12",
    "dataset.size=[96,84]",
]


@command
def main() -> int:
    parser = argparse.ArgumentParser(
        prog="uwlla-bench",
        description="Benchmark on Yale B, or on synthetic faces of its size. Keep the machine idle.",
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: speed)")
    parser.add_argument("--corruption", default="block", choices=["block", "mix"], help="at 60%% (default: block)")
    parser.add_argument("--limit", type=int, help="at most so many probes")
    parser.add_argument("--quick", action="store_true", help="tiny synthetic faces, to check that it runs")
    parser.add_argument("--output", default="outputs", help="the folder for the tables (default: outputs)")
    flags = parser.parse_args()
    for name in flags.parts:
        check_choice("PART", name, PARTS)
    folder = ensure_folder(user_path(flags.output) / "benchmark", "--output")
    condition = {"dataset": "exyaleb", "corruption": flags.corruption}
    try:
        locate("exyaleb")
    except MissingDataError:
        if not flags.quick:
            print("Yale B was not found, so this measures synthetic faces of its size.")
            condition |= {"dataset": "synthetic", "overrides": LIKE_YALE_B}
    planner = Planner({**resolved(compose("paper", [])), "quick": flags.quick}, [], None)
    cell_for = partial(planner.cell, condition=condition, values={"level": 0.6, "limit": flags.limit})
    libraries = ", ".join(f"{name} {versions()[name]}" for name in ("python", "numpy", "scipy", "numba"))
    machine = f"{thread_count(-1)} cores ({platform.machine()}), {libraries}, commit {commit()}."
    for name in flags.parts or ["speed"]:
        table = PARTS[name](cell_for)
        table.notes.append(machine)
        print(as_text(table), *(note for note in table.notes if note[0] not in "†‡"), "", sep="\n", flush=True)
        write_atomically(folder / f"{name}.md", as_markdown(table))
    return 0
