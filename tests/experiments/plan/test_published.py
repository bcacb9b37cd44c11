import re
from functools import cache

from uwlla.config.settings import compose, resolved
from uwlla.experiments.plan.experiment import PAPER_METHODS, Planner
from uwlla.experiments.plan.published import published_accuracy, published_for, published_rows, published_seconds


@cache
def paper_cells(*names):
    planner = Planner(resolved(compose("paper", ["seeds=[0]"])), [], None)
    return [
        entry.cell for name in names for entry in planner.experiment(name).entries if entry.cell.method in PAPER_METHODS
    ]


def published(cell):
    return published_accuracy(cell.method, cell.dataset, cell.session, cell.corruption, cell.config["level"])


def test_the_tables_ask_for_exactly_the_published_cells():
    cells = paper_cells("table1", "table2", "table3")
    assert all(map(published, cells)) and len(cells) == len(published_rows()) == 13 * 9


def test_beta1_follows_the_paper():
    cells = [cell for cell in paper_cells("table1", "table2", "figure7") if cell.method == "uwlla"]
    assert {cell.corruption: cell.config["method"]["beta1"] for cell in cells} == {
        **dict.fromkeys(["block", "sunglass", "scarf"], 0.07),
        **dict.fromkeys(["mix", "sunglass_mix", "scarf_mix"], 0.11),
    }


def test_figures_are_those_of_the_papers_source(reference):
    tables = re.findall(
        r"\\begin\{tabular\}\{.*?\n(.*?)\\end\{tabular\}", reference("paper.tex").read_text(), re.DOTALL
    )
    first, second, third = ([float(number) for number in re.findall(r"\d+\.\d+", table)] for table in tables)
    assert first == [
        *map(published, paper_cells("table1")),
        *(published_seconds(name, "exyaleb") for name in PAPER_METHODS),
    ]
    assert second == list(map(published, paper_cells("table2")))
    assert third == [
        published(cell) for method in PAPER_METHODS for cell in paper_cells("table3") if cell.method == method
    ]


def test_the_classic_tables_ask_for_exactly_their_published_cells():
    cells = Planner(resolved(compose("paper", [])), [], None).experiment("classic").cells
    found = {cell.name: published_for(cell, differences=[], source="published_rrc") for cell in cells}
    assert sum(value is not None for value in found.values()) == len(published_rows("published_rrc")) == 56
    assert found["src-ar_wright-both-scarf-seed0"] == 59.5 and found["rrc_l1-exyaleb-pixel-0.9-seed0"] == 67.1
    assert not any(published_for(cell, differences=[]) for cell in cells)
