"""How methods and data sets are named in everything that a user reads."""

from uwlla.config.settings import meta_of
from uwlla.experiments.plan.cell import Cell

MARKS = {"reconstruction": "†", "not from the paper": "‡", "not from the paper, trained on outside faces": "‡§"}
FOOTNOTES = {
    "†": "† Unverified: we had neither its paper nor its code, so it may differ from the original.",
    "‡": "‡ Not from the paper.",
    "§": "§ Trained on other collections of faces, which may include the public figures of LFW and MFR2.",
}


def method_label(cell: Cell, spelled_out: bool = False) -> str:
    meta = meta_of(cell.config["method"])
    label, note = str(meta.get("label", cell.method)), str(meta.get("note", ""))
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
