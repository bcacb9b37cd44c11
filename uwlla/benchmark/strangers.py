"""How well the stated rates hold on real people: of strangers named, of false matches and of false warnings."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache, partial

import numpy as np

from uwlla.datasets import load_ar, load_folder, load_photographs
from uwlla.datasets.catalog import data_root, locate
from uwlla.datasets.lfw import shot_of
from uwlla.errors import DataWarning, MissingDataError
from uwlla.faces.embedder import CosineScorer, Embedder, shared_points
from uwlla.files.images import Depth
from uwlla.files.sources import open_files
from uwlla.identify.audit import audit
from uwlla.identify.extraction import ALL_VIEWS, FaceExtractor
from uwlla.identify.open_set import Impostors, pair_threshold
from uwlla.identify.pictures import Source, pictures_in
from uwlla.progress import progress
from uwlla.reports.formats import Table
from uwlla.split import Split
from uwlla.threads import thread_count

SIZES, RATE, DRAWS = (2, 5, 10, 30, 100), 0.01, 400
ENROLLED, PROBES = 2, 4


def _embedded(pictures: Sequence[Source] | np.ndarray, views: int) -> np.ndarray:
    """Zeros where no face is found."""
    with ExitStack() as stack:
        extractor = FaceExtractor("networks", embedder=Embedder())
        seen = extractor.extract(pictures_in(pictures, Depth(), True, stack), views=[views] * len(pictures))
        faces = [own[0].embedding for own in progress(seen, "embedding", total=len(pictures))]
    return np.array([np.zeros(128) if face is None else face for face in faces])


@cache
def _lfw(quick: bool) -> tuple[np.ndarray, np.ndarray]:
    """Of the test subjects, as (people, pictures, numbers): three pictures as they are enrolled, and four probes."""
    split = load_photographs(per_person=PROBES)
    people = np.unique(split.test_labels[split.probes_of("test")])[: 4 if quick else None]
    sides = (split.train, split.train_labels, 2), (split.test, split.test_labels, ALL_VIEWS)
    first, second = (_embedded(images[np.isin(labels, people)], views) for images, labels, views in sides)
    return first.reshape(len(people), -1, 128), second.reshape(len(people), -1, 128)


def _photographs(quick: bool) -> np.ndarray:
    enrolled, probes = _lfw(quick)
    return np.concatenate([enrolled[:, :ENROLLED], probes], axis=1)


def _crops(load: Callable[[], Split], quick: bool) -> np.ndarray:
    split = load()
    people = np.unique(split.train_labels)[: 4 if quick else None]
    sides = (split.train, split.train_labels, ENROLLED), (split.test, split.test_labels, PROBES)
    crops = np.array([np.concatenate([images[labels == one][:n] for images, labels, n in sides]) for one in people])
    points = shared_points(crops[:, :ENROLLED].mean(axis=(0, 1)))
    embeddings = Embedder().embed_crops(np.concatenate(crops) / 255, points, thread_count(-1))
    return embeddings.reshape(len(people), ENROLLED + PROBES, -1)


def rates(faces: np.ndarray, n_people: int, rate: float = RATE, enrolled: int = ENROLLED) -> tuple[float, float]:
    """In %: the strangers' probes that get a name, and the enrolled people's that get the right one."""
    rng, shares = np.random.default_rng(0), []
    for _ in range(DRAWS):
        known, others = np.split(faces[rng.permutation(len(faces))], [n_people])
        scorer = CosineScorer(np.concatenate(known[:, :enrolled]), np.arange(n_people).repeat(enrolled))
        least = partial(Impostors.of(scorer).threshold, rate=rate)
        own, foreign = (scorer(np.concatenate(part[:, -PROBES:])) for part in (known, others))
        is_right = (own.argmax(axis=1) == np.arange(n_people).repeat(PROBES)) & (own.max(axis=1) >= least(own))
        shares.append([np.mean(foreign.max(axis=1) >= least(foreign)), is_right.mean()])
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
            warnings.warn(f"{name} are left out, because {error}", DataWarning, stacklevel=2)
            continue
        sizes = [size for size in SIZES if size < len(faces)]
        groups.append([[name, str(size), *(f"{share:.1f}" for share in rates(faces, size))] for size in sizes])
    note = f"Means over {DRAWS} random galleries with {ENROLLED} pictures of each person. All others are strangers."
    header = ["", "People", "Strangers named (%)", "Enrolled people named rightly (%)"]
    return Table(f"Strangers, at a rate of {RATE:.0%}", header, groups, 2, [note])


def _pairs(quick: bool) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """The cosines of pairs of one person, and of two."""
    faces, person = np.concatenate(probes := _lfw(quick)[1]), np.arange(len(probes)).repeat(PROBES)
    first, second = np.triu_indices(len(faces), 1)
    cosines, is_same = (faces @ faces.T)[first, second], person[first] == person[second]
    yield "LFW's test subjects", cosines[is_same], cosines[~is_same]
    with open_files(locate("mfr2")) as files:
        listing = next((file for file in files if file.relative.name == "pairs.txt"), None)
        if listing is None:
            raise MissingDataError("MFR2 lacks its pairs.txt: copy it from the set's archive")
        lines = [line.split() for line in listing.read().decode().splitlines() if line.strip()][: 8 if quick else None]
        pairs = [((a[0], int(a[1])), (a[0] if len(a) == 3 else a[2], int(a[-1]))) for a in lines]
        shots = {(shot[0], int(shot[1])): file for file in files if (shot := shot_of(file))}
        used = sorted({key for pair in pairs for key in pair})
        embeddings = dict(zip(used, _embedded([shots[key].read() for key in used], ALL_VIEWS)))
    cosines, is_same = (
        np.array([embeddings[a] @ embeddings[b] for a, b in pairs]),
        np.array([len(a) == 3 for a in lines]),
    )
    yield "MFR2's pairs.txt", cosines[is_same], cosines[~is_same]


def verifying(quick: bool) -> Table:
    groups: list[list[list[str]]] = []
    for name, same, different in _pairs(quick):
        groups.append([])
        for rate in (0.01, 0.001):
            false, true = (100 * np.mean(own >= pair_threshold(rate)) for own in (different, same))
            figures = f"{false:.2f}", f"{true:.1f}", f"{(true + 100 - false) / 2:.1f}"
            groups[-1].append([f"{name}: {len(same)} and {len(different)} pairs", f"{100 * rate:g}", *figures])
    header = ["Of one person and of two", "Stated rate (%)", "False matches (%)", "True matches (%)", "Accuracy (%)"]
    return Table("Verifying", header, groups, 2, ["The accuracy weighs both kinds of pair alike."])


def warning(quick: bool) -> Table:
    """The enrolment's check of itself, on LFW's folders as they are and with planted mistakes."""
    enrolled, probes = _lfw(quick)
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
