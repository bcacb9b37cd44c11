"""A current face network, with the nearest class mean. It is not from the paper."""

from dataclasses import dataclass

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.faces.embedder import CosineScorer, Embedder, shared_points
from uwlla.numerics.batch import Weighted
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import TINY, row_norms
from uwlla.solution import ChunkResult
from uwlla.utils.threads import thread_count


@dataclass(kw_only=True, eq=False, repr=False)
class Network(Embedder, RobustClassifier):
    """A face network, which names the class whose embeddings have the largest cosine with the probe's.

    The network was trained on faces from outside any gallery, and needs ``uwlla-data --get models``. The images are
    aligned alike, so five points on the gallery's mean place every one, occluded or not. ``class_errors`` are one
    minus the cosines. For display, every pixel weighs 1 and the reconstruction is the class's least-squares fit.
    The network itself computes in float32, whatever the ``dtype``.
    """

    def _check_settings(self) -> None:
        self.check_embedder("method=network")

    def _prepare(self, gallery: Gallery) -> None:
        self.points_ = shared_points(gallery.mean_image.reshape(gallery.shape))
        embeddings = self.embed_crops(gallery.images(), self.points_, thread_count(self.n_jobs))
        self.scorer_ = CosineScorer(embeddings, gallery.class_index, self.nearest)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery = self.gallery_
        faces = np.array([self.embed_crop(probe.reshape(gallery.shape), self.points_) for probe in probes])
        errors = 1 - self.scorer_(faces.astype(float)).astype(probes.dtype)
        x = np.array([gallery.class_fit(c, probe) for c, probe in zip(errors.argmin(axis=1), probes)])
        return gallery.result(
            probes, Weighted.in_one_step(x / np.maximum(row_norms(probes), TINY)[:, None], np.ones_like(probes)), errors
        )
