"""
Which pixels does a method trust?
=================================

``solve`` gives a weight for each pixel. White is trusted, and black is set aside.
"""

import matplotlib.pyplot as plt
import numpy as np

from uwlla import UWLLA, SpatialMixture
from uwlla.baselines import RRC
from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic

faces = load_synthetic(n_classes=10)
scarf = load_synthetic(n_classes=10, disguise="scarf").test[:1]
block = Corruption(blocks=1).apply(faces.test[4:5], 0.35, seed=0)
noise = Corruption(noise=True).apply(faces.test[8:9], 0.3, seed=0)
probes = np.concatenate([scarf, block, noise])

columns = {"Probe": probes}
for name, model in {"RRC": RRC(), "UWLLA": UWLLA(), "Spatial mixture": SpatialMixture()}.items():
    columns[name] = model.fit(faces.train, faces.train_labels).solve(probes).weights

figure, grid = plt.subplots(3, 4, layout="constrained")
for column, (title, images) in zip(grid.T, columns.items()):
    column[0].set_title(title)
    for axes, image in zip(column, images):
        axes.imshow(image, cmap="gray", vmax=np.percentile(image, 90))
        axes.set_axis_off()
plt.show()
