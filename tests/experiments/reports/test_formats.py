import csv
import shutil
import subprocess
from pathlib import Path

import pytest

from uwlla.experiments.reports.formats import Best, Table, as_csv, as_html, as_latex, as_markdown

NAMES = ["=1+1", "<script>alert(1)</script>", r"a_b & 5% \input{x} $^~#", "x|y", "[z]†§", "α=1 Dvořák ×2 顔 ½ 3°"]
TABLE = Table("Table 1: <b>", ["Method", "Value"], [[[name, Best("-1.50")]] for name in NAMES], 1, ["100%"])


def test_names_stay_text():
    rows = list(csv.reader(as_csv(TABLE).splitlines()))
    assert [row[0] for row in rows[1:]] == ["'=1+1", *NAMES[1:]] and rows[1][1] == "-1.50"
    assert "<script>" not in as_html(TABLE) + as_markdown(TABLE)
    assert r"| x\|y | **-1.50** |" in as_markdown(TABLE)
    assert r"a\_b \& 5\% \textbackslash{}input\{x\}" in as_latex(TABLE)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles():
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    Path("page.tex").write_text(f"{preamble}\n{as_latex(TABLE)}\\end{{document}}", encoding="utf-8")
    result = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "page.tex"], check=False)
    assert result.returncode == 0, Path("page.log").read_text()
