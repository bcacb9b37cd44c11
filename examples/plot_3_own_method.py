"""
How does my own method compare?
===============================

Any class with ``fit`` and ``predict`` will do. This one takes the gallery image with the smallest median difference.
"""

import matplotlib.pyplot as plt
import numpy as np

from uwlla import UWLLA
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic


class NearestByMedian:
    def fit(self, X: np.ndarray, y: np.ndarray) -> "NearestByMedian":
        self.images, self.labels = X / 255, y
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        differences = [np.median(np.abs(self.images - probe / 255), axis=(1, 2)) for probe in X]
        return self.labels[np.argmin(differences, axis=1)]


faces = load_synthetic(n_classes=15, test_per_class=2)
corruptions = {"Clean": Corruption(), "30% block": Corruption(blocks=1), "30% noise": Corruption(noise=True)}
probes = [corruption.apply(faces.test, 0.3, seed=0) for corruption in corruptions.values()]

mine = NearestByMedian().fit(faces.train, faces.train_labels)
uwlla = UWLLA().fit(faces.train, faces.train_labels)
for offset, name, predict in [(-0.2, "Mine", mine.predict), (0.2, "UWLLA", uwlla.predict)]:
    accuracies = [100 * np.mean(predict(own) == faces.test_labels) for own in probes]
    plt.bar(np.arange(3) + offset, accuracies, 0.4, label=name)
plt.xticks(range(3), list(corruptions))
plt.ylabel("Accuracy (%)")
plt.legend(loc="lower right")
plt.show()

# %%
# With a YAML file, a method also joins the paper's tables and the leaderboard: see :doc:`/docs/own_method`.
