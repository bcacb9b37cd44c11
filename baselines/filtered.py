"""The simplest answer to pixel noise: remove the impulses, and then run any method. It is not from the paper."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin

from uwlla import checks
from uwlla.baselines.igo import IGO
from uwlla.baselines.network import Network
from uwlla.errors import InputError
from uwlla.estimator import RobustClassifier
from uwlla.faces.filters import without_impulses
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.intensity import scale_probes
from uwlla.solution import ChunkResult

# The filter compares a pixel with a window of this side.
LEAST_SIDE = 5


@dataclass(kw_only=True, eq=False, repr=False)
class ImpulseFilter(TransformerMixin, BaseEstimator):
    """A scikit-learn transformer that fills in impulses: single pixels that noise has replaced.

    An impulse has few neighbours of nearly its grey level. It takes the mean of the nearest pixels that are none.
    Each image is treated alone, and one without such noise is left as it is.

    Parameters
    ----------
    image_shape : (int, int), default=None
        Height and width, if the images come as flat rows.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from uwlla.baselines import CRC, ImpulseFilter
    >>> from uwlla.corruptions import Corruption
    >>> from uwlla.datasets import load_synthetic
    >>> faces = load_synthetic(n_classes=3, test_per_class=1)
    >>> model = make_pipeline(ImpulseFilter(), CRC()).fit(faces.train, faces.train_labels)
    >>> model.predict(Corruption(noise=True).apply(faces.test, 0.3, seed=0)).tolist()
    ['face00', 'face01', 'face02']
    """

    image_shape: tuple[int, int] | None = None

    def fit(self, X: Any, y: Any = None) -> "ImpulseFilter":
        """Check the images. There is nothing to learn.

        Parameters
        ----------
        X : array-like of shape (n_images, height, width), or (n_images, height * width) with ``image_shape``
        y : ignored

        Returns
        -------
        self
        """
        self.n_features_in_ = self._checked(X)[0].size
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Remove the impulses.

        Parameters
        ----------
        X : array-like of shape (n_images, height, width), or (n_images, height * width) with ``image_shape``
            Grey images from 0 (black) to 1 or 255 (white).

        Returns
        -------
        ndarray of the shape of X
            From 0 to 1.
        """
        images = self._checked(X)
        if images[0].size != (expected := getattr(self, "n_features_in_", images[0].size)):
            raise InputError(
                f"X has {images[0].size} features, but ImpulseFilter is expecting {expected} features as input: "
                "give images of the size that it was fitted on"
            )
        scaled = scale_probes(images, 255.0, np.dtype(float)).reshape(images.shape)
        return _filtered(scaled).reshape(np.asarray(X).shape)

    def _checked(self, X: Any) -> np.ndarray:
        shape = None if self.image_shape is None else checks.check_size("image_shape", self.image_shape)
        return checks.check_images("images", X, shape)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array, tags.requires_fit = True, False
        return tags


def _filtered(images: np.ndarray) -> np.ndarray:
    """A copy of images from 0 to 1."""
    result = images.copy()
    for image in result if min(images.shape[1:]) >= LEAST_SIDE else ():
        if (repaired_image := without_impulses(np.rint(255 * image[None]).astype(np.float32))) is not None:
            image[:] = repaired_image[0] / 255
    return result


class _Filtering(RobustClassifier):
    """Goes before a method among a class's bases. Unlike a pipeline, the class keeps ``solve`` and its settings."""

    def _prepare(self, gallery: Gallery) -> None:
        images, order = gallery.images(), gallery.position_of_input
        if not np.array_equal(repaired_image := _filtered(images), images):
            self.gallery_ = Gallery(repaired_image[order], gallery.class_index[order], 1, images.dtype)
        super()._prepare(self.gallery_)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        return super()._solve_chunk(_filtered(probes.reshape(-1, *self.image_shape_)).reshape(probes.shape))


class FilteredIGO(_Filtering, IGO):
    """``ImpulseFilter`` on the gallery and the probes, and then ``IGO``."""


class FilteredNetwork(_Filtering, Network):
    """``ImpulseFilter`` on the gallery and the probes, and then ``Network``."""
