"""What a cluster may answer, without one."""

import os
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import submitit

from uwlla.experiments.run import launchers, sweep
from uwlla.experiments.run.worker import Outcome, reason_of
from uwlla.utils import progress


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_a_users_squeue_variables_hide_no_job(monkeypatch):
    monkeypatch.setenv("SQUEUE_STATES", "RUNNING")
    assert launchers._ask("sh", "-c", 'echo "[$SQUEUE_STATES]"') == "[]\n"


def test_a_result_may_show_a_minute_late_and_the_polls_slow_down(monkeypatch):
    pauses, pool = [], object.__new__(launchers.SlurmPool)
    launchers.Pool.__init__(pool)
    monkeypatch.setattr(launchers, "time", SimpleNamespace(sleep=pauses.append, monotonic=lambda: sum(pauses)))

    class Job:
        job_id, paths = "1", SimpleNamespace(result_pickle=SimpleNamespace(exists=lambda: sum(pauses) > 70))

        def result(self):
            return Outcome("done")

    pool.waiting.append("task")
    pool._submit_waiting = lambda: {Job(): pool.waiting.pop()} if pool.waiting else {}
    pool._states = dict
    assert list(pool.follow()) == [("task", Outcome("done"))] and pauses == sorted(pauses) and len(pauses) < 10


def test_running_out_of_time_names_the_setting():
    error = submitit.core.utils.UncompletedJobError("Job not requeued because: timed-out too many times.")
    assert "raise hydra.launcher.timeout_min" in reason_of(error)


def test_the_bar_names_the_cell_that_hangs(monkeypatch, capsys):
    class Hanging(launchers.Pool):
        def follow(self):
            task = self.note_start(self.waiting.pop())
            time.sleep(0.3)
            yield task, Outcome("done")

    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0.02)
    monkeypatch.setattr(sweep, "finished_record", lambda cell: None)
    cell = SimpleNamespace(key="k", name="slow-cell", facts=SimpleNamespace(size=1))
    sweep.run_missing([cell], Path("out"), SimpleNamespace(name="joblib", open=lambda folder: Hanging()))
    assert "0/1 cells, slow-cell has run" in capsys.readouterr().err
