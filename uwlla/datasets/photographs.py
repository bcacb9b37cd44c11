"""Sets whose photographs are each aligned from their own pixels, as a real system must: MFR2, and LFW under a block."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from PIL import Image

from uwlla.checks import check_number, check_size
from uwlla.corruptions import Corruption
from uwlla.datasets import lfw
from uwlla.datasets.catalog import locate, nothing_found, refuse_second_copy
from uwlla.datasets.manifest import PixelCheck, compare_pixels
from uwlla.errors import InputError
from uwlla.faces.detection import main_face
from uwlla.faces.model_files import DETECTOR, published_file
from uwlla.faces.warping import CROP
from uwlla.files.images import decode, resized
from uwlla.files.sources import File, open_files
from uwlla.files.text import read_rows
from uwlla.progress import progress
from uwlla.split import Split, compare_counts

MFR2_LABELS = "mfr2_labels.txt"


def load_mfr2(path: str | None = None, size: Sequence[int] = (56, 56)) -> Split:
    """The bare faces are the gallery, and the masked ones the probes. That protocol is ours: its authors test pairs."""
    shape, place = check_size("dataset.size", size), locate("mfr2", path)
    published_file(DETECTOR, "dataset=mfr2")
    with open_files(place) as files:
        shots: dict[str, dict[str, File]] = defaultdict(dict)
        for file in files:
            if key := lfw.shot_of(file):
                refuse_second_copy(shots[key[0]], key[1], file)
        listing = next((file for file in files if file.relative.name == MFR2_LABELS), None)
        if listing is None:
            raise nothing_found("mfr2", place, f"Name/Name_0001.png with {MFR2_LABELS} beside the folders")
        is_bare = {}
        for line, cells in read_rows(listing):
            if len(cells) != 3 or cells[1].zfill(4) not in shots[cells[0]]:
                raise InputError(f"{listing.where}, line {line}, names no picture here: get the set again")
            is_bare[cells[0], cells[1].zfill(4)] = cells[2] == "no-mask"
        keys = sorted(is_bare)
        pictures = [decode(shots[name][n].read(), shots[name][n].where, colour=True) for name, n in keys]
    check, is_train = PixelCheck("mfr2", keys), np.array([is_bare[key] for key in keys])
    for index, picture in enumerate(pictures):
        check(index, picture.convert("L"))
    counts = {"bare faces": (int(is_train.sum()), 98), "masked faces": (int((~is_train).sum()), 171)}
    differences = compare_counts("MFR2", place, counts) + compare_pixels("MFR2", place, check.odd_subjects)
    return _aligned(pictures, np.array([name for name, _ in keys]), is_train, shape, differences)


def load_lfw_photographs(
    path: str | None = None, seed: int = 0, size: Sequence[int] = (56, 56), block: float = 0.0
) -> Split:
    """LFW-a's split. Before any face is found, the baboon covers the share ``block`` of each probe's usual crop."""
    check_number("dataset.block", block, least=0, most=1)
    shape = check_size("dataset.size", size)
    published_file(DETECTOR, "dataset=lfw_photographs")
    whole = lfw.load_lfw("lfwa", path, seed, (0, 0, lfw.FRAME, lfw.FRAME), (lfw.FRAME, lfw.FRAME))
    probes, (left, top, right, bottom) = whole.test.copy(), CROP
    probes[:, top:bottom, left:right] = Corruption(blocks=1).apply(probes[:, top:bottom, left:right], block, seed)
    pictures, labels = (
        [*map(Image.fromarray, [*whole.train, *probes])],
        np.append(whole.train_labels, whole.test_labels),
    )
    return _aligned(pictures, labels, np.arange(len(labels)) < len(whole.train), shape, whole.differences)


def _aligned(
    pictures: list[Image.Image],
    labels: np.ndarray,
    is_train: np.ndarray,
    shape: tuple[int, int],
    differences: tuple[str, ...],
) -> Split:
    faces = [main_face(picture) for picture in progress(pictures, "aligning", unit="photograph")]
    images = np.array([resized(face.convert("L") if face else Image.new("L", (1, 1)), shape) for face in faces])
    is_found = np.array([face is not None for face in faces])
    train, faceless = is_train & is_found, tuple(np.flatnonzero(~is_found[~is_train]).tolist())
    sides = images[train], labels[train], images[~is_train], labels[~is_train]
    # As elsewhere every third subject is for development, whether or not a face of theirs was found.
    development = tuple(np.unique(labels)[::3].tolist())
    return Split(
        *sides, differences, development=development, faceless=faceless, models=(str(published_file(DETECTOR)),)
    )
