"""Run the benchmark's parts and write their tables. The solvers get Yale B, or synthetic faces of its size."""

import platform
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_info

from uwlla.config.settings import compose, resolved
from uwlla.datasets.catalog import locate
from uwlla.errors import MissingDataError
from uwlla.experiments.plan.conditions import Condition
from uwlla.experiments.plan.experiment import Planner
from uwlla.experiments.provenance import commit, versions
from uwlla.experiments.reports.formats import as_markdown, as_text
from uwlla.io.writing import write_atomically
from uwlla.measure import commands, crops, galleries, opencv, pairs, parts, poor, strangers, trust
from uwlla.utils.threads import thread_count

# These bring their own data.
STANDALONE = {
    "reports": commands.reports,
    "enrolling": commands.enrolling,
    "matching": galleries.matching,
    "shortlist": galleries.shortlist,
    "hybrid": galleries.hybrid,
    "restoring": galleries.restoring,
    "strangers": strangers.strangers,
    "opencv": opencv.opencv,
    "faceless": strangers.faceless,
    "verifying": pairs.verifying,
    "crowd": pairs.crowd,
    "poor": poor.remaining_rates,
    "degraded": poor.directions,
    "texture": poor.sound_textures,
    "crops": crops.crops,
    "misfiled": strangers.misfiled,
    "warnings": strangers.second_names,
    "trust": trust.fitted_constants,
    "sizes": trust.sizes,
}
LIKE_YALE_B = {
    "dataset.n_classes": 38,
    "dataset.train_per_class": 19,
    "dataset.test_per_class": 12,
    "dataset.size": [96, 84],
}


def run_parts(names: list[str], corruption: str, limit: int | None, quick: bool, folder: Path) -> None:
    condition = Condition(("exyaleb",), corruption)
    try:
        locate("exyaleb")
    except MissingDataError:
        if not quick and set(names) - set(STANDALONE):
            print("Yale B was not found, so this measures synthetic faces of its size.")
            condition = Condition(("synthetic",), corruption, settings=LIKE_YALE_B)
    planner = Planner({**resolved(compose("paper", [])), "quick": quick}, [], None)
    cell_for = partial(planner.cell, condition=condition, values={"level": 0.6, "limit": limit})
    libraries = ", ".join(f"{name} {versions()[name]}" for name in ("python", "numpy", "scipy", "numba"))
    kernels = "/".join(sorted({pool["architecture"] for pool in threadpool_info() if pool.get("architecture")}))
    machine = (
        f"{thread_count(-1)} cores ({platform.machine()}, {kernels or 'unknown'} BLAS kernels), {libraries}, "
        f"commit {commit()}."
    )
    for name in names:
        table = STANDALONE[name](quick) if name in STANDALONE else getattr(parts, name)(cell_for)
        table.notes.append(machine)
        print(as_text(table, all_notes=True), end="\n\n", flush=True)
        write_atomically(folder / f"{name}.md", as_markdown(table))
