"""One job of a sweep: run a cell of a plan, and leave a mark of how it went.

Marks are files, because the job may run on another machine: N.started, then N.done, N.busy or N.failed.
"""

import json
import os
import sys
import threading
import time
import traceback
import warnings
from functools import cache
from pathlib import Path

import psutil
from filelock import FileLock, Timeout
from omegaconf import DictConfig
from threadpoolctl import threadpool_limits

from uwlla.errors import DataWarning, InputError
from uwlla.experiments.cell import Cell
from uwlla.experiments.records import finished_record, record_path, run_cell
from uwlla.files.writing import write_atomically


def run_job(job: DictConfig) -> None:
    folder = Path(job.output)
    plan = json.loads((folder / "plan.json").read_text())
    sys.path.extend(path for path in plan["import_paths"] if path not in sys.path)
    os.chdir(plan["directory"])
    if plan["parent"] not in (None, os.getpid()):
        _exit_with(plan["parent"])
    (folder / f"{job.cell}.started").touch()
    try:
        with warnings.catch_warnings():
            # The sweep has already shown them once.
            warnings.simplefilter("ignore", DataWarning)
            _run_once(Cell(**plan["cells"][job.cell]), plan["keys"][job.cell], job.wait)
    except Timeout:
        (folder / f"{job.cell}.busy").touch()
    except (Exception, SystemExit) as error:
        summary = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        write_atomically(folder / f"{job.cell}.failed", f"{summary}\n\n{traceback.format_exc()}")
    else:
        (folder / f"{job.cell}.done").touch()


def _run_once(cell: Cell, planned_key: str, wait: bool) -> None:
    if cell.key != planned_key:
        raise InputError("its code or data changed while the sweep ran: start the sweep again")
    locks = record_path(cell).parent.parent / "locks"
    locks.mkdir(exist_ok=True)
    # The system frees this lock when its holder dies, even by SIGKILL.
    with FileLock(locks / f"{cell.key}.lock", timeout=-1 if wait else 0), threadpool_limits(1):
        if finished_record(cell) is None:
            run_cell(cell, threads=1)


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
