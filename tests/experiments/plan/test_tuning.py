import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.experiments.conftest import BLOCK
from tests.helpers import save_classes
from uwlla import read_records
from uwlla.config.choices import options
from uwlla.config.settings import compose, resolved
from uwlla.errors import InputError
from uwlla.experiments.cli import run, tune
from uwlla.experiments.plan.conditions import Condition
from uwlla.experiments.plan.experiment import Planner
from uwlla.experiments.plan.leaderboard import finish_searches
from uwlla.experiments.plan.ranges import read_ranges, trial_settings
from uwlla.experiments.plan.tuning import plan_search

METHOD = """
_target_: sklearn.neighbors.KNeighborsClassifier
n_neighbors: 15
meta: {ranges: {n_neighbors: {low: 1, high: 15}}}
"""


def test_only_development_probes_decide(call, in_process, faces):
    """In sorted order, every third subject is for development."""
    Path("conf/method").mkdir(parents=True)
    Path("conf/method/knn.yaml").write_text(METHOD)
    save_classes("train", faces.train, faces.train_labels)
    settings = ["-cd", "conf", "method=knn", "dataset=folder", "dataset.train=train", "dataset.test=test"]

    def search(spoiled):
        noise = np.random.default_rng(0).integers(0, 256, faces.test.shape, np.uint8)
        is_spoiled = np.isin(faces.test_labels, [f"face{n:02}" for n in spoiled])
        save_classes("test", np.where(is_spoiled[:, None, None], noise, faces.test), faces.test_labels)
        code, choice, log = call(tune, *settings, "corruption=none", "workers=1")
        assert code == 0, log
        return choice, re.findall(r"^[> ] +([\d.]+)  method", log, re.MULTILINE)

    choice, scores = search([])
    assert len(scores) == 16 and len(set(scores)) > 1 and choice != "method.n_neighbors=15\n"
    assert search([1, 2, 4, 5]) == (choice, scores)
    assert search([0, 3])[1] != scores
    assert call(run, *settings, *choice.split())[0] == 0


@pytest.mark.parametrize("name", [name for name in options("method") if name not in ("embedding", "lrc")])
def test_trials_start_at_the_default_and_fill_the_ranges(name):
    ranges = read_ranges(name, resolved(compose("config", [f"method={name}"]))["method"])
    first, *others = trial_settings(ranges, 16)
    assert ranges and len(others) == 15 and first == {setting.name: setting.default for setting in ranges}
    for setting in ranges:
        values = {trial[setting.name] for trial in others}
        if setting.choices:
            assert values == set(setting.choices)
        else:
            assert setting.low <= min(values) <= setting.at(0.13) and setting.at(0.87) <= max(values) <= setting.high


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"b": {"low": 1, "high": 2}}, "b is no setting"),
        ({"a": [1, 2]}, "write {low"),
        ({"a": {"low": 0, "high": 2, "log": True}}, "a.low"),
        ({"a": {"low": 3, "high": 2}}, "a.high"),
        (dict.fromkeys("abcde"), "at most 4"),
    ],
)
def test_a_wrong_range_is_named(ranges, message):
    with pytest.raises(InputError, match=message):
        read_ranges("mine", {"_target_": "mine.Mine", "a": 1, "meta": {"ranges": ranges}})


def searched(score, ranges, thorough=None):
    """The search of a method whose accuracy is a known function of its settings."""
    planner = Planner(resolved(compose("paper", [])), [], None, builds=False)
    meta = {"ranges": ranges} | ({"thorough": thorough} if thorough else {})
    plain = planner.cell

    def cell(*arguments, **more):
        found = plain(*arguments, **more)
        return replace(found, config=found.config | {"method": {"_target_": "x.X", "a": 0.5, "tol": 1, "meta": meta}})

    planner.cell = cell
    search = plan_search(planner, "crc", [Condition(("synthetic",), "none")], {})
    finish_searches(planner, [search], lambda cell: {"accuracy": score(cell.config["method"])}, lambda trials: None)
    return search


def test_a_range_is_widened_for_as_long_as_the_best_lies_at_its_edge():
    search = searched(lambda own: 50 - abs(np.log(own["a"] / 40)), {"a": {"low": 0.1, "high": 10.0, "log": True}})
    assert len(search.trials) == 16 and search.widened == ["a", "a"] and not search.at_edge(search.chosen)
    assert search.chosen["a"] == pytest.approx(10 * 100**0.2, rel=0.01)


def test_a_best_inside_its_range_leaves_the_sample_as_it_is():
    ranges = {"a": {"low": 0.1, "high": 0.9}}
    search = searched(lambda own: 50 - abs(own["a"] - 0.4), ranges)
    assert [trial.settings for trial in search.trials] == trial_settings(search.ranges, 16) and not search.widened


@pytest.mark.parametrize(
    ("sign", "node", "end"),
    [
        (1, {"low": 0.2, "high": 0.95}, 1.0),
        (1, {"low": 0.2, "high": 2.0, "most": 2.1}, 2.1),
        (-1, {"low": 0.0, "high": 0.9}, 0),
    ],
)
def test_widening_stops_at_a_limit(sign, node, end):
    search = searched(lambda own: 50 + sign * own["a"], {"a": node})
    assert len(search.trials) == 16 and not search.at_edge(search.chosen)
    assert (search.ranges[0].high if sign > 0 else search.ranges[0].low) == end


def test_the_last_trial_runs_the_best_with_the_tighter_stopping_rule():
    search = searched(lambda own: 50 - abs(own["a"] - 0.5) - own["tol"], {"a": {"low": 0.1, "high": 0.9}}, {"tol": 0.1})
    assert len(search.trials) == 16 and search.chosen == search.trials[-1].settings == {"a": 0.5, "tol": 0.1}


def test_what_tuning_prints_is_taken_by_a_cell_a_sweep_and_an_experiment(call, study, in_process):
    small = "dataset.n_classes=6", "dataset.size=[16,14]"
    choice = call(tune, "method=crc", "corruption=block", *small, "launcher=basic")[1].strip()
    lam = float(choice.removeprefix("method.crc.lam="))
    assert call(run, "-m", "method=crc,igo", choice, *small, "output=sweep")[0] == 0
    assert study(choice, name="typed")[0] == 0
    assert study(conditions=[BLOCK | {"settings": f"{choice} {' '.join(small)}"}])[0] == 0
    for folder in ("sweep", "out"):
        records = read_records(folder)
        assert set(zip(records["method"], records["config.method.lam"])) == {("crc", lam), ("igo", 0.1)}


def test_the_leaderboard_runs_on_whichever_data_sets_are_there(study):
    absent = [{"label": f"AR {name}", "dataset": "ar", "corruption": name} for name in ("scarf", "sunglass")]
    code, _, errors = study(report="leaderboard", methods=["lrc"], conditions=[*absent, BLOCK])
    assert code == 0 and errors.count("AR scarf; AR sunglass are left out") == 1
    assert set(read_records("out")["dataset"]) == {"synthetic"}
    assert study(report="leaderboard", methods=["lrc"], conditions=absent)[0] == 2
