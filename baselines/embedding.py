"""The nearest neighbour among the embeddings of dlib's network (King, 2017). It is not from the paper."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from uwlla.estimator import RobustClassifier
from uwlla.faces.dlib import models
from uwlla.faces.dlib.embedding import embed_aligned, embed_gallery, five_points
from uwlla.numerics.gallery import Gallery
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class Embedding(RobustClassifier):
    """dlib's face network, which names the class of the training image whose embedding is nearest.

    The network was trained on about three million faces from outside any gallery, and needs ``uwlla[faces]``.
    The images are aligned alike, so five landmarks on the gallery's mean place every one, occluded or not.
    The reconstruction is the nearest training image, and every pixel weighs 1.
    """

    embeds_photographs = True
    """Given photographs, it sees the whole colour face and not its crop."""

    def _check_settings(self) -> None:
        models.require("method=embedding")

    def model_files(self) -> list[Path]:
        return [models.weights_file(name) for name in (models.LANDMARKS[5], models.NETWORK)]

    def warm_up(self) -> None:
        models.network()

    def _prepare(self, gallery: Gallery) -> None:
        self.points_ = five_points(self._as_8_bit(gallery.mean_image)[0])
        self.embeddings_ = embed_gallery(self._as_8_bit(gallery.rows()), self.points_)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        gallery, count = self.gallery_, len(probes)
        distances = cdist(embed_aligned(self._as_8_bit(probes), self.points_), self.embeddings_).astype(probes.dtype)
        errors = np.stack([distances[:, members].min(axis=1) for members in gallery.class_slices], axis=1)
        x = np.zeros_like(distances)
        x[np.arange(count), distances.argmin(axis=1)] = 1
        nearest = (x * gallery.lengths) @ gallery.atoms
        return ChunkResult(x, np.ones_like(probes), nearest, errors, np.ones(count, int), np.ones(count, bool))

    def _as_8_bit(self, rows: np.ndarray) -> np.ndarray:
        return np.rint(255 * np.clip(rows, 0, 1)).astype(np.uint8).reshape(-1, *self.image_shape_)
