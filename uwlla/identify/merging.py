"""What saving may do to a file that holds other people, or that another writer has changed."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from uwlla.errors import InputError, warn
from uwlla.identify.people import People
from uwlla.utils.messages import some_of


def refuse_to_drop(ours: People, theirs: People, path: Path) -> None:
    """A person stays if one of their pictures does, under their name. The name alone may be somebody else's too."""
    kept = {*ours.row_keys(), *_named_sources(ours)}
    staying = {key[0] for key in [*theirs.row_keys(), *_named_sources(theirs)] if key in kept}
    if dropped := sorted(set(map(str, theirs.labels.tolist())) - staying):
        raise InputError(
            f"{path} holds {len(dropped)} people who would be lost ({some_of(dropped)}): "
            "choose another name, or open that file and add to it, or replace it with overwrite=True"
        )


def merged(before: People | None, ours: People, theirs: People, path: Path) -> People:
    """Ours, without the pictures that another writer has removed since ``before`` and with those that it added."""
    old = set(before.row_keys() if before else ())
    now = theirs.row_keys()
    if old == set(now):
        return ours
    kinds = {(people.finder, people.model, people.images.shape[1:]) for people in (ours, theirs) if len(people)}
    if len(kinds) > 1:
        raise InputError(f"{path} was saved meanwhile with other settings, so it is not replaced: choose another name")
    if before and (disputed := _disputed(before, ours, theirs)):
        raise InputError(
            f"{path} was changed meanwhile, and that change to {some_of(disputed)} conflicts with this one: "
            "open the file again, and repeat the change"
        )
    warn(f"{path} was changed meanwhile, and now holds both sets of changes")
    removed = old - set(now)
    kept = ours.rows(np.array([key not in removed for key in ours.row_keys()], bool))
    return kept.joined(theirs.rows(np.array([key not in old for key in now], bool)))


def _disputed(before: People, ours: People, theirs: People) -> list[str]:
    """Whose picture went two ways, or who got a picture on one side and was removed or renamed on the other."""
    old, first, second = map(_names_by_picture, (before, ours, theirs))
    disputed: set[str] = set()
    for picture, names in old.items():
        if names != first[picture] != second[picture] != names:
            disputed |= names
    old_keys = set(before.row_keys())
    for adding, other in ((ours, theirs), (theirs, ours)):
        gone = {name for name, _ in old_keys} - set(map(str, other.labels.tolist()))
        disputed |= {name for name, _ in set(adding.row_keys()) - old_keys} & gone
    return sorted(disputed)


def _names_by_picture(people: People) -> defaultdict[bytes, set[str]]:
    names = defaultdict(set)
    for name, picture in people.row_keys():
        names[picture].add(name)
    return names


def _named_sources(people: People) -> list[tuple[str, str]]:
    """Pictures from memory are all called "image N", which tells nothing."""
    pairs = zip(map(str, people.labels.tolist()), people.sources.tolist())
    return [(name, source) for name, source in pairs if not source.startswith(("image ", "picture "))]
