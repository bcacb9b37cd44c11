"""Find the arrays in a text table with an image in each row: its pixels, and the columns beside them."""

import re
from collections import Counter

import numpy as np

from uwlla.errors import InputError, warn
from uwlla.io.lines import strongest_repeat
from uwlla.io.sources import File
from uwlla.io.text import Row, as_number, read_rows, without_titles
from uwlla.io.variables import Variables

LEAST_PIXELS = 16
MOST_BESIDE = 3
SPREADSHEET_ERRORS = {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
LABEL_HEAD = re.compile(
    r"([a-z]+[ _.-]?)?(labels?|names?)|(class|subject|person|identity|target)([ _.-]?id)?|id", re.IGNORECASE
)
TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|mean|average|avg|count):?", re.IGNORECASE)
MISSING = {"", "nan", "na", "n/a", "null", "none", "<na>", *SPREADSHEET_ERRORS}


def read_pixel_table(file: File, label_column: str | None = None, encoding: str | None = None) -> Variables:
    """Without a header, an outer column of numbers is "first" or "last". ``label_column`` says that it is no pixel."""
    rows = without_titles(file, read_rows(file, encoding, _stands_apart))
    if len(rows) == 1:
        rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells]
    header = rows.pop(0).cells if _is_header(rows) else None
    if not rows:
        raise InputError(f"{file.where} has a header and nothing below it: add a line for each image")
    rows = _without_totals(file, rows)
    cells = np.array([row.cells for row in rows], object)
    variables = Variables(file.where, "C")
    width = cells.shape[1]
    names = header or ["first", *(f"column{n}" for n in range(2, width)), "last"][:width]
    beside = set(range(width)) if width < LEAST_PIXELS else _beside_pixels(cells, header, names, label_column)
    for index in sorted(beside):
        if len(cells[0, index].split()) >= LEAST_PIXELS:
            # All of an image's pixels in one cell.
            packed = without_titles(file, [Row(row.line, row.cells[index].split()) for row in rows])
            variables.add(names[index], _numbers(file, packed))
        else:
            variables.add(names[index] or "index", _column(cells[:, index]))
    if inner := [index for index in range(width) if index not in beside]:
        inner = _by_number(inner, names) if header else inner
        variables.add("pixels", _numbers(file, [Row(row.line, list(line)) for row, line in zip(rows, cells[:, inner])]))
    return variables


def _by_number(columns: list[int], names: list[str]) -> list[int]:
    """Sorting the columns by name puts p10 before p2."""
    numbers = {index: re.findall(r"\d+", names[index]) for index in columns}
    if any(len(found) != 1 for found in numbers.values()):
        return columns
    return sorted(columns, key=lambda index: int(numbers[index][0]))


def _stands_apart(cell: str) -> bool:
    return as_number(cell) is not None or bool(re.fullmatch(r".+\.[A-Za-z]{3,4}|train|test|val", cell))


def _without_totals(file: File, rows: list[Row]) -> list[Row]:
    """A spreadsheet's sum or mean of the rows above it, known by its word or by its values."""
    if len(rows) < 4 or len(rows[-1].cells) < LEAST_PIXELS:
        return rows
    middle = len(rows[-1].cells) // 2
    values = np.array([[as_number(cell) for cell in row.cells[middle - 6 : middle + 6]] for row in rows], float)
    slack = 0.51 if (values[-1] == np.rint(values[-1])).all() else 0.01 * np.abs(values[-1])
    is_derived = any((np.abs(total - values[-1]) <= slack).all() for total in (values[:-1].sum(0), values[:-1].mean(0)))
    is_named = any(TOTAL.fullmatch(cell) for cell in rows[-1].cells[:MOST_BESIDE] + rows[-1].cells[-MOST_BESIDE:])
    if not is_named and not (is_derived and np.ptp(values[:-1], axis=0).min() > 4 * np.max(slack)):
        return rows
    warn(f"{file.where}, line {rows[-1].line}, is a row of totals, and is left out")
    return _without_totals(file, rows[:-1])


def _is_header(rows: list[Row]) -> bool:
    first, second = ([as_number(cell) for cell in row.cells] for row in (rows[0], rows[-1]))
    numbers = [number for number in first if number is not None]
    # pandas numbers the columns that have no name.
    is_counting = len(numbers) >= LEAST_PIXELS and bool((np.diff(numbers[1:-1]) == 1).all())
    is_titled = len(first) < LEAST_PIXELS and any(LABEL_HEAD.fullmatch(cell) for cell in rows[0].cells)
    words = sum(
        a is None and b is not None and cell.lower() not in MISSING for a, b, cell in zip(first, second, rows[0].cells)
    )
    return is_counting or is_titled or words > len(first) // LEAST_PIXELS


def _beside_pixels(cells: np.ndarray, header: list[str] | None, names: list[str], label_column: str | None) -> set[int]:
    """The columns that hold no pixels."""
    stems = [re.sub(r"\d+", "0", name) for name in header or [""]]
    stem, count = Counter(stems).most_common(1)[0]
    if count >= LEAST_PIXELS and set(stems) - {stem, ""}:
        return {index for index, other in enumerate(stems) if other != stem}
    inner = list(range(len(names)))
    for end in (0, -1):
        while len(inner) > LEAST_PIXELS and (names[inner[end]] == label_column or _is_no_number(cells[:, inner[end]])):
            inner.pop(end)
    # What is left over from whole lines of an image lies at its ends.
    sample = np.nan_to_num(np.array([[as_number(cell) for cell in row] for row in cells[:200, inner]], float))
    left_over = len(inner) % strongest_repeat(sample[:, 2:-2])[0]
    for _ in range(left_over if left_over <= MOST_BESIDE else 0):
        first = _strangeness(cells, inner[:3])
        last = _strangeness(cells, inner[:-4:-1])
        if max(first, last) <= 2 * min(first, last):
            break
        inner.pop(0 if first > last else -1)
    return set(range(len(names))) - set(inner)


def _is_no_number(cells: np.ndarray) -> bool:
    """Words, or a running count."""
    values = _column(cells)
    is_words = sum(as_number(cell) is None for cell in cells) > len(cells) / 2
    return is_words or (values.dtype.kind == "f" and len(values) > 3 and bool((np.diff(values) == 1).all()))


def _strangeness(cells: np.ndarray, columns: list[int]) -> float:
    """How much fewer an outer column's values are than its neighbours', and how much further from them."""
    edge, near, far = (np.nan_to_num(np.array([as_number(c) for c in cells[:, index]], float)) for index in columns)
    if (edge != np.rint(edge)).any() or len(set(edge)) < 2:
        return 0.0
    return float(len(set(near)) / len(set(edge)) * np.abs(edge - near).mean() / (np.abs(near - far).mean() + 1e-9))


def _column(cells: np.ndarray) -> np.ndarray:
    numbers = [np.nan if cell.lower() in MISSING else as_number(cell) for cell in cells]
    return np.array(cells, str) if None in numbers else np.array(numbers, float)


def _numbers(file: File, rows: list[Row]) -> np.ndarray:
    values = np.array([[as_number(cell) for cell in row.cells] for row in rows], float)
    for n, column in np.argwhere(~np.isfinite(values))[:1]:
        cell = rows[n].cells[column]
        raise InputError(
            f"{file.where}, line {rows[n].line}, has {cell!r} where a pixel should be: write a plain number"
        )
    return values
