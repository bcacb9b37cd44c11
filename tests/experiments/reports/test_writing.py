"""Reports from planted records."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from uwlla.config.settings import compose, resolved
from uwlla.experiments.plan import published
from uwlla.experiments.plan.experiment import Planner
from uwlla.experiments.records import record_path
from uwlla.experiments.reports.kinds.curves import level_curves
from uwlla.experiments.reports.paired import losses_table
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.style import STYLES
from uwlla.experiments.reports.writing import Destinations, write_reports
from uwlla.experiments.run.execution import run_cell
from uwlla.experiments.statistics import subject_interval

CORRECT = {("uwlla", 0): 30, ("uwlla", 1): 24, ("lum", 0): 18, ("lum", 1): 18}


def plant(name):
    planner = Planner(resolved(compose("paper", ["quick=true", "methods=[uwlla,lum]", "seeds=[0,1]"])), [], None)
    experiment = planner.experiment(name)
    template = run_cell(planner.cell("crc", {"dataset": "exyaleb", "corruption": "none"}, {}))
    for entry in experiment.entries:
        cell = entry.cell
        correct = CORRECT[cell.method, cell.config["seed"]]
        identity = {"method": cell.method, "corruption": cell.corruption, "level": cell.config["level"]}
        answers = {
            "accuracy": 100 * correct / 36,
            "predictions": template["labels"][:correct] + ["?"] * (36 - correct),
        }
        record_path(cell).write_text(json.dumps({**template, **identity, **answers, "seed": cell.config["seed"]}))
    return experiment, planner


def rows(path):
    return list(csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def test_a_table_pools_seeds_and_sets_the_published_figure_beside(monkeypatch):
    monkeypatch.setattr(published, "published_accuracy", lambda method, *_: 80.0 if method == "uwlla" else None)
    experiment, planner = plant("table1")
    write_reports([experiment], planner, Destinations(Path("report")))
    ranks = np.tile(np.arange(36), 2)
    ends = [subject_interval(ranks < np.repeat(counts, 36), ranks // 3) for counts in ([30, 24], [18, 18])]
    assert rows("report/table1.csv")[:6] == [
        ["Condition", "", "UWLLA", "LUM†"],
        ["60% block", "measured", "75.00", "50.00"],
        ["60% block", "95% low", *(f"{low:.1f}" for low, _ in ends)],
        ["60% block", "95% high", *(f"{high:.1f}" for _, high in ends)],
        ["60% block", "published", "80.00", ""],
        ["60% block", "difference", "-5.00", ""],
    ]
    # Subjects 7 to 10 are ahead, and all four signs agree in 2 of 16 cases.
    tests = dict(zip(*rows("report/paired/table1.csv")[:2]))
    assert [tests[key] for key in ("difference", "ahead", "behind", "p", "p_holm")] == ["25", "4", "0", "0.125", "0.25"]
    page = Path("report/report.html").read_text(encoding="utf-8")
    assert "on synthetic faces" in page and "† Unverified" in page and 'src="http' not in page
    assert "2 of 2 conditions" in losses_table([Results(experiment)], "lum").title
    assert "0 of 2 conditions" in losses_table([Results(experiment)], "uwlla").title


def test_publishing_merges_cells_and_skips_an_incomplete_experiment():
    (table, planner), (figure, _) = plant("table1"), plant("figure7")
    write_reports([table], planner, Destinations(Path("report"), Path("results")))
    assert len(rows("results/cells.csv")) == 1 + 8
    write_reports([figure], planner, Destinations(Path("report"), Path("results")))
    assert len(rows("results/cells.csv")) == 1 + 8 + 24
    before = Path("results/table1.md").read_bytes()
    record_path(table.entries[0].cell).unlink()
    write_reports([table], planner, Destinations(Path("report"), Path("results")))
    assert Path("results/table1.md").read_bytes() == before and not Path("results/report.html").exists()


def test_curves_show_the_records_and_work_in_grey():
    figures = level_curves(Results(plant("figure4")[0]))
    assert list(figures) == ["figure4a", "figure4b"]
    line = figures["figure4a"].figure.axes[0].lines[0]
    assert list(line.get_xdata()) == [20, 50, 80] and list(line.get_ydata()) == pytest.approx([75] * 3)
    for is_of_photographs in (False, True):
        markers = [marker for name, (_, marker, _) in STYLES.items() if ("/" in name) == is_of_photographs]
        assert len(set(markers)) == len(markers)
