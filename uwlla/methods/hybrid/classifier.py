"""The hybrid: shortlist the classes, find the damage, repair it, and fuse the evidence."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from uwlla.faces.embedder import CosineScorer, Embedder, shared_points
from uwlla.methods.hybrid.repair import Repairer
from uwlla.methods.hybrid.trust import FIXED_WEIGHTS, fused, judged_weights, sight, signs_of
from uwlla.methods.spatial_mixture.classifier import SpatialMixture
from uwlla.methods.spatial_mixture.em import advance
from uwlla.methods.spatial_mixture.pose import Probe, read
from uwlla.numerics.gallery import Gallery
from uwlla.parameters import Count, Flag, NonNegative
from uwlla.solution import HybridResult, HybridSolution
from uwlla.utils.threads import thread_count

# The share of the shortlist that the network names, and the steps of the glance that fills the rest.
NETWORK_SHARE = 0.25
GLANCE_STEPS = 2


@dataclass(kw_only=True, eq=False, repr=False)
class Hybrid(Embedder, SpatialMixture):
    """The mixture finds the damaged pixels, the gallery repairs them, and a network sees the face before and after.

        label = the class with the highest sum of the three scores, each weighted by how far it can be trusted

    The network was trained on faces from outside any gallery, and needs ``uwlla-data --get models``. ``solve`` gives a
    ``HybridSolution``, whose ``class_errors`` are minus the sums.

    Parameters
    ----------
    shortlist : int, default=64
        The mixture searches only so many classes in full, or in a large gallery a quarter of them, up to four times
        this number. None searches all.
    balance : float, default=1.0
        Multiplies the mixture's weight. At 0 it only finds the damage, and the network alone gives the name.
    repair : bool, default=True
        Whether the network also sees the repaired face.
    judge : bool, default=True
        Whether the weights follow the gallery and the probe, or are the same for all.
    """

    shortlist: Count | None = 64
    balance: NonNegative = 1.0
    repair: Flag = True
    judge: Flag = True

    reads_crop_pixels = True
    # What fit_embedded was given, while it runs. An annotation would make this a setting.
    _known = cast("tuple[np.ndarray, np.ndarray] | None", None)

    def _check_settings(self) -> None:
        self.check_embedder("method=hybrid")

    def fit_embedded(self, X: Any, y: Any, embeddings: np.ndarray, points: np.ndarray) -> "Hybrid":
        """As ``fit``, for images whose embeddings are known.

        Parameters
        ----------
        X, y
            As in ``fit``.
        embeddings : ndarray of shape (n_images, n_features)
        points : ndarray of shape (5,)
            The eyes, the nose and the corners of the mouth that all images share, as x + iy.

        Returns
        -------
        self
        """
        self._known = embeddings, points
        try:
            self.fit(X, y)
        finally:
            del self._known
        return self

    def _temperature(self, errors: np.ndarray) -> np.ndarray:
        """The weights were fitted so that the sums are log-likelihoods."""
        return np.ones((len(errors), 1))

    def _prepare(self, gallery: Gallery) -> None:
        super()._prepare(gallery)
        images = gallery.images()
        if self._known is not None:
            embeddings = self._known[0][np.argsort(gallery.position_of_input)]
            self.points_ = self._known[1]
        else:
            self.points_ = shared_points(gallery.mean_image.reshape(gallery.shape))
            embeddings = self.embed_crops(images, self.points_, thread_count(self.n_jobs))
        self.scorer_ = CosineScorer(embeddings, gallery.class_index, self.nearest)
        self.repairer_ = Repairer(images)
        self.singles_ = float(np.mean(np.bincount(gallery.class_index) == 1))

    def fuse(
        self,
        mixture: np.ndarray,
        plain: np.ndarray,
        repaired: np.ndarray,
        weights: np.ndarray,
        is_colour: bool = False,
        seen: float = 1.0,
    ) -> np.ndarray:
        """Add up one probe's three scores, each as far as it can be trusted.

        Parameters
        ----------
        mixture, plain, repaired : ndarray of shape (n_classes,)
            The scores of a ``HybridSolution``.
        weights : ndarray of shape (height, width)
            Those of the probe's pixels.
        is_colour : bool, default=False
            Whether ``plain`` comes from the colour photograph, and not from its grey crop.
        seen : float, default=1.0
            How far the network could see the probe through its noise, from 0 to 1.

        Returns
        -------
        ndarray of shape (n_classes,)
            Higher is better.
        """
        signs = signs_of(mixture, plain, repaired, float(weights.mean()), self.singles_, is_colour)
        trust = judged_weights(signs) * [1, seen, 1] if self.judge else FIXED_WEIGHTS
        return fused(trust * [self.balance, 1, self.repair], mixture, plain, repaired)

    def take_photograph(self, solution: HybridSolution, index: int, embedding: np.ndarray) -> None:
        """Renew one probe's scores with the embedding of its colour photograph, which says more than its grey crop.

        Parameters
        ----------
        solution : HybridSolution
            It is changed in place.
        index : int
        embedding : ndarray of shape (n_features,)
        """
        solution.network_scores[index] = self.scorer_(embedding[None])[0]
        parts = solution.mixture_scores, solution.network_scores, solution.repaired_scores, solution.weights
        mixture, plain, repaired, weights = (part[index] for part in parts)
        solution.class_errors[index] = -self.fuse(mixture, plain, repaired, weights, is_colour=True)
        solution.labels[index] = self.classes_[solution.class_errors[index].argmin()]

    def _solve_chunk(self, probes: np.ndarray) -> HybridResult:
        count = len(probes)
        steps = sum(len(stage.max_scales) for stage in self.stages_)
        x, weights, faces, errors, *halves = (
            np.array(part, probes.dtype) for part in zip(*map(self._weigh_probe, probes))
        )
        return HybridResult(x, weights, faces, errors, np.full(count, steps), np.ones(count, bool), *halves)

    def _weigh_probe(self, row: np.ndarray) -> tuple[np.ndarray, ...]:
        image = row.reshape(self.gallery_.shape)
        probe = self._as_probe(row)
        plain = self._cosines(image)
        priors, poses = self._first_guesses(probe)
        classes = self._shortlisted(probe, priors[-1], poses[-1], plain)
        x, weights, face, errors = self._search(row, probe, self._hypotheses(classes, priors, poses))
        mixture = -np.minimum(errors, errors[classes].max())
        repaired_image = self.repairer_(image, weights.reshape(image.shape)) if self.repair else image
        repaired = self._cosines(repaired_image) if self.repair else plain
        scores = self.fuse(mixture, plain, repaired, weights, seen=sight(image))
        return x, weights, face, -scores, repaired_image, mixture, plain, repaired

    def _cosines(self, image: np.ndarray) -> np.ndarray:
        return self.scorer_(self.embed_crop(image, self.points_)[None].astype(float))[0]

    def _shortlisted(self, probe: Probe, prior: np.ndarray, pose: np.ndarray, cosines: np.ndarray) -> np.ndarray:
        """The network's favourites, and the classes that fit best at a glance, where a model of any face saw one."""
        everyone = np.arange(len(self.bases_))
        dtype = prior.dtype
        if self.shortlist is None or len(everyone) <= self.shortlist:
            return everyone
        size = int(np.clip(len(everyone) // 4, self.shortlist, 4 * self.shortlist))
        unmoved = np.zeros((len(self.starts_), len(pose)))
        any_face = self._hypotheses(everyone[:1], self.starts_, unmoved)
        best = advance(self.any_face_, probe, any_face, self.scouting_, self.stiffness_)[0].argmax()
        posed = Probe(np.empty_like(probe.image), np.empty_like(probe.p_out))
        read(probe, pose.astype(dtype), 1, np.zeros((6, probe.image.size), dtype), *(a.ravel() for a in posed))
        glance = self.stages_[0]._replace(max_scales=self.stages_[1].max_scales[:GLANCE_STEPS])
        scores = np.full(len(everyone), -np.inf)
        for seen, start in ((probe, any_face.priors[best]), (posed, prior)):
            hypotheses = self._hypotheses(everyone, start[None], unmoved[:1])
            scores = np.maximum(scores, advance(self.coarse_bases_, seen, hypotheses, glance, self.stiffness_)[0])
        scores[np.argsort(-cosines, kind="stable")[: int(NETWORK_SHARE * size)]] = np.inf
        return np.sort(np.argsort(-scores, kind="stable")[:size])
