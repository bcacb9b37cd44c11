"""How methods and data sets are named in everything that a user reads."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

from uwlla.config.settings import Config, meta_of
from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell

MARKS = {"reconstruction": "†", "not from the paper": "‡", "not from the paper, trained on outside faces": "‡§"}
CHANGED = "*"
FOOTNOTES = {
    "†": "† Unverified: we had neither its paper nor its code, so it may differ from the original.",
    "‡": "‡ Not from the paper.",
    "§": "§ Trained on other collections of faces, which may include the public figures of LFW and MFR2.",
}


def method_label(cell: Cell, spelled_out: bool = False) -> str:
    return label_in(cell.method, cell.config["method"], spelled_out)


def label_in(name: str, node: Config, spelled_out: bool = False) -> str:
    meta = meta_of(node)
    label = str(meta.get("label", name))
    note = str(meta.get("note", ""))
    if not note:
        return label
    return label + MARKS[note] if note in MARKS and not spelled_out else f"{label} ({note})"


def dataset_label(cell: Cell, with_session: bool = True) -> str:
    """``with_session`` also gives a subset of Yale B, or a gallery from another session."""
    node = cell.config["dataset"]
    label = "warped " * (cell.variant == "warped") + str(meta_of(node).get("label", cell.dataset))
    details = [_sessions(cell.session)] if cell.session else []
    if cell.variant == "wright":
        details.append("Wright's split")
    if cell.variant.startswith("subset"):
        details.append(f"subset {node['subset']}")
    if cell.variant.startswith("gallery"):
        details.append(f"gallery from {_sessions(node['gallery_session'])}")
    return f"{label} ({', '.join(details)})" if details and with_session else label


def _sessions(session: object) -> str:
    return "both sessions" if session == "both" else f"session {session}"


def footnotes(labels: list[str]) -> list[str]:
    return [note for mark, note in FOOTNOTES.items() if any(mark in label for label in labels)]


def is_from_paper(cell: Cell) -> bool:
    return not str(meta_of(cell.config["method"]).get("note")).startswith("not from the paper")


def refuse_shared_labels(cells: Iterable[Cell]) -> None:
    methods: dict[str, str] = {}
    for cell in cells:
        if (other := methods.setdefault(method_label(cell), cell.method)) != cell.method:
            raise InputError(
                f"{other} and {cell.method} both have the label {method_label(cell)!r}: change one's meta.label"
            )


def value_text(value: Any) -> str:
    """Of a varied value. A size reads 32×28."""
    if isinstance(value, tuple):
        return ("×" if len(value) == 2 else ",").join(map(value_text, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


class Placed(Protocol):
    @property
    def condition(self) -> str: ...
    @property
    def cell(self) -> Cell: ...
    @property
    def varied(self) -> tuple[tuple[str, Any], ...]: ...


class Names(NamedTuple):
    panel: str
    """The condition, and its level if it lists several."""
    row: str
    """That, and the varied values."""


def row_names(entries: Sequence[Placed], keys: Sequence[str]) -> list[Names]:
    # Among varied corruptions, one may have no level.
    pairs = {(entry.condition, entry.cell.config["level"]) for entry in entries}
    n_levels = Counter(condition for condition, level in pairs if level or "corruption" not in keys)
    names = []
    for entry in entries:
        has_levels = n_levels[entry.condition] > 1 and "level" not in keys
        panel = entry.condition + (f", {100 * entry.cell.config['level']:g}%" if has_levels else "")
        names.append(Names(panel, ", ".join([panel, *(f"{key}={value_text(value)}" for key, value in entry.varied)])))
    return names
