"""Linear regression classifier (Naseem, Togneri and Bennamoun, IEEE TPAMI 2010)."""

from dataclasses import dataclass

import numpy as np

from uwlla.estimator import RobustClassifier
from uwlla.numerics.batch import Weighted
from uwlla.numerics.class_spans import ClassSpans
from uwlla.numerics.gallery import Gallery
from uwlla.numerics.rows import correlations, row_norms, unit_rows
from uwlla.solution import ChunkResult


@dataclass(kw_only=True, eq=False, repr=False)
class LRC(RobustClassifier):
    """Linear regression classifier: least squares on each class alone, in which every pixel weighs 1.

        label = argmin_c min_t ||y - D_c t||

    The coefficients returned are those of the best class.
    """

    takes_features = True

    def _prepare(self, gallery: Gallery) -> None:
        self.spans_ = ClassSpans(gallery)

    def _solve_chunk(self, probes: np.ndarray) -> ChunkResult:
        spans = self.spans_
        y = unit_rows(probes)
        z = correlations(y, spans.basis)
        errors = np.stack([row_norms(y - z[:, span] @ spans.basis[span]) for span in spans.slices], axis=1)
        return spans.best_class_result(probes, Weighted.in_one_step(z, np.ones_like(y)), errors)
