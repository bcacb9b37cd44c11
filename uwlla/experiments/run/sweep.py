"""The one runner of sweeps: it runs the cells that have no record, resumably and with progress."""

import os
import shutil
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.records import finished_record
from uwlla.experiments.run.launchers import Launcher, Pool
from uwlla.experiments.run.worker import Outcome, Task
from uwlla.io.writing import ensure_folder, write_atomically
from uwlla.utils.messages import print_now
from uwlla.utils.progress import progress, ticking

# A task that is cancelled or killed is started again. One that is lost this often is taken to be the cause.
MOST_LOSSES = 3


def run_missing(
    cells: Sequence[Cell], output: Path, launcher: Launcher, say: Callable[[str], object] = print_now
) -> dict[str, Outcome]:
    """Run each distinct cell that has no record. Returns, by key, the outcome of those that failed."""
    distinct = {cell.key: cell for cell in cells}
    missing = [cell for cell in distinct.values() if finished_record(cell) is None]
    say(f"{len(distinct)} cells: {len(distinct) - len(missing)} reused, {len(missing)} to run")
    if not missing:
        return {}
    folder = ensure_folder(output.resolve() / "launches" / uuid.uuid4().hex[:12])
    pool = launcher.open(folder)
    parent = None if launcher.name == "submitit_slurm" else os.getpid()
    pool.waiting.extend(Task(cell, cell.key, parent) for cell in missing)
    failures: dict[str, Outcome] = {}
    count = 0

    def describe() -> str:
        text = f"{count}/{len(missing)} cells" + f" ({len(failures)} failed)" * bool(failures)
        since, name = min(list(pool.started.values()), default=(0.0, ""))
        return f"{text}, {name} has run {time.monotonic() - since:.0f} s" if name else text

    layout = "{percentage:3.0f}%|{bar}| {desc}, {elapsed} gone, {remaining} left"
    # The size of the problem predicts a cell's time far better than the count of cells does.
    total = sum(cell.facts.size for cell in missing)
    bar = progress(None, "starting", total=total, bar_format=layout, smoothing=0, leave=True, delay=0)
    with bar, ticking(bar, describe):
        for task, outcome in _final_outcomes(pool):
            count += 1
            if outcome.state != "done":
                log = folder / f"{task.cell.name}-{task.key}.log"
                reason = ("its process died: " if outcome.state == "lost" else "") + outcome.reason
                write_atomically(log, f"{reason}\n\n{outcome.details}".encode(errors="backslashreplace"))
                failures[task.key] = outcome._replace(reason=f"{reason.splitlines()[0]} (see {log})")
            bar.set_description_str(describe(), False)
            bar.update(task.cell.facts.size)
    if not failures:
        shutil.rmtree(folder, ignore_errors=True)
    return failures


def _final_outcomes(pool: Pool) -> Iterator[tuple[Task, Outcome]]:
    losses: Counter[str] = Counter()
    for task, outcome in pool.follow():
        pool.started.pop(task.key, None)
        losses[task.key] += outcome.state == "lost"
        if outcome.state == "lost" and finished_record(task.cell) is not None:
            yield task, Outcome("done")
        elif outcome.state == "busy":
            # Last of all, wait for the other sweep, and take over if it died.
            pool.waiting.append(replace(task, wait=True))
        elif outcome.state == "lost" and losses[task.key] < MOST_LOSSES:
            pool.waiting.append(task)
        else:
            yield task, outcome
