"""Run the golden outputs' cases, in fresh processes that have mock data and stand-ins for the models."""

import json
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from uwlla.config.settings import Config
from uwlla.errors import DataWarning, InputError
from uwlla.experiments.store.golden import stand_ins
from uwlla.experiments.store.golden.cases import Output, output_of
from uwlla.experiments.store.golden.inputs import write_data_sets
from uwlla.faces.model_files import CHECKSUMS
from uwlla.utils.threads import thread_count, worker_pool

MOST_WORKERS = 4


def replay(cases: Mapping[str, Config], with_tolerance: bool = False) -> dict[str, Output | Exception]:
    """The output of each case, or the error that it raised."""
    groups: dict[str, dict[str, Config]] = defaultdict(dict)
    # A group goes to one process, which then compiles a solver, or reads a data set, only once.
    for name, case in sorted(cases.items(), key=lambda item: json.dumps(item[1], sort_keys=True)):
        groups[(case.get("method") or case["dataset"])["_target_"]][name] = case
    if not groups:
        return {}
    with tempfile.TemporaryDirectory(prefix="uwlla-golden-") as folder:
        write_data_sets(Path(folder))
        places = dict.fromkeys(("UWLLA_DATA", "UWLLA_MODELS", "UWLLA_CACHE"), folder)
        with worker_pool(min(MOST_WORKERS, thread_count(-1), len(groups)), **places) as pool:
            parts = [pool.submit(_run_all, Path(folder), groups[target], with_tolerance) for target in sorted(groups)]
            return {name: found for part in parts for name, found in part.result().items()}


@cache
def _prepare(folder: Path) -> None:
    warnings.simplefilter("ignore", DataWarning)
    stand_ins.replace_dlib(folder)
    # Without uwlla[photos], the cases that need it say so.
    with suppress(ImportError):
        CHECKSUMS.update(stand_ins.write_networks(folder))


def _run_all(folder: Path, cases: dict[str, Config], with_tolerance: bool) -> dict[str, Output | Exception]:
    _prepare(folder)
    outputs: dict[str, Output | Exception] = {}
    for name, case in cases.items():
        try:
            outputs[name] = output_of(case, with_tolerance)
        except Exception as error:
            # Not every exception survives the way back from the process.
            outputs[name] = error if isinstance(error, InputError) else RuntimeError(repr(error))
    return outputs
