"""How well the stated rates hold on real people: of strangers named, of false faces and of false warnings."""

import importlib.util
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from numpy.linalg import norm
from sklearn.datasets import load_sample_images

from uwlla.datasets import load_ar, load_folder, load_photographs
from uwlla.datasets.catalog import data_root
from uwlla.errors import MissingDataError, warn
from uwlla.experiments.reports.formats import Table
from uwlla.faces.embedder import CosineScorer, Embedder, shared_points, unit
from uwlla.faces.quality import quality, raised
from uwlla.identify.audit import audit
from uwlla.identify.extraction import FaceExtractor
from uwlla.identify.open_set import Impostors, pair_threshold
from uwlla.identify.pictures import Source
from uwlla.io.labelled.split import Split
from uwlla.utils.threads import thread_count

SIZES, RATE, DRAWS = (2, 5, 10, 30, 100), 0.01, 400
ENROLLED, PROBES = 2, 4
SCENES = ("coffee", "moon", "chelsea", "clock", "rocket", "coins", "brick", "grass", "gravel", "page", "retina")
SQUARES = 20
Namer = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def embedded(pictures: Sequence[Source] | np.ndarray) -> np.ndarray:
    """Each main face's embedding, at the length that the network gave it. Zeros where no face is found."""
    faces = FaceExtractor("networks", embedder=Embedder()).main_faces(pictures)
    return np.array([np.zeros(128) if face.embedding is None else face.length * face.embedding for face in faces])


def matches(first: np.ndarray, second: np.ndarray, rate: float) -> np.ndarray:
    """What ``verify`` says of each pair of those."""
    qualities = (quality(unit(own), norm(own, axis=-1)) for own in (first, second))
    return np.einsum("...i,...i", unit(first), unit(second)) >= raised(pair_threshold(rate), *qualities)


def all_pairs(faces: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Of faces as (people, pictures, numbers): the answers for the pairs of one person, and for those of two."""
    flat, person = np.concatenate(faces), np.arange(len(faces)).repeat(faces.shape[1])
    answers = matches(flat[:, None], flat, rate)
    return answers[np.triu(person[:, None] == person, 1)], answers[person[:, None] < person]


def namer(gallery: np.ndarray, person: np.ndarray, rate: float, has_lengths: bool = True) -> Namer:
    """Gives each probe's nearest person, and whether ``unknown=rate`` names them, for many probes at once."""
    scorer, lengths = CosineScorer(unit(gallery), person), norm(gallery, axis=1)
    impostors = Impostors.of(scorer)
    own = quality(scorer.means, np.bincount(person, lengths) / np.bincount(person)) if has_lengths else None

    def name(probes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cosines = scorer(unit(probes))
        best, least = cosines.argmax(axis=1), impostors.threshold(cosines, rate)
        if own is not None:
            least = raised(least, quality(unit(probes), norm(probes, axis=1)), own[best])
        is_named = cosines.max(axis=1) >= least
        return np.where(probes.any(axis=1), best, -1), is_named

    return name


@cache
def lfw_faces(quick: bool) -> tuple[np.ndarray, np.ndarray]:
    """Of the test subjects, as (people, pictures, numbers): three pictures as they are enrolled, and four probes."""
    split = load_photographs(per_person=PROBES)
    people = np.unique(split.test_labels[split.probes_of("test")])[: 4 if quick else None]
    sides = (split.train, split.train_labels), (split.test, split.test_labels)
    first, second = (embedded(images[np.isin(labels, people)]) for images, labels in sides)
    return first.reshape(len(people), -1, 128), second.reshape(len(people), -1, 128)


def _photographs(quick: bool) -> np.ndarray:
    enrolled, probes = lfw_faces(quick)
    return np.concatenate([enrolled[:, :ENROLLED], probes], axis=1)


def _crops(load: Callable[[], Split], quick: bool) -> np.ndarray:
    split = load()
    people = np.unique(split.train_labels)[: 4 if quick else None]
    sides = (split.train, split.train_labels, ENROLLED), (split.test, split.test_labels, PROBES)
    crops = np.array([np.concatenate([images[labels == one][:n] for images, labels, n in sides]) for one in people])
    points = shared_points(crops[:, :ENROLLED].mean(axis=(0, 1)))
    embeddings = Embedder().embed_crops(np.concatenate(crops) / 255, points, thread_count(-1))
    return embeddings.reshape(len(people), ENROLLED + PROBES, -1)


def rates(faces: np.ndarray, n_people: int, has_lengths: bool = False) -> tuple[float, float]:
    """In %: the strangers' probes that get a name, and the enrolled people's that get the right one."""
    rng, shares, person = np.random.default_rng(0), [], np.arange(n_people)
    for _ in range(DRAWS):
        known, others = np.split(faces[rng.permutation(len(faces))], [n_people])
        name = namer(np.concatenate(known[:, :ENROLLED]), person.repeat(ENROLLED), RATE, has_lengths)
        (best, is_named), (_, is_let_in) = (name(np.concatenate(part[:, ENROLLED:])) for part in (known, others))
        shares.append([is_let_in.mean(), np.mean(is_named & (best == person.repeat(faces.shape[1] - ENROLLED)))])
    named, right = 100 * np.mean(shares, axis=0)
    return named, right


def strangers(quick: bool) -> Table:
    sets: dict[str, Callable[[bool], np.ndarray]] = {
        "LFW's photographs, test subjects": _photographs,
        "AR's crops": partial(_crops, load_ar),
        "AR's crops, sunglasses": partial(_crops, partial(load_ar, disguise="sunglass")),
        "ORL's crops": partial(_crops, partial(load_folder, str(data_root() / "orl_faces"))),
    }
    groups = []
    for name, read in sets.items():
        try:
            faces = read(quick)
        except MissingDataError as error:
            warn(f"{name} are left out, because {error}")
            continue
        sizes = [size for size in SIZES if size < len(faces)]
        groups.append(
            [
                [name, str(size), *(f"{share:.1f}" for share in rates(faces, size, read is _photographs))]
                for size in sizes
            ]
        )
    note = f"Means over {DRAWS} random galleries with {ENROLLED} pictures of each person. All others are strangers."
    header = ["", "People", "Strangers named (%)", "Enrolled people named rightly (%)"]
    return Table(f"Strangers, at a rate of {RATE:.0%}", header, groups, 2, [note])


def warning(quick: bool) -> Table:
    """The enrolment's check of itself, on LFW's folders as they are and with planted mistakes."""
    enrolled, probes = map(unit, lfw_faces(quick))
    n_people, groups = len(enrolled), []
    for count in (2, 3, 7):
        folders = np.concatenate([enrolled, probes], axis=1)[:, :count]
        person = np.arange(n_people).repeat(count)
        found = audit(np.concatenate(folders), person)
        warned = {*np.ravel(found.twins).tolist(), *person[found.misfiled].tolist()}
        is_last = np.arange(len(person)) % count == count - 1
        twins = audit(np.concatenate(folders), person + n_people * is_last).twins
        folders[:, -1] = np.roll(folders[:, -1], 1, axis=0)
        misfiled = audit(np.concatenate(folders), person).misfiled[is_last]
        counts = len(warned), sum(b == a + n_people for a, b in twins), misfiled.sum()
        groups.append([[str(count), *(f"{own} of {n_people}" for own in counts)]])
    header = ["Pictures of a person", "People warned of as they are", "Second names found", "Misfiled pictures found"]
    note = "On LFW's test subjects. Each person's last picture is put under a name of its own, or in the next folder."
    return Table("Warnings at enrolment", header, groups, 1, [note])


def faceless(quick: bool) -> Table:
    """Whole pictures and random squares of them. Without --unknown, whatever passes for a face gets a name."""
    scenes, rng = list(load_sample_images().images), np.random.default_rng(0)
    if not quick and importlib.util.find_spec("skimage"):
        scenes += [getattr(importlib.import_module("skimage.data"), name)() for name in SCENES]
    pictures = list(scenes)
    for scene in scenes * (1 if quick else SQUARES):
        side = round(min(scene.shape[:2]) * rng.uniform(0.3, 1))
        top, left = rng.integers(np.subtract(scene.shape[:2], side - 1))
        pictures.append(scene[top : top + side, left : left + side])
    row = [str(len(scenes)), str(len(pictures)), f"{100 * embedded(pictures).any(axis=1).mean():.1f}"]
    note = "The sample pictures of scikit-learn, and of scikit-image if it is installed."
    return Table("Pictures without a face", ["Scenes", "Pictures", "Taken for a face (%)"], [[row]], 1, [note])
