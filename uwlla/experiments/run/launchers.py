"""Where the tasks of a sweep run: in this process, in joblib's, submitit's, or a SLURM cluster."""

import math
import os
import re
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import submitit
from joblib.externals.loky import ProcessPoolExecutor
from omegaconf import OmegaConf

from uwlla.config.settings import Config, compose, plain_errors, quote
from uwlla.errors import InputError
from uwlla.experiments.run.worker import Outcome, Task, reason_of
from uwlla.utils.threads import thread_count, worker_pool

LAUNCHERS = ("basic", "joblib", "submitit_local", "submitit_slurm")
# submitit takes these under their own names, and all others with the prefix "slurm_".
GENERAL_KEYS = (
    "timeout_min",
    "cpus_per_task",
    "gpus_per_node",
    "tasks_per_node",
    "mem_gb",
    "nodes",
    "name",
    "stderr_to_stdout",
)
# While nothing happens, squeue is asked ever more seldom.
SLURM_POLL_SECONDS = 3.0
SLOWING = 1.3
LONGEST_POLL_SECONDS = 30.0
# NFS caches a folder for up to a minute, so a result may show that long after its job has left the queue.
GRACE_SECONDS = 90.0


@dataclass(frozen=True)
class Launcher:
    name: str
    workers: int
    overrides: Sequence[str] = ()

    def settings(self, folder: Path) -> Config:
        """Hydra's launcher plugins give the keys and their types."""
        defaults = [f"n_jobs={self.workers or 1}"] if self.name == "joblib" else []
        if self.name == "submitit_local" and sys.platform == "win32":
            raise InputError("launcher=submitit_local needs signals that Windows lacks: use launcher=joblib")
        if self.name.startswith("submitit"):
            defaults = ["name=uwlla", f"submitit_folder={quote(str(folder / '%j'))}", "timeout_min=1440"]
        if self.name == "submitit_slurm":
            # SLURM refuses two ways to ask for memory.
            asks_for_memory = any(re.search(r"[.{, ]mem(?![a-z])", override) for override in self.overrides)
            defaults += ["timeout_min=120", "cpus_per_task=1", *([] if asks_for_memory else ["mem_gb=4"])]
        overrides = [f"hydra/launcher={self.name}", *(f"hydra.launcher.{d}" for d in defaults), *self.overrides]
        with plain_errors(overrides):
            node: Any = OmegaConf.to_container(compose("config", overrides, whole=True).hydra.launcher, resolve=True)
        return {key: value for key, value in node.items() if key != "_target_"}

    def open(self, folder: Path) -> "Pool":
        if self.name == "basic":
            return BasicPool()
        settings = self.settings(folder)
        if self.name == "joblib":
            return JoblibPool(thread_count(settings["n_jobs"]))
        return SlurmPool(settings) if self.name == "submitit_slurm" else LocalPool(settings, thread_count(self.workers))


class Pool:
    """Add tasks to ``waiting``, at any time, and take their outcomes from ``follow``."""

    def __init__(self) -> None:
        self.waiting: deque[Task] = deque()
        self.started: dict[str, tuple[float, str]] = {}
        """By a task's key, when it began to run, and its cell's name."""

    def note_start(self, task: Task) -> Task:
        self.started.setdefault(task.key, (time.monotonic(), task.cell.name))
        return task

    def follow(self) -> Iterator[tuple[Task, Outcome]]:
        raise NotImplementedError


class BasicPool(Pool):
    """One task after another, in this process."""

    def follow(self) -> Iterator[tuple[Task, Outcome]]:
        while self.waiting:
            task = self.note_start(self.waiting.popleft())
            yield task, task.run_here()


class JoblibPool(Pool):
    """An executor for each worker, because a crash takes its whole executor down."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self.workers = workers

    def follow(self) -> Iterator[tuple[Task, Outcome]]:
        idle: list[ProcessPoolExecutor] = []
        running: dict[Future[Outcome], tuple[Task, ProcessPoolExecutor]] = {}
        try:
            while self.waiting or running:
                while self.waiting and len(running) < self.workers:
                    task = self.note_start(self.waiting.popleft())
                    executor = idle.pop() if idle else worker_pool(1)
                    running[executor.submit(task)] = task, executor
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    task, executor = running.pop(future)
                    if (error := future.exception()) is None:
                        idle.append(executor)
                        yield task, future.result()
                    else:
                        executor.shutdown(kill_workers=True)
                        yield task, _lost(error)
        finally:
            for executor in idle:
                executor.shutdown()
            for _, executor in running.values():
                executor.shutdown(kill_workers=True)


class LocalPool(Pool):
    """submitit starts every local job at once, so they are handed over one at a time."""

    def __init__(self, settings: Config, workers: int) -> None:
        super().__init__()
        self.executor = _executor("local", settings)
        self.workers = workers

    def follow(self) -> Iterator[tuple[Task, Outcome]]:
        running: dict[submitit.Job[Outcome], Task] = {}
        while self.waiting or running:
            while self.waiting and len(running) < self.workers:
                task = self.note_start(self.waiting.popleft())
                running[self.executor.submit(task)] = task
            time.sleep(0.1)
            for job in [job for job in running if job.done()]:
                yield running.pop(job), _outcome(job)


class SlurmPool(Pool):
    """Follows jobs by squeue. submitit asks sacct, and so waits for ever on a cluster that keeps no accounts."""

    def __init__(self, settings: Config) -> None:
        super().__init__()
        self.settings = settings
        self.executor = _executor("slurm", settings)
        limit = re.search(r"MaxArraySize\s*=\s*(\d+)", _ask("scontrol", "show", "config") or "")
        self.array_limit = max(1, int(limit[1])) if limit else 1000

    def follow(self) -> Iterator[tuple[Task, Outcome]]:
        running: dict[submitit.Job[Outcome], Task] = {}
        last_seen: dict[submitit.Job[Outcome], float] = {}
        pause = SLURM_POLL_SECONDS
        while self.waiting or running:
            running |= self._submit_waiting()
            time.sleep(pause)
            pause = min(SLOWING * pause, LONGEST_POLL_SECONDS)
            states = self._states()
            for job in list(running):
                # A controller that does not answer has lost no job.
                if states is None or job.job_id in states or job not in last_seen:
                    last_seen[job] = time.monotonic()
                if states and states.get(job.job_id) == "R":
                    self.note_start(running[job])
                if job.paths.result_pickle.exists() or time.monotonic() - last_seen[job] > GRACE_SECONDS:
                    pause = SLURM_POLL_SECONDS
                    yield running.pop(job), _outcome(job)

    def _states(self) -> dict[str, str] | None:
        # Without --all, the jobs of a hidden partition would seem lost.
        queue = _ask("squeue", "--all", "--noheader", "--array", "--format=%i %t", f"--name={self.settings['name']}")
        return None if queue is None else dict(line.strip().partition(" ")[::2] for line in queue.splitlines())

    def _submit_waiting(self) -> dict[submitit.Job[Outcome], Task]:
        if not self.waiting:
            return {}
        n_arrays = math.ceil(len(self.waiting) / self.array_limit)
        self.executor.update_parameters(slurm_array_parallelism=max(1, self.settings["array_parallelism"] // n_arrays))
        jobs: dict[submitit.Job[Outcome], Task] = {}
        while self.waiting:
            tasks = [self.waiting.popleft() for _ in range(min(self.array_limit, len(self.waiting)))]
            try:
                jobs |= zip(self.executor.submit_array(tasks), tasks)
            except submitit.core.utils.FailedJobError as error:
                raise InputError(f"SLURM refused the jobs ({_one_line(error)}): check hydra.launcher.*") from None
        return jobs


def _executor(cluster: str, settings: Config) -> submitit.AutoExecutor:
    given = {key: value for key, value in settings.items() if value is not None}
    at_start = {"slurm_max_num_timeout": given.pop("max_num_timeout")} if "max_num_timeout" in given else {}
    try:
        executor = submitit.AutoExecutor(given.pop("submitit_folder"), cluster, **at_start)
    except RuntimeError as error:
        raise InputError(f"launcher=submitit_{cluster} cannot start ({error}): use launcher=joblib here") from None
    executor.update_parameters(**{key if key in GENERAL_KEYS else f"slurm_{key}": v for key, v in given.items()})
    return executor


def _ask(*command: str) -> str | None:
    # A user's SQUEUE_STATES or SQUEUE_PARTITION would hide jobs, which would then be submitted again.
    clean = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=120, env=clean)
        return done.stdout.decode(errors="replace")
    except (OSError, subprocess.SubprocessError):
        return None


def _outcome(job: submitit.Job[Outcome]) -> Outcome:
    if not job.paths.result_pickle.exists():
        reason = f"job {job.job_id} was cancelled or killed; if it ran out of time, raise hydra.launcher.timeout_min"
        return Outcome("lost", reason, f"Its log is {job.paths.stderr}")
    try:
        return job.result()
    except Exception as error:
        return _lost(error)


def _lost(error: BaseException) -> Outcome:
    return Outcome("lost", _one_line(reason_of(error)), str(error))


def _one_line(error: object) -> str:
    return " ".join(str(error).split())[:200]
