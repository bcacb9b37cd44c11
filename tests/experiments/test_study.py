"""A researcher's own study, from YAML files."""

import csv
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from tests.conftest import ROOT
from uwlla import read_records
from uwlla.baselines import CRC
from uwlla.config.settings import compose, resolved
from uwlla.datasets import load_synthetic
from uwlla.experiments.cli import paper, run
from uwlla.experiments.plan.experiment import Planner
from uwlla.experiments.reports.kinds import convergence, curves
from uwlla.experiments.reports.kinds.grid import heat_maps
from uwlla.experiments.reports.results import Results

pytestmark = pytest.mark.usefixtures("in_process")
SMALL = {"dataset.n_classes": 6, "dataset.size": [24, 20]}
WORDS = "-cd", "conf", "method=crc", "dataset.n_classes=6", "dataset.size=[24,20]"
MODULE = """
import numpy as np
from uwlla.datasets import Split, load_synthetic

def bar(image, level, rng, grey=0):
    top = rng.integers(len(image) // 2)
    image[top : top + round(level * len(image))] = grey
    return image

def negative(image, level, rng): return image * 1.0 - 300
def nothing(image, level, rng): image[:] = 0
def unseeded(image, level, rng): return np.random.default_rng().integers(0, 256, image.shape)
def short(image): return image

def load(people=4):
    faces = load_synthetic(people, 5, 2, (24, 20))
    return Split(faces.train / 255, faces.train_labels.tolist(), faces.test / 255, faces.test_labels.tolist())

class Plain:
    def __init__(self, knee=1.0): pass
    def fit(self, X, y): self.X, self.y = X, y
    def predict(self, X): return self.y[(X @ self.X.T).argmax(axis=1)]
"""


def write(path, content):
    Path("conf", path).parent.mkdir(parents=True, exist_ok=True)
    Path("conf", f"{path}.yaml").write_text(yaml.safe_dump(content, sort_keys=False))


@pytest.fixture(autouse=True)
def project(isolated, monkeypatch):
    Path("study_code.py").write_text(MODULE)
    monkeypatch.delitem(sys.modules, "study_code", raising=False)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    write("corruption/bar", {"_target_": "study_code.bar", "grey": 255})
    write("method/plain", {"_target_": "study_code.Plain", "knee": 1.0})


def experiment(call, *words, condition=None, **spec):
    condition = {"label": "A", "dataset": "synthetic", "corruption": "bar", "levels": [0.4], "settings": SMALL} | (
        condition or {}
    )
    condition = {key: value for key, value in condition.items() if value is not None}
    write(
        "experiment/mine",
        {"title": "T", "report": "table", "methods": ["crc", "plain"], "conditions": [condition]} | spec,
    )
    return call(paper, "mine", "-cd", "conf", *words)


def planner():
    return Planner(resolved(compose("paper", [])), [], Path("conf").resolve())


def results():
    return Results(planner().experiment("mine"))


def rows(name):
    return list(csv.reader(Path("outputs/report", name).read_text(encoding="utf-8-sig").splitlines()))


def problem(dataset="synthetic", corruption="bar", settings=SMALL, **values):
    sys.path.append(str(Path.cwd()))
    return planner().cell("crc", {"dataset": dataset, "corruption": corruption, "settings": settings}, values).problem()


def test_an_own_corruption_is_seeded_for_each_probe():
    whole, few = problem(level=0.25), problem(level=0.25, limit=5)
    assert ((whole.probes == 255).all(axis=2).sum(axis=1) == 6).all() and len(set(whole.probes[:, :, 0].argmax(1))) > 3
    assert np.array_equal(few.probes, whole.probes[few.indices])
    assert not np.array_equal(problem(level=0.25, seed=1).probes, whole.probes)


def test_a_copy_of_a_shipped_file_runs_its_target_and_again_when_the_code_changes(call):
    Path("conf/corruption/copy.yaml").write_text(
        (ROOT / "conf/corruption/none.yaml").read_text() + "_target_: study_code.bar"
    )
    assert call(run, "-m", *WORDS, "corruption=none,copy", "level=0.5")[0] == 0
    Path("study_code.py").write_text(MODULE.replace("grey=0", "grey=9"))
    del sys.modules["study_code"]
    assert call(run, "-m", *WORDS, "corruption=none,copy", "level=0.5")[0] == 0
    assert read_records("outputs")["data_fingerprint"].nunique() == len(read_records("outputs")) == 3


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ({"_target_": "study_code.negative"}, "within black and white"),
        ({"_target_": "study_code.nothing"}, "returned None"),
        ({"_target_": "study_code.unseeded"}, "draw from rng"),
        ({"_target_": "study_code.short"}, "(image, level, rng)"),
        ({"_target_": "study_code.bar", "gray": 3}, "did you mean grey"),
    ],
)
def test_a_wrong_corruption_is_named(call, node, message):
    write("corruption/odd", node)
    code, _, error = call(run, *WORDS, "corruption=odd")
    assert code == 2 and message in error


def test_the_gallery_is_corrupted_in_part_with_draws_of_its_own():
    clean, degraded = problem(level=0.25), problem(level=0.25, settings=SMALL | {"corruption.gallery": 0.25})
    rows = np.flatnonzero((clean.train != degraded.train).any(axis=(1, 2)))
    assert len(rows) == 12 and np.array_equal(clean.probes, degraded.probes)
    shared = rows[rows < len(clean.probes)]
    assert (degraded.train[shared, :, 0].argmax(1) != clean.probes[shared, :, 0].argmax(1)).any()


def test_a_key_at_its_default_is_the_same_cell():
    def key(settings):
        return (
            planner().cell("crc", {"dataset": "ar", "corruption": "scarf_mix", "settings": settings}, {}).settings_key
        )

    assert key({}) == key({"corruption.gallery": 0, "dataset.train_per_class": None, "dataset.protocol": "paper"})
    assert key({}) != key({"dataset.protocol": "wright"})


@pytest.mark.parametrize("dataset", ["synthetic", "own"])
def test_training_images_are_drawn_by_the_seed(dataset):
    write("dataset/own", {"_target_": "study_code.load"})
    whole = problem(dataset, "none", {})
    drawn = [problem(dataset, "none", {"dataset.train_per_class": 2}, seed=seed) for seed in (1, 2)]
    for own in drawn:
        assert set(np.unique(own.train_labels, return_counts=True)[1]) == {2} and own.train.dtype == np.uint8
        assert {image.tobytes() for image in own.train} < {image.tobytes() for image in whole.train}
        assert np.array_equal(own.probes, whole.probes)
    assert drawn[0].fingerprint != drawn[1].fingerprint


def test_more_training_images_than_a_person_has_are_refused(call):
    write("dataset/own", {"_target_": "study_code.load"})
    code, _, error = call(run, "-cd", "conf", "method=crc", "dataset=own", "dataset.train_per_class=6")
    assert code == 2 and "more than the 5 images that face00 has" in error


def test_a_table_has_deviations_and_tests_against_its_reference(call):
    assert (
        experiment(call, seeds=[0, 1, 2], spread="std", reference="plain", methods_as_rows=True, time_row=True)[0] == 0
    )
    accuracy = read_records("outputs").query("method == 'crc'")["accuracy"]
    assert [row[:3] for row in rows("mine.csv")[1:3]] == [
        ["CRC", "measured", f"{accuracy.mean():.2f}"],
        ["CRC", "std", f"{accuracy.std():.2f}"],
    ]
    assert rows("paired/mine.csv")[1][1:3] == ["plain", "crc"] and not Path("outputs/partial").exists()
    lines = [line for line in Path("outputs/report/mine.tex").read_text().splitlines() if line.endswith(r"\\")]
    assert {line.count("&") for line in lines} == {2} and "UWLLA" not in Path("outputs/report/mine.md").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("key", "values", "scale", "ticks"),
    [
        ("dataset.train_per_class", [2, 4, 6], "linear", ["2", "4", "6"]),
        ("knee", [0.01, 0.1, 10.0], "log", ["0.01", "0.1", "10"]),
        ("dataset.size", [[12, 10], [24, 20]], "linear", ["12×10", "24×20"]),
        ("corruption.grey", [0, 2, 20, 200], "linear", ["0", "2", "20", "200"]),
    ],
)
def test_any_key_gives_a_curve_with_a_fitting_axis(call, key, values, scale, ticks):
    fixed = {name: value for name, value in SMALL.items() if name != key}
    assert experiment(call, report="curves", vary={key: values}, condition={"settings": fixed})[0] == 0
    (drawing,) = curves.level_curves(results()).values()
    axes, records = drawing.figure.axes[0], read_records("outputs").query("method == 'plain'")
    assert axes.get_xscale() == scale and [tick.get_text() for tick in axes.get_xticklabels()] == ticks
    column = records[f"config.{key if '.' in key else 'method.' + key}"].tolist()
    assert list(axes.lines[1].get_ydata()) == [records["accuracy"].iloc[column.index(value)] for value in values]
    assert "interval of CRC" in drawing.notes[0]


def test_two_keys_give_a_heat_map(call):
    vary = {"method.lam": [0.001, 100.0], "level": [0.1, 0.3, 0.5]}
    assert experiment(call, report="grid", methods=["crc"], vary=vary, condition={"levels": None})[0] == 0
    expected = read_records("outputs").pivot(index="config.method.lam", columns="level", values="accuracy")
    np.testing.assert_array_equal(heat_maps(results())["mine"].figure.axes[0].images[0].get_array(), expected)


def test_ranks_are_the_places_of_the_true_classes(call):
    assert experiment(call, report="ranks", condition={"corruption": "mix", "levels": [0.7]})[0] == 0
    own = problem(corruption="mix", level=0.7)
    model = CRC().fit(own.train, own.train_labels)
    order = model.classes_[np.argsort(-model.decision_function(own.probes))]
    ranks = (order == own.labels[:, None]).argmax(axis=1) + 1
    assert read_records("outputs").query("method == 'crc'")["ranks"].item() == ranks.tolist() and ranks.max() > 2
    assert [row[1:3] for row in rows("mine.csv")[1:]] == [
        [f"rank {k}", f"{100 * np.mean(ranks <= k):.2f}"] for k in (1, 5)
    ]
    assert rows("mine.csv")[2][3] == "no scores" and Path("outputs/report/mine.png").exists()


@pytest.mark.parametrize("report", ["convergence", "sensitivity"])
def test_a_method_without_steps_gets_a_figure(call, report):
    assert experiment(call, report=report, methods=["plain"], vary={"knee": [0.1, 1.0]})[0] == 0
    assert Path("outputs/report/mine.png").exists()
    assert "paper" not in " ".join(convergence.cap_curves(results())["mine"].notes)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"seed": [1, 2]}, "did you mean seeds"),
        ({"condition": {"level": 0.3}}, "did you mean levels"),
        ({"condition": {"levels": None}}, "needs a level"),
        ({"condition": {"corruption": "none", "levels": [0.1]}}, "has no level"),
        ({"condition": {"settings": {"level": 0.3}}}, "cannot hold level"),
        ({"condition": {"settings": {"dataset.sise": [8, 8]}}}, "did you mean dataset.size"),
        ({"reference": "uwlla"}, "reference='uwlla'"),
        ({"spread": "sd"}, "did you mean std"),
        ({"report": "grid", "vary": {"lam": [1]}}, "at least 2 keys"),
        ({"vary": {"lamda": [1, 2]}}, "did you mean lam"),
        ({"vary": {"lam": [1, 1]}}, "a cell twice"),
        ({"tuning_probes": {"ar": 3}}, "tuning_probes is read only with tuned: true"),
    ],
)
def test_what_nothing_would_read_is_refused(call, spec, message):
    code, _, error = experiment(call, **spec)
    assert code == 2 and message in error and error.count("\n") == 1


def test_a_folder_too_deep_and_a_no_break_space_are_named(call):
    assert "give conf, which holds it" in call(run, "-cd", "conf/method", "method=plain")[2]
    Path("conf/method/plain.yaml").write_text(
        "_target_: study_code.Plain\nknee:\u00a00.02\nother: 1\n", encoding="utf-8"
    )
    assert "line 2, has a no-break space" in call(run, "-cd", "conf", "method=plain")[2]


def test_a_study_runs_on_another_data_set_that_the_command_names(call, in_process):
    faces = load_synthetic(3, 2, 1)
    np.savez(
        "faces.npz", images=np.concatenate([faces.train, faces.test]), labels=[*faces.train_labels, *faces.test_labels]
    )
    words = "comparison", "-cd", str(ROOT / "examples/own_method/conf"), "methods=[crc]", "seeds=[0]"
    assert call(paper, *words, "dataset=mat", "dataset.path=faces.npz")[0] == 0
    assert set(read_records("outputs")["dataset"]) == {"mat"}
    code, _, error = call(paper, *words, "dataset=exyaleB")
    assert code == 2 and "did you mean exyaleb" in error


def test_a_rival_from_outside_the_paper_is_bold_in_a_study_that_it_wins(call):
    assert experiment(call, methods=["crc", "igo"], condition={"corruption": "block", "levels": [0.6]})[0] == 0
    text = Path("outputs/report/mine.md").read_text(encoding="utf-8")
    crc, igo = next(line for line in text.splitlines() if "| measured " in line).split("|")[3:5]
    assert "**" in igo and "**" not in crc and "aside" not in text
