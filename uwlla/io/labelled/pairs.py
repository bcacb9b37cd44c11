"""A text file with two pictures on each row. It has one reading throughout, so no file stands in for another."""

import os
import unicodedata
from pathlib import Path

from uwlla.errors import InputError
from uwlla.io.labelled.lists import header_and_body, names_image
from uwlla.io.sources import open_files
from uwlla.io.text import Row, as_number, read_table
from uwlla.utils.paths import user_path

Words = list[str]
"""The cells of a row that end in one picture."""


def read_pairs(path: Path) -> list[tuple[Path, Path]]:
    """The paths count from the list's folder, or all from the current one. Other columns are ignored."""
    with open_files(path) as files:
        if not path.is_file() or len(files) != 1:
            raise InputError(f"{path} is no text file: give one with two paths on each line")
        table = read_table(files[0])
    homes = (path.parent, Path())

    def is_picture(cell: str) -> bool:
        return names_image(cell) or any(os.path.isfile(_place(home, cell)) for home in homes)

    rows = header_and_body(files[0], table.rows, is_picture)[1]
    spans = [_spans(path, row, list(map(is_picture, row.cells))) for row in rows]
    readings = [[_column(home, column, table.delimiter == " ") for column in zip(*spans)] for home in homes]
    first, second = max(readings, key=lambda columns: sum(map(_count_files, columns)))
    return list(zip(first, second))


def _spans(path: Path, row: Row, is_picture: list[bool]) -> tuple[Words, Words]:
    ends = [index + 1 for index, found in enumerate(is_picture) if found]
    if len(ends) != 2:
        raise InputError(f"{path}, line {row.line}, names {len(ends)} pictures: write two paths on each line")
    return row.cells[: ends[0]], row.cells[ends[0] : ends[1]]


def _column(home: Path, spans: tuple[Words, ...], is_spaced: bool) -> list[Path]:
    """Where spaces part the cells, a path may span several. Every row then has as many other cells before it."""
    if not is_spaced:
        return [_place(home, words[-1]) for words in spans]
    most = min(map(len, spans)) - 1
    if len(set(map(tuple, spans))) == 1:
        # With one picture to go by, only a number can be told from a word of its name.
        most = next((n for n, word in enumerate(spans[0][:-1]) if as_number(word) is None), most)
    readings = [[_place(home, " ".join(words[skipped:])) for words in spans] for skipped in range(most + 1)]
    return max(readings, key=_count_files)


def _count_files(paths: list[Path]) -> int:
    return sum(map(os.path.isfile, paths))


def _place(home: Path, text: str) -> Path:
    """The list may come from Windows, or from a Mac, which stores accents decomposed."""
    texts = (text, text.replace("\\", "/"))
    places = [home / user_path(unicodedata.normalize(form, one)) for one in texts for form in ("NFC", "NFD")]
    return next(filter(os.path.isfile, places), places[0])
