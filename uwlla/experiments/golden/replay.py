"""Run the golden outputs' cases, in fresh processes that have mock data and stand-ins for the models."""

import json
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from joblib.externals.loky import ProcessPoolExecutor

from uwlla.errors import DataWarning, InputError
from uwlla.experiments.golden import stand_ins
from uwlla.experiments.golden.cases import Output, output_of
from uwlla.experiments.golden.inputs import write_data_sets
from uwlla.experiments.plan.settings import Config
from uwlla.faces.model_files import CHECKSUMS
from uwlla.memory import collect_seldom
from uwlla.threads import ONE_THREAD, thread_count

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
        workers = min(MOST_WORKERS, thread_count(-1), len(groups))
        with ProcessPoolExecutor(
            workers, initializer=_prepare, initargs=(Path(folder),), env=places | ONE_THREAD
        ) as pool:
            parts = [pool.submit(_run_all, groups[target], with_tolerance) for target in sorted(groups)]
            return {name: found for part in parts for name, found in part.result().items()}


def _prepare(folder: Path) -> None:
    collect_seldom()
    warnings.simplefilter("ignore", DataWarning)
    stand_ins.replace_dlib(folder)
    # Without uwlla[photos], the cases that need it say so.
    with suppress(ImportError):
        CHECKSUMS.update(stand_ins.write_networks(folder))


def _run_all(cases: dict[str, Config], with_tolerance: bool) -> dict[str, Output | Exception]:
    outputs: dict[str, Output | Exception] = {}
    for name, case in cases.items():
        try:
            outputs[name] = output_of(case, with_tolerance)
        except Exception as error:
            # Not every exception survives the way back from the process.
            outputs[name] = error if isinstance(error, InputError) else RuntimeError(repr(error))
    return outputs
