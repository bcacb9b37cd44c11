"""`uwlla-identify`: name each probe from a gallery."""

import argparse
import sys
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uwlla.errors import InputError
from uwlla.identify.cli.arguments import parse
from uwlla.io.writing import ensure_folder
from uwlla.utils.console import command
from uwlla.utils.messages import log_line
from uwlla.utils.paths import user_path

if TYPE_CHECKING:
    from uwlla.identify.answers import Answer
    from uwlla.identify.gallery import FaceGallery


def _gallery(flags: argparse.Namespace) -> "FaceGallery":
    from uwlla.identify.choices import check_rate
    from uwlla.identify.gallery import FaceGallery
    from uwlla.identify.storage import check_target
    from uwlla.io.labelled.collection import Settings
    from uwlla.io.labelled.reading import SPLIT_KEYS, read_words

    values = {"pattern": flags.pattern, "size": flags.size} | read_words(flags.settings)
    if split_keys := values.keys() & SPLIT_KEYS:
        raise InputError(f"dataset.{min(split_keys)} does not apply, because a gallery is not split: leave it out")
    train = values.pop("train", None)
    test = values.pop("test", None)
    path = user_path(flags.gallery)
    # Before enrolling, which may take minutes.
    _refuse_swapped(path, flags.probes)
    check_rate(flags.unknown)
    if flags.save:
        check_target(user_path(flags.save))
    is_new = flags.add and flags.save and user_path(flags.save) == path and not path.exists()
    return FaceGallery(
        None if is_new else path,
        method=flags.method,
        align=flags.align,
        settings=Settings(**values, prefix="--"),
        train=train,
        test=test,
        probes=flags.probes,
        restore=not flags.no_restore,
        n_jobs=flags.jobs,
        trust_labels=flags.trust_labels,
        config_dir=flags.config_dir,
    )


def _refuse_swapped(gallery: Path, probes: list[str]) -> None:
    from uwlla.io.images import IMAGE_SUFFIXES

    others = [probe for probe in probes if user_path(probe).suffix.lower() not in IMAGE_SUFFIXES]
    if gallery.suffix.lower() in IMAGE_SUFFIXES and gallery.is_file() and others:
        raise InputError(f"the gallery comes first, and then the probes: write uwlla-identify {others[0]} {gallery}")


def _change(gallery: "FaceGallery", flags: argparse.Namespace) -> None:
    for given in flags.remove:
        gallery.remove(*_whose(gallery, given))
    for given in flags.add:
        person, _, place = given.partition("=") if "=" in given and not user_path(given).exists() else (None, "", given)
        gallery.add(place, person)
    for given in flags.rename:
        old, new = _whose(gallery, given)
        if new is None:
            raise InputError(f"--rename {given} gives no new name: write --rename OLD=NEW")
        gallery.rename(old, new)


def _whose(gallery: "FaceGallery", given: str) -> tuple[str, str | None]:
    """The person, and what follows the = after their name, which may itself hold one. A picture stands for both."""
    for end in [len(given), *(at for at, letter in enumerate(given) if letter == "=")]:
        if gallery.people.rows_of(given[:end]).any():
            return given[:end], given[end + 1 :] if end < len(given) else None
    owners = set(gallery.people.labels[gallery.people.rows_from(given)].tolist())
    return (str(owners.pop()), given) if len(owners) == 1 else (given.partition("=")[0], given.partition("=")[2])


def _entries(gallery: "FaceGallery", flags: argparse.Namespace, errors: list[str]) -> Iterator[dict[str, Any]]:
    """What goes wrong with one probe is said at once, and added to ``errors``."""
    lists_unreadable = flags.csv or (flags.json and (flags.refused or gallery.uses_networks))
    stream = gallery.stream(*flags.probes, unknown=flags.unknown, all_faces=flags.all_faces)
    for _, group in groupby(stream, lambda answer: answer.face.picture):
        answers = list(group)
        for answer, files in zip(answers, _drawn(answers, flags)):
            if error := answer.refused if answer.is_unreadable else files.get("unwritten"):
                log_line("error", error)
                errors.append(error)
            if lists_unreadable or not answer.is_unreadable:
                yield {**answer.summary(flags.runners_up), **files}


def _drawn(answers: list["Answer"], flags: argparse.Namespace) -> list[dict[str, str]]:
    """For each answer of one picture, the files that show it."""
    if answers[0].refused or not (flags.draw or flags.explain):
        return [{} for _ in answers]
    # Imported late, because matplotlib takes longer to load than most probes take to name.
    from uwlla.identify.annotation import write_annotated, write_explanation

    drawing = _written("drawing", write_annotated, flags.draw, answers) if flags.draw else {}
    if not flags.explain:
        return [drawing for _ in answers]
    return [drawing | _written("explanation", write_explanation, flags.explain, answer) for answer in answers]


def _written(key: str, write: Callable[[Path, Any], Path], folder: str, content: Any) -> dict[str, str]:
    """A picture that cannot be written costs no answer."""
    try:
        return {key: str(write(user_path(folder), content))}
    except InputError as error:
        return {"unwritten": str(error)}


@command
def main() -> int:
    flags = parse(sys.argv[1:])
    from uwlla.identify.cli import printing

    for key in ("explain", "draw"):
        if getattr(flags, key) is not None:
            ensure_folder(user_path(getattr(flags, key)), f"--{key}")
    gallery = _gallery(flags)
    _change(gallery, flags)
    log_line("gallery", gallery.describe())
    if flags.save:
        gallery.save(flags.save, overwrite=flags.overwrite)
        log_line("saved", flags.save)
    if flags.list:
        printing.print_pictures(gallery.pictures, flags.json, flags.csv)
    if flags.list and not flags.probes:
        return 0
    errors: list[str] = []
    entries = _entries(gallery, flags, errors) if flags.probes else iter(())
    if flags.json:
        printing.print_json(entries)
    elif flags.csv:
        printing.print_csv(entries)
    else:
        printing.print_lines(entries, gallery.uses_networks)
    return 2 if errors else 0
