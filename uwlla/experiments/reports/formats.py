"""One table as Markdown, CSV, HTML and plain text. Whatever a cell holds stays text."""

import csv
import html
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from tabulate import tabulate

from uwlla.experiments.plan.labels import CHANGED, FOOTNOTES

# After an accuracy that differs significantly from the reference method's.
BELOW = "↓"
ABOVE = "↑"
BYTE_ORDER_MARK = "\ufeff"
MARKUP = re.compile(r"[\\`*_\[\]|$~]|^[#+=-](?![\d.])")
NUMBERED_ITEM = re.compile(r"^(\d+)([.)])(?= |$)")


class Best(str):
    """A value to be set in bold."""


@dataclass
class Table:
    """``groups`` are runs of rows. A row's first ``n_labels`` cells name it; the first names the group."""

    title: str
    header: list[str]
    groups: list[list[list[str]]]
    n_labels: int = 1
    notes: list[str] = field(default_factory=list)
    caption: str = ""
    """In print, if not the title."""

    def rows_for_reading(self) -> Iterable[tuple[bool, list[str]]]:
        """(starts a group, cells), with a group's name only in its first row."""
        for group in self.groups:
            for index, row in enumerate(group):
                yield index == 0, row if index == 0 else ["", *row[1:]]


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    def inert(value: object) -> object:
        # A spreadsheet would run these as formulas.
        is_formula = isinstance(value, str) and re.match(r"\s*[=+\-@]", value)
        return f"'{value}" if is_formula and not re.fullmatch(r"[+-][\d.]+", str(value)) else value

    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([inert(value) for value in row] for row in rows)
    # Without the mark, Excel takes a file for one in its code page.
    return stream.getvalue() if stream.getvalue().isascii() else BYTE_ORDER_MARK + stream.getvalue()


def as_csv(table: Table) -> str:
    return csv_text([table.header, *(row for group in table.groups for row in group)])


def _markdown_text(value: str) -> str:
    escaped = MARKUP.sub(r"\\\g<0>", html.escape(" ".join(value.split()), quote=False))
    escaped = NUMBERED_ITEM.sub(r"\1\\\2", escaped)
    return f"**{escaped}**" if isinstance(value, Best) else escaped


def _laid_out(table: Table, form: str, text: Callable[[str], str] = str) -> str:
    rows = [list(map(text, row)) for _, row in table.rows_for_reading()]
    alignment = ["left"] * table.n_labels + ["right"] * (len(table.header) - table.n_labels)
    return tabulate(
        rows, list(map(text, table.header)), form, colalign=alignment if rows else None, disable_numparse=True
    )


def as_markdown(table: Table) -> str:
    parts = [f"**{_markdown_text(table.title)}**", _laid_out(table, "pipe", _markdown_text)]
    return "\n\n".join([*parts, *map(_markdown_text, table.notes)]) + "\n"


def as_html(table: Table) -> str:
    def line(cells: Sequence[str], tag: str, starts: bool) -> str:
        parts = []
        for index, value in enumerate(cells):
            text = f"<b>{html.escape(value)}</b>" if isinstance(value, Best) else html.escape(value)
            parts.append(f'<{tag} class="{"label" if index < table.n_labels else "value"}">{text}</{tag}>')
        return f'<tr class="{"first" if starts else "more"}">{"".join(parts)}</tr>'

    rows = [
        line(table.header, "th", True),
        *(line(row, "td", starts) for starts, row in table.rows_for_reading()),
    ]
    notes = "".join(f'<p class="note">{html.escape(note)}</p>' for note in table.notes)
    return f'<div class="scroll"><table>{"".join(rows)}</table></div>{notes}'


def as_text(table: Table, all_notes: bool = False) -> str:
    """Aligned columns, for a terminal."""
    notes = [note for note in table.notes if all_notes or note.startswith((*FOOTNOTES, CHANGED, "Stored", BELOW))]
    return "\n".join([table.title, _laid_out(table, "plain"), *notes])
