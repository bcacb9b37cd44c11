"""The shipped records, the results made from them, and a user's method beside them."""

import csv
import shutil
from importlib import resources
from pathlib import Path

import pytest

from tests.conftest import ROOT
from uwlla.experiments.cli import paper, report
from uwlla.experiments.run.campaign import Campaign
from uwlla.experiments.store.shipped import Store


@pytest.mark.slow
def test_results_are_what_the_store_gives(call, monkeypatch):
    # `make check` replays the golden outputs.
    monkeypatch.setattr("uwlla.experiments.store.shipped.replay", lambda questions: {})
    assert len((resources.files("uwlla.assets") / "store.json.xz").read_bytes()) < 2e6
    assert call(report, "--publish", "results")[0] == 0

    def texts(folder):
        paths = [p for p in [*folder.glob("*"), *folder.glob("paired/*")] if p.suffix in (".md", ".csv", ".tex")]
        return {path.relative_to(folder): path.read_text(encoding="utf-8") for path in paths}

    assert texts(Path("results")) == texts(ROOT / "results")


def test_every_stored_accuracy_follows_from_its_predictions():
    for record in Store.read().records.values():
        correct = sum(a == b for a, b in zip(record["predictions"], record["labels"], strict=True))
        assert abs(record["accuracy"] - 100 * correct / record["n_test"]) < 1e-9


def test_a_stored_cell_is_used_only_if_data_and_settings_match(call, in_process, monkeypatch):
    common = ["quick=true", "workers=1", "methods=[crc,hq_a]"]
    campaign, own = Campaign([*common, "output=authors"], None), Store()
    campaign.run_experiments([table := campaign.plan("table1")])
    own.replace("table1", {cell.settings_key: campaign.find(cell) for cell in table.cells})
    monkeypatch.setattr(Store, "read", lambda: own)

    shutil.copytree(ROOT / "examples/own_method", "own")
    arguments = ["table1", *common, "stored=true", "-cd", "own/conf", "extra_methods=[nearest_neighbour]"]
    assert call(paper, *arguments)[0] == 0
    assert {path.name.split("-")[0] for path in Path("outputs/records").iterdir()} == {"nearest_neighbour"}
    assert "Stored, and not run here: CRC, HQ-A." in Path("outputs/quick/table1.md").read_text(encoding="utf-8")

    def is_stored(*words):
        other = Campaign([*common, "methods=[crc]", "stored=true", *words], None)
        return other.find(other.plan("table1").cells[0]) is not None

    assert is_stored() and not is_stored("method.lam=0.5") and not is_stored("seeds=[7]")
    for record in own.records.values():
        record["data_fingerprint"] = "other pixels"
    assert not is_stored()


def test_the_quick_leaderboard_gives_an_own_method_the_same_budget(call, in_process):
    shutil.copytree(ROOT / "examples/own_method", "own")
    arguments = ["leaderboard", "quick=true", "methods=[crc,igo]", "-cd", "own/conf", "extra_methods=[huber_lrc]"]
    assert call(paper, *arguments, "dataset.n_classes=6")[0] == 0
    rows = list(csv.DictReader(Path("outputs/quick/leaderboard.csv").read_text(encoding="utf-8").splitlines()))
    assert list(rows[0]) == ["method", "condition", "accuracy", "low", "high", "seconds_per_probe", "settings"]
    assert len(rows) == 3 * 14 and all(float(r["low"]) <= float(r["accuracy"]) <= float(r["high"]) for r in rows)
    trials = [len(list(Path("outputs/records").glob(f"{name}-*development*"))) for name in ("crc", "huber_lrc")]
    assert trials[0] == trials[1] > 0
    assert all(Path(f"outputs/quick/{name}.png").exists() for name in ("leaderboard", "leaderboard_time"))
