"""Spatial mixture regression. It is not from the paper; docs/spatial_mixture.md gives the model."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from uwlla.checks import check_count, check_memory, check_number
from uwlla.estimator import RobustClassifier
from uwlla.numerics.class_models import class_bases, held_out_scale
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.mixture import Hypotheses, Stage, advance
from uwlla.numerics.outliers import outlier_density
from uwlla.numerics.rows import TINY
from uwlla.solution import ChunkResult

COARSE_PIXELS = 2000
# The most basis vectors in use in each of the three stages.
BASIS_SIZES = (6, 9, None)
LEAST_COARSE_STEPS, FINE_STEPS = 2, 5
FIRST_SCALE, COOLING = 25.0, 0.8


class Cut(NamedTuple):
    """Which hypotheses go on to the next stage."""

    at_least: int
    per_class: float
    starts_of_a_class: int
    deficit: float
    """In mean log-likelihood, behind the best."""


CUTS = (Cut(40, 1.0, 3, 1.0), Cut(12, 0.25, 1, 0.25))


@dataclass(kw_only=True, eq=False, repr=False)
class SpatialMixture(RobustClassifier):
    """Fits each class alone, as a mixture of face pixels and outliers that cluster in space.

    Every class starts from each border strip and from the whole image, so that one start lies outside a
    large occluder. Two stages on a coarse grid drop hopeless hypotheses; the third uses all pixels.

        label = the class of the hypothesis with the highest mean log-likelihood

    ``weights`` are the probabilities that the pixels show the face. ``class_errors`` are minus the mean
    log-likelihoods; a class that was dropped is placed behind the finalists by its deficit at the time.

    Parameters
    ----------
    n_components : basis vectors of a class in the last stage.
    window : width of the neighbourhood that sets a pixel's prior, as a share of the image's height.
    strip : depth of a starting strip, as a share of the side.
    search : multiplies the number of hypotheses that each stage keeps, and the deficit that it forgives.
    """

    n_components: int = 40
    window: float = 0.12
    strip: float = 0.15
    search: float = 1.0

    def _check_settings(self) -> None:
        check_count("n_components", self.n_components)
        check_number("window", self.window, above=0, most=1)
        check_number("strip", self.strip, above=0, most=1)
        check_number("search", self.search, above=0)

    def _prepare(self, gallery: Gallery) -> None:
        height, width = gallery.shape
        check_memory(
            f"SpatialMixture on {len(gallery.class_slices)} classes of {height}x{width}",
            len(gallery.class_slices) * (self.n_components + 24) * gallery.atoms[0].nbytes,
            "use smaller images or a smaller n_components",
        )
        self.stride_ = stride = max(1, round((height * width / COARSE_PIXELS) ** 0.5))
        grid = np.arange(height * width).reshape(height, width)[::stride, ::stride]
        self.coarse_pixels_ = grid.ravel()
        self.nearest_coarse_ = (
            np.arange(height)[:, None] // stride * grid.shape[1] + np.arange(width) // stride
        ).ravel()
        self.bases_ = class_bases(gallery, self.n_components)
        self.coarse_bases_ = np.ascontiguousarray(self.bases_[:, : BASIS_SIZES[1], self.coarse_pixels_])
        self.starts_ = self._starts(grid.shape).astype(gallery.atoms.dtype)
        self.stages_ = [
            Stage(rows, columns, max(1, round(rows * self.window / 2)), size or self.n_components)
            for (rows, columns), size in zip((grid.shape, grid.shape, gallery.shape), BASIS_SIZES)
        ]
        # Cooling the bound on the scale keeps a hypothesis from calling everything a noisy face.
        last_bound = float(np.clip(1.5 * held_out_scale(gallery), 4, FIRST_SCALE))
        # The first stage cools and the second settles. Longer ones would fix the map on too small a basis.
        steps = max(LEAST_COARSE_STEPS, round(np.log(last_bound / FIRST_SCALE) / np.log(COOLING)))
        bounds = np.maximum(last_bound, FIRST_SCALE * COOLING ** np.arange(2 * steps + FINE_STEPS))
        self.scale_bounds_ = np.split(bounds, [steps, 2 * steps])

    def _starts(self, shape: tuple[int, ...]) -> np.ndarray:
        rows, columns = (max(1, round(self.strip * side)) for side in shape)
        starts = np.full((5, *shape), 0.01)
        starts[0, :rows] = starts[1, -rows:] = starts[2, :, :columns] = starts[3, :, -columns:] = starts[4] = 0.51
        return starts.reshape(len(starts), -1)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        count, steps = len(probes), sum(map(len, self.scale_bounds_))
        x, weights, faces, errors = map(np.array, zip(*map(self._solve_probe, probes)))
        return ChunkResult(x, weights, faces, errors, np.full(count, steps), np.ones(count, bool))

    def _solve_probe(self, probe: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        gallery, y = self.gallery_, 255 * probe
        p_out = outlier_density(y.reshape(gallery.shape), self.stride_)
        n_classes, n_starts = len(self.bases_), len(self.starts_)
        hypotheses = Hypotheses(
            classes=np.repeat(np.arange(n_classes), n_starts),
            coefficients=np.zeros((n_classes * n_starts, self.n_components), y.dtype),
            scales=np.full(n_classes * n_starts, FIRST_SCALE, y.dtype),
            priors=np.tile(self.starts_, (n_classes, 1)),
        )
        coarse = self.coarse_bases_, y[self.coarse_pixels_], p_out[self.coarse_pixels_]
        rounds = []
        for index, cut in enumerate(CUTS):
            scores, _ = advance(*coarse, hypotheses, self.stages_[index], self.scale_bounds_[index], index == 0)
            rounds.append((hypotheses.classes, scores))
            kept = self._survivors(hypotheses.classes, scores, cut)
            hypotheses = Hypotheses(*(values[kept] for values in hypotheses))
        hypotheses = hypotheses._replace(priors=np.take(hypotheses.priors, self.nearest_coarse_, axis=1))
        scores, weights = advance(self.bases_, y, p_out, hypotheses, self.stages_[2], self.scale_bounds_[2], False)
        rounds.append((hypotheses.classes, scores))

        best = int(scores.argmax())
        face = hypotheses.coefficients[best] @ self.bases_[hypotheses.classes[best]] / 255
        # As with the other methods: the coefficients of unit-length images for the probe scaled to length 1.
        members = gallery.class_slices[hypotheses.classes[best]]
        x = np.zeros(len(gallery.atoms), y.dtype)
        x[members] = np.linalg.lstsq(gallery.atoms[members].T, face, rcond=1e-5)[0] / max(
            float(np.linalg.norm(probe)), TINY
        )
        return x, weights, face, _class_errors(rounds, n_classes).astype(y.dtype)

    def _survivors(self, classes: np.ndarray, scores: np.ndarray, cut: Cut) -> np.ndarray:
        best_first = np.argsort(-scores, kind="stable")
        by_class = best_first[np.argsort(classes[best_first], kind="stable")]
        rank_in_class = np.empty(len(scores), int)
        rank_in_class[by_class] = np.arange(len(scores)) - np.searchsorted(classes[by_class], classes[by_class])
        is_hopeful = (rank_in_class < cut.starts_of_a_class) & (scores >= scores.max() - self.search * cut.deficit)
        count = self.search * max(cut.at_least, cut.per_class * len(self.bases_))
        return best_first[is_hopeful[best_first]][: max(1, round(count))]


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
