"""`uwlla-identify`: name each probe from a gallery."""

import argparse
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uwlla.cli.console import command
from uwlla.errors import InputError
from uwlla.experiments.plan.choices import options
from uwlla.experiments.plan.config_dir import use_config_dir
from uwlla.files.sources import user_path
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.messages import complain

if TYPE_CHECKING:
    from uwlla.own.identification import Answer


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="uwlla-identify",
        description="Name each probe. Without --align the images must be cropped and aligned alike. The nearest class "
        "is always returned, also for a stranger. The margin is the runner-up's error minus the winner's, as a share "
        "of the larger: near 0 is a toss-up.",
        epilog="Any setting of dataset=folder or dataset=mat may follow, as in dataset.labels=gnd.",
    )
    parser.add_argument("gallery", help="a folder or archive with a folder for each class, a list, or a file of arrays")
    parser.add_argument("probes", nargs="+", metavar="probe", help="an image, or a folder or archive of them")
    parser.add_argument("--method", default="uwlla", help=f"default uwlla; one of {', '.join(options('method'))}")
    parser.add_argument("--align", action="store_true", help="find the face in each photograph; needs uwlla[faces]")
    parser.add_argument("--json", action="store_true", help="print a JSON list, with an entry for each probe")
    parser.add_argument("--explain", metavar="DIR", help="draw each probe, its reconstruction, error and weights")
    parser.add_argument("--pattern", help="a regular expression that finds the label in a gallery file's name")
    parser.add_argument("--size", nargs=2, type=int, metavar=("HEIGHT", "WIDTH"), help="resize the gallery")
    parser.add_argument("--runners-up", type=int, default=2, metavar="N", help="how many to show (default 2)")
    parser.add_argument("--config-dir", help="a folder with your own method/ YAML files")
    return parser.parse_intermixed_args()


def _explain(folder: Path, answer: "Answer", label: object) -> str:
    from uwlla.reports.pictures import image_grid, png_of

    name = Path(answer.probe.name).name
    stem = re.sub(r"[^\w.-]", "_", name)[:60]
    # Probes from different folders may share a name, and an earlier picture is not ours to replace.
    candidates = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.explained.png" for n in range(1, 10**9))
    path = next(candidate for candidate in candidates if not candidate.exists())
    found = [] if answer.probe.found is None else [("Face found", answer.probe.found)]
    write_atomically(path, png_of(image_grid(f"{name}: {label}", [[*found, *answer.tiles()]])))
    return str(path)


def _line(answer: dict[str, Any]) -> str:
    details = [] if answer["margin"] is None else [f"margin {100 * answer['margin']:.1f}%"]
    if answer["runners_up"]:
        details.append("then " + ", ".join(str(other["label"]) for other in answer["runners_up"]))
    details += [answer["explanation"]] if "explanation" in answer else []
    return f"{answer['probe']}: {answer['label']}" + (f"  ({'; '.join(details)})" if details else "")


def _model(flags: argparse.Namespace) -> Any:
    from uwlla.estimator import RobustClassifier
    from uwlla.experiments.plan.settings import build_method, compose, resolved

    model = build_method(
        resolved(compose("config", [f"method={flags.method}"], use_config_dir(flags.config_dir)).method)
    )
    if not isinstance(model, RobustClassifier):
        raise InputError(f"--method {flags.method} gives no class errors: choose a RobustClassifier")
    model.check_settings()
    return model


def _answers(flags: argparse.Namespace, refused: list[InputError]) -> "Iterator[Answer]":
    from uwlla.baselines.embedding import Embedding
    from uwlla.faces import models
    from uwlla.files.images import Depth
    from uwlla.own.collection import Settings
    from uwlla.own.identification import ProbeReader, by_model, by_photographs, turned_like
    from uwlla.own.reading import SPLIT_KEYS, places_of, read_own, read_words

    words = [word for word in flags.probes if re.match(r"dataset\.\w+=", word)]
    places = [word for word in flags.probes if word not in words]
    if not places:
        raise InputError("no probe is named: give an image after the gallery")
    values = {"pattern": flags.pattern, "size": flags.size, "landmarks": flags.align} | read_words(words)
    train, test, *_ = [values.pop(key, None) for key in ("train", "test", *SPLIT_KEYS)]
    settings, model, path, depth = Settings(**values, prefix="--"), _model(flags), user_path(flags.gallery), Depth()
    if settings.landmarks:
        models.require("--align")
    gallery = read_own(path, settings, train, test, depth=depth)
    if gallery.may_be_sideways:
        gallery = turned_like(
            gallery, lambda size: list(ProbeReader(size, depth, False, False, lambda _: None, True).read(places))
        )
    complain("gallery", gallery.describe())

    def refuse(error: InputError) -> None:
        complain("error", error)
        refused.append(error)

    embeds = settings.landmarks and isinstance(model, Embedding)
    if probes := list(ProbeReader(gallery.images.shape[1:], depth, settings.landmarks, embeds, refuse).read(places)):
        yield from (
            by_photographs(places_of(path, train, test), settings, gallery, probes)
            if embeds
            else by_model(model, gallery, probes)
        )


@command
def main() -> int:
    flags = _parse()
    if flags.runners_up < 0:
        raise InputError(f"--runners-up={flags.runners_up} is not valid: give a whole number, at least 0")
    folder = None if flags.explain is None else ensure_folder(user_path(flags.explain), "--explain")
    summaries: list[dict[str, Any]] = []
    refused: list[InputError] = []
    for answer in _answers(flags, refused):
        summaries.append(summary := answer.summary(flags.runners_up))
        if folder is not None:
            summary["explanation"] = _explain(folder, answer, summary["label"])
        if not flags.json:
            print(_line(summary), flush=True)
    if flags.json:
        print(json.dumps(summaries, indent=1))
    return 2 if refused else 0
