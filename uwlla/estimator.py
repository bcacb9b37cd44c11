"""The scikit-learn classifier that every method builds on."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted, validate_data

from uwlla import checks
from uwlla.errors import InputError, warn
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.history import History, record, recording
from uwlla.numerics.intensity import feature_scale, gallery_white, scale_probes
from uwlla.parameters import check_parameters, with_inherited_parameters
from uwlla.solution import ChunkResult, HybridResult, HybridSolution, Solution
from uwlla.utils.threads import blas_threads, map_in_rounds, thread_count

# Values in one working array of one thread: enough probes for efficient matrix products.
CHUNK_VALUES = 2**21
MAX_CHUNK = 232
WORKING_ARRAYS = 24
RIVALS = 10
TWO_CLASS_TEMPERATURE = 0.1


@dataclass(kw_only=True, eq=False, repr=False)
class RobustClassifier(ClassifierMixin, BaseEstimator):
    """The base of every method: a scikit-learn classifier that checks its input and spreads probes over threads.

    A method adds ``_solve_chunk`` and, if it needs it, ``_prepare``. Its settings are checked by their annotations
    from ``uwlla.parameters``, or else by its own ``_check_settings``.

    Parameters
    ----------
    image_shape : (int, int), default=None
        Height and width, if the images come as flat rows. Without it, a method that needs no shape takes the rows as
        feature vectors.
    dtype : {"float32", "float64"}, default="float32"
        The precision. float64 is the exact path.
    n_jobs : int, default=-1
        Threads; -1 is one for each core.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels, in sorted order.
    image_shape_ : (int, int)
        The height and width of the gallery's images.
    """

    image_shape: tuple[int, int] | None = None
    dtype: str = "float32"
    n_jobs: int | None = -1

    # The side of the smallest image in which the method can tell anything apart.
    _least_side = 1
    # Whether it does without the images' shape, so that any vectors will do.
    takes_features = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.__doc__ = cls.__doc__ and with_inherited_parameters(cls)

    def _check_settings(self) -> None:
        """Raise InputError for a setting of the method that is out of range."""
        check_parameters(self)

    def _prepare(self, gallery: Gallery) -> None:
        """Compute what all probes share."""

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        """Solve flat probes with intensities from 0 to 1. Runs on several threads at once."""
        raise NotImplementedError

    def _record(self, x: np.ndarray, objective: Callable[[], np.ndarray] | None = None) -> None:
        """Call it after each iteration, with a row of x for each probe. It does nothing outside ``history``."""
        record(x, None, objective)

    def check_settings(self) -> None:
        """Raise InputError for a wrong setting, before any data is needed."""
        checks.check_dtype(self.dtype)
        checks.check_jobs(self.n_jobs)
        self._check_settings()

    def fit(self, X: Any, y: Any) -> "RobustClassifier":
        """Take the gallery.

        Parameters
        ----------
        X : array-like of shape (n_images, height, width), or (n_images, height * width) with ``image_shape``
            Grey images that are aligned alike, from 0 (black) to 1 or 255 (white). A method that needs no shape also
            takes feature vectors of any sign and scale, as (n_images, n_features).
        y : array-like of shape (n_images,)
            A label of any type for each.

        Returns
        -------
        self
        """
        self.check_settings()
        dtype = checks.check_dtype(self.dtype)
        shape = None if self.image_shape is None else checks.check_size("image_shape", self.image_shape)
        images = checks.check_images("training images", X, shape, takes_features=self.takes_features)
        self.has_features_ = self.takes_features and shape is None and np.asarray(X).ndim == 2
        labels = checks.check_labels(y, len(images))
        count, height, width = images.shape
        if min(height, width) < self._least_side:
            message = f"{type(self).__name__} needs images of at least {self._least_side} pixels a side"
            if shape is not None or np.asarray(X).ndim == 3:
                raise InputError(f"{message}, and these are {height}x{width}: use larger ones, or another method")
            # scikit-learn's conventions ask that any short rows be taken.
            warn(f"{message}, so its answers for these rows mean nothing")
        checks.check_memory(
            f"{type(self).__name__} on {count} training images of {height}x{width}",
            self._memory_needed(count, height * width, dtype),
            "use smaller images or fewer of them",
        )
        validate_data(self, X, skip_check_array=True, ensure_2d=False)
        self.classes_, class_index = np.unique(labels, return_inverse=True)
        self.image_shape_ = (height, width)
        self.n_features_in_ = height * width
        self.white_ = feature_scale(images) if self.has_features_ else gallery_white(images)
        self.input_dtype_ = images.dtype
        with blas_threads(thread_count(self.n_jobs)):
            self.gallery_ = Gallery(images, class_index, self.white_, dtype)
            self._prepare(self.gallery_)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Name each probe.

        Parameters
        ----------
        X : array-like of shape (n_probes, height, width) or (n_probes, height * width)

        Returns
        -------
        ndarray of shape (n_probes,)
            The class with the smallest error.
        """
        return np.concatenate([part.labels for part in self.solve_in_chunks(X)])

    def predict_proba(self, X: Any) -> np.ndarray:
        """Give each class a probability, which falls exponentially with its error.

        It ranks the probes by how sure their names are. It is not calibrated: for that, wrap the method in
        scikit-learn's ``CalibratedClassifierCV``.

        Parameters
        ----------
        X : array-like of shape (n_probes, height, width) or (n_probes, height * width)

        Returns
        -------
        ndarray of shape (n_probes, n_classes)
            In the order of ``classes_``. Each row sums to 1, and is largest for the class that ``predict`` gives.
        """
        errors = np.concatenate([part.class_errors for part in self.solve_in_chunks(X)]).astype(float)
        excess = np.nan_to_num(errors - errors.min(axis=1, keepdims=True), posinf=np.inf)
        # However small a lead is, rounding must not make a tie of it.
        return softmax(-excess / self._temperature(errors) - 1e-12 * (excess > 0), axis=1)

    def _temperature(self, errors: np.ndarray) -> np.ndarray:
        """For each probe, the usual gap between two wrong classes' errors. Few classes lean on the errors' size."""
        if errors.shape[1] == 2:
            # scikit-learn wants the probabilities of two classes to rank the probes as decision_function does.
            return np.full((len(errors), 1), TWO_CLASS_TEMPERATURE)
        ranked = np.nan_to_num(np.sort(errors, axis=1)[:, : RIVALS + 1], posinf=0)
        # In an exponential tail the i-th gap, times i, has one distribution for every i.
        gaps = (np.diff(ranked, axis=1) * np.arange(1, ranked.shape[1]))[:, 1:].clip(0)
        return (gaps.sum(axis=1) + 0.05 * np.abs(ranked).mean(axis=1) + 1e-300)[:, None] / (gaps.shape[1] + 1)

    def decision_function(self, X: Any) -> np.ndarray:
        """Score each class for each probe. Higher is better.

        Parameters
        ----------
        X : array-like of shape (n_probes, height, width) or (n_probes, height * width)

        Returns
        -------
        ndarray of shape (n_probes, n_classes), or (n_probes,) for two classes
            Minus the class errors; for two classes, how much better the second fits than the first.
        """
        errors = np.concatenate([part.class_errors for part in self.solve_in_chunks(X)])
        return errors[:, 0] - errors[:, 1] if len(self.classes_) == 2 else -errors

    def solve(self, X: Any) -> Solution:
        """Name each probe, and give the coefficients, weights and diagnostics behind the name.

        Parameters
        ----------
        X : array-like of shape (n_probes, height, width) or (n_probes, height * width)

        Returns
        -------
        Solution
        """
        probes = self._check_probes(X)
        per_probe = 2 * self.n_features_in_ + len(self.gallery_.atoms) + len(self.classes_)
        checks.check_memory(
            f"the solution for {len(probes)} probes",
            len(probes) * per_probe * self.gallery_.atoms.itemsize,
            "use predict() or solve_in_chunks()",
        )
        arrays: dict[str, np.ndarray] = {}
        start = 0
        for part in self._solve_checked(probes):
            for name, values in vars(part).items():
                if name not in arrays:
                    arrays[name] = np.empty((len(probes), *values.shape[1:]), values.dtype)
                arrays[name][start : start + len(values)] = values
            start += len(part.labels)
        return type(part)(**arrays)

    def solve_in_chunks(self, X: Any) -> Iterator[Solution]:
        """As ``solve``, in bounded memory.

        Parameters
        ----------
        X : array-like of shape (n_probes, height, width) or (n_probes, height * width)

        Returns
        -------
        iterator of Solution
            One for each run of consecutive probes.
        """
        return self._solve_checked(self._check_probes(X))

    def history(self, X: Any) -> list[History]:
        """Solve each probe, and give what the solver did in each of its iterations.

        Parameters
        ----------
        X : array-like of shape (n_probes, height, width) or (n_probes, height * width)

        Returns
        -------
        list of dict
            For each probe, arrays with a value for each iteration. "residual" is the relative change of the
            coefficients, and "objective" is there if the method has one. It is empty if the method records nothing.
        """
        probes = self._check_probes(X)
        size = self._chunk_size(*self.gallery_.atoms.shape)
        histories = []
        for chunk in np.split(probes, range(size, len(probes), size)):
            with recording() as recorder, blas_threads(thread_count(self.n_jobs)):
                self._solve_images(chunk)
            histories += [recorder.history(probe) for probe in range(len(chunk))]
        return histories

    def warm_up(self) -> None:
        """Do what only a process's first call does, such as compiling, so that it stays out of a timing."""
        tiny = np.random.default_rng(0).random((4, 8, 8))
        clone(self).set_params(image_shape=None).fit(tiny, [0, 0, 1, 1]).predict(tiny[:1])

    def _solve_checked(self, probes: np.ndarray) -> Iterator[Solution]:
        atoms = self.gallery_.atoms
        largest = self._chunk_size(*atoms.shape)
        per_thread = self._working_memory(min(largest, len(probes)), max(atoms.shape), atoms.dtype)
        threads = max(1, min(thread_count(self.n_jobs), int(checks.available_memory() // per_thread)))
        rounds = math.ceil(len(probes) / (largest * threads))
        chunks = np.array_split(probes, min(len(probes), rounds * threads))
        return _counting_ties(map_in_rounds(self._solve_images, chunks, threads))

    def _check_probes(self, X: Any) -> np.ndarray:
        check_is_fitted(self, "gallery_")
        validate_data(self, X, reset=False, skip_check_array=True, ensure_2d=False)
        return checks.check_images("probes", X, self.image_shape_, type(self).__name__)

    def _scaled(self, images: np.ndarray) -> np.ndarray:
        dtype = self.gallery_.atoms.dtype
        if self.has_features_ and (images.dtype.kind == "f") == (self.input_dtype_.kind == "f"):
            return (images[:, 0] / self.white_).astype(dtype, order="C")
        # Probes of another type than the gallery's need not share its scale.
        white = self.white_ if images.dtype == self.input_dtype_ or self.white_ < 1 else 255.0
        return scale_probes(images, white, dtype, float(self.gallery_.lengths.mean()))

    def _solve_images(self, images: np.ndarray) -> Solution:
        gallery = self.gallery_
        result = self._solve_chunk(self._scaled(images))
        # A blank probe shows nobody, whatever a method makes of it.
        is_blank = (images == images[:, :1, :1]).all(axis=(1, 2)) & (images[0].size >= checks.LEAST_PICTURE)
        if np.shape(result.class_errors)[:1] == is_blank.shape and is_blank.any():
            result.class_errors = np.where(is_blank[:, None], 0, result.class_errors)
        checks.check_class_errors(result.class_errors, len(images), len(self.classes_))
        kind = HybridSolution if isinstance(result, HybridResult) else Solution
        arrays = {field.name: getattr(result, field.name) for field in fields(kind) if field.name != "labels"}
        for name in arrays.keys() & {"weights", "reconstructions", "repaired"}:
            arrays[name] = arrays[name].reshape(images.shape)
        arrays["coefficients"] = result.coefficients[:, gallery.position_of_input]
        return kind(self.classes_[result.class_errors.argmin(axis=1)], **arrays)

    @staticmethod
    def _chunk_size(n_images: int, n_pixels: int) -> int:
        return min(MAX_CHUNK, max(1, CHUNK_VALUES // max(n_images, n_pixels)))

    def _memory_needed(self, n_images: int, n_pixels: int, dtype: np.dtype) -> float:
        """Bytes at the peak: copies of the gallery, its factorisation, and one thread's arrays.

        ``solve`` uses only as many threads as then fit.
        """
        copies = n_images * n_pixels * (8 + 3 * dtype.itemsize)
        factorisation = 4 * 8 * min(n_images, n_pixels) ** 2
        working = self._working_memory(self._chunk_size(n_images, n_pixels), max(n_images, n_pixels), dtype)
        return copies + factorisation + working

    @staticmethod
    def _working_memory(n_probes: int, row_length: int, dtype: np.dtype) -> int:
        return WORKING_ARRAYS * n_probes * row_length * dtype.itemsize

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        # scikit-learn measures this on points in a plane, which are no images.
        tags.classifier_tags.poor_score = True
        return tags


def _counting_ties(parts: Iterator[Solution]) -> Iterator[Solution]:
    n_probes = n_tied = 0
    for part in parts:
        errors = part.class_errors
        n_probes += len(errors)
        n_tied += int((errors == errors[:, :1]).all(axis=1).sum()) if errors.shape[1] > 1 else 0
        yield part
    if n_tied:
        message = f"{n_tied} of {n_probes} probes fit every class alike, as a blank image does"
        warn(f"{message}: their label, the first class, means nothing")
