"""Sweeps as users run them: the real command, in its own process."""

import csv
import json
import shutil
import time
from pathlib import Path

import psutil
import pytest

from tests.conftest import ROOT
from tests.experiments.run.sweeps import SMALL, calls, finish, records, start, write_project
from tests.helpers import save_classes
from uwlla.experiments.cli import paper
from uwlla.experiments.run.campaign import Campaign


@pytest.fixture(autouse=True)
def project(isolated):
    write_project()


@pytest.mark.slow
def test_a_killed_sweep_resumes_and_two_may_share_a_folder():
    Path("hold").touch()
    process, deadline = start(*SMALL), time.monotonic() + 200
    while len(calls()) < 4 and time.monotonic() < deadline and process.poll() is None:
        time.sleep(0.1)
    workers = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    finish(process)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in psutil.wait_procs(workers, timeout=3)[1])
    kept = records()
    assert len(kept) == 2
    Path("hold").unlink()

    outcomes = [finish(process) for process in [start(*SMALL, "one"), start(*SMALL)]]
    assert [code for code, _ in outcomes] == [0, 0], outcomes
    assert len(records()) == 6 and kept.items() <= records().items()
    assert calls() == ["1"] * 8, "each missing cell runs once, on one thread"


@pytest.mark.slow
def test_failed_cells_are_reported_and_stop_nothing():
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    code, output = finish(start("one", *SMALL[1:], "methods=[raises,dies,logged]", **ascii_locale))
    assert code == 1
    assert r"raises-synthetic-block-0.1-seed0: RuntimeError: \u03c1 is out of luck" in output
    assert "dies-synthetic-block-0.1-seed0: its process died" in output
    assert [name.split("-")[0] for name in records()] == ["logged"]
    assert Path("outputs/partial/one.md").read_text(encoding="utf-8").count("failed") == 2


@pytest.mark.slow
def test_submitit_and_then_changed_data(faces, call):
    save_classes("faces", faces.train, faces.train_labels)
    Path("conf/experiment/one.yaml").write_text(
        Path("conf/experiment/one.yaml").read_text().replace("synthetic", "folder")
    )
    arguments = ["one", "--config-dir", "conf", "methods=[crc]"]
    code, output = finish(start(*arguments, "dataset.path=faces", "launcher=submitit_local"))
    assert code == 0 and len(records()) == 1, output
    shutil.move("faces", "moved")
    assert "1 reused, 0 to run" in call(paper, *arguments, "dataset.path=moved")[1]
    shutil.copy("moved/face00/0.png", "moved/face01/5.png")
    assert "0 reused, 1 to run" in finish(start(*arguments, "dataset.path=moved"))[1]


@pytest.mark.slow
def test_an_own_method_adds_a_column_and_a_curve_and_reruns_no_rival():
    shutil.copytree(ROOT / "examples/own_method", "own")
    Path("results").mkdir()
    Path("results/table1.md").write_text("committed")
    common = ["table1", "figure4", "quick=true", "methods=[crc,hq_a]", "publish=results", "workers=1"]
    assert finish(start(*common))[0] == 0
    before = records()
    code, output = finish(start(*common, "-cd", "own/conf", "extra_methods=[huber_lrc,nearest_neighbour]"))
    assert code == 0 and f"{len(before)} reused, {len(before)} to run" in output
    assert before.items() <= records().items()
    for name in ("table1", "figure4"):
        header = next(csv.reader(Path(f"outputs/quick/{name}.csv").read_text(encoding="utf-8").splitlines()))
        assert header[2:] == ["CRC", "HQ-A", "Huber LRC", "Nearest neighbour"]
    assert [path.read_text() for path in Path("results").iterdir()] == ["committed"]
    assert all(json.loads(text)["published"] is None for text in records().values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tabel1"], "did you mean table1"),
        (["table1", "+repeats=3"], "repeats is not a setting"),
        (["table1", "limt=3"], "did you mean limit"),
        (["table1", "methods=[nope]"], "method=nope is not known"),
        (["table1", "level=0.3"], "set by the experiment"),
        (["table1", "launcher=cloud"], "submitit_slurm"),
        (["table1", "methods=[crc]"], "Extended Yale B was not found"),
    ],
)
def test_wrong_settings_get_one_line(call, arguments, message):
    code, _, error = call(paper, *arguments)
    assert code == 2 and message in error and error.count("\n") == 1


@pytest.mark.slow
def test_hydras_own_sweep_finds_a_users_module():
    Path("methods.py").rename("conf/methods.py")
    arguments = ["-m", "--config-dir", "conf", "method=logged", "dataset.n_classes=3", "hydra/launcher=submitit_local"]
    code, output = finish(start(*arguments, script="run"))
    assert code == 0 and len(records()) == 1, output


def test_slurm_settings_that_hydra_would_misread():
    words = ["launcher=submitit_slurm", "hydra.launcher.mem_per_cpu=2G", "hydra.launcher.partition=cpu,short"]
    settings = Campaign(words, None).launcher.settings(Path("logs"))
    assert (settings["mem_gb"], settings["mem_per_cpu"], settings["partition"]) == (None, "2G", "cpu,short")
