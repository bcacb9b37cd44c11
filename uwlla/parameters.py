"""A parameter is declared once. Its annotation says which values are valid, and subclasses inherit its text."""

import inspect
import re
import sys
from contextlib import suppress
from functools import cache, partial
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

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
    for base in type(owner).__mro__:
        for name, annotation in _annotations(base).items():
            if getattr(owner, name, None) is not None or type(None) not in get_args(annotation):
                for rule in _rules(annotation):
                    rule(prefix + name, getattr(owner, name))


def _rules(annotation: Any) -> list[Rule]:
    members = [member for member in get_args(annotation) if member is not type(None)]
    if get_origin(annotation) in (Union, UnionType):
        return _rules(members[0]) if len(members) == 1 else []
    return [member for member in members if isinstance(member, Rule)]


@cache
def _annotations(cls: type) -> dict[str, Any]:
    """Each is evaluated alone, so that a name which only a type checker knows costs no other its rule."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        written = inspect.get_annotations(cls, format=Format.FORWARDREF)
    else:
        written = inspect.get_annotations(cls)
    namespace = getattr(sys.modules.get(cls.__module__), "__dict__", {})
    evaluated = {}
    for name, annotation in written.items():
        with suppress(NameError, AttributeError, TypeError):
            evaluated[name] = eval(annotation, namespace) if isinstance(annotation, str) else annotation
    return evaluated


def with_inherited_parameters(cls: type) -> str:
    """Its docstring, whose section of parameters also lists those of its bases."""
    entries: dict[str, str] = {}
    for base in cls.__mro__:
        for entry in ENTRY.finditer(SECTION.findall(inspect.cleandoc(base.__doc__ or ""))[0]):
            entries.setdefault(entry[1], entry[0])
    section = "\n".join(["\n\nParameters\n----------", *entries.values()])
    return SECTION.sub(lambda _: section, inspect.cleandoc(cls.__doc__ or ""), count=1)
