"""What a file of arrays holds, before anything is made of it."""

from dataclasses import dataclass, field

import numpy as np

from uwlla.checks import check_memory
from uwlla.errors import InputError
from uwlla.io import limits
from uwlla.utils.messages import some_of

# The members of a cell array with no more than this also count as variables: X.1, X.2 and so on.
MOST_VIEWS = 12
MOST_LISTED = 8
# An array is checked, scaled and folded, each into a new one.
WORKING_COPIES = 4
KINDS = ("arrays", "cells", "skipped", "groups")


@dataclass
class Variables:
    where: str
    order: str
    """How the file's home flattens an image: "F" (MATLAB, by column) or "C" (NumPy, by row)."""
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    """Numbers and strings."""
    skipped: dict[str, str] = field(default_factory=dict)
    """What each other variable is."""
    cells: dict[str, np.ndarray] = field(default_factory=dict)
    """Arrays of numeric arrays: MATLAB's cell arrays, and the fields of its struct arrays."""
    groups: dict[str, list[int]] = field(default_factory=dict)
    """For cells that held cells, and were made one row: how many each held."""

    def listing(self) -> str:
        shapes = {name: "x".join(map(str, a.shape)) or "1" for name, a in self.arrays.items()}
        cells = {name: f"{'x'.join(map(str, a.shape))} cells" for name, a in self.cells.items()}
        entries = sorted({**shapes, **cells, **self.skipped}.items(), key=lambda entry: entry[0].count("."))
        return some_of([f"{name} ({what})" for name, what in entries], MOST_LISTED) or "none"

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.where} has the variables {self.listing()}, {reason}")

    def check_size(self, size: int) -> None:
        limits.check(f"{self.where} unpacks to", size, limits.MAX_FILE_BYTES, "bytes")
        check_memory(f"reading {self.where}", WORKING_COPIES * size, "give a smaller part of it")

    def add(self, name: str, value: object) -> None:
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "buifUSO":
            self.skipped[name] = "not an array of numbers or strings"
        elif value.dtype.kind == "O":
            self._add_cells(name, value)
        elif value.dtype.kind in "US":
            # MATLAB pads the rows of a char matrix.
            self.arrays[name] = np.char.rstrip(
                np.char.decode(value, errors="replace") if value.dtype.kind == "S" else value
            )
        else:
            self.arrays[name] = value

    def _add_cells(self, name: str, cells: np.ndarray) -> None:
        members = [np.asarray(member) for member in cells.flat]
        kinds = {member.dtype.kind for member in members if member.size}
        if len(members) == 1:
            self.add(name, cells.flat[0])
        elif kinds and kinds <= set("USbuif") and all(member.size <= 1 for member in members):
            self.add(name, _single_values(members, "" if kinds & set("US") else np.nan).reshape(cells.shape))
        elif kinds and kinds <= set("buif"):
            self.cells[name] = cells
        elif kinds == {"O"} and all(map(_holds_numbers, members)):
            groups = [np.asarray(member, object).ravel("F") for member in cells.ravel("F")]
            self.cells[name] = np.concatenate(groups)
            self.groups[name] = list(map(len, groups))
        else:
            self.skipped[name] = "cells of mixed kinds"
        if 1 < len(members) <= MOST_VIEWS and name not in self.arrays:
            for number, member in enumerate(cells.ravel("F"), start=1):
                self.add(f"{name}.{number}", member)

    def absorb(self, other: "Variables", prefix: str) -> None:
        """Take another file's variables. ``prefix`` goes before a name that is already taken."""
        taken = {*self.arrays, *self.cells, *self.skipped}
        for kind in KINDS:
            getattr(self, kind).update(
                {f"{prefix}.{n}" if n in taken else n: v for n, v in getattr(other, kind).items()}
            )


def _single_values(members: list[np.ndarray], missing: object) -> np.ndarray:
    return np.array([member.item() if member.size else missing for member in members])


def _holds_numbers(cells: np.ndarray) -> bool:
    return all(np.asarray(cell).dtype.kind in "buif" for cell in cells.flat)
