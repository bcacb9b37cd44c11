"""AR, split as in the paper or as by Wright et al. (2009): bare faces for training, disguised ones for testing."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from uwlla.checks import check_choice, check_size
from uwlla.datasets.catalog import locate, nothing_found, refuse_second_copy
from uwlla.datasets.manifest import PixelCheck
from uwlla.errors import InputError, warn
from uwlla.io.arrays import read_variables
from uwlla.io.images import IMAGE_SUFFIXES, read_images, resize_stack
from uwlla.io.labelled.split import Split, compare_counts
from uwlla.io.sources import File, open_files
from uwlla.utils.grey import to_8_bit

NAME = re.compile(r"([MW])-(\d+)-(\d+)(\.\w+)?", re.IGNORECASE)
SHOTS_PER_SESSION = 13
# Without a disguise the probes are the expressions and the lighting, which the paper does not test.
TEST_SHOTS = {"sunglass": (8, 9, 10), "scarf": (11, 12, 13), None: (2, 3, 4, 5, 6, 7)}
# By protocol: the shots of a session that train, and those that test. Wright's bare probes are our choice.
PROTOCOLS = {"paper": ((1,), TEST_SHOTS), "wright": ((1, 2, 3, 4), {"sunglass": (8,), "scarf": (11,), None: (5, 6, 7)})}
# This shot shows no face. The paper's protocol keeps it, and Wright's does not.
NO_FACE = {("077", 14), ("W-027", 14)}
SESSIONS = {"1": (0,), "2": (1,), "both": (0, 1)}
# The manifest knows only AR_42_30.mat, and names and sizes alone prove nothing.
UNCHECKED = "image files that no manifest can check"

Shot = tuple[str, int]


def load_ar(
    path: str | None = None,
    session: int | str = "both",
    disguise: str | None = None,
    size: Sequence[int] = (42, 30),
    gallery_session: int | str | None = None,
    protocol: str = "paper",
) -> Split:
    """Load AR as the paper splits it, or as most of the literature does.

    Parameters
    ----------
    path : str, default=None
        A folder or archive. None looks for its usual name under ``$UWLLA_DATA``.
    session : {1, 2, "both"}, default="both"
        The session from which the probes come.
    disguise : {None, "sunglass", "scarf"}, default=None
        Which shots are the probes. None takes bare faces.
    size : (int, int), default=(42, 30)
        Height and width after resizing.
    gallery_session : {None, 1, 2, "both"}, default=None
        The session of the gallery. None is that of the probes.
    protocol : {"paper", "wright"}, default="paper"
        The paper trains on the neutral shot, and tests on all three disguised ones. Wright et al. train on four
        expressions (799 images in both sessions), and test on the evenly lit disguised shot (200).

    Returns
    -------
    Split
        100 people.
    """
    gallery = str(session if gallery_session is None else gallery_session)
    check_choice("dataset.session", str(session), SESSIONS)
    check_choice("dataset.gallery_session", gallery, SESSIONS)
    check_choice("disguise", disguise, TEST_SHOTS)
    check_choice("dataset.protocol", protocol, PROTOCOLS)
    training, testing = PROTOCOLS[protocol]
    shape = check_size("dataset.size", size)
    offsets = [SHOTS_PER_SESSION * index for index in SESSIONS[str(session)]]
    train_shots = [SHOTS_PER_SESSION * index + shot for index in SESSIONS[gallery] for shot in training]
    test_shots = [offset + shot for offset in offsets for shot in testing[disguise]]
    place = locate("ar", path)
    with open_files(place) as files:
        keys, images, differences = _read_shots(place, files, {*train_shots, *test_shots}, shape)
    labels = np.array([subject for subject, _ in keys])
    is_train = np.array([shot in train_shots for _, shot in keys])
    counts = {
        "subjects": (len(set(labels)), 100),
        "training images": (int(is_train.sum()), 100 * len(train_shots)),
        "test images": (int((~is_train).sum()), 100 * len(test_shots)),
    }
    differences = compare_counts("AR", place, counts) + differences
    # The women are W-001 to W-050 in the files, and 51 to 100 in the matrix.
    development = tuple(name for name in sorted(set(labels.tolist())) if 1 <= int(name[-3:]) % 50 <= 15)
    is_kept = is_train & [protocol == "paper" or key not in NO_FACE for key in keys]
    sides = images[is_kept], labels[is_kept], images[~is_train], labels[~is_train]
    return Split(*sides, differences, development=development)


def _read_shots(
    place: Path, files: list[File], wanted: set[int], shape: tuple[int, int]
) -> tuple[list[Shot], np.ndarray, tuple[str, ...]]:
    """Also how the images differ from those of AR_42_30.mat."""
    shots: dict[Shot, File] = {}
    for file in files:
        match = NAME.fullmatch(file.relative.name)
        if match and int(match[3]) in wanted and (match[4] is None or match[4].lower() in IMAGE_SUFFIXES):
            refuse_second_copy(shots, (f"{match[1].upper()}-{int(match[2]):03d}", int(match[3])), file)
    if shots:
        keys = sorted(shots)
        check = _check(keys)
        images = read_images([shots[key] for key in keys], shape, inspect=check)
        if check.odd_subjects:
            warn(f"AR at {place} has {UNCHECKED}, so no published value is shown: that needs AR_42_30.mat")
        return keys, images, (UNCHECKED,) if check.odd_subjects else ()
    matrices = [file for file in files if file.relative.suffix.lower() == ".mat"]
    named = [file for file in matrices if file.relative.name.lower() == "ar_42_30.mat"]
    if not named and len(matrices) != 1:
        raise nothing_found("ar", place, "M-001-01.bmp, and no AR_42_30.mat")
    keys, images = read_matrix((named or matrices)[0])
    keys, images = [key for key in keys if key[1] in wanted], images[[shot in wanted for _, shot in keys]]
    return keys, resize_stack(images, shape), _check(keys).on(map(Image.fromarray, images)).differences(place, {})


def _check(keys: list[Shot]) -> PixelCheck:
    return PixelCheck("ar", [(f"{int(name[-3:]) + 50 * name.startswith('W'):03d}", str(shot)) for name, shot in keys])


def read_matrix(file: File) -> tuple[list[Shot], np.ndarray]:
    """AR_42_30.mat has a column-major image per column, ordered by subject and then by shot."""
    variables = read_variables(file)
    data = variables.arrays.get("DATA")
    labels = variables.arrays.get("Label")
    if data is None or labels is None or data.shape != (42 * 30, labels.size):
        raise InputError(
            f"{file.where} has {variables.listing()}, not AR_42_30.mat's DATA (1260x2600) and Label (1x2600): "
            "use dataset=mat for other files"
        )
    per_subject = 2 * SHOTS_PER_SESSION
    subjects = labels.ravel()[::per_subject]
    if not np.array_equal(np.repeat(subjects, per_subject), labels.ravel()):
        raise InputError(f"{file.where} lacks 26 shots in a row for each subject: use the whole AR_42_30.mat")
    keys = [(f"{int(subject):03d}", shot + 1) for subject in subjects for shot in range(per_subject)]
    return keys, to_8_bit(data.T.reshape(-1, 30, 42).transpose(0, 2, 1))
