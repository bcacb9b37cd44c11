"""What all figures share: plain text, a footer, grids of images, and bytes."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from uwlla.utils.fonts import SHIPPED, font_for

Tile = tuple[str, np.ndarray]
"""A caption and its image."""
FOOTNOTE_MARKS = "†‡§*"


@contextmanager
def our_style() -> Iterator[None]:
    """matplotlib's defaults, whatever the user's matplotlibrc says. Figures are built and saved under it."""
    with matplotlib.style.context("default"):
        yield


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's name as mathematics."""
    return text.replace("$", r"\$")


def can_draw(text: str) -> bool:
    """Whether matplotlib understands it. Outside two $ it knows no LaTeX."""
    parts = re.split(r"(?<!\\)\$", text)
    if len(parts) % 2 == 0 or re.search(r"\\(?!\$)", "".join(parts[::2])):
        return False
    try:
        MathTextParser("path").parse("".join(f"${part}$" for part in parts[1::2]) or "x")
    except ValueError:
        return False
    return True


def _add_footer(figure: Figure, notes: list[str]) -> None:
    marked = [note for note in notes if note[0] in FOOTNOTE_MARKS]
    paragraphs = [" ".join(note for note in notes if note not in marked), " ".join(marked)]
    text = "\n".join(textwrap.fill(words, int(17.5 * figure.get_figwidth())) for words in paragraphs if words)
    figure.supxlabel(literal(text), x=0.01, ha="left", fontsize=7.5, color="#444444")


def figure_bytes(figure: Figure, file_format: str, for_print: bool = True, is_sharp: bool = False) -> bytes:
    """Without a date, so that an unchanged figure is an unchanged file.

    One that ``is_sharp`` has at least 900 pixels across, however narrow it is in print.
    Journals ask for TrueType fonts in a PDF, and embedding them takes longer than drawing the figure.
    """
    stream = io.BytesIO()
    metadata = {"CreationDate": None} if file_format == "pdf" else {"Software": None}
    choose_fonts(figure)
    with matplotlib.rc_context({"pdf.fonttype": 42 if for_print else 3}), warnings.catch_warnings():
        # A missing letter has had its one warning.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        if engine := figure.get_layout_engine():
            # Once, and not again for each format.
            engine.execute(figure)
            figure.set_layout_engine("none")
        figure.savefig(
            stream,
            format=file_format,
            dpi=max(130, 900 // figure.get_figwidth()) if is_sharp else 130,
            metadata=metadata,
        )
    return stream.getvalue()


def choose_fonts(figure: Figure) -> None:
    for text in figure.findobj(Text):
        if not text.get_text().isascii() and (file := font_for(text.get_text())) != SHIPPED:
            text.set_fontproperties(FontProperties(fname=file, size=text.get_fontsize()))


def image_grid(title: str, rows: Sequence[Sequence[Tile]], notes: Sequence[str] = (), n_free_rows: int = 0) -> Figure:
    """Tiles are (caption, image): 8-bit, or floats from 0 to 1. Free rows stay below them, for the caller."""
    rows = [*rows, *[[]] * n_free_rows]
    columns = max(map(len, rows))
    height, width = rows[0][-1][1].shape[:2]
    tile_height = 1.25 * min(2.0, max(0.4, height / width)) + 0.3
    figure = Figure((max(5.4, 1.4 * columns), tile_height * len(rows) + 0.45 + 0.3 * bool(notes)), layout="constrained")
    grid = figure.subplots(len(rows), columns, squeeze=False)
    for axes in grid.flat:
        axes.set_axis_off()
    for row_axes, row in zip(grid, rows):
        for axes, (caption, image) in zip(row_axes, row):
            axes.imshow(
                image,
                cmap="gray",
                vmin=0,
                vmax=255 if image.dtype == np.uint8 else 1,
                interpolation="nearest",
            )
            axes.set_title(literal(caption), fontsize=8.5)
    figure.suptitle(literal(title), fontsize=10)
    if notes:
        _add_footer(figure, list(notes))
    return figure
