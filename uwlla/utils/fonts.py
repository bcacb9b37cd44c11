"""Fonts for a user's names, in whatever script."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from uwlla.errors import warn

SHIPPED = str(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"))


@cache
def font_for(text: str) -> str:
    """The file of an installed font that has all its letters. If there is none, that is said once."""
    for file in _candidates():
        with suppress(RuntimeError, OSError):
            font = FT2Font(file)
            if font.scalable and all(font.get_char_index(ord(letter)) for letter in text if not letter.isspace()):
                return file
    warn(f"no installed font can draw {text}, so it shows as empty boxes: install one that can, such as Noto Sans")
    return SHIPPED


def _candidates() -> Iterator[str]:
    yield SHIPPED
    # The Last Resort font claims every letter, and draws a box for each.
    yield from sorted(file for file in font_manager.findSystemFonts() if "lastresort" not in file.lower())
