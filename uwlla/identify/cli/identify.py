"""`uwlla-identify`: name each probe from a gallery."""

import argparse
import json
import re
import sys
import textwrap
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uwlla.errors import InputError
from uwlla.io.writing import ensure_folder
from uwlla.utils.console import as_flags, command, share
from uwlla.utils.messages import complain
from uwlla.utils.paths import user_path

if TYPE_CHECKING:
    from uwlla.identify.gallery import FaceGallery
    from uwlla.identify.people import People


# The others in conf/method/ are for experiments, and work too.
METHODS = (
    "network (the default for photographs), hybrid (for damaged crops), spatial_mixture (the same with no model), "
    "uwlla (the default for crops), or any other that `uwlla --help` lists"
)


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="uwlla-identify",
        description="Name each probe. With no --method, whole photographs go to the networks and aligned crops to "
        "UWLLA. Without --unknown the nearest person is returned, also for a stranger. The margin is the runner-up's "
        "error minus the winner's, as a share of the larger: near 0 is a toss-up.",
        epilog="Any setting of dataset=folder or dataset=mat may follow, as in dataset.labels=name.",
    )
    add = parser.add_argument
    add("gallery", help="a folder or archive of people, a list, a file of arrays, or a file from --save")
    add("probes", nargs="*", metavar="probe", help="an image, or a folder or archive of them")
    add = parser.add_argument_group("naming").add_argument
    add("--method", help=METHODS)
    add("--align", action="store_true", help="find the face in each photograph; see `uwlla-data --get models`")
    add("--no-restore", action="store_true", help="take each photograph as it is, even if it looks damaged")
    add("--unknown", nargs="?", const="0.01", metavar="RATE", help="name at most this share of strangers (0.01)")
    add("--all-faces", action="store_true", help="answer for every face in a photograph")
    add("--jobs", type=int, metavar="N", help="threads (default: $OMP_NUM_THREADS, or one for each core)")
    add("--config-dir", help="a folder with your own method/ YAML files")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print a JSON list, with an entry for each answer")
    add("--refused", action="store_true", help="with --json, list refused probes too, as the networks always do")
    add("--runners-up", type=int, default=2, metavar="N", help="how many to show (default 2)")
    add("--draw", metavar="DIR", help="write each photograph with boxes and names")
    add("--explain", metavar="DIR", help="draw each probe, what was done to it, and what it was matched with")
    add = parser.add_argument_group("the gallery (a change lasts only with --save)").add_argument
    add("--list", action="store_true", help="show each person's pictures")
    add("--add", action="append", default=[], metavar="[NAME=]PATH", help="enrol these pictures too")
    add("--rename", action="append", default=[], metavar="OLD=NEW", help="onto a name that exists, it merges the two")
    add("--remove", action="append", default=[], metavar="NAME[=PICTURE]", help="take out a person, or one picture")
    add("--save", metavar="FILE", help="write the gallery as one .npz, which can stand in for it")
    add("--pattern", help="a regular expression that finds the label in a gallery file's name")
    add("--size", nargs=2, type=int, metavar=("HEIGHT", "WIDTH"), help="resize the gallery")
    return parser


def _parse() -> argparse.Namespace:
    flags = parser().parse_intermixed_args(as_flags(sys.argv[1:], ("method=",)))
    if flags.unknown is not None:
        flags.unknown = _rate(flags.unknown, flags.probes)
    flags.words = [word for word in flags.probes if re.match(r"dataset\.\w+=", word)]
    flags.probes = [word for word in flags.probes if word not in flags.words]
    if not (flags.probes or flags.save or flags.list):
        raise InputError("no probe is named: give an image after the gallery, or --save FILE, or --list")
    if flags.list and flags.json and flags.probes:
        raise InputError("--list and probes would give two JSON documents: ask for them in two commands")
    if flags.runners_up < 0:
        raise InputError(f"--runners-up={flags.runners_up} is not valid: give a whole number, at least 0")
    if flags.refused and not flags.json:
        raise InputError("--refused applies only to --json: add that, or leave it out")
    return flags


def _rate(text: str, probes: list[str]) -> float:
    try:
        return share("--unknown", text)
    except InputError:
        if not user_path(text).exists():
            raise
    # A probe that stands right after the flag.
    probes.append(text)
    return 0.01


def _method_name(flags: argparse.Namespace, aligns: bool, saved: "People | None") -> tuple[str | None, str]:
    """Also what to tell the user of it. None is the networks at their defaults, which start soonest."""
    from uwlla.faces.model_files import GET, are_present

    if name := flags.method or (saved is not None and saved.method):
        return name, "" if flags.method else f"{name} names the faces, as when the gallery was saved"
    if saved.finder == "networks" if saved is not None else aligns and are_present():
        return None, "the networks YuNet and SFace find and name the faces"
    if flags.unknown is not None or flags.all_faces:
        return None, "the network SFace names the faces"
    if aligns:
        return "uwlla", f"this takes UWLLA. The networks do far better on photographs: {GET}"
    advice = "" if are_present() else f", after you {GET}"
    return "uwlla", f"UWLLA names the faces, which must be aligned crops. For photographs give --align{advice}"


def _refuse_swapped(gallery: Path, probes: list[str]) -> None:
    from uwlla.io.images import IMAGE_SUFFIXES

    others = [probe for probe in probes if user_path(probe).suffix.lower() not in IMAGE_SUFFIXES]
    if gallery.suffix.lower() in IMAGE_SUFFIXES and gallery.is_file() and others:
        raise InputError(f"the gallery comes first, and then the probes: write uwlla-identify {others[0]} {gallery}")


def _gallery(flags: argparse.Namespace) -> "FaceGallery":
    from uwlla.faces.model_files import are_present
    from uwlla.identify.choices import check_options, shows_photographs
    from uwlla.identify.gallery import FaceGallery
    from uwlla.identify.storage import check_target, is_saved_gallery, load
    from uwlla.io.labelled.collection import Settings
    from uwlla.io.labelled.reading import SPLIT_KEYS, read_words

    values = {"pattern": flags.pattern, "size": flags.size, "landmarks": flags.align} | read_words(flags.words)
    for key in [key for key in SPLIT_KEYS if key in values]:
        raise InputError(f"dataset.{key} does not apply, because a gallery is not split: leave it out")
    train, test, path = values.pop("train", None), values.pop("test", None), user_path(flags.gallery)
    settings, saved = Settings(**values, prefix="--"), load(path) if is_saved_gallery(path) else None
    aligns = settings.landmarks or (saved is not None and saved.finder != "none")
    _refuse_swapped(path, flags.probes)
    if not (aligns or flags.method or flags.size or saved is not None) and are_present():
        added = [given if user_path(given).exists() else given.partition("=")[2] for given in flags.add]
        first = next((own for own in [path, *map(user_path, added)] if own.exists()), None)
        aligns = first is not None and shows_photographs(first)
    (name, note), method = _method_name(flags, aligns, saved), None
    if name is not None:
        from uwlla.config.config_dir import named_classifier

        method = named_classifier(name, flags.config_dir)
    check_options(method, aligns, flags.unknown, flags.all_faces)
    if flags.save:
        check_target(user_path(flags.save))
    is_new = flags.add and flags.save and user_path(flags.save) == path and not path.exists()
    source = None if is_new else path
    gallery = FaceGallery(source, method, aligns, settings, train, test, flags.probes, not flags.no_restore, flags.jobs)
    _change(gallery, flags)
    if note:
        complain("note", note)
    complain("gallery", gallery.describe())
    if flags.save:
        gallery.save(flags.save, name or "")
        complain("saved", flags.save)
    return gallery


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


def _listing(gallery: "FaceGallery", as_json: bool) -> str:
    if as_json:
        return json.dumps([{"label": name, "pictures": own} for name, own in gallery.pictures.items()], indent=1)
    return "\n".join("\n  ".join([str(name), *own]) for name, own in gallery.pictures.items())


def _entries(gallery: "FaceGallery", flags: argparse.Namespace) -> Iterator[dict[str, Any]]:
    answers = gallery.stream(*flags.probes, unknown=flags.unknown, all_faces=flags.all_faces)
    for _, group in groupby(answers, lambda answer: answer.face.picture):
        own, files = list(group), {}
        if (flags.draw or flags.explain) and not own[0].refused:
            # Imported late, because matplotlib takes longer to load than most probes take to name.
            from uwlla.identify import annotation
        if flags.draw and not own[0].refused:
            files = _written("drawing", annotation.write_annotated, flags.draw, own)
        for answer in own:
            if flags.explain and not answer.refused:
                files |= _written("explanation", annotation.write_explanation, flags.explain, answer)
            yield {**answer.summary(flags.runners_up), **files}


def _written(key: str, write: Callable[[Path, Any], Path], folder: str, content: Any) -> dict[str, str]:
    """A picture that cannot be written costs no answer."""
    try:
        return {key: str(write(user_path(folder), content))}
    except InputError as error:
        return {"unwritten": str(error)}


def _line(entry: dict[str, Any], has_cosine: bool, all_faces: bool) -> str:
    from uwlla.faces.quality import is_poor

    details = [f"score {entry['score']:.2f}"] if has_cosine else []
    if entry["label"] is None:
        details.append(f"a name needs {entry['threshold']:.2f}")
    elif entry["margin"] is not None:
        details.append(f"margin {100 * entry['margin']:.1f}%")
    if others := ", ".join(str(other["label"]) for other in entry["runners_up"]):
        details.append(f"{'nearest' if entry['label'] is None else 'then'} {others}")
    if is_poor(entry.get("quality")):
        details.append(f"a poor picture, of quality {entry['quality']:.2f}")
    if entry.get("restoration"):
        details.append(", ".join(entry["restoration"]))
    details += [entry[key] for key in ("drawing", "explanation") if key in entry]
    place, label = f" {entry['box']}" if all_faces else "", "unknown" if entry["label"] is None else entry["label"]
    return f"{entry['probe']}{place}: {label}" + (f"  ({'; '.join(details)})" if details else "")


@command
def main() -> int:
    flags = _parse()
    for key in ("explain", "draw"):
        if getattr(flags, key) is not None:
            ensure_folder(user_path(getattr(flags, key)), f"--{key}")
    gallery, has_refused, opening = _gallery(flags), False, "[\n"
    if flags.list:
        print(_listing(gallery, flags.json))
    for entry in _entries(gallery, flags) if flags.probes else ():
        is_refused = "refused" in entry
        if is_refused or "unwritten" in entry:
            complain("error", entry["refused" if is_refused else "unwritten"])
            has_refused = True
        if flags.json and (not is_refused or flags.refused or gallery.uses_networks):
            print(opening + textwrap.indent(json.dumps(entry, indent=1), " "), end="", flush=True)
            opening = ",\n"
        elif not is_refused:
            print(_line(entry, gallery.uses_networks, flags.all_faces), flush=True)
    if flags.json and not flags.list:
        print("\n]" if opening == ",\n" else "[]")
    return 2 if has_refused else 0
