"""Tables and figures as floats of a paper with two columns. Only a method's ``meta.latex`` is taken as LaTeX."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

from uwlla.errors import warn
from uwlla.experiments.reports.canvas import Drawing
from uwlla.experiments.reports.formats import ABOVE, BELOW, Best, Table

# Latin and Greek letters and common signs. Many of pylatexenc's other macros need packages, and so do a few of these.
# Any other character is spelled out.
TYPESET = re.compile("[\x00-\u0148\u014a-\u017f\u01cd-\u021f\u0391-\u03c9\u2012-\u2030€™←→−∞≈≠≤≥]")
NEEDS_MORE_FONTS = re.compile(
    r"\\(?:k\b|guil|quote?dblbase|quotesinglbase|textquotedbl\b|(?:DH|dh|DJ|dj|NG|ng|TH|th)\b)"
)
LATEX_OWN = {
    "†": r"\textsuperscript{\dag}",
    "‡": r"\textsuperscript{\ddag}",
    "§": r"\textsuperscript{\S}",
    BELOW: r"$^{\downarrow}$",
    ABOVE: r"$^{\uparrow}$",
    "|": r"\textbar{}",
    # After the end of a row, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
}
AT_MOST_A_LINE_WIDE = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
PACKAGES = "amssymb,booktabs,graphicx"
# In letters of a table's type: what a column holds if it may shrink a little, and the gap between two of its cells.
COLUMN_LETTERS = 68
GAP_LETTERS = 2
SHORTEST_HEADING = 9
LONGEST_CELL = 40
LONGEST_IN_COLUMN = 20
MOST_ROWS = 48
WIDEST_IN_COLUMN = 4.0
FILES_AT_ONCE = 12

NO_FILE_NAME = re.compile(r"[%#{}\\]")
KEY = re.compile(r"\b(?:method|dataset|corruption)\.(?:[\w/]+\.)*(\w+)(?==)")

Labels = Mapping[str, tuple[str, str]]
"""By a method's label: its own LaTeX, and the marks that follow it."""


@cache
def _latex_encoder() -> UnicodeToLatexEncoder:
    known = {
        code: macro
        for code, macro in get_builtin_uni2latex_dict().items()
        if TYPESET.match(chr(code)) and not NEEDS_MORE_FONTS.search(macro)
    }
    rule = UnicodeToLatexConversionRule(RULE_DICT, known | {ord(letter): macro for letter, macro in LATEX_OWN.items()})
    return UnicodeToLatexEncoder(conversion_rules=[rule], unknown_char_policy=_spelled_out, unknown_char_warning=False)


def _spelled_out(letter: str) -> str:
    return rf"\texttt{{U+{ord(letter):04X}}}"


def _escaped(value: str) -> str:
    escaped = _latex_encoder().unicode_to_latex(" ".join(value.split()))
    return re.sub(r"(?<!\S)-(?=[\d.]+(?!\S))", "$-$", escaped)


def _cell(value: str, labels: Labels, letters: int, side: str) -> str:
    """A text of more than so many letters takes several lines."""
    if value in labels:
        latex, marks = labels[value]
        return f"{{{latex}}}{_escaped(marks)}"
    if re.search(rf"\d[{BELOW}{ABOVE}]$", value):
        # The mark hangs out, so that the digits stay in line.
        return _cell(type(value)(value[:-1]), labels, letters, side) + rf"\rlap{{{_escaped(value[-1])}}}"
    lines = list(map(_escaped, _lines(value, letters)))
    text = r"\\".join(lines)
    if len(lines) > 1:
        text = rf"\begin{{tabular}}[c]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
    return rf"\textbf{{{text}}}" if isinstance(value, Best) else text


def _lines(value: str, letters: int) -> list[str]:
    return textwrap.wrap(value, letters, break_long_words=False, break_on_hyphens=False)


def _caption(text: str) -> str:
    """LaTeX numbers it."""
    return _escaped(re.sub(r"^(?:Table|Figure) [0-9]+: (.)", lambda match: match[1].upper(), text))


def _label(prefix: str, name: str) -> str:
    key = re.sub(r"[^A-Za-z0-9_/.-]", lambda match: f"-{ord(match[0]):x}", name).replace("/", ":")
    return rf"\label{{{prefix}:{key}}}"


def table_latex(table: Table, name: str, labels: Labels | None = None) -> str:
    """It takes one column if it fits. One that is too long for a page goes on in further floats."""
    table = _with_short_keys(_without_constant_quantity(table))
    fitting = [rooms for rooms, width in _layouts(table) if width <= COLUMN_LETTERS]
    kind = "table" if fitting else "table*"
    rooms = fitting[0] if fitting else next(_layouts(table))[0]
    caption = _caption(table.caption or table.title)
    parts = list(_pages(table, rooms))
    lines = [rf"% Needs \usepackage{{{PACKAGES}}}."]
    for number, part in enumerate(parts):
        notes = " ".join(map(_escaped, table.notes)) if number == len(parts) - 1 else ""
        lines += [
            rf"\begin{{{kind}}}",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            r"\caption{Continued.}" if number else rf"\caption{{{caption}}}{_label('tab', name)}\smallskip",
            AT_MOST_A_LINE_WIDE,
            _tabular(part, labels or {}, rooms) + "}",
            rf"\par\smallskip\raggedright {notes}",
            rf"\end{{{kind}}}",
        ]
    return "\n".join(lines) + "\n"


def _layouts(table: Table) -> Iterator[tuple[list[int], int]]:
    """The letters that each column may have in a line, and the width that results. The second breaks more lines."""
    columns = list(zip(table.header, *(row for group in table.groups for row in group)))
    for longest in (LONGEST_CELL, LONGEST_IN_COLUMN):
        rooms = [min(longest, max([SHORTEST_HEADING, *map(len, column[1:])])) for column in columns]
        lines = [[line for value in column for line in _lines(value, room)] for column, room in zip(columns, rooms)]
        yield rooms, sum(max(map(len, texts), default=0) + GAP_LETTERS for texts in lines) - GAP_LETTERS


def _with_short_keys(table: Table) -> Table:
    """A row that is named method.mine.lam=1 is named lam=1, unless two keys would then read alike."""
    texts = [*table.header, *(row[0] for group in table.groups for row in group)]
    short = {match[0]: match[1] for text in texts for match in KEY.finditer(text)}
    if len(set(short.values())) < len(short):
        return table
    groups = [[[KEY.sub(r"\1", row[0]), *row[1:]] for row in group] for group in table.groups]
    return replace(table, header=[KEY.sub(r"\1", text) for text in table.header], groups=groups)


def _without_constant_quantity(table: Table) -> Table:
    """A column that says "measured" in every row says nothing."""
    rows = [row for group in table.groups for row in group]
    if table.n_labels != 2 or table.header[1] or {row[1] for row in rows} != {"measured"}:
        return table
    groups = [[[row[0], *row[2:]] for row in group] for group in table.groups]
    return replace(table, header=[table.header[0], *table.header[2:]], groups=groups, n_labels=1)


def _pages(table: Table, rooms: Sequence[int]) -> Iterator[Table]:
    groups: list[list[list[str]]] = []
    used = 0
    for group in table.groups:
        height = sum(max(map(len, map(_lines, row, rooms))) for row in group)
        if groups and used + height > MOST_ROWS:
            yield replace(table, groups=groups)
            groups = []
            used = 0
        groups.append(group)
        used += height
    yield replace(table, groups=groups)


def _tabular(table: Table, labels: Labels, rooms: Sequence[int]) -> str:
    sides = "l" * table.n_labels + "r" * (len(table.header) - table.n_labels)

    def line(cells: Sequence[str]) -> str:
        return " & ".join(_cell(value, labels, room, side) for value, room, side in zip(cells, rooms, sides)) + r" \\"

    has_groups = any(len(group) > 1 for group in table.groups)
    body: list[str] = []
    for starts, row in table.rows_for_reading():
        body += [r"\addlinespace"] * (starts and has_groups and bool(body)) + [line(row)]
    start = [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", line(table.header), r"\midrule"]
    return "\n".join([*start, *body, r"\bottomrule", r"\end{tabular}"])


def figures_latex(drawings: Mapping[str, Drawing]) -> str:
    """Each has the size at which it was drawn, unless the page has less room."""
    lines = [rf"% Needs \usepackage{{{PACKAGES}}}."]
    for name, drawing in drawings.items():
        width = drawing.figure.get_figwidth()
        kind = "figure" if width <= WIDEST_IN_COLUMN else "figure*"
        lines += [
            rf"\begin{{{kind}}}",
            r"\centering",
            AT_MOST_A_LINE_WIDE,
            rf"\includegraphics[width={width:g}in,height=0.75\textheight,keepaspectratio]{{{name}.pdf}}}}",
            rf"\caption{{{_caption(' '.join([drawing.caption, *drawing.notes]))}}}{_label('fig', name)}",
            rf"\end{{{kind}}}",
        ]
    return "\n".join(lines) + "\n"


def article(names: Sequence[str]) -> str:
    """A document that shows these files."""
    if unfit := [name for name in names if NO_FILE_NAME.search(name)]:
        warn(f"LaTeX cannot open {unfit[0]}, so article.tex lacks it: name the experiment without % # {{ }} or \\")
        names = [name for name in names if name not in unfit]
    preamble = [
        r"\documentclass[twocolumn]{article}",
        r"\usepackage[margin=0.75in,columnsep=0.2in]{geometry}",
        rf"\usepackage{{{PACKAGES}}}",
        r"\renewcommand{\topfraction}{0.95}\renewcommand{\dbltopfraction}{0.95}\renewcommand{\textfraction}{0}",
        r"\begin{document}",
        r"\null",
    ]
    # LaTeX holds only some dozens of floats at once.
    inputs = [
        rf"\input{{{name}}}" + r"\clearpage" * (number % FILES_AT_ONCE == 0) for number, name in enumerate(names, 1)
    ]
    return "\n".join([*preamble, *inputs, r"\end{document}"]) + "\n"
