from pathlib import Path

import numpy as np
import pytest

from tests import oracles
from uwlla import UWLLA
from uwlla.benchmark import galleries, measure, parts, strangers
from uwlla.benchmark.plain import PlainUwlla
from uwlla.cli import bench


def test_the_plain_solver_does_the_same_work(faces, occluded):
    x, steps = PlainUwlla(UWLLA(), faces.train).solve(occluded[0])
    expected, _, _, expected_steps = oracles.uwlla(faces.train, faces.train_labels, occluded[0])
    np.testing.assert_allclose(x, expected, atol=1e-8)
    assert steps == expected_steps


def test_every_part_writes_its_table(call, monkeypatch):
    # A fresh process for each of twenty measurements would take a minute.
    monkeypatch.setattr(parts, "measure", measure._measure_here)
    code, output, _ = call(bench, *bench.PARTS, "--quick", "--limit", "4")
    assert code == 0 and "synthetic faces" in output and "times as fast as the plain solver" in output
    assert "The median ratio is" in output
    assert "| UWLLA | 960 | 120 | 4 |" in Path("outputs/benchmark/scaling.md").read_text(encoding="utf-8")


def test_the_parts_for_galleries_write_their_tables(call, stand_ins, monkeypatch):
    monkeypatch.setattr(galleries, "measure", measure._measure_here)
    code, output, error = call(bench, "matching", "shortlist", "strangers", "--quick")
    assert code == 0 and "Matching a face" in output and "Hybrid, no shortlist" in output
    assert error.count("are left out") == 4


def test_the_rates_of_strangers_count_planted_answers():
    people = np.eye(8)[:, None].repeat(6, axis=1)
    assert strangers.rates(people, 4) == (0, 100)
    people[:, 2:] = people[0, 0]
    named, right = strangers.rates(people, 4)
    assert named == pytest.approx(50, abs=8) and right == pytest.approx(named / 4)
