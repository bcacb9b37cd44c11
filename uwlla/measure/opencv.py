"""What a clean photograph costs, beside OpenCV's own two classes on the same networks and files."""

import importlib.util
import time
import warnings
from typing import Any

import numpy as np

from uwlla.datasets.catalog import locate
from uwlla.datasets.lfw import subjects_shots
from uwlla.errors import DataWarning, MissingExtraError
from uwlla.experiments.reports.formats import Table
from uwlla.faces.embedder import CosineScorer, unit
from uwlla.faces.model_files import DETECTOR, EMBEDDER, published_file
from uwlla.identify.gallery import FaceGallery
from uwlla.io.sources import open_files
from uwlla.utils.progress import progress

ENROLLED = 2
PROBES = 2


def import_opencv() -> Any:
    cv2 = importlib.import_module("cv2") if importlib.util.find_spec("cv2") else None
    if cv2 is None or not cv2.__version__.startswith("4."):
        raise MissingExtraError("only OpenCV 4 can run SFace's file: pip install 'opencv-python-headless<5'")
    return cv2


class OpenCv:
    """As its tutorial has it, with the face nearest to the centre, and one thread."""

    def __init__(self) -> None:
        self.cv2 = import_opencv()
        self.cv2.setNumThreads(1)
        self.detector = self.cv2.FaceDetectorYN.create(str(published_file(DETECTOR)), "", (0, 0), 0.5)
        self.embedder = self.cv2.FaceRecognizerSF.create(str(published_file(EMBEDDER)), "")

    def embedding(self, content: bytes) -> np.ndarray:
        image = self.cv2.imdecode(np.frombuffer(content, np.uint8), self.cv2.IMREAD_COLOR)
        self.detector.setInputSize(size := image.shape[1::-1])
        if (faces := self.detector.detect(image)[1]) is None:
            return np.zeros(128)
        central = np.abs(2 * faces[:, :2] + faces[:, 2:4] - size).sum(axis=1).argmin()
        return unit(self.embedder.feature(self.embedder.alignCrop(image, faces[central]))[0])


def opencv(quick: bool) -> Table:
    """They take each file in turn, so that a drift in speed meets both."""
    theirs = OpenCv()
    ours = FaceGallery(n_jobs=1, trust_labels=True)
    warnings.simplefilter("ignore", DataWarning)
    with open_files(place := locate("lfw_deepfunneled")) as files:
        shots = list(subjects_shots("lfw_deepfunneled", place, files).values())[: 3 if quick else None]
        people = [[by_key[key].read() for key in sorted(by_key)[: ENROLLED + PROBES]] for by_key in shots]
    for number, contents in enumerate(people):
        ours.add(contents[:ENROLLED], str(number))
    enrolled = np.array([theirs.embedding(content) for contents in people for content in contents[:ENROLLED]])
    scorer = CosineScorer(enrolled, np.arange(len(people)).repeat(ENROLLED))
    namers = {
        "OpenCV's two classes": lambda content: str(scorer(theirs.embedding(content)[None]).argmax()),
        "FaceGallery, the main face": lambda content: ours.identify(content, all_faces=False)[0].nearest,
        "FaceGallery, every face": lambda content: ours.identify(content)[0].nearest,
    }
    probes = [(str(number), content) for number, contents in enumerate(people) for content in contents[ENROLLED:]]
    ours.identify(probes[0][1])
    seconds = np.zeros(len(namers))
    n_right = np.zeros(len(namers))
    for truth, content in progress(probes, "naming"):
        for side, name in enumerate(namers.values()):
            started = time.process_time()
            n_right[side] += name(content) == truth
            seconds[side] += time.process_time() - started
    groups = [
        [[name, f"{1000 * taken / len(probes):.0f}", f"{taken / seconds[0]:.2f}", f"{100 * right / len(probes):.1f}"]]
        for name, taken, right in zip(namers, seconds, n_right)
    ]
    note = f"Means over {len(probes)} of LFW's photographs, from the file's bytes to a name."
    return Table("A clean photograph", ["", "Processor ms", "× the first", "Rank-1 accuracy (%)"], groups, 1, [note])
