"""Which column of a list holds the labels. A wrong guess would merge people, so a doubt is an error."""

import re

from uwlla.errors import InputError, note
from uwlla.io.text import as_number
from uwlla.utils.messages import one_of

Columns = dict[str, list[str]]

# Words of a head that point to a person, and words that may as well point to a group of people.
PERSON_WORDS = {"label", "labels", "name", "names", "surname", "person", "identity"}
GROUP_WORDS = {"class", "subject", "target"}
LABEL_HEADS = PERSON_WORDS | GROUP_WORDS
DATE = re.compile(r"(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)?\d\d)(?!\w*[-/.]|\d)")


def label_column(where: str, columns: Columns, named: str | None) -> list[str]:
    """``named`` is a head, or several with + between them."""
    if named is not None:
        heads = {_plain(head): head for head in columns}
        parts = [_plain(str(named))] if _plain(str(named)) in heads else list(map(_plain, str(named).split("+")))
        if not set(parts) <= set(heads):
            raise InputError(f"{where} has no column {named} beside the paths: set dataset.labels={one_of([*columns])}")
        return [" ".join(cells) for cells in zip(*(columns[heads[part]] for part in parts))]
    for empty in [head for head in columns if _words(head) & PERSON_WORDS and not any(columns[head])]:
        if not any(_words(other) & LABEL_HEADS and any(columns[other]) for other in columns):
            raise InputError(f"column {empty} of {where} is empty: fill it in, or name another in dataset.labels=")
    people = {head: column for head, column in columns.items() if any(column) and not all(map(DATE.match, column))}
    if not people:
        raise InputError(
            f"column {one_of([*columns])} of {where} holds dates, and no names: "
            "add a column of names, or name this one in dataset.labels="
        )
    if (head := _obvious(people)) is None:
        raise InputError(
            f"{where} has several columns that could be the label: set dataset.labels={one_of([*columns])}, "
            "or join two with +"
        )
    note(f"the labels are column {head} of {where}, such as {columns[head][0]}")
    return columns[head]


def is_label_head(cell: str) -> bool:
    return bool(_words(cell) & (LABEL_HEADS | {"id"}))


def _plain(head: str) -> str:
    return "_".join(head.casefold().split())


def _words(head: str) -> set[str]:
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", head).lower().replace("name", " name"))
    return set() if {"file", "image", "photo"} & set(words) else set(words)


def _obvious(columns: Columns) -> str | None:
    if headed := [head for head in columns if head.lower() in ("label", "labels")]:
        return headed[0]
    varied = _varied(columns)
    fitting = list(filter(_is_headed_as_label, varied)) or varied
    # Columns that make the same classes, such as a number and a name, are one reading.
    if len({_partition(columns[head]) for head in fitting}) > 1:
        return None
    best = min(fitting, key=lambda head: not _words(head) & PERSON_WORDS)
    rivals = [head for head in varied if "id" in _words(head) or not _words(best) & PERSON_WORDS]
    return None if any(_divides(columns[head], columns[best]) for head in rivals) else best


def _is_headed_as_label(head: str) -> bool:
    return bool(_words(head) & LABEL_HEADS)


def _varied(columns: Columns) -> list[str]:
    """The heads of those that are neither constant nor count the rows, if there are any."""
    varied = [head for head, column in columns.items() if len(set(column)) > 1] or list(columns)
    return [head for head in varied if not _counts_rows(columns[head])] or varied


def _counts_rows(column: list[str]) -> bool:
    return len(set(column)) == len(column) and all(as_number(cell) is not None for cell in column)


def _partition(column: list[str]) -> tuple[int, ...]:
    numbers = {value: number for number, value in enumerate(dict.fromkeys(column))}
    return tuple(numbers[value] for value in column)


def _divides(finer: list[str], coarser: list[str]) -> bool:
    """As pupils divide a school's classes."""
    return len(set(coarser)) < len(set(finer)) == len(set(zip(finer, coarser)))
