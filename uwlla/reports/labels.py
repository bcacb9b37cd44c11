"""How methods and data sets are named in everything that a user reads."""

from uwlla.experiments.cell import Cell

MARKS = {"reconstruction": "†", "not from the paper": "‡"}
FOOTNOTES = {
    "†": "† A reconstruction: its paper and code were not available, so it may differ from the original.",
    "‡": "‡ Not from the paper.",
}


def method_label(cell: Cell, spelled_out: bool = False) -> str:
    meta = cell.config["method"].get("meta") or {}
    label, note = str(meta.get("label", cell.method)), meta.get("note")
    if note is None:
        return label
    return label + MARKS[note] if note in MARKS and not spelled_out else f"{label} ({note})"


def dataset_label(cell: Cell, with_session: bool = True) -> str:
    label = str((cell.config["dataset"].get("meta") or {}).get("label", cell.dataset))
    if not (cell.session and with_session):
        return label
    return f"{label} ({'both sessions' if cell.session == 'both' else f'session {cell.session}'})"


def footnotes(labels: list[str]) -> list[str]:
    return [note for mark, note in FOOTNOTES.items() if any(mark in label for label in labels)]


def is_from_paper(cell: Cell) -> bool:
    return (cell.config["method"].get("meta") or {}).get("note") != "not from the paper"
