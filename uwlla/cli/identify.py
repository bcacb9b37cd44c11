"""`uwlla-identify`: name each probe from a gallery."""

import argparse
import json
import re
import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

from uwlla.cli.console import command
from uwlla.errors import InputError
from uwlla.experiments.plan.choices import options
from uwlla.files.sources import user_path
from uwlla.files.writing import ensure_folder
from uwlla.messages import complain

if TYPE_CHECKING:
    from uwlla.own.identification import FaceGallery


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="uwlla-identify",
        description="Name each probe. Without --align the images must be cropped and aligned alike. Without --unknown "
        "the nearest class is returned, also for a stranger. The margin is the runner-up's error minus the winner's, "
        "as a share of the larger: near 0 is a toss-up.",
        epilog="Any setting of dataset=folder or dataset=mat may follow, as in dataset.labels=name.",
    )
    add = parser.add_argument
    add("gallery", help="a folder or archive of people, a list, a file of arrays, or a file from --save")
    add("probes", nargs="*", metavar="probe", help="an image, or a folder or archive of them")
    add("--method", help=f"default uwlla, or with --align network; one of {', '.join(options('method'))}")
    add("--align", action="store_true", help="find the face in each photograph; see `uwlla-data --get models`")
    add(
        "--unknown", nargs="?", const="0.01", metavar="RATE", help="name at most this share of strangers (default 0.01)"
    )
    add("--all-faces", action="store_true", help="answer for every face in a photograph")
    add("--json", action="store_true", help="print a JSON list, with an entry for each answer")
    add(
        "--refused",
        action="store_true",
        help="with --json, give refused probes an entry too, as the networks always do",
    )
    add("--draw", metavar="DIR", help="write each photograph with boxes and names")
    add("--explain", metavar="DIR", help="draw each probe, its reconstruction, error and weights")
    add("--save", metavar="FILE", help="write the gallery as one .npz, which can stand in for it")
    add("--add", action="append", default=[], metavar="[NAME=]PATH", help="enrol these pictures too")
    add("--remove", action="append", default=[], metavar="NAME", help="take this person out")
    add("--pattern", help="a regular expression that finds the label in a gallery file's name")
    add("--size", nargs=2, type=int, metavar=("HEIGHT", "WIDTH"), help="resize the gallery")
    add("--runners-up", type=int, default=2, metavar="N", help="how many to show (default 2)")
    add("--config-dir", help="a folder with your own method/ YAML files")
    flags = parser.parse_intermixed_args()
    if flags.unknown is not None:
        flags.unknown = _rate(flags.unknown, flags.probes)
    flags.words = [word for word in flags.probes if re.match(r"dataset\.\w+=", word)]
    flags.probes = [word for word in flags.probes if word not in flags.words]
    if not (flags.probes or flags.save):
        raise InputError("no probe is named: give an image after the gallery, or --save FILE")
    if flags.runners_up < 0:
        raise InputError(f"--runners-up={flags.runners_up} is not valid: give a whole number, at least 0")
    if flags.refused and not flags.json:
        raise InputError("--refused applies only to --json: add that, or leave it out")
    return flags


def _rate(text: str, probes: list[str]) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        if not user_path(text).exists():
            raise InputError(f"--unknown {text} is not valid: give a share such as 0.01 or 1%") from None
    # A probe that stands right after the flag.
    probes.append(text)
    return 0.01


def _method_name(flags: argparse.Namespace, aligns: bool, saved: Any) -> str | None:
    """None is the networks at their defaults, which start soonest."""
    from uwlla.faces import model_files

    if flags.method or (saved and saved.method):
        return flags.method or saved.method
    if saved.finder == "networks" if saved else aligns and model_files.are_present():
        complain("note", "the networks YuNet and SFace find and name the faces")
        return None
    if flags.unknown is not None or flags.all_faces:
        return None
    if aligns and not saved:
        complain("note", f"this takes UWLLA. The networks do far better on photographs: {model_files.GET}")
    return "uwlla"


def _gallery(flags: argparse.Namespace) -> "FaceGallery":
    from uwlla.own.collection import Settings
    from uwlla.own.enrolment import People, check_target, is_saved_gallery
    from uwlla.own.identification import FaceGallery, check_options
    from uwlla.own.reading import SPLIT_KEYS, read_words

    values = {"pattern": flags.pattern, "size": flags.size, "landmarks": flags.align} | read_words(flags.words)
    for key in [key for key in SPLIT_KEYS if key in values]:
        raise InputError(f"dataset.{key} does not apply, because a gallery is not split: leave it out")
    train, test, path = values.pop("train", None), values.pop("test", None), user_path(flags.gallery)
    settings, saved = Settings(**values, prefix="--"), People.load(path) if is_saved_gallery(path) else None
    aligns = settings.landmarks or (saved is not None and saved.finder != "none")
    name, method = _method_name(flags, aligns, saved), None
    if name is not None:
        from uwlla.experiments.plan.config_dir import named_classifier

        method = named_classifier(name, flags.config_dir)
    check_options(method, aligns, flags.unknown, flags.all_faces)
    if flags.save:
        check_target(user_path(flags.save))
    gallery = FaceGallery(path, method, aligns, settings, train, test, flags.probes)
    for person in flags.remove:
        gallery.remove(person)
    for given in flags.add:
        person, _, place = given.partition("=") if "=" in given and not user_path(given).exists() else (None, "", given)
        gallery.add(place, person)
    complain("gallery", gallery.describe())
    if flags.save:
        gallery.save(flags.save, name or "")
        complain("saved", flags.save)
    return gallery


def _entries(gallery: "FaceGallery", flags: argparse.Namespace) -> Iterator[dict[str, Any]]:
    answers = gallery.stream(*flags.probes, unknown=flags.unknown, all_faces=flags.all_faces)
    for _, group in groupby(answers, lambda answer: answer.sighting.picture):
        own, files = list(group), {}
        if (flags.draw or flags.explain) and not own[0].refused:
            # Imported late, because matplotlib takes longer to load than most probes take to name.
            from uwlla.reports import annotation
        if flags.draw and not own[0].refused:
            files["drawing"] = str(annotation.write_annotated(user_path(flags.draw), own))
        for answer in own:
            if flags.explain and not answer.refused:
                files["explanation"] = str(annotation.write_explanation(user_path(flags.explain), answer))
            yield answer.summary(flags.runners_up) | files


def _line(entry: dict[str, Any], has_cosine: bool, all_faces: bool) -> str:
    details = [f"score {entry['score']:.2f}"] * has_cosine
    if entry["label"] is None:
        details.append(f"a name needs {entry['threshold']:.2f}")
    elif entry["margin"] is not None:
        details.append(f"margin {100 * entry['margin']:.1f}%")
    if others := ", ".join(str(other["label"]) for other in entry["runners_up"]):
        details.append(f"{'nearest' if entry['label'] is None else 'then'} {others}")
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
    for entry in _entries(gallery, flags) if flags.probes else ():
        if is_refused := "refused" in entry:
            complain("error", entry["refused"])
            has_refused = True
        if flags.json and (not is_refused or flags.refused or gallery.uses_networks):
            print(opening + textwrap.indent(json.dumps(entry, indent=1), " "), end="", flush=True)
            opening = ",\n"
        elif not is_refused:
            print(_line(entry, gallery.uses_networks, flags.all_faces), flush=True)
    if flags.json:
        print("\n]" if opening == ",\n" else "[]")
    return 2 if has_refused else 0
