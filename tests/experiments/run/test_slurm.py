"""The cluster path on a real SLURM. It submits jobs, so it runs only where the controller is on loopback."""

import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from tests.experiments.run.sweeps import SMALL, calls, finish, records, start, write_project
from uwlla.experiments.run.launchers import GRACE_SECONDS, _ask

CONFIG = Path(os.environ.get("SLURM_CONF", "/etc/slurm/slurm.conf"))
IS_LOCAL = CONFIG.is_file() and re.search(r"SlurmctldHost=.*\(127\.", CONFIG.read_text())
pytestmark = pytest.mark.skipif(
    not (IS_LOCAL and "UP" in (_ask("scontrol", "ping") or "")), reason="needs a SLURM that is running on loopback"
)


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_no_cell_is_lost_to_a_requeue_a_cancel_or_an_interrupt(interruptible):
    """Six cells: start SLURM with MaxArraySize=5 to have more than its limit."""
    write_project()
    Path("hold").touch()
    settings = [*SMALL, "launcher=submitit_slurm", "hydra.launcher.mem_per_cpu=2G", "hydra.launcher.partition=cpu"]
    process = start(*settings)
    wait_for(lambda: len(calls()) >= 4)
    first, second = _ask("squeue", "--noheader", "--array", "--states=R", "--name=uwlla", "--format=%i").split()[:2]
    subprocess.run(["scontrol", "requeue", first], check=True)
    subprocess.run(["scancel", second], check=True)
    wait_for(lambda: len(calls()) >= 6)
    Path("hold").unlink()
    # SLURM holds a requeued task back for two minutes.
    wait_for(lambda: _ask("scontrol", "update", f"jobid={first}", "starttime=now") is not None)
    code, output = finish(process)
    assert code == 0 and len(records()) == 6, output

    Path("hold").touch()
    before, process = len(calls()), start(*settings, "seeds=[1]")
    wait_for(lambda: len(calls()) > before)
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == 130
    Path("hold").unlink()
    code, output = finish(start(*settings, "seeds=[1]"))
    assert code == 0 and len(records()) == 12 and len(calls()) == before + 6, output


def test_jobs_on_a_hidden_partition_are_submitted_once():
    """root sees every partition, so a wrapper asks squeue as a user would be answered."""
    write_project()
    wrapper = Path("bin/squeue").absolute()
    wrapper.parent.mkdir()
    wrapper.write_text(f'#!/bin/sh\ncase "$*" in *--all*) exec {shutil.which("squeue")} "$@";; esac\n')
    wrapper.chmod(0o755)
    subprocess.run(["scontrol", "update", "partitionname=cpu", "hidden=yes"], check=True)
    try:
        Path("hold").touch()
        settings = [*SMALL, "launcher=submitit_slurm", "hydra.launcher.partition=cpu"]
        process = start(*settings, SQUEUE_STATES="FAILED", PATH=f"{wrapper.parent}{os.pathsep}{os.environ['PATH']}")
        wait_for(lambda: len(calls()) >= 4)
        time.sleep(GRACE_SECONDS + 10)
        queued = _ask("squeue", "--all", "--noheader", "--array", "--name=uwlla").splitlines()
        Path("hold").unlink()
        code, output = finish(process)
    finally:
        subprocess.run(["scontrol", "update", "partitionname=cpu", "hidden=no"], check=True)
    assert code == 0 and len(queued) == 4 and len(calls()) == 6, output
