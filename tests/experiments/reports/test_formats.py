import csv
import html
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from uwlla.experiments.reports.formats import Best, Table, as_csv, as_html, as_markdown, csv_text
from uwlla.experiments.reports.latex import table_latex

NAMES = ["=1+1", "<script>alert(1)</script>", r"a_b & 5% \input{x} $^~#", "x|y", "[z]†§", "α=1 Dvořák ×2 顔 ½ 3°"]
TABLE = Table("Table 1: <b>", ["Method", "Value"], [[[name, Best("-1.50")]] for name in NAMES], 1, ["100%"])


def test_names_stay_text():
    rows = list(csv.reader(as_csv(TABLE).removeprefix("\ufeff").splitlines()))
    assert [row[0] for row in rows[1:]] == ["'=1+1", *NAMES[1:]] and rows[1][1] == "-1.50"
    assert "<script>" not in as_html(TABLE) + as_markdown(TABLE)
    assert r"| x\|y | **-1.50** |" in re.sub(" +", " ", as_markdown(TABLE))
    assert r"a\_b \& 5\% {\textbackslash}input\{x\}" in table_latex(TABLE, "names")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles():
    preamble = r"\documentclass{article}\usepackage{amssymb,booktabs,graphicx}\begin{document}"
    letters = "".join(filter(str.isprintable, map(chr, range(0x2300))))
    rows = [[[letters[start : start + 10], ""]] for start in range(0, len(letters), 10)]
    tables = [TABLE, *(Table("Letters", ["", ""], rows[start : start + 60]) for start in range(0, len(rows), 60))]
    body = "\\clearpage\n".join(table_latex(table, f"t{number}") for number, table in enumerate(tables))
    Path("page.tex").write_text(f"{preamble}\n{body}\\end{{document}}", encoding="utf-8")
    result = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "page.tex"], check=False)
    assert result.returncode == 0, re.findall("^!.*", Path("page.log").read_text(errors="replace"), re.MULTILINE)


@pytest.mark.parametrize(
    "note", ["# one", "1. one", "2) two", "---", "- one", "+ one", "a ~~b~~", "a\rb", "> a", "==="]
)
def test_a_note_in_markdown_is_one_plain_paragraph(note):
    shown = MarkdownIt().enable(["table", "strikethrough"]).render(as_markdown(Table("T", ["a"], [[["b"]]], 1, [note])))
    assert shown.endswith(f"</table>\n<p>{html.escape(' '.join(note.split()))}</p>\n")


def test_a_csv_file_has_a_mark_if_excel_would_need_one():
    assert csv_text([["LUM†", "+4.3"]]).encode() == "LUM†,+4.3\n".encode("utf-8-sig") and csv_text([["a"]]) == "a\n"
