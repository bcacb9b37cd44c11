"""
Which setting suits my data?
============================

Every method is a scikit-learn classifier, so pipelines and searches work. Here a search tries UWLLA's ``beta1``.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import GridSearchCV, PredefinedSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from uwlla import UWLLA
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic

faces = load_synthetic(n_classes=15, test_per_class=2, size=(32, 28))
probes = Corruption(blocks=1, noise=True).apply(faces.test, 0.4, seed=0)

# The clean images are always the gallery (-1), and the corrupted ones are scored (0).
X = np.concatenate([faces.train, probes]) / 255
y = np.concatenate([faces.train_labels, faces.test_labels])
split = PredefinedSplit([-1] * len(faces.train) + [0] * len(probes))

widths = [0.02, 0.05, 0.11, 0.25, 0.6, 1.5]
pipeline = make_pipeline(FunctionTransformer(np.sqrt), UWLLA())
search = GridSearchCV(pipeline, {"uwlla__beta1": widths}, cv=split, refit=False).fit(X, y)
print(search.best_params_)

plt.semilogx(widths, 100 * search.cv_results_["mean_test_score"], "o-")
plt.xlabel("beta1")
plt.ylabel("Accuracy (%)")
plt.show()

# %%
# The best score of a search leans high. Report the chosen setting on probes that the search never saw.
