"""A text file that lists image files with their labels, one to a line."""

import posixpath
import unicodedata
from collections import defaultdict

import numpy as np

from uwlla.errors import InputError
from uwlla.files.images import IMAGE_SUFFIXES
from uwlla.files.sources import File
from uwlla.files.text import TEXT_SUFFIXES, Row, as_number, read_rows
from uwlla.own.collection import checked_labels, side_named

LABEL_HEADS = {"label", "labels", "class", "subject", "person", "identity", "target", "name"}


def _names_image(cell: str) -> bool:
    return posixpath.splitext(cell)[1].lower() in IMAGE_SUFFIXES


def is_list(file: File) -> bool:
    if file.relative.suffix.lower() not in TEXT_SUFFIXES:
        return False
    # Without its NULs, UTF-16 shows the suffixes too.
    start = file.read()[:20_000].replace(b"\0", b"").lower()
    return sum(start.count(suffix.encode()) for suffix in IMAGE_SUFFIXES) > max(1, len(start.splitlines()) / 4)


def read_list(listing: File, files: list[File]) -> list[tuple[File, str, str | None]]:
    """Each listed file of ``files`` with its label, and its side if a column gives one."""
    rows = read_rows(listing)
    first = next((n for n, row in enumerate(rows) if any(map(_names_image, row.cells))), None)
    if first is None:
        raise InputError(f"{listing.where} names no image file: write a path and a label on each line")
    header = [cell.lower() for cell in rows[first - 1].cells] if first else []
    rows = [row for row in rows[first:] if [cell.lower() for cell in row.cells] != header]
    by_name = defaultdict(list)
    for file in files:
        by_name[_plain(file.relative.name)].append(file)
    paths, others = zip(*(_take_path(listing, row, by_name) for row in rows))
    seen: dict[File, int] = {}
    for row, path in zip(rows, paths):
        if seen.setdefault(path, row.line) != row.line:
            raise InputError(f"{listing.where}, lines {seen[path]} and {row.line}, name the same file: keep one")
    if len(header) == len(rows[0].cells):
        header = [head for head, cell in zip(header, rows[0].cells) if not _names_image(cell)]
    labels, sides = _labels_and_sides(listing, rows, others, header)
    return list(zip(paths, labels, sides))


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", path.replace("\\", "/")).casefold()


def _take_path(listing: File, row: Row, by_name: dict[str, list[File]]) -> tuple[File, list[str]]:
    """The file that a row names, and its other cells. A path may be from another machine, so its end decides."""
    at = next((index for index, cell in enumerate(row.cells) if _names_image(cell)), None)
    if at is None:
        raise InputError(f"{listing.where}, line {row.line}, names no image file: mend or drop it")
    # Where spaces part the cells, a path with spaces spans the first few.
    for start in dict.fromkeys([0, at]):
        parts = _plain(" ".join(row.cells[start : at + 1])).split("/")
        matches = {
            file: len(posixpath.commonprefix([_plain(str(file.relative)).split("/")[::-1], parts[::-1]]))
            for file in by_name.get(parts[-1], [])
        }
        best = [file for file, length in matches.items() if length == max(matches.values())]
        exact = [file for file in best if _plain(str(file.relative)) == posixpath.normpath("/".join(parts))]
        if len(exact or best) == 1 and (exact or matches[best[0]] >= min(2, len(parts), len(best[0].relative.parts))):
            return (exact or best)[0], [*row.cells[:start], *row.cells[at + 1 :]]
    raise InputError(
        f"{listing.where}, line {row.line}, names {row.cells[at]}, which is no one file here: mend the path"
    )


def _labels_and_sides(
    listing: File, rows: list[Row], others: tuple[list[str], ...], header: list[str]
) -> tuple[list[str], list[str | None]]:
    for row, cells in zip(rows, others):
        if not any(cells):
            raise InputError(f"{listing.where}, line {row.line}, has no label: write one beside the path")
    sides: list[str | None] = [None] * len(rows)
    if len(set(map(len, others))) > 1:
        # Names with spaces, in a list that spaces part.
        columns = {"label": [" ".join(cells).strip() for cells in others]}
    else:
        heads = header if len(header) == len(others[0]) else map(str, range(len(others[0])))
        columns = dict(zip(heads, map(list, zip(*others))))
    for head in [head for head, column in columns.items() if len(columns) > 1 and all(map(side_named, column))]:
        sides = list(map(side_named, columns.pop(head)))
    fitting = [head for head in columns if head in LABEL_HEADS] or list(columns)
    fitting = [head for head in fitting if len(set(columns[head])) < len(rows)] or fitting
    # Columns that make the same classes, such as a number and a name, are one reading.
    if len({tuple(map(columns[head].index, columns[head])) for head in fitting}) > 1:
        raise InputError(f"{listing.where} has several columns that could be the label: head the right one `label`")
    labels = checked_labels(np.array(columns[fitting[0]]), listing.where).tolist()
    numbers = [as_number(label) for label in labels]
    is_plain = all(label.isascii() and label.isdigit() for label in labels)
    if not is_plain and all(number is not None and number.is_integer() for number in numbers):
        # A spreadsheet writes 3 as 3.0.
        labels = [f"{number:.0f}" for number in numbers]
    return labels, sides
