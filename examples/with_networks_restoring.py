"""
What is done to a damaged photograph?
=====================================

This needs the two networks, from ``uwlla-data --get models``, so it is not run when the site is built. The
detector hardly takes a synthetic face for a face, so it loses one under damage that a real face survives.
"""

import matplotlib.pyplot as plt

from uwlla import FaceGallery
from uwlla.damage import damaged
from uwlla.datasets import load_photographs

photographs = load_photographs("synthetic")
gallery = FaceGallery()
gallery.add(photographs.train[:3], "Ana")

figure, grid = plt.subplots(2, 4, figsize=(8, 4.6), layout="constrained")
for (above, below), kind in zip(grid.T, ["none", "pixels_40", "blur", "rain"]):
    picture = damaged(photographs.test[0], kind)
    (answer,) = gallery.identify(picture)
    above.imshow(picture)
    above.set_title(kind)
    below.imshow(answer.face.crop, cmap="gray", vmin=0, vmax=255)
    below.set_title("\n".join(answer.restoration) or answer.refused or "as it is", fontsize=9)
for axes in grid.flat:
    axes.set_axis_off()
plt.show()
