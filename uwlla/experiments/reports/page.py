"""The self-contained HTML report, and the files beside it."""

import base64
import html
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from matplotlib.figure import Figure

from uwlla.experiments.reports.formats import Table, as_csv, as_html, as_latex, as_markdown
from uwlla.io.writing import write_atomically
from uwlla.utils.figures import figure_bytes

FORMS = {"md": as_markdown, "csv": as_csv, "tex": as_latex}


class Page:
    def __init__(self, for_print: bool = True) -> None:
        self.for_print = for_print
        """Whether the PDFs beside the page are to suit a journal."""
        self._headings: list[str] = []
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        self._parts.append(f'<h2 id="part{len(self._headings)}">{html.escape(text)}</h2>')
        self._headings.append(text)

    def table(self, table: Table, folded_as: str | None = None) -> None:
        content = as_html(table)
        folded = f"<details><summary>{html.escape(folded_as or '')}</summary>{content}</details>"
        self._parts.append(content if folded_as is None else folded)

    def image(self, png: bytes, description: str) -> None:
        self._parts.append(
            f'<img alt="{html.escape(description)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        )

    def html(self) -> str:
        style = (resources.files("uwlla.assets") / "report.css").read_text()
        contents = "".join(
            f'<li><a href="#part{i}">{html.escape(text)}</a></li>' for i, text in enumerate(self._headings)
        )
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>uwlla report</title><style>{style}</style></head><body><h1>uwlla report</h1>"
            "<p>Measured results beside those published by Zhang, Gao and Zhou (Pattern Recognition 120, 108147). "
            "Pictures of real faces stay under their data set's terms: check these before you share this page.</p>"
            f"<nav><ul>{contents}</ul></nav>\n" + "\n".join(self._parts) + "\n</body></html>\n"
        )


@dataclass
class Outlet:
    """A table or figure goes on the page, into the run's folder, and perhaps into the published one."""

    page: Page
    folder: Path
    publish: Path | None = None

    def file(self, name: str, content: str | bytes) -> None:
        for folder in filter(None, (self.folder, self.publish)):
            write_atomically(folder / name, content)

    def table(
        self, table: Table, name: str, folded_as: str | None = None, forms: tuple[str, ...] = ("md", "csv")
    ) -> Table:
        for suffix in forms:
            self.file(f"{name}.{suffix}", FORMS[suffix](table))
        self.page.table(table, folded_as)
        return table

    def figures(self, figures: dict[str, Figure]) -> None:
        for name, figure in figures.items():
            self.file(f"{name}.png", png := figure_bytes(figure, "png"))
            self.file(f"{name}.pdf", figure_bytes(figure, "pdf", self.page.for_print))
            self.page.image(png, name)
