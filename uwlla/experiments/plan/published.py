"""Published figures: the paper's Tables 1 to 3, and three tables of Yang et al. (2013)."""

import csv
from collections.abc import Sequence
from functools import cache
from importlib import resources

from uwlla.experiments.plan.cell import Cell

PAPER = "published"
SOURCES = (PAPER, "published_rrc")
# Settings that the paper fixes. With other values a cell is no longer the paper's.
PAPER_BLOCK = {"blocks": 1, "occluder": "baboon"}
PAPER_YALE_SIZE = [96, 84]
# Only these compare the pixels with the manifest. Another YAML file may merely have a published set's name.
LOADERS = {"exyaleb": "load_exyaleb", "ar": "load_ar", "lfwa": "load_lfw", "lfw3d": "load_lfw3d"}
# The paper names LFW-a. That it ran on frontalised faces is our inference, so both stand beside Table 3.
PUBLISHED_AS = {"lfw3d": "lfwa"}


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


def published_seconds(method: str) -> float | None:
    """Table 1's time for one probe."""
    return next(
        (float(row["seconds"]) for row in published_rows() if row["method"] == method and row["seconds"]),
        None,
    )


def published_for(
    cell: Cell, dataset: str | None = None, differences: Sequence[str] | None = None, source: str = PAPER
) -> float | None:
    """The published accuracy if the cell follows the paper's protocol.

    ``dataset`` looks under another name. A record's ``differences`` spare reading the data.
    """
    corruption, loader = cell.config["corruption"], cell.config["dataset"]["_target_"].split(".")
    has_block = cell.corruption in ("block", "mix")
    follows_paper = (
        not (cell.facts.differences if differences is None else differences)
        and not any(corruption.get(key) for key in ("shift", "turn", "gallery", "_target_"))
        and not (cell.dataset in LOADERS and cell.config["dataset"].get("train_per_class"))
        and cell.subjects == "all"
        and (cell.dataset not in LOADERS or (loader[0], loader[-1]) == ("uwlla", LOADERS[cell.dataset]))
        and cell.config["dataset"].get("alignment", cell.dataset) == cell.dataset
        and (cell.dataset != "exyaleb" or cell.config["dataset"]["size"] == PAPER_YALE_SIZE)
        and corruption.get("noise", False) == (cell.corruption in ("mix", "pixel"))
        and (PAPER_BLOCK.items() <= corruption.items() if has_block else not corruption.get("blocks"))
    )
    if not follows_paper:
        return None
    dataset = dataset or PUBLISHED_AS.get(cell.protocol, cell.protocol)
    return published_accuracy(cell.method, dataset, cell.session, cell.corruption, cell.config["level"], source)
