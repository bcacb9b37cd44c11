"""Check the ``figure`` of an experiment, so that a slip in it is found before a cell runs."""

from collections.abc import Collection
from typing import Any

from uwlla.checks import check_choice, check_keys, check_number
from uwlla.errors import InputError
from uwlla.experiments.plan.conditions import Look

# In inches: those of the usual journals with two columns.
WIDTHS = {"column": 3.4, "page": 7.0}
LARGEST_SIDE = 30


def check_look(look: Any, methods: Collection[str] | None) -> None:
    if not isinstance(look, dict):
        raise InputError("figure is no mapping: write {width: 3.4, ylim: [50, 100]}, for example")
    check_keys("figure.", list(map(str, look)), list(Look.__annotations__))
    if isinstance(width := look.get("width", 1), str):
        check_choice("figure.width", width, WIDTHS)
    else:
        check_number("figure.width", width, least=1, most=LARGEST_SIDE)
    check_number("figure.height", look.get("height", 1), least=1, most=LARGEST_SIDE)
    check_number("figure.font_size", look.get("font_size", 8), least=4, most=40)
    for key in look.keys() & {"xlim", "ylim"}:
        _check_range(f"figure.{key}", look[key])
    for key in look.keys() & {"xlabel", "ylabel"}:
        _check_text(f"figure.{key}", look[key])
    if "font" in look:
        _check_font(look["font"])
    for key, check in (("labels", _check_text), ("colours", _check_colour)):
        by_method = look.get(key, {})
        if not isinstance(by_method, dict):
            raise InputError(f"figure.{key} is no mapping: write {{my_method: …}}")
        check_keys(f"figure.{key}.", list(map(str, by_method)), list(by_method if methods is None else methods))
        for method, value in by_method.items():
            check(f"figure.{key}.{method}", value)


def _check_range(key: str, ends: Any) -> None:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"{key} is no range: write [50, 100], for example")
    check_number(key, ends[0])
    check_number(f"the end of {key}", ends[1], above=ends[0])


def _check_text(key: str, text: Any) -> None:
    from uwlla.utils.figures import can_draw

    if not isinstance(text, str) or not can_draw(text):
        raise InputError(f"{key} cannot be drawn: give a text in quotes, with matplotlib's mathematics between two $")


def _check_colour(key: str, colour: Any) -> None:
    from matplotlib.colors import is_color_like

    if not isinstance(colour, str) or not is_color_like(colour):
        raise InputError(f'{key} is no colour: write a name such as teal, or "#0072B2" with its quotes')


def _check_font(font: Any) -> None:
    from matplotlib.font_manager import get_font_names

    check_choice("figure.font", font, ["serif", "sans-serif", "monospace", *sorted(get_font_names())])
