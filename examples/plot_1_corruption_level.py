"""
How much of a face may be covered?
==================================

A block covers more and more of each probe, and three methods try to name it.
"""

import matplotlib.pyplot as plt

from uwlla import UWLLA
from uwlla.baselines import CRC, NMR
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic

faces = load_synthetic(n_classes=15, test_per_class=2)
levels = [0, 0.2, 0.4, 0.6, 0.8]
probes = [Corruption(blocks=1).apply(faces.test, level, seed=0) for level in levels]

for name, model in {"UWLLA": UWLLA(), "NMR": NMR(), "CRC": CRC()}.items():
    model.fit(faces.train, faces.train_labels)
    plt.plot(levels, [100 * model.score(own, faces.test_labels) for own in probes], "o-", label=name)
plt.xlabel("Share of the image that is covered")
plt.ylabel("Accuracy (%)")
plt.legend()
plt.show()

# %%
# CRC is least squares, in which every pixel counts, so the block misleads it first.
