"""Golden outputs of the parts that choose by thresholds, whose branches one small problem does not reach."""

from collections.abc import Callable, Iterator

import numpy as np
from PIL import Image

from uwlla.experiments.golden.inputs import crowds, people, photographs
from uwlla.faces import remedies
from uwlla.faces.detection import find_faces
from uwlla.faces.embedder import CosineScorer, Embedder, shared_points, unit
from uwlla.faces.restoration import best_faces
from uwlla.hybrid import trust
from uwlla.identify.open_set import Impostors, chance_of_lead

Values = Iterator[float | np.ndarray]


def _sketch(image: np.ndarray) -> np.ndarray:
    """A few numbers that change with nearly any change of the image."""
    levels = np.asarray(image, float)
    return np.array([levels.mean(), levels.std(), 10 * np.abs(np.diff(levels, axis=-2)).mean()]) / 64


def _framing() -> Values:
    """Crops from tight to loose and from dark to bright, and means in which a face is found or not."""
    face = people(1, 1, (96, 84))[0, 0] / 255
    for image in (0 * face, face, face[:40], np.tile(face, (3, 1))):
        points = shared_points(image)
        yield np.append(points.real, points.imag) / 16
    for zoom, level, step in ((1.6, 0.01, 1), (1.1, 0.3, 1), (0.85, 1, 1), (0.6, 2, 1), (0.9, 0.6, 3)):
        crop = (level * face).repeat(step, axis=0).repeat(step, axis=1)
        points = step * (42 + 48j + zoom * np.array([-18 - 15j, 18 - 15j, 5j, -15 + 25j, 15 + 25j]))
        # Single pixels show a zoom that leaves the statistics as they are.
        yield from (np.append(_sketch(view), view[5::25, 5::25] / 64) for view in Embedder().views(crop, points))


def _detection() -> Values:
    for picture in map(Image.fromarray, crowds()):
        faces = find_faces(picture)
        yield len(faces)
        for face in faces[:2]:
            yield np.array([face.score, face.prominence(picture.size) / 64, abs(face.points.mean()) / 256])


def _restoration() -> Values:
    for number, photograph in enumerate(photographs()):
        planes = np.ascontiguousarray(photograph.transpose(2, 0, 1), np.float32)
        for remedy in (remedies.without_impulses, *remedies.REMEDIES.values()):
            treated = remedy(planes)
            yield 0 if treated is None else _sketch(remedies.finished(treated)[0])
        enlarged = Image.fromarray(photograph).resize(np.multiply((160, 128), 1 + 2 * (number % 4 == 1)).tolist())
        for shown in best_faces(enlarged, Embedder(), False, True)[0]:
            yield np.append(_sketch(np.asarray(shown.frame)), [shown.quality / 4, len(shown.version.steps)])


def _open_set() -> Values:
    rng = np.random.default_rng(0)
    for n_people, shared in ((1, 0.3), (3, 0.1), (12, 0.4), (40, 0.8)):
        means = unit(rng.standard_normal((n_people, 128))) + shared * np.eye(128)[0]
        means[-1] += means[0]
        pictures = unit(means.repeat(3, axis=0) + 0.09 * rng.standard_normal((3 * n_people, 128)))
        scorer = CosineScorer(pictures, np.arange(n_people).repeat(3))
        cosines = scorer(unit(rng.standard_normal((2, 128)) + 10 * shared * np.eye(128)[0]))
        yield np.append(Impostors.of(scorer).threshold(cosines, 0.01), chance_of_lead(cosines[0]))


def _trust() -> Values:
    """From far below each sign's range to far above it."""
    rng = np.random.default_rng(0)
    for size in np.geomspace(0.003, 10, 16):
        mixture, plain, repaired = size * rng.random((3, rng.integers(2, 20)))
        signs = trust.signs_of(mixture, plain, repaired, min(size, 1), rng.random(), bool(rng.integers(2)))
        yield np.concatenate([signs, np.log(trust.judged_weights(signs)) / 4])
        yield np.arcsinh(trust.fused(trust.FIXED_WEIGHTS, mixture, plain, repaired))[:2] / 4


PARTS: dict[str, Callable[[], Values]] = {
    "framing": _framing,
    "detection": _detection,
    "restoration": _restoration,
    "open_set": _open_set,
    "trust": _trust,
}


def run_part(name: str) -> list[float]:
    Embedder().check_embedder(name)
    return np.concatenate([np.ravel(values) for values in PARTS[name]()]).astype(float).tolist()
