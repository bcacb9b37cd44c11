"""The self-contained HTML report."""

import base64
import html
from importlib import resources

from uwlla.reports.formats import Table, as_html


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
