"""Rows of a text table, as people, Windows and spreadsheets save it."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from uwlla.errors import InputError
from uwlla.io.encodings import read_text
from uwlla.io.sources import File

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".lst")
# A tab or semicolon comes before a comma, which may be a decimal one.
DELIMITERS = "\t;|, "
MOST_WORDS = 8
INVISIBLE = " \t\u00a0\u200b\ufeff\x1a"
COMMENT = re.compile(r'"?(#+(?: |"?$)|sep=|```)')
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
OPEN_QUOTE = re.compile(r'(?:^|[\t;|,])"(?:[^"]|"")*$')
MOST_LINES_IN_CELL = 10


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    rows: list[Row]
    delimiter: str


def read_rows(file: File, encoding: str | None = None, stands_apart: Callable[[str], bool] | None = None) -> list[Row]:
    return read_table(file, encoding, stands_apart).rows


def read_table(file: File, encoding: str | None = None, stands_apart: Callable[[str], bool] | None = None) -> Table:
    """Without blank rows, comments, and columns that are empty throughout. Cells are trimmed.

    Where spaces part the cells, words in a row make one cell, as a name's do, unless a word ``stands_apart``.
    """
    text = COLOUR_CODE.sub("", re.sub(r"\r\n?", "\n", read_text(file, encoding)))
    numbered = _whole_rows(text.split("\n"))
    lines = {n: line for n, line in numbered if line.strip(INVISIBLE + DELIMITERS + '"') and not COMMENT.match(line)}
    if not lines:
        raise InputError(f"{file.where} has no rows: check the path")
    delimiter = _delimiter(list(lines.values())[-50:], file.relative.suffix.lower() == ".csv", stands_apart is not None)
    try:
        rows = [Row(n, _cells(line.strip(" ") if delimiter == " " else line, delimiter)) for n, line in lines.items()]
    except csv.Error as error:
        raise InputError(f"{file.where} cannot be read as a table ({error}): save it as CSV") from None
    rows = _without_empty_columns(_without_remarks(rows))
    if delimiter == " " and stands_apart and len(rows) > 1:
        rows = _with_whole_names(rows, stands_apart)
    return Table(rows, delimiter)


def _delimiter(lines: list[str], is_csv: bool, has_names: bool) -> str:
    """csv.Sniffer was measured to do worse: it splits at decimal commas, and at the spaces and commas in names."""
    # Quoted cells may hold any sign.
    bare = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in lines]
    signs = [sign for sign in DELIMITERS if sum(sign in line for line in bare) > len(bare) / 2]
    if signs[:1] == [","] and has_names and not is_csv and _is_surname_first(bare):
        signs = signs[1:]
    if signs:
        return signs[0]
    return "," if is_csv else "\t"


def _without_remarks(rows: list[Row]) -> list[Row]:
    """A row that starts with #, as #101 or #N/A does, is data if it has the shape of the other rows."""
    plain = [row for row in rows if not row.cells[0].startswith("#")] or rows
    widths = {len(row.cells) for row in plain}

    def is_remark(row: Row) -> bool:
        if len(row.cells) == 1 and row is rows[0] and plain is not rows:
            return row.cells[0].startswith("#") and not SPREADSHEET_ERROR.fullmatch(row.cells[0])
        return row.cells[0].startswith("#") and len(row.cells) not in widths

    return [row for row in rows if not is_remark(row)]


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    used = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    return [Row(row.line, [row.cells[index] for index in used if index < len(row.cells)]) for row in rows]


def _whole_rows(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Each with its number. A quoted cell may go on over several lines, as when Alt+Enter was typed in it."""
    start = 0
    while start < len(lines):
        end = start
        if lines[start].count('"') % 2 and OPEN_QUOTE.search(lines[start]):
            later = range(start + 1, min(start + MOST_LINES_IN_CELL, len(lines)))
            end = next((n for n in later if lines[n].count('"') % 2), start)
        yield start + 1, " ".join(lines[start : end + 1])
        start = end + 1


def _is_surname_first(lines: list[str]) -> bool:
    """As in `Lee, Ana`: a word stands on both sides of every comma."""
    pairs = [pair for line in lines for pair in re.findall(r"([^\s,]*),(\s?[^\s,]*)", line)]
    return all(re.fullmatch(r"[^\d.]+ [^\d.]+\.?", before + after) for before, after in pairs)


def _with_whole_names(rows: list[Row], stands_apart: Callable[[str], bool]) -> list[Row]:
    """Joins what is left when the columns that stand apart in every row are taken from both ends."""
    body = [row.cells for row in rows[1:]]
    most = min(map(len, body)) - 1
    left = 0
    right = 0
    while left < most and all(stands_apart(cells[left]) for cells in body):
        left += 1
    while left + right < most and all(stands_apart(cells[-1 - right]) for cells in body):
        right += 1
    if any(
        stands_apart(cell) and as_number(cell) is None for cells in body for cell in cells[left : len(cells) - right]
    ):
        return rows
    return [
        Row(line, [*cells[:left], " ".join(cells[left : len(cells) - right]), *cells[len(cells) - right :]])
        if len(cells) > left + right and len(cells) - left - right <= MOST_WORDS
        else Row(line, cells)
        for line, cells in rows
    ]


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
                f"{file.where}, line {row.line}, has {len(row.cells)} values and not {width}: fix or drop it"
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
