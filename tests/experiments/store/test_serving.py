"""The store serves any subset of a cell's probes, and only for the pixels and the code that it was made with."""

from dataclasses import replace

import pytest

from tests.experiments.conftest import SMALL
from uwlla import evaluate
from uwlla.experiments.records import read_record
from uwlla.experiments.store import shipped
from uwlla.experiments.store.shipped import Store, cell_of

CELL = {"corruption": "block", "levels": 0.5, "settings": SMALL}
ANSWERS = ["accuracy", "low", "high", "n_test", "key", "probe_indices", "labels", "predictions"]


@pytest.fixture
def store_of(tmp_path, monkeypatch):
    def make(**options):
        evaluate(["crc"], **CELL | options, output="first")
        (record,) = map(read_record, (tmp_path / "first/records").iterdir())
        store = Store({"mine": []}, {cell_of(record).settings_key: record})
        monkeypatch.setattr(Store, "read", lambda path=None: store)
        return store

    return make


@pytest.mark.parametrize("part", [{}, {"limit": 5}, {"subjects": "test"}, {"subjects": "development", "limit": 3}])
def test_a_subset_equals_the_cell_that_is_computed(store_of, part):
    store_of()
    served = evaluate(["crc"], **CELL, stored=True, **part)
    assert served["stored"].all() and served[ANSWERS].equals(evaluate(["crc"], **CELL, **part)[ANSWERS])


@pytest.mark.parametrize(
    ("other", "is_served"),
    [({"limit": 4}, True), ({"limit": 7}, False), ({"subjects": "all"}, False), ({"seeds": 1}, False)],
)
def test_no_cell_is_served_that_has_a_probe_more(store_of, other, is_served):
    part = {"subjects": "test", "limit": 6}
    store_of(**part)
    assert evaluate(["crc"], **CELL | part | other, stored=True)["stored"].item() == is_served


def test_other_pixels_or_other_code_serve_no_subset(store_of):
    (record,) = store_of().records.values()
    fingerprint = record["data_fingerprint"]
    record["data_fingerprint"] = "other"
    assert not evaluate(["crc"], **CELL, stored=True, limit=5)["stored"].item()
    record.update(data_fingerprint=fingerprint, code_fingerprint="other")
    with pytest.warns(match="stale"):
        assert not evaluate(["crc"], **CELL, stored=True, limit=5)["stored"].item()


def test_a_run_replays_a_method_only_if_its_code_is_not_the_checked_one_and_then_once(monkeypatch):
    replayed = []

    def replay(cases):
        replayed.extend(case["method"]["_target_"] for case in cases.values())
        return dict.fromkeys(cases, RuntimeError("broken"))

    monkeypatch.setattr(shipped, "replay", replay)
    store = Store.read()
    first, *_, last = (cell_of(record) for record in store.records.values() if record["method"] == "crc")
    checked = replace(store, checked_code=[shipped.code_fingerprint(first.config["method"])], _verdicts={})
    assert not checked.stale([first], has_same_pixels=True) and not replayed
    store.checked_code = []
    assert store.stale([first], has_same_pixels=True) and set(replayed) == {"uwlla.baselines.CRC"}
    count = len(replayed)
    assert store.stale([last], has_same_pixels=True) and len(replayed) == count
