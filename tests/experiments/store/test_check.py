"""The check can fail: it catches small changes that are planted in a copy of the package, and only those."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.helpers import copy_package, edit, run_in_copy
from uwlla.experiments.cli import paper
from uwlla.experiments.run.campaign import Campaign
from uwlla.experiments.store.shipped import Store

# The command, on a part of the store. Of the larger cases it replays none, so that little is compiled.
CHECK = """
import json, sys
from uwlla.utils.memory import collect_seldom

collect_seldom()
from uwlla.experiments.cli import report
from uwlla.experiments.store import check, shipped as store
from uwlla.experiments.store.golden import replay

replay.MOST_WORKERS, check.in_reading_order = 1, lambda: ["leaderboard"]

def picked(cell):
    return f"{cell.method} {cell.dataset} {cell.corruption}" in wanted and cell.subjects == "test"

wanted, everything, replay = json.loads(sys.argv.pop()), check.stored_experiments, store.replay
(board,) = everything(whole := store.Store.read())
board.entries, board.searches = [entry for entry in board.entries if picked(entry.cell)], []
whole.experiments = {}
check.stored_experiments, store.Store.read = lambda store: [board], lambda: whole
store.replay = lambda questions: replay({k: q for k, q in questions.items() if q.get("problem", [5])[0] == 5})
report.main()
"""
PLANTED = {
    "uwlla": ("methods/unified/classifier.py", "alpha / 2 - 1 if", "alpha / 2 - 1.001 if"),
    "flr_irnnls": ("baselines/flr_irnnls.py", "final.w**2", "final.w**2.01"),
    "rrc_l2": ("baselines/rrc.py", "final.w**2", "final.w**2.01"),
    "hq_m": ("baselines/hq.py", "(squares / np.maximum(width", "(1.01 * squares / np.maximum(width"),
    "irgsc": ("baselines/irgsc.py", "(p / 2) * eta**2", "(p / 2.1) * eta**2"),
    "nmr": ("baselines/nmr.py", "Threshold(1 / mu)", "Threshold(1.01 / mu)"),
    "lum": ("baselines/lum.py", "float(self.b) * sizes", "1.01 * float(self.b) * sizes"),
    "src": ("baselines/src.py", "COEFFICIENT_THRESHOLD = 0.01", "COEFFICIENT_THRESHOLD = 0.011"),
    "igo": ("baselines/igo.py", "np.gradient(images, axis=axis)", "np.gradient(images**1.01, axis=axis)"),
    "embedding": ("baselines/embedding.py", "np.rint(255 *", "np.rint(254 *"),
    "spatial_mixture": (
        "methods/spatial_mixture/pose.py",
        "np.float32(2 / max(height, width))",
        "np.float32(2.1 / height)",
    ),
    "network": ("faces/embedder.py", "BRIGHTNESS = 0.45", "BRIGHTNESS = 0.55"),
    "hybrid": ("methods/hybrid/repair.py", "RIDGE = 1e-5", "RIDGE = 2e-5"),
}


def stale(*wanted):
    run = run_in_copy(CHECK, "--changed", json.dumps(wanted))
    *lines, advice = run.stdout.splitlines() or [run.stderr]
    assert run.returncode == bool(lines) and ("make renew-leaderboard" if lines else "are current") in advice, (
        run.stderr
    )
    return {" ".join(line.split()[1:4:2]).rstrip(",") + " " + line.split(", ")[1].split()[0] for line in lines}


@pytest.mark.slow
def test_a_change_in_each_family_is_caught_and_harmless_ones_are_not():
    copy_package()
    edit("uwlla/estimator.py", "per_probe", "values_of_a_probe")
    edit("uwlla/corruptions.py", "STRANGER = ", "def unused():\n    pass\n\n\n# A comment.\nSTRANGER = ")
    shutil.move("uwlla/baselines/crc.py", "uwlla/baselines/ridge.py")
    edit("uwlla/baselines/__init__.py", ".crc", ".ridge")
    for name in set(PLANTED) - {"spatial_mixture", "network"}:
        edit(Path("uwlla", PLANTED[name][0]), *PLANTED[name][1:])
    cells = {name: f"{name} ar sunglass" for name in [*PLANTED, "crc"]}
    assert stale(*cells.values()) == {cells[name] for name in set(PLANTED) - {"spatial_mixture", "network"}}
    for name in ("spatial_mixture", "network"):
        edit(Path("uwlla", PLANTED[name][0]), *PLANTED[name][1:])
    assert stale(cells["spatial_mixture"], cells["network"]) == {cells["spatial_mixture"], cells["network"]}


@pytest.mark.slow
def test_a_corruption_a_loader_and_a_setting_make_just_their_cells_stale():
    copy_package()
    edit("uwlla/corruptions.py", '"black": 0', '"black": 1')
    edit("uwlla/datasets/ar.py", '"sunglass": (8, 9, 10)', '"sunglass": (8, 9, 7)')
    edit("uwlla/conf/method/igo.yaml", "dtype: float32", "dtype: float64")
    changed = {"crc exyaleb black_block", "crc ar sunglass", "igo exyaleb mix"}
    assert stale(*changed, "crc exyaleb mix", "crc ar scarf") == changed


@pytest.mark.slow
def test_a_change_to_the_base_class_is_caught():
    copy_package()
    edit("uwlla/estimator.py", "Gallery(images, class_index", "Gallery(images + 1.0, class_index")
    assert stale("crc ar sunglass") == {"crc ar sunglass"}


@pytest.mark.slow
def test_the_check_vouches_for_nothing_that_it_could_not_run():
    copy_package()
    edit("uwlla/faces/model_files.py", '("onnx", "onnxruntime")', '("onnx", "a_runtime_that_is_missing")')
    run = run_in_copy(CHECK, "--check", json.dumps(["network ar scarf", "crc ar scarf"]))
    assert run.returncode == 1 and "2 cells were not checked" in run.stdout and "are current" not in run.stdout


@pytest.mark.slow
def test_a_stale_record_is_not_published():
    copy_package()
    edit("uwlla/conf/method/crc.yaml", "dtype: float32", "dtype: float64")
    script = (
        "import uwlla.experiments.store.shipped as s, uwlla.experiments.cli.report as r; "
        "s.replay = lambda questions: {}; r.main()"
    )
    run = run_in_copy(script, "--publish", "results")
    assert run.returncode == 2 and "cells are stale" in run.stderr and not Path("results").exists()


@pytest.mark.slow
def test_a_stale_record_is_not_preferred_and_keeps_no_golden_output_of_new_code(call, in_process, monkeypatch):
    monkeypatch.setattr("uwlla.experiments.store.golden.replay.MOST_WORKERS", 1)
    common = ["quick=true", "workers=1", "methods=[crc]"]
    campaign, own = Campaign([*common, "output=authors"], None), Store()
    campaign.run_experiments([table := campaign.plan("table1")])
    own.replace("table1", {cell.settings_key: campaign.find(cell) for cell in table.cells})
    own.add_golden_outputs()
    assert not own.outdated()
    next(w for w in own.golden.values() if w["answer"]["scores"])["answer"]["scores"][0] += 0.01
    # A store replays each output once, so this is another run's.
    own = Store(own.experiments, own.records, own.golden, own.golden_of)
    own.add_golden_outputs()
    monkeypatch.setattr(Store, "read", lambda: own)
    code, output, error = call(paper, "table1", *common, "stored=true")
    assert code == 0 and "2 stored cells are stale" in error and "0 cells come from the store" in output
    assert len(list(Path("outputs/records").iterdir())) == 2


@pytest.mark.slow
def test_an_edit_to_a_compiled_function_that_another_calls_takes_effect():
    Path("inner.py").write_text("from uwlla.numerics.kernels import kernel\n@kernel\ndef one(): return 1\n")
    Path("outer.py").write_text("from inner import kernel, one\n@kernel\ndef two(): return 2 * one()\n")
    script = "from outer import two; print(two(), len(two.stats.cache_hits))"
    assert [run_in_copy(script).stdout for _ in range(2)] == ["2 0\n", "2 1\n"]
    edit("inner.py", "return 1", "return 3")
    assert run_in_copy(script).stdout == "6 0\n"


@pytest.mark.slow
def test_writing_results_leaves_the_commit_clean():
    copy_package(left_out="__pycache__")
    identity = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for words in (["init"], ["add", "."], [*identity, "commit", "--message=copy"]):
        subprocess.run(["git", *words], check=True, capture_output=True)
    script = "from uwlla.experiments.provenance import commit; print(commit())"
    Path("uwlla/assets/store.json.xz").write_text("renewed")
    assert len(run_in_copy(script).stdout.strip()) == 12
    edit("uwlla/methods/unified/classifier.py", "import numpy", "import  numpy")
    assert run_in_copy(script).stdout.strip().endswith("-dirty")
