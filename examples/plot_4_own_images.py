"""
How do I load my own images?
============================

Give each person a folder. This example first writes such a folder, so that there is something to load.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image
from sklearn.metrics import ConfusionMatrixDisplay

from uwlla import UWLLA
from uwlla.corruptions import Corruption
from uwlla.datasets import load_folder, load_synthetic

with tempfile.TemporaryDirectory() as folder:
    images = load_synthetic(n_classes=5, train_per_class=12).train
    for number, image in enumerate(images):
        person = Path(folder, ["Ana", "Bo", "Cy", "Di", "Ed"][number // 12])
        person.mkdir(exist_ok=True)
        Image.fromarray(image).save(person / f"{number}.png")

    faces = load_folder(folder, train_per_class=4)
print(faces.describe())

# %%
# Who is taken for whom, when a block covers more than half of the face?
probes = Corruption(blocks=1).apply(faces.test, 0.6, seed=0)
names = UWLLA().fit(faces.train, faces.train_labels).predict(probes)
ConfusionMatrixDisplay.from_predictions(faces.test_labels, names, cmap="Blues")
plt.show()
