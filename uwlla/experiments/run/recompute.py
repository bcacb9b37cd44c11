"""Run some stored probes again, on the real data and with today's code, and compare the predictions."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import as_completed
from dataclasses import dataclass, field, replace

import numpy as np

from uwlla.errors import InputError, MissingDataError, MissingExtraError, without_data_warnings
from uwlla.experiments.evaluation import Evaluation
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.records import Record, correct_in
from uwlla.experiments.run.execution import answer
from uwlla.experiments.run.worker import reason_of
from uwlla.experiments.store.shipped import Store, cell_of
from uwlla.utils.threads import thread_count, worker_pool

MOST_WORKERS = 4
# Another batch or processor rounds differently, and the solvers magnify that. So the stored class may have fallen
# behind today's best by this share of the way to the median class.
NEAR_TIE = 0.05
# Or by so many times what rounding does to today's errors: once for each of the two runs.
ROUNDINGS = 2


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
        if subjects != "development" or not any((dataset, method, reported) in groups for reported in ("all", "test"))
    ]


def recompute(records: list[Record], n_probes: int) -> Iterator[Comparison]:
    """In the order in which they finish."""
    pool = worker_pool(min(MOST_WORKERS, thread_count(-1)), TQDM_DISABLE="1")
    # The pool replaces a worker whose memory has grown, as loading a data set makes it do.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    futures = [pool.submit(compare, record, n_probes) for record in records]
    try:
        for done in as_completed(futures):
            yield done.result()
    finally:
        pool.shutdown(kill_workers=not all(future.done() for future in futures))


def compare(record: Record, n_probes: int) -> Comparison:
    cell = cell_of(record)
    rows = _some_probes(record, n_probes)
    problem = None
    try:
        with without_data_warnings():
            problem = cell.problem()
            if list(problem.differences) != record["data_differences"]:
                return Comparison(record, left_out=f"the data here differs: {'; '.join(problem.differences)}")
            result = answer(cell, problem.probes[rows], threads=1)[1]
            is_same = result.predictions.tolist() == [record["predictions"][row] for row in rows]
            exact = result if is_same else _in_float64(cell, problem.probes[rows]) or result
    except (MissingDataError, MissingExtraError) as error:
        return Comparison(record, left_out=str(error))
    except Exception as error:
        if problem is None and isinstance(error, InputError):
            return Comparison(record, left_out=f"the data here differs: {error}")
        return Comparison(record, len(rows), differences=[f"it fails with {reason_of(error)}"] * len(rows))
    found = Comparison(record, len(rows), has_other_pixels=problem.fingerprint != record["data_fingerprint"])
    classes = np.unique(problem.train_labels).tolist()
    for number, (row, label) in enumerate(zip(rows, result.predictions.tolist())):
        stored = record["predictions"][row]
        today = None if row in problem.faceless else label
        if stored == today:
            continue
        scores = [outcome.errors[number] for outcome in (result, exact) if outcome.errors is not None]
        if (
            scores
            and today is not None
            and stored in classes
            and is_near_tie(scores[0], scores[1], classes.index(stored))
        ):
            found.near_ties += 1
        else:
            found.differences.append(f"probe {record['probe_indices'][row]} was {stored}, and is now {today}")
    return found


def _some_probes(record: Record, count: int) -> list[int]:
    """In turn one that was named wrongly and one that was named correctly."""
    rng = np.random.default_rng(0)
    correct = correct_in(record)
    turn = np.empty(len(correct))
    for is_right in (False, True):
        turn[correct == is_right] = rng.permutation(int((correct == is_right).sum()))
    return sorted(np.argsort(turn, kind="stable")[:count].tolist())


def _in_float64(cell: Cell, probes: np.ndarray) -> Evaluation | None:
    if (method := cell.config["method"]).get("dtype") != "float32":
        return None
    return answer(replace(cell, config=cell.config | {"method": method | {"dtype": "float64"}}), probes, threads=1)[1]


def is_near_tie(errors: np.ndarray, exact: np.ndarray, stored: int) -> bool:
    """``exact`` are the errors in float64. EGSNR's nonconvex steps can magnify rounding to the size of its errors.

    Where all classes tie, the code has lost its way.
    """
    is_ranked = np.isfinite(errors) & np.isfinite(exact)
    spread = np.median(errors[is_ranked]) - errors.min()
    rounding = np.ptp(errors[is_ranked] - exact[is_ranked])
    return bool(errors[stored] - errors.min() < max(NEAR_TIE * spread, ROUNDINGS * rounding))
