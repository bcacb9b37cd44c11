"""Pictures of answers: a photograph with boxes and names, and the explanation of one face."""

import io
import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont

from uwlla.errors import InputError
from uwlla.identify.answers import Answer
from uwlla.io.writing import write_atomically
from uwlla.utils.figures import figure_bytes, image_grid, literal, our_style
from uwlla.utils.fonts import font_for

NAMED = "#0072B2"
UNKNOWN = "#D55E00"
THUMBNAIL = 240
PEOPLE_SHOWN = 5


def label_text(answer: Answer) -> str:
    return "unknown" if answer.label is None else " ".join(str(answer.label).split())


def annotated(answers: Sequence[Answer]) -> Image.Image:
    """The photograph that these answers share."""
    photograph = answers[0].face.picture.load().convert("RGB")
    pen = ImageDraw.Draw(photograph)
    for answer in answers:
        left, top, right, bottom = answer.box or (0, 0, *photograph.size)
        colour = UNKNOWN if answer.label is None else NAMED
        size = max(11, (right - left) // 7, photograph.width // 90)
        pen.rectangle((left, top, right, bottom), outline=colour, width=max(2, size // 7))
        text = f" {label_text(answer)} "
        font = ImageFont.truetype(font_for(text.strip()), size)
        width = font.getlength(text)
        height = 1.25 * size
        x = max(0, min(left, photograph.width - width))
        y = min(bottom, photograph.height - height)
        pen.rectangle((x, y, x + width, y + height), fill=colour)
        pen.text((x, y), text, "white", font)
    return photograph


def write_annotated(folder: Path, answers: Sequence[Answer]) -> Path:
    annotated(answers).save(stream := io.BytesIO(), "JPEG", quality=92)
    return _write_new(folder, answers[0].probe, "named.jpg", stream.getvalue())


@our_style()
def write_explanation(folder: Path, answer: Answer) -> Path:
    tiles = answer.tiles()
    if answer.box:
        small = annotated([answer])
        small.thumbnail((THUMBNAIL, THUMBNAIL))
        restored = [] if answer.face.restored is None else [("Restored", answer.face.restored)]
        tiles = [("Face found", np.asarray(small)), *restored, *tiles]
    title = "\n".join(filter(None, [f"{Path(answer.probe).name}: {label_text(answer)}", ", ".join(answer.restoration)]))
    figure = image_grid(title, [tiles], n_free_rows=1 if answer.evidence else 0)
    if answer.evidence:
        _draw_evidence(figure, answer)
    return _write_new(folder, answer.probe, "explained.png", figure_bytes(figure, "png"))


def _draw_evidence(figure: Figure, answer: Answer) -> None:
    """What each half says of the leading people."""
    leaders = np.argsort(answer.errors, kind="stable")[:PEOPLE_SHOWN][::-1]
    grid: Any = figure.axes[0].get_gridspec()
    # In a plain nested grid the layout leaves too little room for long names.
    row: Any = figure.add_subfigure(grid[-1, :]).subplots(1, len(answer.evidence), sharey=True)
    for axes, (title, scores) in zip(row, answer.evidence.items()):
        axes.barh(range(len(leaders)), scores[leaders], color=NAMED)
        axes.set_yticks(range(len(leaders)), [literal(str(label)[:18]) for label in answer.classes[leaders]])
        axes.set_title(title, fontsize=8.5)
        axes.tick_params(labelsize=7.5)
        axes.spines[["top", "right"]].set_visible(False)


def _write_new(folder: Path, probe: str, ending: str, content: bytes) -> Path:
    """Probes from different folders may share a name, and an earlier picture is not ours to replace."""
    stem = re.sub(r"[^\w.-]", "_", Path(probe).name)[:60]
    candidates = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.{ending}" for n in count(1))
    path = next(candidate for candidate in candidates if not candidate.exists())
    try:
        write_atomically(path, content)
    except OSError as error:
        raise InputError(f"cannot write {path} ({error.strerror or error}): choose another folder") from None
    return path
