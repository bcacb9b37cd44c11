"""Figures and tables as a paper takes them, and a reviewer's rebuilding of them."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from tests.conftest import ROOT
from tests.experiments.conftest import BLOCK, SMALL, write
from uwlla import read_records
from uwlla.baselines import NMR
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic
from uwlla.experiments.cli import paper, report
from uwlla.experiments.reports import page

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
LEVELS = [BLOCK | {"levels": [0.2, 0.6]}]
MINE = {"_target_": "uwlla.baselines.CRC", "meta": {"label": "Mine & co", "latex": r"$\ell_1$-Mine"}, "lam": 0.1}
EXAMPLE = ROOT / "examples/own_method"


@pytest.fixture
def figures(monkeypatch):
    """Those that a report writes."""
    drawn = {}
    write_picture = page.Outlet._picture

    def keep(self, name, figure, **options):
        drawn[name] = figure
        write_picture(self, name, figure, **options)

    monkeypatch.setattr(page.Outlet, "_picture", keep)
    write("conf/method/mine.yaml", MINE)
    return drawn


def text_of(name):
    return Path("out/report", name).read_text(encoding="utf-8")


def compile_article(folder):
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "article.tex"]
    code = subprocess.run(command, cwd=folder, check=False, capture_output=True).returncode
    log = Path(folder, "article.log").read_text(errors="replace")
    assert code == 0 and not re.findall("^(?:!|Overfull|.*Float too large|.*multiply defined).*", log, re.MULTILINE)


def test_a_curve_fits_a_column_and_the_user_s_method_stands_out(study, figures):
    assert study(report="curves", methods=["uwlla", "mine", "crc"], conditions=LEVELS)[0] == 0
    figure = figures["mine"]
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert figure.get_figwidth() == 3.4 and min(text.get_fontsize() for text in texts) == 8
    assert not figure.texts and not figure.axes[0].get_title()
    assert figure.get_tightbbox().width <= 3.4 and figure.get_tightbbox().height <= figure.get_figheight()
    uwlla, mine, _ = figure.axes[0].lines
    assert mine.get_linewidth() == 2 * uwlla.get_linewidth() and mine.get_label() == r"$\ell_1$-Mine"
    assert r"\label{fig:mine}" in text_of("mine_figure.tex") and "Data: synthetic faces." in text_of("mine_figure.tex")
    numbers = pd.read_csv("out/report/mine.csv").iloc[:, 2:]
    assert (numbers.dtypes == "float64").all() and len(pd.read_csv("out/report/mine_points.csv")) == 6


def test_the_yaml_sets_the_look(study, figures):
    look = {"width": "page", "height": 2, "font": "serif", "font_size": 10, "ylabel": "Rate", "ylim": [40, 100]}
    look |= {"labels": {"crc": "$C^2$"}, "colours": {"crc": "#123456"}}
    vary = {"method.mine.lam": [0.01, 1]}
    assert study(report="curves", methods=["mine", "crc"], figure=look, vary=vary)[0] == 0
    (axes,) = figures["mine"].axes
    assert figures["mine"].get_size_inches().tolist() == [7, 2] and axes.get_ylim() == (40, 100)
    assert (axes.get_xlabel(), axes.get_ylabel()) == (r"Parameter $\lambda$", "Rate")
    assert (axes.yaxis.label.get_fontsize(), axes.yaxis.label.get_family()) == (10, ["serif"])
    assert (axes.lines[1].get_label(), axes.lines[1].get_color()) == ("$C^2$", "#123456")
    assert r"\begin{figure*}" in text_of("mine_figure.tex")


@pytest.mark.parametrize(
    "look",
    [
        {"widht": 3},
        {"width": "half"},
        {"width": 1e6},
        {"ylim": [100, 0]},
        {"colours": {"crc": None}},
        {"colours": {"nobody": "red"}},
        {"labels": {"crc": r"$\nosuch$"}},
        {"font": "No Such Font"},
    ],
)
def test_a_slip_in_the_look_stops_the_study_before_a_cell_runs(study, look):
    code, _, errors = study(report="curves", conditions=LEVELS, figure=look)
    assert code == 2 and "mine.yaml" in errors and "figure." in errors and not Path("out/records").exists()


def test_a_table_marks_the_best_and_the_significant(study, figures):
    many = BLOCK | {"levels": [0.4], "settings": SMALL | {"dataset.n_classes": 20, "dataset.size": [32, 28]}}
    methods = ["igo", "mine", "lrc"]
    assert study(title="On synthetic faces", methods=methods, conditions=[many], spread="none", published=False)[0] == 0
    latex = text_of("mine.tex")
    assert r"\begin{table}" in latex and r"\caption{On synthetic faces.}\label{tab:mine}" in latex
    assert r"{$\ell_1$-Mine}" in latex and "interval" not in latex and "measured &" not in latex
    tests = pd.read_csv("out/report/paired/mine.csv")
    accuracy = read_records("out").set_index("method")["accuracy"]
    assert tests["difference"].tolist() == pytest.approx(list(accuracy["igo"] - accuracy[["mine", "lrc"]]))
    assert latex.count(r"\rlap{$^{\downarrow}$}") == (tests["p_holm"] < 0.05).sum() > 0
    assert re.findall(r"\\textbf{([\d.]+)}", latex) == [f"{accuracy.max():.2f}"]


def test_an_experiment_whose_name_latex_cannot_open_leaves_the_article_whole(study):
    study(name="my table")
    assert "LaTeX cannot open 50%.tex" in study(name="50%")[2]
    assert "my table.tex" in text_of("article.tex") and "50%" not in text_of("article.tex")


def small_problem():
    faces = load_synthetic(6, 3, 2, (16, 14))
    return NMR().fit(faces.train, faces.train_labels), Corruption(blocks=1).apply(faces.test, 0.6, seed=0)


def test_the_weights_are_the_solver_s_on_one_scale(study, figures):
    assert study(report="weights", methods=["nmr", "uwlla"], probe=3)[0] == 0
    images = [axes.images[0] for axes in figures["mine"].axes if axes.images]
    assert len(images) == 8 and {image.get_clim() for image in images} == {(0, 1)}
    model, probes = small_problem()
    face = model.solve(probes[3:4]).reconstructions[0].clip(0, 1)
    np.testing.assert_allclose(images[0].get_array(), probes[3] / 255)
    np.testing.assert_allclose(images[2].get_array(), face, atol=0.01)
    np.testing.assert_allclose(images[3].get_array(), np.abs(probes[3] / 255 - face), atol=0.01)
    assert images[1].get_array().max() == images[5].get_array().max() == 1
    assert study(report="weights", probe=12)[0] == 2


def test_convergence_comes_from_one_run_of_each_method(study, figures):
    assert study(report="convergence", methods=["nmr", "crc", "uwlla"], limit=1)[0] == 0
    records = read_records("out").set_index("method")
    assert len(records) == 3 and "lack of recorded iterations: CRC" in text_of("mine.tex")
    model, probes = small_problem()
    probe = probes[records["probe_indices"]["nmr"]]
    solution = model.solve(probe)
    error = (solution.reconstructions[0] - probe[0] / 255) / np.linalg.norm(probe / 255)
    objective = figures["mine"].axes[0].lines[0].get_ydata()
    assert len(objective) == solution.iterations[0]
    assert objective[-1] == pytest.approx(np.linalg.norm(error, "nuc") + (solution.coefficients**2).sum() / 2, 1e-3)
    assert len(figures["mine"].axes[1].lines) == 2


def test_a_method_without_weights_is_refused_at_once(study):
    write("conf/method/tree.yaml", {"_target_": "sklearn.tree.DecisionTreeClassifier"})
    code, _, errors = study(report="weights", methods=["crc", "tree"])
    assert code == 2 and "RobustClassifier" in errors and not Path("out/records").exists()


def test_a_damaged_saved_experiment_is_named(study, call):
    study()
    saved = Path("out/report/saved/mine.json")
    content = json.loads(saved.read_text())
    for text, message in [
        (saved.read_text()[:200], "not a whole"),
        (json.dumps(content | {"format_version": 2}), "upg"),
    ]:
        saved.write_text(text)
        code, _, errors = call(report, "--from", "out", "--output", "again")
        assert code == 2 and "mine.json" in errors and message in errors and not Path("again").exists()
    assert call(report, "--from", "conf")[0] == 2


@pytest.mark.slow
def test_the_example_study_is_rebuilt_without_its_method_and_compiles(call, monkeypatch):
    shutil.copytree(EXAMPLE, "study")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "path", list(sys.path))
        assert call(paper, "study", "-cd", "study/conf", "seeds=[0]", "limit=8", "launcher=basic", "output=out")[0] == 0
    shutil.rmtree("study")
    shutil.rmtree("out/records")
    command = [Path(sys.executable).with_name("uwlla-report"), "--from", "out", "--output", "again"]
    subprocess.run(command, check=True, capture_output=True)
    first, second = (
        {
            path.relative_to(folder): path.read_bytes()
            for path in Path(folder).rglob("[!.]*.*")
            if path.suffix != ".json"
        }
        for folder in ("out/partial", "again/partial")
    )
    assert first.keys() == second.keys() and not [name for name in first if first[name] != second[name]]
    assert {Path(f"{path.stem}.tex") for path in EXAMPLE.glob("conf/experiment/*")} <= first.keys()
    if shutil.which("pdflatex"):
        compile_article("again/partial")


@needs_tex
@pytest.mark.slow
def test_every_shipped_report_compiles_in_two_columns(call):
    assert call(report, "--output", "out")[0] == 0
    compile_article("out/report")
