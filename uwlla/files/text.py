"""Rows of a text table, as people, Windows and spreadsheets save it."""

import codecs
import csv
import re
from collections import Counter
from typing import NamedTuple

from uwlla.errors import InputError
from uwlla.files.decoding import impostor
from uwlla.files.sources import File

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".lst")
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A tab or semicolon comes before a comma, which may be a decimal one.
DELIMITERS = "\t;|, "
INVISIBLE = " \t\u00a0\u200b\ufeff\x1a"
# A spreadsheet's error, such as #DIV/0! or #N/A, is a cell and no comment.
COMMENT = re.compile(r'"?(#(?![A-Z/0]+[!?]|N/A|#+[,;\t])|sep=|```)')


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_text(file: File) -> str:
    data = file.read()
    if problem := impostor(data):
        raise InputError(f"{file.where} {problem}")
    unmarked = "utf-16-le" if data[1:2] == b"\0" else "utf-16-be" if data[:1] == b"\0" else "utf-8-sig"
    try:
        return data.decode(next((name for mark, name in MARKS.items() if data.startswith(mark)), unmarked))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{file.where}, line {line}, is in an unknown encoding: save it as UTF-8") from None


def read_rows(file: File) -> list[Row]:
    """Without blank rows, comments, and columns that are empty throughout. Cells are trimmed."""
    numbered = enumerate(re.split(r"\r\n|\r|\n", read_text(file)), start=1)
    lines = {n: line for n, line in numbered if line.strip(INVISIBLE + DELIMITERS + '"') and not COMMENT.match(line)}
    if not lines:
        raise InputError(f"{file.where} has no rows: check the path")
    sample = list(lines.values())[-50:]
    # Quoted cells may hold any sign.
    bare = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in sample]
    delimiter = next((sign for sign in DELIMITERS if sum(sign in line for line in bare) > len(bare) / 2), ",")
    try:
        rows = [Row(n, _cells(line.strip(" ") if delimiter == " " else line, delimiter)) for n, line in lines.items()]
    except csv.Error as error:
        raise InputError(f"{file.where} cannot be read as a table ({error}): save it as CSV") from None
    used = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    return [Row(row.line, [row.cells[index] for index in used if index < len(row.cells)]) for row in rows]


def _cells(line: str, delimiter: str) -> list[str]:
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    return [cell.strip(INVISIBLE) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def without_titles(file: File, rows: list[Row]) -> list[Row]:
    """The rows from the first full one on. They must all have its width."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    first = next(
        (n for n, row in enumerate(rows) if sum(map(bool, row.cells)) > width / 2 and len(row.cells) == width), 0
    )
    # A short row of numbers is damaged data, and no title.
    first = next(
        (n for n, row in enumerate(rows[:first]) if as_number(row.cells[-1]) is not None and len(row.cells) > 8), first
    )
    for row in rows[first:]:
        if len(row.cells) != width:
            raise InputError(
                f"{file.where}, line {row.line}, has {len(row.cells)} values and not {width}: mend or drop it"
            )
    return rows[first:]


def as_number(cell: str) -> float | None:
    """A decimal comma counts, unless three digits follow it: 1,234 may be a thousand."""
    if "_" in cell:
        # Python would read 1_0 as 10.
        return None
    try:
        return float(
            cell if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell) else cell.replace(",", ".").replace("\u2212", "-")
        )
    except ValueError:
        return None
