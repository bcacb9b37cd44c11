"""One table as Markdown, CSV, LaTeX, HTML and plain text. Whatever a cell holds stays text."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from uwlla.experiments.plan.labels import FOOTNOTES

LATEX_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "†": r"\textsuperscript{\dag}",
    "‡": r"\textsuperscript{\ddag}",
    "§": r"\textsuperscript{\S}",
    "–": "--",
    "\n": " ",
}
# Unicode's names of Greek letters are LaTeX's, but for its "lamda".
_GREEK = {c: unicodedata.name(c).split()[-1].replace("LAMDA", "LAMBDA") for c in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
LATEX_MATH = {letter: "\\" + (name.lower() if letter.islower() else name.title()) for letter, name in _GREEK.items()}
LATEX_MATH |= dict(zip("×±≤≥≈∞→ℓµ−", r"\times \pm \leq \geq \approx \infty \to \ell \mu -".split()))  # noqa: SIM905
LATEX_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))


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
    return stream.getvalue()


def as_csv(table: Table) -> str:
    return csv_text([table.header, *(row for group in table.groups for row in group)])


def as_markdown(table: Table) -> str:
    def text(value: str) -> str:
        escaped = re.sub(r"([\\`*_\[\]|$])", r"\\\1", html.escape(value, quote=False)).replace("\n", " ")
        return f"**{escaped}**" if isinstance(value, Best) else escaped

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(text, cells))} |"

    rule = "|" + "---|" * table.n_labels + "--:|" * (len(table.header) - table.n_labels)
    rows = [line(table.header), rule, *(line(row) for _, row in table.rows_for_reading())]
    return "\n\n".join([f"**{text(table.title)}**", "\n".join(rows), *map(text, table.notes)]) + "\n"


def _latex_character(character: str) -> str:
    """pdflatex stops at a character that its default fonts lack, so such a one is spelled out."""
    if character in LATEX_ESCAPES or " " <= character <= "~":
        return LATEX_ESCAPES.get(character, character)
    if character in LATEX_MATH:
        return f"${LATEX_MATH[character]}$"
    plain = unicodedata.normalize("NFKD", character)
    if plain.isascii() and plain != character:
        return "".join(map(_latex_character, plain))
    is_accented = len(plain) == 2 and plain[0].isascii() and plain[1] in LATEX_ACCENTS
    if is_accented:
        return f"\\{LATEX_ACCENTS[plain[1]]}{{{plain[0]}}}"
    return character if character in "ßøØæÆœŒłŁ°—‘’“”" else rf"\texttt{{U+{ord(character):04X}}}"


def as_latex(table: Table) -> str:
    def text(value: str) -> str:
        escaped = "".join(map(_latex_character, unicodedata.normalize("NFC", value)))
        escaped = re.sub(r"^-(?=[\d.]+$)", "$-$", escaped)
        return rf"\textbf{{{escaped}}}" if isinstance(value, Best) else escaped

    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(text, cells)) + r" \\"

    columns = "l" * table.n_labels + "r" * (len(table.header) - table.n_labels)
    body = [part for starts, row in table.rows_for_reading() for part in [*[r"\midrule"] * starts, line(row)]]
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table*}",
        r"\centering\footnotesize",
        rf"\caption{{{text(re.sub(r'^Table [0-9]+: (.)', lambda match: match[1].upper(), table.title))}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        line(table.header),
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\par\smallskip\raggedright " + " ".join(map(text, table.notes)),
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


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
    rows = [table.header, *(row for _, row in table.rows_for_reading())]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = [
        "  ".join((value.ljust if i < table.n_labels else value.rjust)(widths[i]) for i, value in enumerate(row))
        for row in rows
    ]
    notes = [note for note in table.notes if all_notes or note.startswith((*FOOTNOTES, "Stored"))]
    return "\n".join([table.title, *lines, *notes])
