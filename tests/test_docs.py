"""The manual's links, code and headline figures."""

import doctest
import inspect
import re
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pytest

import uwlla
from tests.conftest import ROOT
from uwlla import baselines, datasets
from uwlla.corruptions import Corruption
from uwlla.damage import damaged
from uwlla.experiments.reports.results import Results
from uwlla.experiments.store.check import stored_experiments
from uwlla.experiments.store.shipped import Store
from uwlla.identify.cli import identify

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
PUBLIC = [*(getattr(own, name) for own in (uwlla, baselines, datasets) for name in own.__all__), Corruption, damaged]
PUBLIC = [thing for thing in PUBLIC if not inspect.ismodule(thing)]
FOR_THE_HARNESS = ("model_files", "warm_up", "refuse")


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for name, path, anchor in re.findall(r"`?(\w*)`?\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor and target.suffix == ".py":
            assert f"def {name}(" in target.read_text(encoding="utf-8").splitlines()[int(anchor[1:]) - 1]
        else:
            assert not anchor or anchor in anchors(target)


@pytest.fixture
def figures(monkeypatch):
    plt.switch_backend("Agg")
    monkeypatch.setattr(plt, "show", lambda: None)
    yield plt.get_fignums
    plt.close("all")


def test_the_tutorial_prints_what_it_says(capsys, figures):
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.DOTALL))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", code, re.MULTILINE)
    assert len(figures()) == 2


def test_the_example_that_needs_the_networks_runs(networks, figures):
    names = runpy.run_path(str(ROOT / "examples/with_networks_restoring.py"))
    assert names["answer"].restoration and len(figures()) == 1


def test_the_guide_to_photographs_shows_what_its_command_prints(networks, call):
    page = (ROOT / "docs/photographs.md").read_text("utf-8")
    runpy.run_path(str(ROOT / "examples/write_photographs.py"))
    code, output, _ = call(identify, *re.search(r"^uwlla-identify (.*)", page, re.MULTILINE)[1].split())
    assert code == 0 and f"```text\n{output}```" in page


@pytest.mark.parametrize("thing", PUBLIC, ids=lambda thing: thing.__name__)
def test_what_is_public_documents_its_parameters_and_results_and_its_examples_run(thing):
    assert re.search(rf"\.{thing.__name__}$", (ROOT / "docs/reference.rst").read_text("utf-8"), re.MULTILINE)
    methods = [own for name, own in vars(thing).items() if inspect.isfunction(own) and name[0] != "_"]
    methods = [own for own in methods if own.__name__ not in FOR_THE_HARNESS]
    for function in (
        [thing] if inspect.isfunction(thing) else [own for own in methods if own.__module__ == thing.__module__]
    ):
        text, signature = inspect.getdoc(getattr(thing, function.__name__, function)) or "", inspect.signature(function)
        documented = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", text.partition("Parameters\n---")[2], re.M)))
        assert text and set(signature.parameters) - {"self"} <= set(documented), function
        assert signature.return_annotation in (None, "None") or "Returns\n---" in text, function
    assert inspect.isfunction(thing) or re.search(r"(Parameters|Attributes)\n *---", thing.__doc__)
    runner = doctest.DocTestRunner()
    assert not any(runner.run(test).failed for test in doctest.DocTestFinder().find(thing, globs={}))


def test_the_readme_s_figures_are_the_stored_ones():
    store, text = Store.read(), " ".join((ROOT / "README.md").read_text("utf-8").split())
    points = {own.name: Results(own, store.find).points for own in stored_experiments(store)}

    def chosen(name, method, group):
        return [point for point in points[name] if point.method == method and point.condition.startswith(group)]

    def mean(name, method, group=""):
        return np.mean([point.accuracy for point in chosen(name, method, group)])

    def gaps(*names):
        compared = [p for name in names for p in points[name] if p.published and p.method not in ("irgsc", "lum")]
        return np.abs([p.accuracy - p.published for p in compared])

    first, frontal = gaps("table1", "table2"), gaps("table3_lfw3d")
    assert f"{(first <= 3).sum()} of the {len(first)} published cells are within 3 points" in text and first.max() < 5
    assert f"mean gap is {gaps('table3').mean():.0f} points on LFW-a" in text
    assert f"and {frontal.mean():.1f} on frontalised LFW" in text
    rmr, ours = (mean("cited_methods", method, "60% block") for method in ("rmr", "uwlla"))
    assert f"RMR names {rmr:.1f}% and UWLLA {ours:.1f}%" in text
    means = dict(re.findall(r"`(\w+)` (\d+)%", text))
    assert len(means) == 9 and means == {method: f"{mean('leaderboard', method):.0f}" for method in means}
    for group in ("Real masks:", "Real masks, from the web:", "Real profiles:", "Developed on:", "Kept aside:"):
        row = [mean("photographs", f"photographs/{name}", group) for name in ("plain", "median", "restored")]
        restored = chosen("photographs", "photographs/restored", group)
        known = np.mean([point.records[0]["open_set"]["known"] for point in restored])
        assert "| {:.0f}% | {:.0f}% | {:.0f}% | **{:.0f}%** |".format(*row, known) in text


@pytest.mark.parametrize("name", ["README.md", "docs/own_method.md"])
def test_the_examples_of_evaluate_run(name, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)
    (code,) = [block for block in blocks if "evaluate" in block]
    exec(code, {})
    assert "NMR" in capsys.readouterr().out
