from pathlib import Path

import numpy as np
import pytest
from scipy.special import softmax

from tests import oracles
from tests.conftest import ROOT
from uwlla import UWLLA, read_records
from uwlla.experiments.cli import paper
from uwlla.identify.extraction import DetectedFace
from uwlla.identify.pictures import Picture
from uwlla.io.sources import open_files
from uwlla.measure import cli as bench
from uwlla.measure import galleries, pairs, parts, strangers, timing, trust
from uwlla.measure.hybrid_scores import Scores
from uwlla.measure.samples import RememberingEnroller, Sample
from uwlla.methods.hybrid.trust import fused
from uwlla.methods.unified.equations import PlainUwlla


def test_the_plain_solver_does_the_same_work(faces, occluded):
    x, steps = PlainUwlla(UWLLA(), faces.train).solve(occluded[0])
    expected, _, _, expected_steps = oracles.uwlla(faces.train, faces.train_labels, occluded[0])
    np.testing.assert_allclose(x, expected, atol=1e-8)
    assert steps == expected_steps


def test_every_part_writes_its_table(call, monkeypatch):
    # A fresh process for each of twenty measurements would take a minute.
    monkeypatch.setattr(parts, "measure", timing._measure_here)
    code, output, _ = call(bench, *bench.PARTS, "--quick", "--limit", "4")
    assert code == 0 and "synthetic faces" in output and "times as fast as the plain solver" in output
    assert "The median ratio is" in output
    assert "|UWLLA|960|120|4|" in Path("outputs/benchmark/scaling.md").read_text(encoding="utf-8").replace(" ", "")


def test_the_parts_for_galleries_write_their_tables(call, stand_ins, monkeypatch):
    monkeypatch.setattr(galleries, "measure", timing._measure_here)
    code, output, error = call(bench, "matching", "shortlist", "strangers", "crops", "--quick")
    assert code == 0 and "Matching a face" in output and "Hybrid, no shortlist" in output
    assert error.count("is left out") == 4 and "Strangers among aligned crops" in output


def test_the_rates_of_strangers_count_planted_answers(stand_ins):
    def measured(embeddings):
        labels = np.arange(8).repeat(6).astype(str)
        crops = np.arange(48, dtype=np.uint8).reshape(-1, 1, 1) * np.ones((56, 56), np.uint8)
        faces = [DetectedFace(Picture(str(n), None), crops[n], row) for n, row in enumerate(embeddings)]
        pool = Sample(faces, labels)
        gallery = pool.rows(np.arange(48) % 6 < 2)
        galleries = map(gallery.rows, strangers.random_galleries(gallery.labels, 4, 2, 200))
        return strangers.rates(galleries, pool.rows(np.arange(48) % 6 >= 2), RememberingEnroller())

    people = np.eye(8)[:, None].repeat(6, axis=1)
    assert measured(np.concatenate(people)) == (0, 100)
    people[:, 2:] = people[0, 0]
    named, known = measured(np.concatenate(people))
    assert named == pytest.approx(50, abs=8) and known == pytest.approx(named / 4)


def test_each_fold_is_judged_at_the_other_folds_threshold():
    is_same = np.tile([True, False], 50)
    cosines = np.where(is_same, 0.6, 0.2)
    assert pairs.fold_accuracy(cosines, is_same) == 100
    # A threshold of its own would get this fold right too.
    cosines[:10] -= 0.5
    assert pairs.fold_accuracy(cosines, is_same) == 95


def test_the_lists_of_pairs_name_the_right_files(tmp_path):
    def read(listing, contents):
        for name, text in contents.items():
            (path := tmp_path / listing.title / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        with open_files(tmp_path / listing.title) as files:
            return [(a.read(), b.read(), is_same) for a, b, is_same in listing.read(files)]

    lfw = {"A/A_0001.jpg": "a1", "A/A_0004.jpg": "a4", "B/B_0002.jpg": "b2", "pairs.csv": "name,i,j,\nA,1,4,\nA,4,B,2"}
    assert read(pairs.LISTINGS[0], lfw) == [(b"a1", b"a4", True), (b"a4", b"b2", False)]
    cfp = {f"FP/{fold:02d}/{kind}.txt": "" for fold in range(1, 11) for kind in ("same", "diff")}
    cfp |= {"002/frontal/10.jpg": "f20", "002/profile/01.jpg": "p5", "001/profile/04.jpg": "p4"}
    cfp |= {"FP/01/same.txt": "20,5", "FP/10/diff.txt": "20,4"}
    assert read(pairs.LISTINGS[1], cfp) == [(b"f20", b"p5", True), (b"f20", b"p4", False)]


def test_the_fit_of_the_trust_finds_planted_weights():
    rng, planted, groups = np.random.default_rng(0), np.array([4.0, 30.0, 10.0]), []
    for mixture, plain, repaired in rng.random((3000, 3, 1, 4)) * [[[1]], [[0.6]], [[0.6]]]:
        chances = softmax(fused(planted, mixture[0], plain[0], repaired[0]))
        groups.append(Scores("", "", 4, mixture, plain, repaired, [0.5], [rng.choice(4, p=chances)], 0, False, [1]))
    probes = trust.Probes(groups)
    probes.by_better_half[:] = False
    assert np.exp(trust.fit(probes, np.eye(1, 9, dtype=bool).repeat(3, axis=0))[:, 0]) == pytest.approx(
        planted, rel=0.2
    )


def test_the_trust_is_fitted_by_one_command(call, stand_ins):
    code, output, _ = call(bench, "trust", "--quick")
    assert code == 0 and "w_m" in output and "From 12 probes" in output


def test_the_track_for_photographs_runs_and_is_drawn(call, networks, in_process):
    Path("conf/experiment").mkdir(parents=True)
    spec = (ROOT / "conf/experiment/photographs.yaml").read_text(encoding="utf-8").splitlines()
    kept = [line for line in spec if "label:" not in line or "damage: none}" in line or "pixels_40" in line]
    Path("conf/experiment/photographs.yaml").write_text("\n".join(kept), encoding="utf-8")
    methods = "methods=[photographs/plain,photographs/restored]"
    assert call(paper, "photographs", "quick=true", methods, "workers=1", "--config-dir", "conf")[0] == 0
    records = read_records("outputs").set_index(["method", "config.dataset.damage"])
    assert (
        records["accuracy"]["photographs/restored"]["pixels_40"] > records["accuracy"]["photographs/plain"]["pixels_40"]
    )
    assert records["open_set.strangers"].notna().all() and Path("outputs/quick/photographs.png").exists()
