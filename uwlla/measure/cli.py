"""`uwlla-bench`: speed, growth with size, and how well the fast path and the stated error rates hold."""

import argparse

from uwlla.io.writing import ensure_folder
from uwlla.utils.console import command
from uwlla.utils.paths import user_path

PARTS = ("speed", "ratio", "agreement", "scaling", "hq", "cited")
OTHER_PARTS = (
    *("reports", "enrolling", "matching", "shortlist", "hybrid", "restoring", "opencv"),
    *("strangers", "crops", "poor", "faceless", "misfiled", "warnings", "verifying", "crowd"),
    *("degraded", "texture", "trust", "sizes"),
)


@command
def main() -> int:
    parser = argparse.ArgumentParser(
        prog="uwlla-bench",
        description="The first five parts run on Yale B, or on synthetic faces of its size. Keep the machine idle.",
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS + OTHER_PARTS)} (default: speed)")
    parser.add_argument("--corruption", default="block", choices=["block", "mix"], help="at 60%% (default: block)")
    parser.add_argument("--limit", type=int, help="at most so many probes")
    parser.add_argument("--quick", action="store_true", help="tiny synthetic faces, to check that it runs")
    parser.add_argument("--output", default="outputs", help="the folder for the tables (default: outputs)")
    flags = parser.parse_args()
    from uwlla.checks import check_choice
    from uwlla.measure.suite import run_parts

    for name in flags.parts:
        check_choice("PART", name, PARTS + OTHER_PARTS)
    folder = ensure_folder(user_path(flags.output) / "benchmark", "--output")
    run_parts(flags.parts or ["speed"], flags.corruption, flags.limit, flags.quick, folder)
    return 0
