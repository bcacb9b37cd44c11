"""`uwlla-identify`: name each probe from a gallery of aligned images."""

import argparse
import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.checks import check_count, check_size
from uwlla.cli.console import command, complain, use_config_dir
from uwlla.datasets.folder import read_labelled
from uwlla.datasets.mat import read_labelled_array
from uwlla.errors import InputError
from uwlla.estimator import RobustClassifier
from uwlla.experiments.settings import build_method, compose, options, resolved
from uwlla.files.arrays import ARRAY_SUFFIXES
from uwlla.files.images import decode, only_images, resize_stack, resized
from uwlla.files.sources import open_files, user_path
from uwlla.files.writing import ensure_folder, write_atomically
from uwlla.solution import Solution


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="uwlla-identify",
        description="Name each probe. Images must be cropped and aligned alike. The nearest class is always "
        "returned, also for a stranger. The margin is the runner-up's error minus the winner's, as a share "
        "of the larger: near 0 is a toss-up.",
    )
    parser.add_argument("gallery", help="a folder or archive with a folder for each class, or a .mat or .npz")
    parser.add_argument("probes", nargs="+", metavar="probe", help="an image, or a folder or archive of them")
    parser.add_argument("--method", default="uwlla", help=f"default uwlla; one of {', '.join(options('method'))}")
    parser.add_argument("--json", action="store_true", help="print a JSON list, with an entry for each probe")
    parser.add_argument("--explain", metavar="DIR", help="draw each probe, its reconstruction, error and weights")
    parser.add_argument("--pattern", help="a regular expression that finds the label in a gallery file's name")
    parser.add_argument("--size", nargs=2, type=int, metavar=("HEIGHT", "WIDTH"), help="resize the gallery")
    parser.add_argument("--runners-up", type=int, default=2, metavar="N", help="how many to show (default 2)")
    parser.add_argument("--config-dir", help="a folder with your own method/ YAML files")
    return parser.parse_intermixed_args()


def _read_gallery(path: Path, pattern: str | None, size: list[int] | None) -> tuple[np.ndarray, np.ndarray]:
    if path.suffix.lower() not in ARRAY_SUFFIXES:
        return read_labelled([path], pattern, size, prefix="--")[:2]
    images, labels, _, _ = read_labelled_array(path)
    return (images if size is None else resize_stack(images, check_size("--size", size))), labels


def _read_probes(places: list[str], size: tuple[int, int]) -> tuple[list[tuple[str, np.ndarray]], int]:
    """The readable probes with their names, and how many were refused. One bad file spoils no other."""
    probes: list[tuple[str, np.ndarray]] = []
    refused = 0
    for place in places:
        try:
            with open_files(user_path(place)) as files:
                is_named = len(files) == 1 and files[0].where == str(user_path(place))
                images = files if is_named else only_images(files)
                if not images:
                    raise InputError(f"{place} holds no images: check the path")
                for file in images:
                    try:
                        image = resized(decode(file.read(), file.where), size)
                        probes.append((place if is_named else file.where, image))
                    except InputError as error:
                        complain("error", error)
                        refused += 1
        except InputError as error:
            complain("error", error)
            refused += 1
    return probes, refused


def _answer(name: str, errors: np.ndarray, classes: np.ndarray, n_runners_up: int) -> dict[str, Any]:
    order = np.argsort(errors, kind="stable")
    ranked = [{"label": classes[c].item(), "error": float(errors[c])} for c in order[: n_runners_up + 1]]
    margin = None
    if len(order) > 1:
        best, second = map(float, errors[order[:2]])
        margin = (second - best) / max(abs(best), abs(second), 1e-300)
    return {"probe": name, **ranked[0], "margin": margin, "runners_up": ranked[1:]}


def _explain(folder: Path, answer: dict[str, Any], probe: np.ndarray, solution: Solution, index: int) -> str:
    # Imported late, because matplotlib takes longer to load than most probes take to solve.
    from uwlla.reports.pictures import explanation_tiles, image_grid
    from uwlla.reports.style import figure_bytes

    name = Path(answer["probe"]).name
    stem = re.sub(r"[^\w.-]", "_", name)[:60]
    # Probes from different folders may share a name, and an earlier picture is not ours to replace.
    candidates = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.explained.png" for n in range(1, 10**9))
    path = next(candidate for candidate in candidates if not candidate.exists())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = image_grid(f"{name}: {answer['label']}", [explanation_tiles(probe, solution, index)])
        write_atomically(path, figure_bytes(figure, "png"))
    return str(path)


def _answers(
    model: RobustClassifier, names: list[str], probes: np.ndarray, n_runners_up: int, folder: Path | None
) -> Iterator[dict[str, Any]]:
    start = 0
    for solution in model.solve_in_chunks(probes):
        for index, errors in enumerate(solution.class_errors):
            answer = _answer(names[start + index], errors, model.classes_, n_runners_up)
            if folder is not None:
                answer["explanation"] = _explain(folder, answer, probes[start + index], solution, index)
            yield answer
        start += len(solution.labels)


def _line(answer: dict[str, Any]) -> str:
    details = [] if answer["margin"] is None else [f"margin {100 * answer['margin']:.1f}%"]
    if answer["runners_up"]:
        details.append("then " + ", ".join(str(other["label"]) for other in answer["runners_up"]))
    details += [answer["explanation"]] if "explanation" in answer else []
    return f"{answer['probe']}: {answer['label']}" + (f"  ({'; '.join(details)})" if details else "")


@command
def main() -> int:
    flags = _parse()
    check_count("--runners-up", flags.runners_up, least=0)
    config = compose("config", [f"method={flags.method}"], use_config_dir(flags.config_dir))
    model = build_method(resolved(config.method))
    if not isinstance(model, RobustClassifier):
        raise InputError(f"--method {flags.method} gives no class errors: choose a RobustClassifier")
    folder = None if flags.explain is None else ensure_folder(user_path(flags.explain), "--explain")
    gallery, labels = _read_gallery(user_path(flags.gallery), flags.pattern, flags.size)
    probes, refused = _read_probes(flags.probes, gallery.shape[1:])
    answers: list[dict[str, Any]] = []
    if probes:
        names, images = zip(*probes)
        for answer in _answers(model.fit(gallery, labels), list(names), np.array(images), flags.runners_up, folder):
            answers.append(answer)
            if not flags.json:
                print(_line(answer), flush=True)
    if flags.json:
        print(json.dumps(answers, indent=1))
    return 2 if refused else 0
