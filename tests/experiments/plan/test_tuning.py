import re
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import save_classes
from uwlla.cli import run, tune
from uwlla.errors import InputError
from uwlla.experiments.plan.choices import options
from uwlla.experiments.plan.ranges import read_ranges, trial_settings
from uwlla.experiments.plan.settings import compose, resolved

METHOD = """
_target_: sklearn.neighbors.KNeighborsClassifier
n_neighbors: 15
meta: {ranges: {n_neighbors: {low: 1, high: 15}}}
"""


def test_only_development_probes_decide(call, faces):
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


@pytest.mark.parametrize("name", [name for name in options("method") if name != "embedding"])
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
