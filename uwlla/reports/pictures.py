"""Grids of grey images."""

import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from uwlla.files.sources import printable
from uwlla.identify.explanation import Tile
from uwlla.reports.style import add_footer, figure_bytes, literal

SHEET_CLASSES, SHEET_IMAGES = 10, 8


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
        add_footer(figure, list(notes))
    return figure


def contact_sheet(name: str, images: np.ndarray, labels: np.ndarray, sides: Sequence[np.ndarray] | None) -> Figure:
    """A row for each of some classes, from the first to the last, with images from all through the class."""

    def spread(values: np.ndarray, most: int) -> np.ndarray:
        return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]

    side_of = {index: f" ({side})" for side, members in zip(("train", "test"), sides or []) for index in members}
    classes = np.unique(labels)
    rows = [
        [
            (str(label)[:14] + side_of.get(i, ""), images[i])
            for i in spread(np.flatnonzero(labels == label), SHEET_IMAGES)
        ]
        for label in spread(classes, SHEET_CLASSES)
    ]
    return image_grid(f"{printable(name)}: {len(rows)} of {len(classes)} classes, as they are read", rows)


def png_of(figure: Figure) -> bytes:
    """Of a figure with a user's names, whose letters the font may lack."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        return figure_bytes(figure, "png")
