"""How many strangers get a name under `--unknown`, in random galleries of real people."""

import warnings
from itertools import cycle

import numpy as np

from uwlla.datasets import load_ar
from uwlla.datasets.catalog import locate
from uwlla.datasets.lfw import shot_of
from uwlla.errors import DataWarning, MissingDataError
from uwlla.faces.viewer import Likeness, Viewer, shared_points
from uwlla.files.images import Depth
from uwlla.files.sources import open_files
from uwlla.own.identification import CROP_SIZE
from uwlla.own.sightings import Reader, picture_of
from uwlla.own.strangers import least_cosine
from uwlla.progress import progress
from uwlla.reports.formats import Table
from uwlla.threads import thread_count

SIZES, RATE, DRAWS = (2, 10, 30, 100), 0.01, 400
ENROLLED, PROBES = 2, 4


def _photographs(n_people: int) -> np.ndarray:
    """Embeddings as (people, pictures, numbers), of the gallery's pictures and then the probes."""
    with open_files(locate("lfw_deepfunneled")) as files:
        shots = {shot: file for file in files if (shot := shot_of(file))}
        names = sorted(name for name, number in shots if int(number) == 10)[:n_people]
        chosen = [shots[name, f"{number + 1:04d}"] for name in names for number in range(ENROLLED + PROBES)]
        views = cycle([2] * ENROLLED + [4] * PROBES)
        pictures = (picture_of(file, Depth(), True)._replace(views=count) for file, count in zip(chosen, views))
        seen = Reader("networks", CROP_SIZE).read(pictures)
        faces = [own[0].embedding for own in progress(seen, "embedding", total=len(chosen))]
    return np.array([np.zeros(128) if face is None else face for face in faces]).reshape(len(names), -1, 128)


def _studio(n_people: int) -> np.ndarray:
    """AR's crops share a camera and a room. The probes are bare faces of the other session."""
    first, second = load_ar(session=1), load_ar(session=2)
    sides = [(first.train, first.train_labels, 1), (first.test, first.test_labels, ENROLLED - 1)]
    sides.append((second.test, second.test_labels, PROBES))
    people = np.unique(first.train_labels)[:n_people]
    crops = np.concatenate([images[labels == one][:count] for one in people for images, labels, count in sides])
    embeddings = Viewer().embed_crops(crops / 255, shared_points(crops.mean(axis=0)), thread_count(-1))
    return embeddings.reshape(len(people), ENROLLED + PROBES, -1)


def rates(faces: np.ndarray, n_people: int, rate: float = RATE, enrolled: int = ENROLLED) -> tuple[float, float]:
    """In %: the strangers' probes that get a name, and the enrolled people's that get the right one."""
    rng, shares = np.random.default_rng(0), []
    for _ in range(DRAWS):
        known, others = np.split(faces[rng.permutation(len(faces))], [n_people])
        likeness = Likeness(np.concatenate(known[:, :enrolled]), np.arange(n_people).repeat(enrolled))
        least = least_cosine(likeness, rate)
        own, foreign = (likeness(np.concatenate(part[:, -PROBES:])) for part in (known, others))
        is_right = (own.argmax(axis=1) == np.arange(n_people).repeat(PROBES)) & (own.max(axis=1) >= least(own))
        shares.append([np.mean(foreign.max(axis=1) >= least(foreign)), is_right.mean()])
    named, right = 100 * np.mean(shares, axis=0)
    return named, right


def strangers(quick: bool) -> Table:
    groups = []
    for name, read in (("LFW's photographs", _photographs), ("AR's crops", _studio)):
        try:
            faces = read(4 if quick else 1000)
        except MissingDataError as error:
            warnings.warn(f"{name} are left out, because {error}", DataWarning, stacklevel=2)
            continue
        sizes = [size for size in SIZES if size < len(faces)]
        groups.append([[name, str(size), *(f"{share:.1f}" for share in rates(faces, size))] for size in sizes])
    note = (
        f"Means over {DRAWS} random galleries with {ENROLLED} pictures of each person. All other people are strangers."
    )
    header = ["", "People", "Strangers named (%)", "Enrolled people named rightly (%)"]
    return Table(f"Strangers, at a rate of {RATE:.0%}", header, groups, 2, [note])
