"""A parameter is declared once. Its annotation says which values are valid, and subclasses inherit its text."""

import inspect
import re
from functools import partial
from typing import Annotated, Any, get_args

from uwlla.checks import check_choice, check_count, check_number

# Of a docstring in NumPy's style: the section, and one entry of it.
SECTION = re.compile(r"\n\nParameters\n-+\n(.*?)(?=\n\n|\Z)|(?=\n\n\w+\n---)|\Z", re.DOTALL)
ENTRY = re.compile(r"^(\w+) : .*(?:\n .*)*", re.MULTILINE)


class Rule(partial[Any]):
    """A function of ``uwlla.checks``, with its bounds."""


def among(*choices: object) -> Rule:
    return Rule(check_choice, choices=choices)


def within(**bounds: float) -> Rule:
    return Rule(check_number, **bounds)


Number = Annotated[float, within()]
Positive = Annotated[float, within(above=0)]
NonNegative = Annotated[float, within(least=0)]
Share = Annotated[float, within(above=0, most=1)]
Count = Annotated[int, Rule(check_count)]
Flag = Annotated[bool, among(True, False)]


def check_parameters(owner: Any, prefix: str = "") -> None:
    """A subclass that gives a parameter another default keeps its base's rule."""
    for name, annotation in (pair for base in type(owner).__mro__ for pair in inspect.get_annotations(base).items()):
        kinds = get_args(annotation)
        if type(None) in kinds:
            kinds = () if getattr(owner, name, None) is None else get_args(kinds[0])
        for rule in (kind for kind in kinds if isinstance(kind, Rule)):
            rule(prefix + name, getattr(owner, name))


def with_inherited_parameters(cls: type) -> str:
    """Its docstring, whose section of parameters also lists those of its bases."""
    entries: dict[str, str] = {}
    for base in cls.__mro__:
        for entry in ENTRY.finditer(SECTION.findall(inspect.cleandoc(base.__doc__ or ""))[0]):
            entries.setdefault(entry[1], entry[0])
    section = "\n".join(["\n\nParameters\n----------", *entries.values()])
    return SECTION.sub(lambda _: section, inspect.cleandoc(cls.__doc__ or ""), count=1)
