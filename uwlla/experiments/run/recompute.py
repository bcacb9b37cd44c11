"""Run some stored probes again, on the real data and with today's code, and compare the predictions."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import as_completed
from dataclasses import dataclass, field

import numpy as np
from joblib.externals.loky import ProcessPoolExecutor

from uwlla.errors import DataWarning, MissingDataError, MissingExtraError
from uwlla.experiments.records import Record, correct_in
from uwlla.experiments.run.execution import answer
from uwlla.experiments.run.worker import reason_of
from uwlla.experiments.store import Store, cell_of
from uwlla.threads import ONE_THREAD, thread_count

MOST_WORKERS = 4
# Another batch or processor rounds differently, and the solvers magnify that. So the stored class may have fallen
# behind today's best by this share of the way to the median class.
NEAR_TIE = 0.05


@dataclass
class Comparison:
    record: Record
    n_probes: int = 0
    near_ties: int = 0
    differences: list[str] = field(default_factory=list)
    has_other_pixels: bool = False
    left_out: str = ""
    """Why it could not be run here."""


def sample(store: Store) -> list[Record]:
    """For each method and data set, a cell at its published settings and a tuned one, where the store has them.

    It takes the cell whose accuracy is nearest to 50%, because hard probes show a change soonest.
    """
    groups = defaultdict(list)
    for _, record in sorted(store.records.items()):
        groups[record["dataset"], record["method"], cell_of(record).subjects].append(record)
    return [
        min(records, key=lambda record: abs(record["accuracy"] - 50))
        for (dataset, method, subjects), records in sorted(groups.items())
        if subjects != "development" or not any((dataset, method, own) in groups for own in ("all", "test"))
    ]


def recompute(records: list[Record], n_probes: int) -> Iterator[Comparison]:
    """In the order in which they finish."""
    pool = ProcessPoolExecutor(min(MOST_WORKERS, thread_count(-1)), env=ONE_THREAD)
    try:
        for done in as_completed([pool.submit(compare, record, n_probes) for record in records]):
            yield done.result()
    finally:
        pool.shutdown(kill_workers=True)


def compare(record: Record, n_probes: int) -> Comparison:
    cell, rows = cell_of(record), _some_probes(record, n_probes)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)
            problem = cell.problem()
            if list(problem.differences) != record["data_differences"]:
                return Comparison(record, left_out=f"the data here differs: {'; '.join(problem.differences)}")
            result = answer(cell, problem.probes[rows], threads=1)[1]
    except (MissingDataError, MissingExtraError) as error:
        return Comparison(record, left_out=str(error))
    except Exception as error:
        return Comparison(record, len(rows), differences=[f"it fails with {reason_of(error)}"] * len(rows))
    found = Comparison(record, len(rows), has_other_pixels=problem.fingerprint != record["data_fingerprint"])
    classes = np.unique(problem.train_labels).tolist()
    for number, (row, label) in enumerate(zip(rows, result.predictions.tolist())):
        stored, today = record["predictions"][row], None if row in problem.faceless else label
        if stored == today:
            continue
        is_scored = result.errors is not None and today is not None and stored in classes
        if is_scored and _is_near_tie(np.asarray(result.errors)[number], classes.index(stored)):
            found.near_ties += 1
        else:
            found.differences.append(f"probe {record['probe_indices'][row]} was {stored}, and is now {today}")
    return found


def _some_probes(record: Record, count: int) -> list[int]:
    """In turn one that was named wrongly and one that was named rightly."""
    rng, correct = np.random.default_rng(0), correct_in(record)
    turn = np.empty(len(correct))
    for is_right in (False, True):
        turn[correct == is_right] = rng.permutation(int((correct == is_right).sum()))
    return sorted(np.argsort(turn, kind="stable")[:count].tolist())


def _is_near_tie(errors: np.ndarray, stored: int) -> bool:
    """Where all classes tie, the code has lost its way."""
    spread = np.median(errors[np.isfinite(errors)]) - errors.min()
    return bool(errors[stored] - errors.min() < NEAR_TIE * spread)
