"""One probe under each method: its weights, its reconstruction and its error, on one scale."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from uwlla.experiments.reports.canvas import Drawing, lettered, new_figure, width_of
from uwlla.experiments.reports.lines import drawn_label
from uwlla.experiments.reports.numbers import write_settings
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Point, Results

COLUMNS = ("Probe", "Weights", "Reconstruction", "Error")
# In inches: the room for the methods' names, and for the headings and the scale.
LEFT = 0.4
ENDS = 0.65
SCALE = (
    "Every picture runs from 0 (black) to 1 (white). A method's weights are divided by their 98th percentile, so white "
    "is trusted. One that learns none shows 1 less its relative error, or 1 everywhere. The error is the absolute "
    "difference of probe and reconstruction."
)


def write(results: Results, out: Outlet) -> None:
    drawings = [_grid(results, row, list(points.values())) for row, points in results.rows().items()]
    out.figures(lettered(results.name, drawings), results.name)
    write_settings(results, out)


def tiles_of(point: Point) -> list[np.ndarray]:
    """From 0 to 1, in the order of COLUMNS."""
    pictures = point.records[0]["pictures"]
    probe = np.array(pictures["probe"]) / 255
    reconstruction = np.array(pictures["reconstruction"]) / 255
    return [probe, np.array(pictures["weights"]) / 255, reconstruction, np.abs(probe - reconstruction)]


def _grid(results: Results, row: str, points: list[Point]) -> Drawing:
    """A wide figure has a column for each method, and a narrow one a row."""
    height, width = next((point.records[0]["image_shape"] for point in points if point.records), (1, 1))
    is_wide = width_of(results.look) > 5
    shape = (len(COLUMNS), len(points)) if is_wide else (len(points), len(COLUMNS))
    tile_height = min(1.5, (width_of(results.look) - LEFT) / shape[1] * height / width)
    figure = new_figure(results.look, shape[0] * tile_height + ENDS)
    grid = figure.subplots(*shape, squeeze=False)
    for point, line in zip(points, grid.T if is_wide else grid):
        _draw_method(line, point)
    labels = [drawn_label(results, point.method) for point in points]
    labels = [label if "$" in label else textwrap.fill(label, 12, break_long_words=False) for label in labels]
    for axes, heading in zip(grid[0], labels if is_wide else COLUMNS):
        axes.set_title(heading, fontsize="small")
    for axes, name in zip(grid[:, 0], COLUMNS if is_wide else labels):
        axes.set_ylabel(name)
    figure.colorbar(
        ScalarMappable(Normalize(0, 1), "gray"), ax=grid, location="bottom", shrink=0.5, aspect=30, pad=0.02
    )
    notes = [SCALE, _verdict(results, points), *results.caveats()]
    return Drawing(figure, results.caption(row, points), notes)


def _draw_method(line: list[Axes], point: Point) -> None:
    for axes in line:
        axes.set(xticks=[], yticks=[])
    if not point.records:
        line[0].text(0.5, 0.5, "failed", ha="center", va="center")
        return
    for axes, tile in zip(line, tiles_of(point)):
        axes.imshow(tile, cmap="gray", vmin=0, vmax=1, interpolation="none")


def _verdict(results: Results, points: list[Point]) -> str:
    wrong = [results.methods[point.method] for point in points if point.records and not point.correct[0]]
    start = f"This is probe {results.spec.get('probe', 0)}, with seed {results.seeds[0]}."
    return f"{start} It is named wrongly by {', '.join(wrong) or 'none of them'}."
