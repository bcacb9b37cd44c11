"""Time whole commands, start-up included, each beside a baseline in the same run."""

import importlib.util
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from uwlla.datasets.catalog import locate
from uwlla.datasets.lfw import shot_of
from uwlla.errors import InputError
from uwlla.experiments.reports.formats import Table
from uwlla.faces.dlib import models
from uwlla.faces.model_files import DETECTOR, EMBEDDER, published_file
from uwlla.io.sources import open_files
from uwlla.io.writing import write_atomically
from uwlla.measure.opencv import import_opencv
from uwlla.utils.console import python_line

RUNS = 3
PEOPLE = 36
SHOTS = 10
IMPORTS = "import sklearn.base, pandas, matplotlib.pyplot, hydra"
OPENCV = """
import pathlib, sys, cv2
detector = cv2.FaceDetectorYN.create(sys.argv[2], "", (0, 0), 0.5)
embedder = cv2.FaceRecognizerSF.create(sys.argv[3], "")
for path in pathlib.Path(sys.argv[1]).glob("*/*"):
    image = cv2.imread(str(path))
    detector.setInputSize(image.shape[1::-1])
    if (faces := detector.detect(image)[1]) is not None:
        embedder.feature(embedder.alignCrop(image, faces[0]))
"""


def _command(name: str, *arguments: object) -> list[object]:
    return [python_line(f"uwlla-{name}"), *arguments]


def _seconds(program: list[object], **environment: str) -> tuple[float, float]:
    """On the clock, and of the processors."""
    started = time.perf_counter()
    before = os.times()
    run = subprocess.run([sys.executable, "-c", *map(str, program)], env=os.environ | environment, capture_output=True)
    if run.returncode:
        raise InputError(f"a timed command failed: {run.stderr.decode(errors='replace').strip().splitlines()[-1:]}")
    return time.perf_counter() - started, sum(os.times()[2:4]) - sum(before[2:4])


def _paired(title: str, names: list[str], runs: list[list[float]], note: str) -> Table:
    """The first command is the baseline."""
    groups = [
        [
            [
                name,
                f"{statistics.median(times):.1f}",
                f"{statistics.median(a / run[0] for a, run in zip(times, runs)):.2f}",
            ]
        ]
        for name, times in zip(names, zip(*runs))
    ]
    return Table(title, ["", "Seconds", "× the first"], groups, 1, [f"Medians of {len(runs)} paired runs. {note}"])


def reports(quick: bool) -> Table:
    with tempfile.TemporaryDirectory() as output:
        programs: dict[str, list[object]] = {f"`{IMPORTS}`": [IMPORTS]}
        programs["`uwlla-report`"] = _command("report", "--output", output)
        if not quick:
            locate("exyaleb")
            programs["`uwlla-paper table1 stored=true`"] = _command(
                "paper", "table1", "stored=true", f"output={output}"
            )
        runs = [[_seconds(program)[1] for program in programs.values()] for _ in range(1 if quick else RUNS)]
    return _paired("Reports from the store", list(programs), runs, "The times are the processors'.")


def enrolling(quick: bool) -> Table:
    networks = [published_file(name, "this part") for name in (DETECTOR, EMBEDDER)]
    runs = []
    with tempfile.TemporaryDirectory() as work, open_files(locate("lfw_deepfunneled")) as files:
        folder = Path(work, "people")
        shots = {shot: file for file in files if (shot := shot_of(file))}
        names = sorted(name for name, number in shots if int(number) == SHOTS)[: 2 if quick else PEOPLE]
        for (name, number), file in shots.items():
            if name in names and int(number) <= SHOTS:
                write_atomically(folder / name / file.relative.name, file.read())
        ours = _command("identify", folder, "--overwrite", "--save", Path(work, "people.npz"))
        programs = {"`uwlla-identify`": ours}
        if importlib.util.find_spec("cv2"):
            import_opencv()
            programs["OpenCV's two classes"] = [OPENCV, folder, *networks]
        if models.is_installed():
            programs["`--method embedding`"] = [*ours, "--method", "embedding"]
        for run in range(1 if quick else RUNS):
            runs.append(
                [
                    _seconds(program, UWLLA_CACHE=f"{work}/{run}", UWLLA_MODELS=str(networks[0].parent))[0]
                    for program in programs.values()
                ]
            )
    note = "The times are on the clock, with an empty cache. A rival that is not installed is left out."
    return _paired(f"Enrolling {len(names) * SHOTS} photographs of LFW", list(programs), runs, note)
