"""Published figures: the paper's Tables 1 to 3, and three tables of Yang et al. (2013)."""

import csv
from collections.abc import Sequence
from functools import cache
from importlib import resources

from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import Spec

PAPER = "published"
SOURCES = (PAPER, "published_rrc")
# Settings that the paper fixes. With other values a cell is no longer the paper's.
PAPER_BLOCK = {"blocks": 1, "occluder": "baboon"}
PAPER_YALE_SIZE = [96, 84]
# Only these compare the pixels with the manifest. Another YAML file may merely have a published set's name.
LOADERS = {"exyaleb": "load_exyaleb", "ar": "load_ar", "lfwa": "load_lfw", "lfw3d": "load_lfw3d"}
# The paper names LFW-a. That it ran on frontalised faces is our inference, so both stand beside Table 3.
PUBLISHED_AS = {"lfw3d": "lfwa"}


def published_source(spec: Spec) -> str | None:
    source = spec.get("published", True)
    return source if isinstance(source, str) else PAPER if source else None


@cache
def published_rows(source: str = PAPER) -> list[dict[str, str]]:
    return list(csv.DictReader((resources.files("uwlla.assets") / f"{source}.csv").read_text().splitlines()))


def published_accuracy(
    method: str, dataset: str, session: str, corruption: str, level: float, source: str = PAPER
) -> float | None:
    wanted = (method, dataset, session, corruption, round(level, 6))
    for row in published_rows(source):
        if (row["method"], row["dataset"], row["session"], row["corruption"], float(row["level"])) == wanted:
            return float(row["accuracy"])
    return None


def published_seconds(method: str, dataset: str) -> float | None:
    """The paper's time for one probe, which it gives for Yale B alone."""
    rows = (row for row in published_rows() if (row["method"], row["dataset"]) == (method, dataset))
    return next((float(row["seconds"]) for row in rows if row["seconds"]), None)


def published_for(
    cell: Cell, dataset: str | None = None, differences: Sequence[str] | None = None, source: str | None = PAPER
) -> float | None:
    """The published accuracy if the cell follows the paper's protocol.

    ``dataset`` looks under another name. A record's ``differences`` spare reading the data.
    """
    if source is None or cell.keeps or (cell.facts.differences if differences is None else differences):
        return None
    if (
        cell.subjects != "all"
        or cell.changed_settings
        or not (_has_published_data(cell) and _has_published_corruption(cell))
    ):
        return None
    dataset = dataset or PUBLISHED_AS.get(cell.protocol, cell.protocol)
    return published_accuracy(cell.method, dataset, cell.session, cell.corruption, cell.config["level"], source)


def _has_published_data(cell: Cell) -> bool:
    node = cell.config["dataset"]
    loader = node["_target_"].split(".")
    if cell.dataset in LOADERS and (
        node.get("train_per_class") or (loader[0], loader[-1]) != ("uwlla", LOADERS[cell.dataset])
    ):
        return False
    return node.get("alignment", cell.dataset) == cell.dataset and (
        cell.dataset != "exyaleb" or node["size"] == PAPER_YALE_SIZE
    )


def _has_published_corruption(cell: Cell) -> bool:
    node = cell.config["corruption"]
    if any(node.get(key) for key in ("shift", "turn", "gallery", "_target_")):
        return False
    has_right_block = (
        PAPER_BLOCK.items() <= node.items() if cell.corruption in ("block", "mix") else not node.get("blocks")
    )
    return has_right_block and node.get("noise", False) == (cell.corruption in ("mix", "pixel"))
