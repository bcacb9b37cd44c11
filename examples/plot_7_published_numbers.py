"""
How near are our numbers to the paper's?
========================================

``results/cells.csv`` has each measured accuracy beside the published one. These are of the real data sets.
"""

import matplotlib.pyplot as plt
import pandas as pd

cells = pd.read_csv("../results/cells.csv").dropna(subset="published")
# IRGSC and LUM are reconstructions, made without their papers.
cells = cells[~cells["method"].isin(["irgsc", "lum"])]

for dataset, own in cells.groupby("dataset"):
    plt.scatter(own["published"], own["accuracy"], s=14, label=dataset)
plt.axline((0, 0), slope=1, color="grey", linewidth=1)
plt.xlabel("Published accuracy (%)")
plt.ylabel("Measured accuracy (%)")
plt.legend()
plt.show()

# %%
# LFW-a lies far below the line, and frontalised LFW near it: see :doc:`/docs/reproduction`.
