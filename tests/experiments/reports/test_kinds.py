"""Every number in a report is its record's, in random small studies; and what a report says beside its numbers."""

import json
import random
import re
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from tests.experiments.conftest import BLOCK, SMALL, write
from uwlla import read_records
from uwlla.experiments.plan import published
from uwlla.experiments.plan.kinds import KINDS
from uwlla.experiments.reports import kinds

VARIES = {"dataset.jitter": [0.0, 0.5], "method.strong.lam": [0.5, 50.0], "dataset.train_per_class": [1, 2]}
SCORES = """
import numpy as np
from sklearn.linear_model import RidgeClassifier

class Backwards(RidgeClassifier):
    def decision_function(self, X):
        return -super().decision_function(X)

    def predict(self, X):
        return self.decision_function(X).argmin(axis=1)

class Broken(RidgeClassifier):
    def decision_function(self, X):
        return np.nan * super().decision_function(X)

class Scribbling(RidgeClassifier):
    def predict(self, X):
        labels = super().predict(X)
        X[:] = 0
        return labels
"""


@pytest.fixture(autouse=True)
def strong(isolated):
    write("conf/method/strong.yaml", {"_target_": "uwlla.baselines.CRC", "meta": {"label": "Strong"}, "lam": 5.0})


@pytest.fixture
def drawn(monkeypatch):
    """The figures that would be saved."""
    figures = []
    monkeypatch.setattr("uwlla.experiments.reports.page.figure_bytes", lambda one, *_, **__: figures.append(one) or b"")
    return figures


def table(name, folder="report"):
    return pd.read_csv(f"out/{folder}/{name}.csv", dtype=str, keep_default_na=False)


def random_study(rng, report):
    settings = {key: value for key, value in SMALL.items() if key not in VARIES}
    conditions = [
        {**BLOCK, "label": f"C{number}", "corruption": "mix", "levels": [0.4], "settings": settings | extra}
        for number, extra in enumerate(
            rng.sample([{}, {"corruption.gallery": 1.0}, {"corruption.occluder": "white"}], 2)
        )
    ]
    least, most = KINDS[report].varies
    vary = {
        key: VARIES[key]
        for key in rng.sample(
            list(VARIES), rng.randint(max(least, report == "curves"), min(most, 2 - (report == "curves")))
        )
    }
    methods = rng.sample(["strong", rng.choice(["crc", "igo"])], 2)
    return {
        "report": report,
        "conditions": conditions,
        "vary": vary,
        "methods": methods,
        "seeds": rng.sample(range(9), 2),
    }


def records_of(records, spec, condition, method, varied):
    """Found by their configs alone."""
    settings = next(one["settings"] for one in spec["conditions"] if one["label"] == condition)
    defaults = {
        "dataset.jitter": 0.0,
        "dataset.train_per_class": 8,
        "corruption.gallery": 0,
        "corruption.occluder": "baboon",
    }
    wanted = defaults | settings | {"method.strong.lam": 5.0} | varied
    lam = wanted.pop("method.strong.lam")

    def fits(record):
        found = {key: record["config"][key.split(".")[0]].get(key.split(".")[1], 0) for key in wanted}
        return (
            record["method"] == method
            and found == wanted
            and (method != "strong" or record["config"]["method"]["lam"] == lam)
        )

    chosen = list(filter(fits, records))
    assert sorted(record["seed"] for record in chosen) == sorted(spec["seeds"])
    return chosen


def mean_accuracy(records):
    return np.mean([100 * np.mean(np.equal(record["predictions"], record["labels"])) for record in records])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("report", ["table", "curves", "grid", "ranks", "sensitivity"])
def test_each_number_of_a_report_is_its_record_s(study, drawn, report, seed):
    spec = random_study(random.Random(f"{report}{seed}"), report)
    assert study(**spec)[0] == 0
    records = [json.loads(path.read_text()) for path in Path("out/records").iterdir()]
    cells = table("cells")
    listed = zip(cells["method"], cells["seed"], cells["key"].str[-8:], cells["accuracy"])
    assert sorted(listed) == sorted(
        (one["method"], str(one["seed"]), one["data_fingerprint"][:8], f"{one['accuracy']:.4f}") for one in records
    )
    assert not cells.duplicated(["method", "dataset", "corruption", "level", "seed", "settings"]).any()

    expected = []
    if report == "sensitivity":
        for row in table("mine").itertuples():
            found = records_of(records, spec, row.condition, row.method, {row.setting: float(row.value)})
            expected.append(mean_accuracy(found))
            assert float(row.accuracy) == pytest.approx(expected[-1], abs=0.006)
    else:
        for name, quantity, *values in table("mine").itertuples(index=False):
            condition, *pairs = name.split(", ")
            varied = {pair.split("=")[0]: float(pair.split("=")[1]) for pair in pairs}
            for method, value in zip(spec["methods"], values):
                found = records_of(records, spec, condition, method, varied)
                if quantity in ("measured", "rank 1"):
                    expected.append(mean_accuracy(found))
                    assert float(value) == pytest.approx(expected[-1], abs=0.006)
                    assert all(
                        value in Path(f"out/report/{file}").read_text("utf-8") for file in ("mine.md", "report.html")
                    )
                elif quantity == "rank 5":
                    assert float(value) == pytest.approx(
                        100 * np.mean([np.less_equal(r["ranks"], 5) for r in found]), abs=0.006
                    )
    if report != "table":
        axes = [one for figure in dict.fromkeys(drawn) for one in figure.axes]
        shown = [y for one in axes for line in one.lines for y in line.get_ydata()[: 1 if report == "ranks" else None]]
        shown += [y for one in axes for image in one.images for y in image.get_array().ravel()]
        assert sorted(shown) == pytest.approx(sorted(expected))


def test_every_kind_has_its_file():
    assert {file.stem for file in Path(kinds.__file__).parent.glob("[!_]*.py")} == set(KINDS)


def lams(folder="out"):
    return dict(read_records(folder)[["method", "config.method.lam"]].itertuples(index=False))


@pytest.mark.parametrize(
    ("word", "expected"),
    [("method.strong.lam=2", {"strong": 2, "crc": 0.001}), ("method.all.lam=2", {"strong": 2, "crc": 2})],
)
def test_a_setting_reaches_whom_it_names_and_a_changed_rival_is_marked(study, monkeypatch, word, expected):
    monkeypatch.setattr(published, "published_accuracy", lambda method, *_: 80.0 if method == "crc" else None)
    assert study(word, "method.dtype=float64", methods=["strong", "crc"])[0] == 0 and lams() == expected
    is_changed = expected["crc"] == 2
    found, text = table("mine", "partial"), Path("out/partial/mine.md").read_text("utf-8")
    assert list(found.columns[2:]) == ["Strong", "CRC*" if is_changed else "CRC"]
    assert ("published" in set(found.iloc[:, 1])) != is_changed == ("CRC has lam=2" in text)
    assert ("80.00" in set(table("cells", "partial")["published"])) != is_changed


def test_a_condition_s_setting_has_a_scope_too(study):
    condition = BLOCK | {"settings": SMALL | {"method.strong.lam": 3}}
    assert study(methods=["strong", "crc"], conditions=[condition])[0] == 0 and lams() == {"strong": 3, "crc": 0.001}


def test_tuned_searches_on_development_subjects_and_reports_the_others(study):
    assert study(tuned=True)[0] == 0
    records = read_records("out")
    trials = records[(records["config.subjects"] == "development") & (records["method"] == "crc")]
    (reported,) = records[(records["config.subjects"] == "test") & (records["method"] == "crc")].to_dict("records")
    assert len(trials) > 10 and not set(reported["labels"]) & set(trials["labels"].sum())
    assert reported["config.method.lam"] in set(
        trials[trials["accuracy"] == trials["accuracy"].max()]["config.method.lam"]
    )
    assert "of the test subjects" in Path("out/report/mine.md").read_text("utf-8")


def test_a_grid_sees_only_the_development_subjects(study, drawn):
    study(report="grid", vary={"seed": [0], "lam": [1.0]}, methods=["crc"])
    assert set(read_records("out")["config.subjects"]) == {"development"}


def test_a_second_run_adds_to_the_folder_and_an_experiment_may_be_named_cells(study):
    study(name="first", title="First", methods=["crc", "strong"])
    study(name="cells", title="Second")
    study(name="first", title="First again", methods=["crc"])
    assert dict(zip(*table("cells")[["method", "experiments"]].T.values)) == {"crc": "cells|first", "igo": "cells"}
    assert re.findall(r"<h2[^>]*>(.*?),", Path("out/report/report.html").read_text("utf-8")) == [
        "First again",
        "Second",
    ]
    assert "IGO‡" in table("cells_table").columns


def test_seeds_that_change_nothing_give_no_spread(study):
    fixed = {"label": "Clean", "dataset": "synthetic", "corruption": "none", "settings": SMALL | {"dataset.draw": 0}}
    study(conditions=[fixed, BLOCK], seeds=[0, 1], spread="std")
    assert table("mine").iloc[:, :2].values.tolist() == [["Clean", "measured"], ["Block", "measured"], ["Block", "std"]]
    assert "the seed changes neither" in Path("out/report/mine.md").read_text("utf-8")


def test_times_have_two_digits_and_a_published_one_stands_only_beside_its_own_data(study, monkeypatch):
    monkeypatch.setattr(published, "published_accuracy", lambda *_: 80.0)
    study(methods=["crc", "nmr"], time_row=True)
    ((_, quantity, *times),) = table("mine").query("Condition.str.startswith('Time')").itertuples(index=False)
    measured = read_records("out").sort_values("method")["cpu_seconds_per_probe"]
    assert quantity == "measured" and list(map(float, times)) == [float(f"{time:.2g}") for time in measured]
    assert published.published_seconds("nmr", "exyaleb") and published.published_seconds("nmr", "ar") is None


def test_no_two_curves_look_alike(study, drawn):
    levels = [level / 10 for level in range(1, 10)]
    study(report="sensitivity", methods=["crc"], vary={"lam": [1.0]}, conditions=[BLOCK | {"levels": levels}])
    looks = {(line.get_color(), line.get_marker(), line.get_linestyle()) for line in drawn[0].axes[0].lines}
    assert len(looks) == 9


def test_figures_are_drawn_under_our_own_settings_and_a_missing_font_is_said_once(study, monkeypatch):
    widths, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda one, *a, **k: save(one, *a, **k) or widths.append(one.get_tightbbox().x1)
    )
    with matplotlib.rc_context({"text.usetex": True, "figure.autolayout": True}):
        code, _, error = study(report="curves", figure={"xlabel": "\U00013461"})
    assert code == 0 and max(widths) <= 3.4 and error.count("no installed font") == 1 and "Glyph" not in error


def test_scores_that_contradict_or_are_nan_give_no_number_in_silence(study):
    write("conf/odd_scores.py", SCORES)
    for name in ("Backwards", "Broken", "Scribbling"):
        write(f"conf/method/{name.lower()}.yaml", {"_target_": f"odd_scores.{name}"})
    write("conf/method/ridge.yaml", {"_target_": "sklearn.linear_model.RidgeClassifier"})
    code, _, error = study(report="ranks", methods=["ridge", "scribbling", "backwards", "broken"])
    first, fifth = table("mine").iloc[:, 2:].values.tolist()
    assert code == 1 and "scores contradict its predictions" in error and "scores are NaN" in error
    assert first == [first[0]] * 3 + ["failed"] and fifth == [fifth[0]] * 2 + ["no scores", "failed"]
