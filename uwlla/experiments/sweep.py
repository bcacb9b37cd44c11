"""Run the missing cells through a Hydra launcher, resumably and with progress."""

import json
import os
import shutil
import sys
import threading
import uuid
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import hydra
from tqdm import tqdm

from uwlla.errors import InputError
from uwlla.experiments.cell import Cell
from uwlla.experiments.records import finished_record
from uwlla.experiments.settings import CONFIG_MODULE, plain_errors, quote
from uwlla.experiments.worker import run_job
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.threads import thread_count

LAUNCHERS = ("joblib", "submitit_local", "submitit_slurm")
OUTCOMES = ("done", "failed", "busy")


@dataclass(frozen=True)
class Launcher:
    name: str
    workers: int
    overrides: Sequence[str] = ()


def run_missing(cells: Sequence[Cell], output: Path, launcher: Launcher) -> dict[str, str]:
    """Run each distinct cell that has no record. Returns why, by key, for those that failed."""
    distinct = {cell.key: cell for cell in cells}
    missing = [cell for cell in distinct.values() if finished_record(cell) is None]
    print(f"{len(distinct)} cells: {len(distinct) - len(missing)} reused, {len(missing)} to run", flush=True)
    if not missing:
        return {}
    folder = ensure_folder(output.resolve() / "launches" / uuid.uuid4().hex[:12])
    sweep = _Sweep(missing, folder, launcher)
    failures = sweep.run()
    if not failures:
        shutil.rmtree(folder, ignore_errors=True)
    return failures


class _Sweep:
    def __init__(self, cells: list[Cell], folder: Path, launcher: Launcher) -> None:
        self.cells, self.folder, self.launcher = cells, folder, launcher
        plan = {
            "cells": [asdict(cell) for cell in cells],
            "keys": [cell.key for cell in cells],
            "directory": os.getcwd(),
            "import_paths": sys.path,
            "parent": None if launcher.name == "submitit_slurm" else os.getpid(),
        }
        write_atomically(folder / "plan.json", json.dumps(plan))

    def run(self) -> dict[str, str]:
        finished = threading.Event()
        progress = threading.Thread(target=self._show_progress, args=(finished,), daemon=True)
        progress.start()
        try:
            self._complete(list(range(len(self.cells))), wait=False)
            # Another sweep was running these. Wait for it, and take over if it died.
            busy = sorted(self._marked("busy"))
            for number in busy:
                for mark in ("busy", "started"):
                    (self.folder / f"{number}.{mark}").unlink()
            self._complete(busy, wait=True)
        finally:
            finished.set()
            progress.join()
        logs = {self.cells[n].key: self.folder / f"{n}.failed" for n in sorted(self._marked("failed"))}
        return {key: f"{log.read_text().splitlines()[0]} (see {log})" for key, log in logs.items()}

    def _marked(self, *marks: str) -> set[int]:
        return {int(path.stem) for mark in marks for path in self.folder.glob(f"*.{mark}")}

    def _complete(self, numbers: list[int], wait: bool) -> None:
        """A crashed process takes its neighbours down too, so each suspect gets one try alone."""
        while numbers:
            error = self._launch(numbers, wait)
            numbers = sorted(set(numbers) - self._marked(*OUTCOMES))
            suspects = sorted(set(numbers) & self._marked("started"))
            if numbers and not suspects:
                raise InputError(f"launcher={self.launcher.name} started no cell ({error}): check its settings")
            for number in suspects:
                error = self._launch([number], wait)
                if number not in self._marked(*OUTCOMES):
                    write_atomically(self.folder / f"{number}.failed", f"its process died: {error}")
                numbers.remove(number)

    def _launch(self, numbers: list[int], wait: bool) -> str:
        """Returns the launcher's own error, if any."""
        workers = thread_count(self.launcher.workers)
        own = {
            # With n_jobs=1 joblib would run cells in this process, and a crash would end the sweep.
            "joblib": [f"n_jobs={max(2, workers)}", "batch_size=1"],
            "submitit_local": ["timeout_min=1440"],
            "submitit_slurm": ["timeout_min=120", "cpus_per_task=1", "mem_gb=4"],
        }[self.launcher.name]
        # submitit_local starts all its jobs at once.
        is_rationed = self.launcher.name == "submitit_local" or (self.launcher.name == "joblib" and workers == 1)
        at_once = workers if is_rationed else len(numbers)
        for start in range(0, len(numbers), at_once):
            arguments = [
                f"hydra/launcher={self.launcher.name}",
                *(f"hydra.launcher.{setting}" for setting in own),
                *self.launcher.overrides,
                f"output={quote(str(self.folder))}",
                f"wait={wait}",
                "cell=" + ",".join(map(str, numbers[start : start + at_once])),
            ]
            if error := _multirun(arguments):
                return error
        return ""

    def _show_progress(self, finished: threading.Event) -> None:
        # The size of the problem predicts a cell's time far better than the count of cells does.
        work = [cell.facts.size for cell in self.cells]
        layout = "{percentage:3.0f}%|{bar}| {desc}, {elapsed} gone, {remaining} left"
        with tqdm(total=sum(work), bar_format=layout, desc="starting", smoothing=0) as bar:
            shown = None
            while True:
                is_last = finished.wait(0.5)
                ended = self._marked("done", "failed")
                if ended != shown:
                    shown, bar.n = ended, sum(work[number] for number in ended)
                    failed = len(self._marked("failed"))
                    bar.set_description_str(f"{len(ended)}/{len(work)} cells" + (f" ({failed} failed)" * (failed > 0)))
                if is_last:
                    return


def _multirun(arguments: list[str]) -> str:
    """Hydra launches jobs only from its command-line entry, so that is given the arguments."""
    saved, sys.argv = sys.argv, ["uwlla-paper", "--multirun", *arguments]
    os.environ["HYDRA_FULL_ERROR"] = "1"
    try:
        with plain_errors(arguments, "job"):
            hydra.main(f"pkg://{CONFIG_MODULE}", "job", version_base="1.3")(run_job)()
    except InputError:
        raise
    except Exception as error:
        return f"{type(error).__name__}: {' '.join(str(error).split())[:200]}"
    finally:
        sys.argv = saved
    return ""
