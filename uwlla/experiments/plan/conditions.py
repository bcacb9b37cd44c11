"""What an experiment's YAML holds: its conditions, and how it is run and reported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

from uwlla.config.settings import GROUPS, Config

CELL_KEYS = ("level", "seed", "limit", "subjects")


class Look(TypedDict, total=False):
    """How an experiment's figures are drawn."""

    width: float | str
    """In inches, or "column" or "page"."""
    height: float
    font: str
    font_size: float
    xlabel: str
    ylabel: str
    xlim: list[float]
    ylim: list[float]
    labels: dict[str, str]
    """By method, as matplotlib reads them."""
    colours: dict[str, str]


class Spec(TypedDict, total=False):
    title: str
    report: str
    conditions: list[Config]
    methods: list[str]
    takes_extra_methods: bool
    seeds: list[int]
    limit: int
    subjects: str
    vary: dict[str, list[Any]]
    """The values of each key of a cell that changes. A bare name such as beta1 is the method's."""
    tuned: bool
    """Whether every method gets the leaderboard's search, and the test subjects are reported."""
    reference: str
    """The method of the paired tests."""
    spread: str
    """It is "interval", "std" for the standard deviation over the seeds, or "none"."""
    published: str | bool
    """The file of assets/ that holds the published cells, if they are not the paper's. False shows none."""
    differences: bool
    """Whether a row gives measured less published."""
    figure: Look
    probe: int
    """The one whose weights are drawn, by its place among the probes."""
    tuning_probes: dict[str, int]
    """By data set: development probes for each condition of a trial."""
    notes: list[str]
    methods_as_rows: bool
    show_failures: bool
    time_row: bool


@dataclass(frozen=True)
class Condition:
    datasets: tuple[str, ...]
    """The first that is present is used."""
    corruption: str
    label: str = ""
    levels: tuple[float, ...] = (0.0,)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Other keys of the cell, such as "dataset.subset"."""
    in_paper: bool = True
    limit: int | None = None

    @classmethod
    def read(cls, node: Mapping[str, Any]) -> "Condition":
        return cls(
            tuple(as_list(node["dataset"])),
            node["corruption"],
            str(node.get("label", "")),
            tuple(as_list(node.get("levels", 0))),
            node.get("settings", {}),
            node.get("in_paper", True),
            node.get("limit"),
        )


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def full_key(key: str) -> str:
    """Of a key under ``vary``."""
    return key if key.partition(".")[0] in (*GROUPS, *CELL_KEYS) else f"method.{key}"
