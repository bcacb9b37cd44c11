"""A picture of how a data set was read."""

from collections.abc import Sequence

import numpy as np

from uwlla.utils.figures import figure_bytes, image_grid, our_style
from uwlla.utils.messages import printable

SHEET_CLASSES = 10
SHEET_IMAGES = 8


@our_style()
def contact_sheet(name: str, images: np.ndarray, labels: np.ndarray, sides: Sequence[np.ndarray] | None) -> bytes:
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
    title = f"{printable(name)}: {len(rows)} of {len(classes)} classes, as they are read"
    return figure_bytes(image_grid(title, rows), "png")
