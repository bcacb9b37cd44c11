"""The self-contained HTML report, and the files beside it."""

import base64
import html
import json
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from matplotlib.figure import Figure

from uwlla.experiments.reports.canvas import Drawing
from uwlla.experiments.reports.formats import Table, as_csv, as_html, as_markdown
from uwlla.experiments.reports.latex import Labels, article, figures_latex, table_latex
from uwlla.io.locks import sole_writer
from uwlla.io.writing import write_atomically
from uwlla.utils.figures import figure_bytes

SECTIONS = ".report.json"
CELLS = "cells.csv"
ARTICLE = "article.tex"
# On the page, so that a figure's type is as large as the text.
PIXELS_AN_INCH = 140
# An experiment that has such a name leaves it to the file that gathers them all.
RESERVED = {CELLS: "cells_table.csv", ARTICLE: "article_table.tex"}


class Page:
    """Its sections are also kept one by one, so that a later run into the same folder adds to it."""

    def __init__(self, folder: Path, for_print: bool = True) -> None:
        self.folder = folder
        self.for_print = for_print
        """Whether the PDFs beside the page are to suit a journal."""
        self._sections: dict[str, list[str]] = {}
        self._parts: list[str] = []

    def heading(self, text: str, name: str) -> None:
        """``name`` tells this section from all others. It replaces an earlier run's section of that name."""
        self._parts = self._sections[name] = [html.escape(" ".join(text.split()))]

    def subheading(self, text: str) -> None:
        self._parts.append(f"<h3>{html.escape(text)}</h3>")

    def table(self, table: Table, folded_as: str | None = None) -> None:
        content = as_html(table)
        folded = f"<details><summary>{html.escape(folded_as or '')}</summary>{content}</details>"
        self._parts.append(content if folded_as is None else folded)

    def image(self, png: bytes, description: str, width: int | None = None) -> None:
        size = f' width="{width}"' if width else ""
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        self._parts.append(f'<img alt="{html.escape(description)}"{size} src="{source}">')

    def caption(self, text: str) -> None:
        self._parts.append(f'<p class="note">{html.escape(text)}</p>')

    def write(self) -> Path:
        kept = self.folder / SECTIONS
        with sole_writer(kept):
            sections = json.loads(kept.read_bytes()) if kept.exists() else {}
            sections |= self._sections
            write_atomically(kept, json.dumps(sections))
            write_atomically(self.folder / "report.html", self._html(list(sections.values())))
            floats = sorted([*self.folder.glob("*.tex"), *self.folder.glob("paired/*.tex")], key=lambda path: path.name)
            names = [path.relative_to(self.folder).as_posix() for path in floats if path.name != ARTICLE]
            write_atomically(self.folder / ARTICLE, article(names))
        return self.folder / "report.html"

    @staticmethod
    def _html(sections: list[list[str]]) -> str:
        style = (resources.files("uwlla.assets") / "report.css").read_text()
        contents = "".join(f'<li><a href="#part{n}">{title}</a></li>' for n, (title, *_) in enumerate(sections))
        body = ["\n".join([f'<h2 id="part{n}">{title}</h2>', *parts]) for n, (title, *parts) in enumerate(sections)]
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>uwlla report</title><style>{style}</style></head><body><h1>uwlla report</h1>"
            "<p>Measured results beside those published by Zhang, Gao and Zhou (Pattern Recognition 120, 108147). "
            "Pictures of real faces stay under their data set's terms: check these before you share this page.</p>"
            f"<nav><ul>{contents}</ul></nav>\n" + "\n".join(body) + "\n</body></html>\n"
        )


@dataclass
class Outlet:
    """A table or figure goes on the page, into the run's folder, and perhaps into the published one."""

    page: Page
    folder: Path
    publish: Path | None = None
    latex_labels: Labels | None = None

    def file(self, name: str, content: str | bytes) -> None:
        for folder in filter(None, (self.folder, self.publish)):
            write_atomically(folder / RESERVED.get(name.lower(), name), content)

    def table(self, table: Table, name: str, folded_as: str | None = None, csv: str | None = None) -> Table:
        """``csv`` has its numbers, if the table's own cells are more than numbers."""
        self.file(f"{name}.md", as_markdown(table))
        self.file(f"{name}.csv", csv or as_csv(table))
        self.file(f"{name}.tex", table_latex(table, name, self.latex_labels))
        self.page.table(table, folded_as)
        return table

    def figures(self, drawings: dict[str, Drawing], floats_name: str) -> None:
        """Their floats go into one LaTeX file."""
        for name, drawing in drawings.items():
            self._picture(name, drawing.figure, is_sharp=True)
            self.page.caption(" ".join([drawing.caption, *drawing.notes]))
        self.file(f"{floats_name}.tex", figures_latex(drawings))

    def illustrations(self, figures: dict[str, Figure]) -> None:
        for name, figure in figures.items():
            self._picture(name, figure)

    def _picture(self, name: str, figure: Figure, is_sharp: bool = False) -> None:
        png = figure_bytes(figure, "png", is_sharp=is_sharp)
        self.file(f"{name}.png", png)
        self.file(f"{name}.pdf", figure_bytes(figure, "pdf", self.page.for_print))
        self.page.image(png, name, round(PIXELS_AN_INCH * figure.get_figwidth()) if is_sharp else None)
