"""Recomputing can fail, and says what it left out."""

import copy
from pathlib import Path

import numpy as np
import pytest

from uwlla.baselines import crc
from uwlla.errors import InputError
from uwlla.experiments import provenance
from uwlla.experiments.cli import paper, report
from uwlla.experiments.run import recompute
from uwlla.experiments.run.campaign import Campaign
from uwlla.experiments.store import shipped as store
from uwlla.experiments.store.shipped import Store

pytestmark = pytest.mark.usefixtures("in_process")
SHIPPED = Store.read()


@pytest.fixture
def own(monkeypatch):
    monkeypatch.setattr(provenance, "commit", lambda: "0123456789ab")
    monkeypatch.setattr(store, "commit", lambda: "0123456789ab")
    campaign, own = Campaign(["quick=true", "methods=[crc,igo]"], None), Store()
    campaign.run_experiments([table := campaign.plan("table1")])
    own.replace("table1", {cell.settings_key: campaign.find(cell) for cell in table.cells})
    monkeypatch.setattr(Store, "read", lambda *path: own)
    return own


def test_unchanged_code_passes_and_a_missing_data_set_is_named(call, own):
    own.records["other"] = next(r for r in SHIPPED.records.values() if (r["method"], r["dataset"]) == ("crc", "ar"))
    code, output, _ = call(report, "--recompute")
    assert code == 0 and "Covered synthetic: 16 probes of crc, igo" in output and "0 of 16 predictions" in output
    assert "Not covered, ar: crc (AR was not found" in output


def test_changed_code_fails_and_names_the_cell(call, own, monkeypatch):
    monkeypatch.setattr(crc, "row_norms", lambda x: np.abs(x[:, 0]))
    code, output, _ = call(report, "--recompute", "20")
    assert (
        code == 1
        and "Differs: crc-synthetic" in output
        and "Differs: igo" not in output
        and "make renew-table1" in output
    )


def test_only_a_near_tie_is_forgiven():
    errors = np.array([1.0, 1.01, 1.2, 2.0, 2.1, 2.2, 2.3])
    assert recompute.is_near_tie(errors, errors, 1) and not recompute.is_near_tie(errors, errors, 2)
    assert not recompute.is_near_tie(np.ones(5), np.ones(5), 1)


def test_a_tie_is_wider_only_where_rounding_alone_reorders_the_classes():
    errors = np.arange(5.0)
    assert recompute.is_near_tie(errors, errors[[1, 0, 2, 3, 4]], 2)
    assert not recompute.is_near_tie(errors, errors + 1e-4 * errors[::-1], 2)


def test_with_no_data_it_vouches_for_nothing(call, monkeypatch):
    yale = {key: r for key, r in SHIPPED.records.items() if (r["method"], r["dataset"]) == ("crc", "exyaleb")}
    monkeypatch.setattr(Store, "read", lambda: Store(records=yale))
    code, _, error = call(report, "--recompute")
    assert code == 2 and "nothing was recomputed" in error


def test_every_stored_method_is_sampled_on_each_of_its_data_sets():
    def pairs(records):
        return {(record["method"], record["dataset"]) for record in records}

    assert pairs(recompute.sample(SHIPPED)) == pairs(SHIPPED.records.values())


def test_a_record_of_other_code_gets_no_golden_outputs(own):
    old = {key: record | {"code_fingerprint": "earlier"} for key, record in own.records.items()}
    own.renew({"table1": old})
    assert not own.golden_of and list(own.outdated()) == ["table1"]


def test_nothing_is_stored_from_uncommitted_code(call, own, monkeypatch):
    before = copy.deepcopy(own.records)
    with pytest.raises(InputError, match="uncommitted"):
        own.renew({"table1": {key: record | {"commit": "abc-dirty"} for key, record in own.records.items()}})
    assert own.records == before
    monkeypatch.setattr(provenance, "commit", lambda: "abc-dirty")
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/one.yaml").write_text(
        "{title: T, report: table, methods: [crc], conditions: [{label: A, dataset: synthetic, corruption: none}]}"
    )
    code, _, error = call(paper, "one", "-cd", "conf", "publish=results", "store=store.xz")
    assert (
        code == 0 and "uncommitted changes" in error and not Path("results").exists() and not Path("store.xz").exists()
    )


def test_a_damaged_data_set_is_blamed_and_not_the_code(call, own):
    own.records["other"] = next(r for r in SHIPPED.records.values() if (r["method"], r["dataset"]) == ("crc", "ar"))
    Path("data").mkdir()
    Path("data/AR_42_30.mat").write_bytes(b"MATLAB 5.0 MAT-file, and then cut")
    code, output, _ = call(report, "--recompute")
    assert code == 0 and "Not covered, ar: crc (the data here differs" in output and "make" not in output
