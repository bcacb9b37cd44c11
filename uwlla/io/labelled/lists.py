"""A text file that lists image files with their labels, one to a line."""

import posixpath
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from uwlla.errors import InputError
from uwlla.io.images import IMAGE_SUFFIXES
from uwlla.io.labelled.collection import checked_labels, side_named
from uwlla.io.labelled.columns import Columns, is_label_head, label_column
from uwlla.io.sources import File
from uwlla.io.text import TEXT_SUFFIXES, Row, as_number, read_rows


def names_image(cell: str) -> bool:
    return posixpath.splitext(cell)[1].lower() in IMAGE_SUFFIXES


def _stands_apart(cell: str) -> bool:
    return names_image(cell) or as_number(cell) is not None or side_named(cell) is not None and cell.islower()


def is_list(file: File) -> bool:
    if file.relative.suffix.lower() not in TEXT_SUFFIXES:
        return False
    # Without its NULs, UTF-16 shows the suffixes too.
    start = file.read()[:20_000].replace(b"\0", b"").lower()
    return sum(start.count(suffix.encode()) for suffix in IMAGE_SUFFIXES) > max(1, len(start.splitlines()) / 4)


def header_and_body(
    listing: File, rows: list[Row], is_picture: Callable[[str], bool] = names_image
) -> tuple[list[str], list[Row]]:
    """The body starts at the first row that names a picture. The header is empty if there is none."""
    first = next((n for n, row in enumerate(rows) if any(map(is_picture, row.cells))), None)
    if first is None:
        raise InputError(f"{listing.where} names no image file: write a picture's path on each line")
    if not first:
        return [], rows
    above = rows[first - 1]
    lacks_picture = any(is_picture(cell) and not head for cell, head in zip(rows[first].cells, above.cells))
    if lacks_picture and not any(map(is_label_head, above.cells)):
        raise InputError(f"{listing.where}, line {above.line}, names no image file: fix or drop it")
    return above.cells, [row for row in rows[first:] if row.cells != above.cells]


def read_list(
    listing: File, files: list[File], column: str | None = None, encoding: str | None = None
) -> list[tuple[File, str, str | None]]:
    """Each listed file of ``files`` with its label, from ``column`` if that is named, and its side if one is given."""
    rows = read_rows(listing, encoding, _stands_apart)
    header, rows = header_and_body(listing, rows)
    if column is None and all(len({posixpath.basename(c) for c in row.cells if names_image(c)}) > 1 for row in rows):
        raise InputError(
            f"{listing.where} lists pairs of images, as a test of verification does: "
            "give a list with one path and one label on each line"
        )
    by_name = defaultdict(list)
    for file in files:
        by_name[_plain(file.relative.name)].append(file)
    paths, others = zip(*(_take_path(listing, row, by_name) for row in rows))
    seen: dict[File, int] = {}
    for row, path in zip(rows, paths):
        if seen.setdefault(path, row.line) != row.line:
            raise InputError(f"{listing.where}, lines {seen[path]} and {row.line}, name the same file: keep one")
    at = next(index for index, cell in enumerate(rows[0].cells) if names_image(cell))
    labels, sides = _labels_and_sides(listing, _columns(listing, rows, others, header, at), column)
    return list(zip(paths, labels, sides))


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", path.replace("\\", "/")).casefold()


def _take_path(listing: File, row: Row, by_name: dict[str, list[File]]) -> tuple[File, list[str]]:
    """The file that a row names, and its other cells. A path may be from another machine, so its end decides."""
    at = next((index for index, cell in enumerate(row.cells) if names_image(cell)), None)
    if at is None:
        raise InputError(f"{listing.where}, line {row.line}, names no image file: fix or drop it")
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
        f"{listing.where}, line {row.line}, names {row.cells[at]}, which is no one file here: fix the path"
    )


def _columns(listing: File, rows: list[Row], others: Sequence[list[str]], header: list[str], at: int) -> Columns:
    """Those beside the paths, which are column ``at``. One without a head has its number."""
    for row, cells in zip(rows, others):
        if not any(cells):
            raise InputError(f"{listing.where}, line {row.line}, has no label: write one beside the path")
    width = max(map(len, others))
    if len(header) != width + 1 and len(set(map(len, others))) > 1:
        # Names with spaces, after paths with spaces.
        return {"2": [" ".join(cells).strip() for cells in others]}
    for row, cells in zip(rows, others):
        if header and len(header) == len(rows[0].cells) < len(row.cells) and len(cells) > len(header) - 1:
            raise InputError(f"{listing.where}, line {row.line}, has more cells than the header: quote its name")
    heads = header if len(header) == width + 1 else [""] * (width + 1)
    numbered = [head if heads.count(head) == 1 and head else str(n) for n, head in enumerate(heads, start=1)]
    del numbered[min(at, width)]
    return dict(zip(numbered, map(list, zip_longest(*others, fillvalue=""))))


def _labels_and_sides(listing: File, columns: Columns, named: str | None) -> tuple[list[str], Sequence[str | None]]:
    sides: Sequence[str | None] = [None] * len(next(iter(columns.values())))
    for head in [
        head for head in columns if head != named and len(columns) > 1 and all(map(side_named, columns[head]))
    ]:
        sides = list(map(side_named, columns.pop(head)))
    labels = checked_labels(np.array(label_column(listing.where, columns, named)), listing.where).tolist()
    numbers = [as_number(label) for label in labels]
    is_plain = all(label.isascii() and label.isdigit() for label in labels)
    if not is_plain and all(number is not None and number.is_integer() for number in numbers):
        # A spreadsheet writes 3 as 3.0.
        labels = [f"{number:.0f}" for number in numbers]
    return labels, sides
