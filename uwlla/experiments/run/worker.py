"""One task of a sweep: run a cell in another process, perhaps on another machine, and say how it went."""

import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Literal, NamedTuple

import psutil
import submitit
from joblib.externals.loky import process_executor
from threadpoolctl import threadpool_limits

from uwlla.errors import InputError, without_data_warnings
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.records import finished_record, record_path
from uwlla.experiments.run.execution import run_cell
from uwlla.io.locks import claim
from uwlla.utils.messages import announce_on_stderr
from uwlla.utils.progress import is_in_notebook, progress

MOST_GROWTH = 3 * 10**9


class Outcome(NamedTuple):
    state: Literal["done", "busy", "failed", "lost"]
    """Busy: another sweep has the cell. Lost: the process ended without an answer."""
    reason: str = ""
    details: str = ""
    is_input_error: bool = False


@dataclass(frozen=True)
class Task:
    cell: Cell
    key: str
    parent: int | None
    """The sweep's process, if the task is to end with it."""
    wait: bool = False
    """For another sweep that has the cell."""
    directory: str = field(default_factory=os.getcwd)
    import_paths: tuple[str, ...] = field(default_factory=lambda: tuple(sys.path))

    def __call__(self) -> Outcome:
        """SystemExit passes through: submitit raises it once it has requeued the task."""
        sys.path.extend(path for path in self.import_paths if path not in sys.path)
        os.chdir(self.directory)
        announce_on_stderr()
        # loky would take the data sets that a worker keeps for a leak, and replace it once they reach 300 MB.
        process_executor._MAX_MEMORY_LEAK_SIZE = MOST_GROWTH
        if self.parent is not None:
            _exit_with(self.parent)
        try:
            with without_data_warnings():
                # The sweep has already shown them once.
                return self._run()
        except Exception as error:
            return _failure(error)

    def run_here(self) -> Outcome:
        """In the command's own process, with the method's own threads and a bar over the probes."""
        name = self.cell.name
        try:
            total = len(self.cell.problem().probes)
            # A notebook cannot draw one bar under another.
            with progress(None, name, total=total, unit="probe", disable=is_in_notebook()) as bar:
                return self._claimed(self.cell, partial(run_cell, self.cell, None, bar.update))
        except Exception as error:
            return _failure(error)

    def checkpoint(self) -> submitit.helpers.DelayedSubmission:
        """submitit requeues a task that ran out of time only if it has this."""
        return submitit.helpers.DelayedSubmission(self)

    def _run(self) -> Outcome:
        # A new cell, so that its key comes from this process's code and data.
        cell = Cell(self.cell.method, self.cell.dataset, self.cell.corruption, self.cell.config)
        vars(cell)["named_files"] = self.cell.named_files
        if cell.key != self.key:
            raise InputError("its code or data changed while the sweep ran: start the sweep again")
        with threadpool_limits(1):
            return self._claimed(cell, partial(run_cell, cell, threads=1))

    def _claimed(self, cell: Cell, run: Callable[[], object]) -> Outcome:
        with claim(record_path(cell).parent.parent / "locks" / f"{cell.key}.lock", self.wait) as is_ours:
            if is_ours and finished_record(cell) is None:
                run()
        return Outcome("done" if is_ours else "busy")


def _failure(error: Exception) -> Outcome:
    return Outcome("failed", reason_of(error), traceback.format_exc(), isinstance(error, InputError))


def reason_of(error: BaseException) -> str:
    if isinstance(error, submitit.core.utils.UncompletedJobError) and "timed-out" in str(error):
        return "it ran out of time: raise hydra.launcher.timeout_min"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


@cache
def _exit_with(parent: int) -> None:
    """A worker that outlived a killed sweep would keep a core and a lock."""

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        except psutil.NoSuchProcess:
            pass
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
