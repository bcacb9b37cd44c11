"""Whole photographs: as they are, or each aligned from its own pixels as a real system must."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PIL import Image

from uwlla.checks import check_choice, check_number, check_size
from uwlla.corruptions import Corruption
from uwlla.damage import KINDS, damaged
from uwlla.datasets import lfw
from uwlla.datasets.catalog import locate, nothing_found
from uwlla.datasets.hard import Photographs, read_cfp, read_rmfrd
from uwlla.datasets.manifest import PixelCheck
from uwlla.datasets.synthetic import load_synthetic
from uwlla.errors import InputError
from uwlla.faces.detection import main_face
from uwlla.faces.model_files import DETECTOR, published_file
from uwlla.faces.warping import CROP
from uwlla.io.images import decode, resized
from uwlla.io.labelled.split import Split, divided
from uwlla.io.sources import open_files
from uwlla.io.text import read_rows
from uwlla.utils.progress import progress

MFR2_LABELS = "mfr2_labels.txt"
ENROLLED = 3


def load_mfr2(path: str | None = None, size: Sequence[int] = (56, 56)) -> Split:
    """Load MFR2, with each face aligned by YuNet. Bare faces are the gallery, and masked ones the probes.

    That protocol is ours: its authors test pairs.

    Parameters
    ----------
    path : str, default=None
        A folder or archive. None looks for its usual name under ``$UWLLA_DATA``.
    size : (int, int), default=(56, 56)
        Height and width after resizing.

    Returns
    -------
    Split
        98 training images of 53 people, and 171 probes.
    """
    shape = check_size("dataset.size", size)
    locate("mfr2", path), published_file(DETECTOR, "dataset=mfr2")
    return _aligned(_read_mfr2(path), shape)


def _read_mfr2(path: str | None) -> Photographs:
    place = locate("mfr2", path)
    with open_files(place) as files:
        shots = lfw.all_shots(files)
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
    check = PixelCheck("mfr2", keys).on(pictures)
    is_train = np.array([is_bare[key] for key in keys])
    counts = {"bare faces": (int(is_train.sum()), 98), "masked faces": (int((~is_train).sum()), 171)}
    return pictures, np.array([name for name, _ in keys]), is_train, check.differences(place, counts)


def load_photographs(
    source: str = "lfw", path: str | None = None, damage: str = "none", seed: int = 0, per_person: int = 1
) -> Split:
    """Load whole colour photographs, with the probes damaged before anybody finds the face.

    Parameters
    ----------
    source : {"lfw", "mfr2", "rmfrd", "cfp", "synthetic"}, default="lfw"
        Of deep-funnelled LFW, the gallery has three pictures of each of the 158 subjects. Of MFR2 and RMFRD it has
        the bare faces, and the masked ones are the probes. Of CFP's first 250 people it has three frontal pictures,
        and two profiles are the probes.
    path : str, default=None
        A folder or archive. None looks under ``$UWLLA_DATA``.
    damage : str, default="none"
        One of ``uwlla.damage.KINDS``.
    seed : int, default=0
        Draws the pictures and the damage.
    per_person : int, default=1
        LFW's probes of each subject, up to 7.

    Returns
    -------
    Split
        Its images have the shape (n, height, width, 3). CFP's differ in size, and so are an array of n arrays.
    """
    readers: dict[str, Callable[[], Photographs]] = {
        "lfw": partial(_read_lfw, path, seed, per_person),
        "mfr2": partial(_read_mfr2, path),
        "rmfrd": partial(read_rmfrd, path),
        "cfp": partial(read_cfp, path),
        "synthetic": partial(_drawn, seed, per_person),
    }
    check_choice("dataset.source", source, readers)
    check_choice("dataset.damage", damage, KINDS)
    check_choice("dataset.per_person", per_person, range(1, 8))
    pictures, labels, is_train, differences = readers[source]()
    if source == "cfp":
        images = np.fromiter((np.asarray(picture.convert("RGB")) for picture in pictures), object)
    else:
        images = np.array([picture.convert("RGB").resize(pictures[0].size) for picture in pictures])
    for index, row in enumerate(np.flatnonzero(~is_train)):
        images[row] = damaged(images[row], damage, seed, index)
    return divided(images, labels, is_train, differences)


def _read_lfw(path: str | None, seed: int, n_probes: int) -> Photographs:
    with open_files(place := locate("lfw_deepfunneled", path)) as files:
        shots = lfw.subjects_shots("lfw_deepfunneled", place, files)
        keys = lfw.draw_shots(shots, ENROLLED + n_probes, seed)
        pictures = [decode(shots[name][n].read(), shots[name][n].where, colour=True) for name, n in keys]
    check = PixelCheck("lfw_deepfunneled", keys).on(pictures)
    labels = np.array([name for name, _ in keys])
    is_train = np.arange(len(keys)) % (ENROLLED + n_probes) < ENROLLED
    return pictures, labels, is_train, check.differences(place, {"subjects with ten images": (len(shots), 158)})


def _drawn(seed: int, n_probes: int) -> Photographs:
    """Synthetic faces, framed as LFW's are."""
    faces = load_synthetic(6, ENROLLED, n_probes, (120, 104), seed=seed)
    framed = np.pad(
        np.concatenate([faces.train, faces.test]), [(0, 0), (70, 60), (73, 73)], "linear_ramp", end_values=90
    )
    labels = np.append(faces.train_labels, faces.test_labels)
    return [*map(Image.fromarray, framed)], labels, np.arange(len(labels)) < len(faces.train), ()


def load_lfw_photographs(
    path: str | None = None, seed: int = 0, size: Sequence[int] = (56, 56), block: float = 0.0
) -> Split:
    """Load LFW-a's split as grey crops, with a block laid on each probe before YuNet aligns it.

    Parameters
    ----------
    path : str, default=None
        A folder or archive. None looks for its usual name under ``$UWLLA_DATA``.
    seed : int, default=0
    size : (int, int), default=(56, 56)
        Height and width after resizing.
    block : float, default=0.0
        The share of the usual crop that the block covers.

    Returns
    -------
    Split
        790 probes. Those in which no face is found are listed in ``faceless``.
    """
    check_number("dataset.block", block, least=0, most=1)
    shape = check_size("dataset.size", size)
    published_file(DETECTOR, "dataset=lfw_photographs")
    whole = lfw.load_lfw("lfwa", path, seed, (0, 0, lfw.FRAME, lfw.FRAME), (lfw.FRAME, lfw.FRAME))
    probes = whole.test.copy()
    left, top, right, bottom = CROP
    probes[:, top:bottom, left:right] = Corruption(blocks=1).apply(probes[:, top:bottom, left:right], block, seed)
    pictures = [*map(Image.fromarray, [*whole.train, *probes])]
    labels = np.append(whole.train_labels, whole.test_labels)
    return _aligned((pictures, labels, np.arange(len(labels)) < len(whole.train), whole.differences), shape)


def _aligned(photographs: Photographs, shape: tuple[int, int]) -> Split:
    pictures, labels, is_train, differences = photographs
    faces = [main_face(picture) for picture in progress(pictures, "aligning", unit="photograph")]
    images = np.array([resized(face.convert("L") if face else Image.new("L", (1, 1)), shape) for face in faces])
    is_found = np.array([face is not None for face in faces])
    train = is_train & is_found
    faceless = tuple(np.flatnonzero(~is_found[~is_train]).tolist())
    sides = images[train], labels[train], images[~is_train], labels[~is_train]
    # As elsewhere every third subject is for development, whether or not a face of theirs was found.
    development = tuple(np.unique(labels)[::3].tolist())
    return Split(
        *sides, differences, development=development, faceless=faceless, models=(str(published_file(DETECTOR)),)
    )
