"""
How do I keep a gallery of people?
==================================

A ``FaceGallery`` can grow, be saved, and say why it gave a name. With aligned crops and a regression it needs no model.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from uwlla import UWLLA, FaceGallery
from uwlla.datasets import load_synthetic

faces = load_synthetic(n_classes=3, disguise="sunglass")
gallery = FaceGallery(method=UWLLA(), align=False)
for label, name in [("face00", "Ana"), ("face01", "Bo"), ("face02", "Cy")]:
    gallery.add(faces.train[faces.train_labels == label], name)
gallery.rename("Bo", "Bo Lee")

with tempfile.TemporaryDirectory() as folder:
    gallery.save(Path(folder, "people.npz"))
    (answer,) = FaceGallery(Path(folder, "people.npz"), UWLLA()).identify(faces.test[4], unknown=None)

figure, row = plt.subplots(1, 4, figsize=(6.4, 2.4), layout="constrained")
figure.suptitle(f"This is {answer.label}")
for axes, (title, image) in zip(row, answer.tiles()):
    axes.imshow(image, cmap="gray")
    axes.set_title(title)
    axes.set_axis_off()
plt.show()
