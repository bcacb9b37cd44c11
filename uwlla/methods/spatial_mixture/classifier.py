"""The search of the spatial mixture: which hypotheses start, and which go on."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from uwlla.checks import check_memory
from uwlla.estimator import RobustClassifier
from uwlla.methods.spatial_mixture.class_models import any_face_basis, class_bases, held_out_scale
from uwlla.methods.spatial_mixture.em import Hypotheses, Stage, advance
from uwlla.methods.spatial_mixture.outliers import outlier_density
from uwlla.methods.spatial_mixture.pose import POSE_SIZE, Probe, as_in_probe
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import TINY
from uwlla.parameters import Count, NonNegative, Positive, Share
from uwlla.solution import ChunkResult

COARSE_PIXELS = 2000
# The most basis vectors in use in the two coarse stages.
COARSE_SIZES = (6, 9)
LEAST_COARSE_STEPS, FINE_STEPS, SCOUT_STEPS = 2, 5, 8
# The bound on the scale falls by COOLING at each step, to a last value within these grey levels.
COOLING, LEAST_BOUND, MOST_BOUND = 0.8, 4.0, 25.0
# The scouts' grid of shifts, as a share of the longer side, and the least bound on their scale.
SCOUT_SHIFT, SCOUT_BOUND = 0.05, 8.0
# Turning, zooming and shearing cost more than shifting.
POSE_STIFFNESS = np.array([1, 1, 4, 4, 4, 4])


class Cut(NamedTuple):
    """Which hypotheses go on to the next stage."""

    at_least: int
    per_class: float
    starts_of_a_class: int
    deficit: float
    """In score, behind the best."""


CUTS = (Cut(40, 1.0, 3, 1.0), Cut(12, 0.25, 1, 0.25))


@dataclass(kw_only=True, eq=False, repr=False)
class SpatialMixture(RobustClassifier):
    """Fits each class alone, as a mixture of face pixels and outliers that cluster in space.

    Every class starts from each border strip and from the whole image, so that one start lies outside a large
    occluder. It starts once more from the pose at which a model of any face fits best, and that hypothesis goes on
    fitting its pose. Two stages on a coarse grid drop hopeless hypotheses; the third uses all pixels.

        label = the class of the hypothesis with the highest score

    ``weights`` are the probabilities that the probe's pixels show the face. ``class_errors`` are minus the scores;
    a class that was dropped is placed behind the finalists by its deficit at the time.

    ``power=1, slack=0, first_scale=25, last_scale=1.5, smooth_power=1`` give the model of version 0.1.

    Parameters
    ----------
    n_components : int, default=40
        Basis vectors of a class in the last stage.
    window : float, default=0.12
        The width of the neighbourhood that sets a pixel's prior, as a share of the image's height.
    strip : float, default=0.15
        The depth of a starting strip, as a share of the side.
    search : float, default=1.0
        Multiplies the number of hypotheses that each stage keeps, and the deficit that it forgives.
    power : float, default=0.5
        Intensities are raised to it, so that detail in shadow counts. 1 leaves them as they are.
    slack : float, default=0.7
        How freely the pose moves: a shift by this share of the longer side costs the score 1/2. 0 fixes the pose.
    first_scale : float, default=35.0
        The first bound on the scale of a face pixel's error, in grey levels.
    last_scale : float, default=1.0
        The last bound, as a multiple of how far the gallery's images lie from their classmates.
    smooth_power : float, default=3.0
        The share of the probe that is smooth is raised to it, to give the share of outliers that are taken to be.
    """

    n_components: Count = 40
    window: Share = 0.12
    strip: Share = 0.15
    search: Positive = 1.0
    power: Share = 0.5
    slack: NonNegative = 0.7
    first_scale: Positive = 35.0
    last_scale: Positive = 1.0
    smooth_power: Positive = 3.0

    def _prepare(self, gallery: Gallery) -> None:
        (height, width), dtype = gallery.shape, gallery.atoms.dtype
        check_memory(
            f"SpatialMixture on {len(gallery.class_slices)} classes of {height}x{width}",
            len(gallery.class_slices) * (self.n_components + 24) * gallery.atoms[0].nbytes,
            "use smaller images or a smaller n_components",
        )
        images = _signed_power(gallery.rows(), self.power)
        toned = Gallery(images.reshape(-1, height, width), gallery.class_index, 1, dtype)
        self.stride_ = stride = max(1, round((height * width / COARSE_PIXELS) ** 0.5))
        grid = np.arange(height * width).reshape(height, width)[::stride, ::stride]
        self.nearest_coarse_ = (
            np.arange(height)[:, None] // stride * grid.shape[1] + np.arange(width) // stride
        ).ravel()
        self.bases_ = class_bases(toned, self.n_components, float(self.power))
        self.coarse_bases_ = np.ascontiguousarray(self.bases_[:, : COARSE_SIZES[1], grid.ravel()])
        any_face = any_face_basis(toned, self.coarse_bases_.shape[1], float(self.power))
        self.any_face_ = np.ascontiguousarray(any_face[:, :, grid.ravel()])
        self.starts_ = self._starts(grid.shape).astype(dtype)
        self.stiffness_ = POSE_STIFFNESS / ((self.slack or np.inf) * max(height, width)) ** 2
        self.scouting_, *self.stages_ = self._stages(held_out_scale(toned), len(grid), height)

    def _starts(self, shape: tuple[int, ...]) -> np.ndarray:
        rows, columns = (max(1, round(self.strip * side)) for side in shape)
        starts = np.full((5, *shape), 0.01)
        starts[0, :rows] = starts[1, -rows:] = starts[2, :, :columns] = starts[3, :, -columns:] = starts[4] = 0.51
        return starts.reshape(len(starts), -1)

    def _stages(self, gallery_scale: float, coarse_height: int, height: int) -> list[Stage]:
        """The scouts', and the three of the classes."""
        # Cooling the bound on the scale keeps a hypothesis from calling everything a noisy face.
        last = float(np.clip(self.last_scale * gallery_scale, LEAST_BOUND, MOST_BOUND))
        # The first stage cools and the second settles. Longer ones would fix the map on too small a basis.
        steps = max(LEAST_COARSE_STEPS, round(np.log(last / MOST_BOUND) / np.log(COOLING)))
        bounds = np.maximum(last, self.first_scale * COOLING ** np.arange(2 * steps + FINE_STEPS))
        coarse, fine = (max(1, round(rows * self.window / 2)) for rows in (coarse_height, height))
        first, second = (min(size, self.n_components) for size in COARSE_SIZES)
        return [
            Stage(self.stride_, coarse, second, np.maximum(SCOUT_BOUND, bounds[:SCOUT_STEPS]), True),
            Stage(self.stride_, coarse, first, bounds[:steps], True),
            Stage(self.stride_, coarse, second, bounds[steps : 2 * steps], False),
            Stage(1, fine, self.n_components, bounds[2 * steps :], False),
        ]

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        count, steps = len(probes), sum(len(stage.max_scales) for stage in self.stages_)
        x, weights, faces, errors = map(np.array, zip(*map(self._solve_probe, probes)))
        return ChunkResult(x, weights, faces, errors, np.full(count, steps), np.ones(count, bool))

    def _solve_probe(self, row: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        probe = self._as_probe(row)
        return self._search(row, probe, self._hypotheses(np.arange(len(self.bases_)), *self._first_guesses(probe)))

    def errors_as_strangers(self, n_images: int, n_classes: int) -> np.ndarray:
        """Fit some of the gallery's own images with their person left out, which shows how a stranger fares.

        Parameters
        ----------
        n_images : int
            At most so many are fitted, of as many people as possible.
        n_classes : int
            Each meets at most so many other classes.

        Returns
        -------
        ndarray of shape (n_fitted, n_met)
            The errors of those other classes.
        """
        gallery = self.gallery_
        rng = np.random.default_rng(0)
        place_in_class = np.arange(len(gallery.class_index)) - np.searchsorted(gallery.class_index, gallery.class_index)
        chosen = np.lexsort((rng.random(len(place_in_class)), place_in_class))[:n_images]
        errors = []
        for index in chosen:
            others = np.delete(np.arange(len(self.bases_)), gallery.class_index[index])
            others = np.sort(rng.permutation(others)[:n_classes])
            row = gallery.atoms[index] * gallery.lengths[index]
            probe = self._as_probe(row)
            hypotheses = self._hypotheses(others, *self._first_guesses(probe))
            errors.append(self._search(row, probe, hypotheses)[-1][others])
        return np.array(errors, float)

    def _as_probe(self, row: np.ndarray) -> Probe:
        levels = 255 * _signed_power(row, self.power).reshape(self.gallery_.shape)
        return Probe(levels, outlier_density(levels, self.stride_, self.smooth_power).reshape(levels.shape))

    def _search(
        self, row: np.ndarray, probe: Probe, hypotheses: Hypotheses
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The winner's coefficients, weights and face, and the class errors: infinite for one that did not start."""
        gallery, n_classes, rounds = self.gallery_, len(np.unique(hypotheses.classes)), []
        for stage, cut in zip(self.stages_, CUTS):
            scores, _ = advance(self.coarse_bases_, probe, hypotheses, stage, self.stiffness_)
            rounds.append((hypotheses.classes, scores))
            kept = self._survivors(hypotheses.classes, scores, cut, n_classes)
            hypotheses = Hypotheses(*(values[kept] for values in hypotheses))
        hypotheses = hypotheses._replace(priors=np.take(hypotheses.priors, self.nearest_coarse_, axis=1))
        scores, weights = advance(self.bases_, probe, hypotheses, self.stages_[2], self.stiffness_)
        rounds.append((hypotheses.classes, scores))

        best = int(scores.argmax())
        winner, pose = hypotheses.classes[best], hypotheses.poses[best]
        face = _signed_power(hypotheses.coefficients[best] @ self.bases_[winner] / 255, 1 / self.power)
        # As with the other methods: the coefficients of unit-length images for the probe scaled to length 1.
        x = gallery.class_fit(winner, face) / max(float(np.linalg.norm(row)), TINY)
        weights, face = (as_in_probe(values.reshape(gallery.shape), pose).ravel() for values in (weights, face))
        return x, weights, face, _class_errors(rounds, len(self.bases_)).astype(row.dtype)

    def _first_guesses(self, probe: Probe) -> tuple[np.ndarray, np.ndarray]:
        """The priors and the poses from which every class starts."""
        priors, poses = self.starts_, np.zeros((len(self.starts_), POSE_SIZE))
        if self.slack:
            shifts = SCOUT_SHIFT * max(probe.image.shape) * np.array(list(product((-1, 0, 1), repeat=2)))
            # A pose of exactly 0 would be a fixed one.
            grid = np.pad(shifts + 1e-3, [(0, 0), (0, POSE_SIZE - 2)])
            scouts = self._hypotheses(np.arange(1), np.repeat(priors[-1:], len(grid), axis=0), grid)
            best = advance(self.any_face_, probe, scouts, self.scouting_, self.stiffness_)[0].argmax()
            priors = np.vstack([priors, np.minimum(scouts.priors[best], priors[-1])])
            poses = np.vstack([poses, scouts.poses[best]])
        return priors, poses

    def _hypotheses(self, classes: np.ndarray, priors: np.ndarray, poses: np.ndarray) -> Hypotheses:
        count, dtype = len(classes) * len(priors), priors.dtype
        return Hypotheses(
            classes=np.repeat(classes, len(priors)),
            coefficients=np.zeros((count, self.n_components), dtype),
            scales=np.full(count, self.first_scale, dtype),
            priors=np.tile(priors, (len(classes), 1)),
            poses=np.tile(poses.astype(dtype), (len(classes), 1)),
        )

    def _survivors(self, classes: np.ndarray, scores: np.ndarray, cut: Cut, n_classes: int) -> np.ndarray:
        best_first = np.argsort(-scores, kind="stable")
        by_class = best_first[np.argsort(classes[best_first], kind="stable")]
        rank_in_class = np.empty(len(scores), int)
        rank_in_class[by_class] = np.arange(len(scores)) - np.searchsorted(classes[by_class], classes[by_class])
        is_hopeful = (rank_in_class < cut.starts_of_a_class) & (scores >= scores.max() - self.search * cut.deficit)
        count = self.search * max(cut.at_least, cut.per_class * n_classes)
        return best_first[is_hopeful[best_first]][: max(1, round(count))]


def _signed_power(values: np.ndarray, power: float) -> np.ndarray:
    return np.copysign(np.abs(values) ** float(power), values)


def _class_errors(rounds: list[tuple[np.ndarray, np.ndarray]], n_classes: int) -> np.ndarray:
    """Scores of different stages do not compare, so each stage's leavers go behind the next stage's last."""
    errors = np.full(n_classes, np.inf)
    for classes, scores in reversed(rounds):
        of_stage = np.full(n_classes, np.inf)
        np.minimum.at(of_stage, classes, -scores)
        ranked = np.isfinite(errors)
        if ranked.any():
            of_stage += errors[ranked].max() - of_stage[ranked].max() + 1e-4
        errors = np.where(ranked, errors, of_stage)
    return errors
