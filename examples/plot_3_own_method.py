"""
How does my own method compare?
===============================

Any class with ``fit`` and ``predict`` will do. This one takes the gallery image with the smallest median difference.
"""

import matplotlib.pyplot as plt
import numpy as np

from uwlla import compare, evaluate, plot_curves


class NearestByMedian:
    """Each row of X is a flat image, from 0 to 1."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> "NearestByMedian":
        self.images = X
        self.labels = y
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        differences = [np.median(np.abs(self.images - probe), axis=1) for probe in X]
        return self.labels[np.argmin(differences, axis=1)]


frame = evaluate({"Mine": NearestByMedian(), "UWLLA": "uwlla"}, corruption="block", levels=[0.1, 0.3, 0.5], limit=40)
print(compare(frame, reference="Mine")[["level", "method", "difference", "low", "high", "p_holm"]])

plot_curves(frame, ax=plt.gca())
plt.show()

# %%
# With a YAML file, a method also joins the paper's tables and the leaderboard: see :doc:`/docs/own_method`.
