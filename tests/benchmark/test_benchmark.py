from pathlib import Path

import numpy as np

from tests import oracles
from uwlla import UWLLA
from uwlla.benchmark import measure, parts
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
