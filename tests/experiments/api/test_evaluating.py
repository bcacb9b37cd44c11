"""Experiments from Python: the commands' numbers, with estimators that no file holds."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.decomposition import PCA
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from tests.experiments.conftest import BLOCK, SMALL
from uwlla import compare, evaluate, plot_curves, read_records
from uwlla.baselines import CRC, NMR, SRC
from uwlla.corruptions import Corruption
from uwlla.errors import DataWarning, InputError

NOTEBOOK = """
import sys, numpy as np, uwlla
POWER = {power}
def distances(X, images): return (np.abs(X[:, None] - images) ** POWER).sum(axis=2)
class Mine:
    def fit(self, X, y): print("fitted"); self.X, self.y = X, y
    def predict(self, X): return self.y[distances(X, self.X).argmin(axis=1)]
print(uwlla.evaluate([Mine()], settings={small}, output="out")["method"][0])
"""


def small(methods, **options):
    return evaluate(methods, **{"corruption": "block", "levels": [0.3, 0.6], "settings": SMALL} | options)


def test_it_gives_the_numbers_of_the_command(study):
    methods = ["crc", "igo", "nmr"]
    assert study(methods=methods, seeds=[0, 1], reference="igo", conditions=[BLOCK | {"levels": [0.3, 0.6]}])[0] == 0
    frame = small(methods, seeds=[0, 1])
    cells = pd.read_csv("out/report/cells.csv").set_index("key").loc[frame["key"]]
    np.testing.assert_allclose(frame["accuracy"], cells["accuracy"], atol=1e-4)
    assert set(cells.columns) - {"experiments"} <= set(frame.columns)
    written = pd.read_csv("out/report/paired/mine.csv")
    for tests in (compare(frame, "igo"), compare(read_records("out"), "igo").sort_values(["level", "method"])):
        for column in ("difference", "low", "high", "p", "p_holm"):
            np.testing.assert_allclose(tests[column], written[column], rtol=1e-5)


def test_an_estimator_a_split_and_a_function_give_what_a_loop_by_hand_does(faces):
    def bar(image, level, rng):
        image[: round(level * len(image))] = rng.integers(256)
        return image

    mine = CRC(lam=0.1)
    frame = evaluate({"crc": mine, "rival": "crc"}, faces, bar, np.arange(0.1, 0.4, 0.2), seeds=3)
    assert frame["level"].tolist() == [0.1, 0.1, 0.3, 0.3] and frame["method"].tolist() == ["crc", "rival"] * 2
    for row, lam in zip(frame.itertuples(), [0.1, 1e-3] * 2):
        probes = Corruption(function=bar).apply(faces.test, row.level, 3)
        assert row.predictions == CRC(lam=lam).fit(faces.train, faces.train_labels).predict(probes).tolist()
    assert not hasattr(mine, "gallery_") and faces.train.flags.writeable
    assert not [path for path in Path().rglob("*") if path.is_file()]


@pytest.mark.slow
def test_a_notebook_s_records_are_reused_until_its_code_changes():
    def run(power):
        code = NOTEBOOK.format(power=power, small=SMALL)
        return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()

    assert [run(1), run(1), run(2)] == [["fitted", "Mine"], ["Mine"], ["fitted", "Mine"]]


@pytest.mark.filterwarnings("ignore::uwlla.errors.DataWarning")
def test_an_estimator_s_records_follow_its_settings_and_its_code():
    def nearest(power):
        class Mine(KNeighborsClassifier):
            def predict(self, X):
                return super().predict(X**power)

        return Mine

    for model in (nearest(1)(1), nearest(1)(1), nearest(1)(2), nearest(2)(1)):
        small([model], levels=0.3, output="out")
    assert len(read_records("out")) == 3


def test_tuning_treats_an_estimator_as_it_does_the_shipped_method():
    ranges = {"mine": {"lam": {"low": 1e-5, "high": 1.0, "log": True}}}
    frame = small({"mine": CRC(), "CRC": "crc"}, levels=0.3, tuned=True, ranges=ranges)
    assert set(frame["subjects"]) == {"test"} and frame["settings"].nunique() == 1 and "lam=" in frame["settings"][0]
    assert frame["predictions"][0] == frame["predictions"][1]


def test_the_curve_against_the_dimension(faces):
    pipeline = make_pipeline(PCA(20), SRC())
    frame = evaluate({"SRC": pipeline}, faces, vary={"method.pca__n_components": [2, 8, 25]})
    rows, probes = (images.reshape(len(images), -1) / 255 for images in (faces.train, faces.test))
    for dimension, accuracy in zip(frame["method.pca__n_components"], frame["accuracy"]):
        by_hand = make_pipeline(PCA(dimension, random_state=0), SRC()).fit(rows, faces.train_labels)
        assert accuracy == pytest.approx(100 * by_hand.score(probes, faces.test_labels))
    (axes,) = plot_curves(frame).axes
    assert axes.get_xlabel() == "Number of dimensions" and axes.lines[0].get_xdata().tolist() == [2, 8, 25]
    assert frame["accuracy"].iloc[-1] > frame["accuracy"].iloc[0]


def test_a_failure_costs_only_its_own_cells_and_shows_its_line():
    class Broken(KNeighborsClassifier):
        def predict(self, X):
            return 1 / 0

    with pytest.warns(DataWarning, match=r"(?s)2 cells failed.*return 1 / 0"):
        frame = small([Broken(), "crc"])
    assert frame["accuracy"].isna().tolist() == [True, False] * 2
    with pytest.raises(InputError, match="ZeroDivisionError"):
        small([Broken()])


@pytest.mark.parametrize(
    ("methods", "options", "message"),
    [
        ([CRC], {}, "give an instance"),
        ([CRC(), CRC(lam=1)], {}, "two that are named CRC"),
        ({"a": "crc", "b": "crc"}, {}, "crc twice"),
        (["crx"], {}, "did you mean crc"),
        ([], {}, "methods is empty"),
        ([3], {}, "no fit and predict"),
        ([NMR(lam=-1)], {}, "lam=-1"),
        (["crc"], {"levels": [40]}, "level"),
        (["crc"], {"dataset": np.zeros((3, 4, 4))}, "Split"),
        (["crc"], {"ranges": {"crc": {}}}, "ranges.crc"),
        (["crc"], {"tuned": True, "subjects": "all"}, "test subjects"),
    ],
)
def test_a_slip_is_named(methods, options, message):
    with pytest.raises(InputError, match=message):
        small(methods, **options)


def test_only_cells_of_the_same_probes_are_paired():
    frame = pd.concat([small(["crc"]), small(["igo"], limit=6)])
    with pytest.raises(InputError, match="met other probes"):
        compare(frame)
    with pytest.raises(InputError, match="several rows for"):
        compare(read_records())


def test_the_curves_show_the_means_and_the_user_s_method_stands_out():
    frame = small({"UWLLA": "uwlla", "mine": CRC(lam=0.1)}, seeds=[0, 1])
    figure = plot_curves(frame, ylim=[20, 100], colours={"UWLLA": "teal"})
    rival, mine = figure.axes[0].lines
    means = frame.pivot_table("accuracy", index="level", columns="method")
    assert mine.get_xydata().tolist() == [[30, means["mine"][0.3]], [60, means["mine"][0.6]]]
    assert mine.get_linewidth() > 1.5 * rival.get_linewidth() and rival.get_color() == "teal"
    assert figure.get_figwidth() == 3.4 and figure.axes[0].get_ylim() == (20, 100)
    own = Figure()
    assert plot_curves(frame, ax=own.add_subplot()) is own and len(own.axes[0].lines) == 2


def test_the_store_s_curves_get_a_panel_for_each_corruption():
    figure = plot_curves(read_records(experiment="figure4"))
    assert sorted(axes.get_title() for axes in figure.axes) == ["corruption block", "corruption mix"]
    assert "LUM†" in [text.get_text() for text in figure.legends[0].get_texts()]
